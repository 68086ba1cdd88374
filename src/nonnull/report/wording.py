"""Numbers and sides, as people read them."""

import math

# They go between "effects" and a threshold.
SIDE_WORDS = {"above": "above", "below": "below", "absolute": "of absolute size above"}


def percent(fraction: float, up: bool = False) -> str:
    """Three digits, rounded the safe way."""
    if fraction <= 0:
        return "0%"
    scale = 10.0 ** (2 - math.floor(math.log10(100 * fraction)))
    rounded = (math.ceil if up else math.floor)(round(100 * fraction * scale, 9)) / scale
    return f"{rounded:.10f}".rstrip("0").rstrip(".") + "%"


def confidence(alpha: float) -> str:
    return f"{100 * (1 - alpha):.12g}%"


def money(amount: float) -> str:
    return f"{amount:,.4g}" if amount < 1 else f"{amount:,.2f}".removesuffix(".00")
