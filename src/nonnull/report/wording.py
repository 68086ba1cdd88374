"""Numbers, names and thresholds, as people read them."""

import math
import re
from pathlib import PurePath

from nonnull.results.counts import Terms
from nonnull.results.messages import Account

# They go between "effects" and a threshold.
SIDE_WORDS = {"above": "above", "below": "below", "absolute": "of absolute size above"}
# Things that are measured at a level, which can change. Others have an effect.
_LEVELS = ("genes", "transcripts", "proteins", "peptides", "features", "taxa", "peaks")
_NAME_WIDTH = 39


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


def file_name(account: Account) -> str:
    return PurePath(account.source["name"]).name


def shortened(name: str) -> str:
    """Pathways' names often start alike, so the end is kept too."""
    half = (_NAME_WIDTH - 3) // 2
    return name if len(name) <= _NAME_WIDTH else f"{name[:half]}...{name[-half:]}"


def size_label(terms: Terms, threshold: float) -> str:
    """As "1 (2-fold)" or "0.2 (odds ratio 1.22)"."""
    ratio = ratio_label(terms, threshold)
    return f"{threshold + 0.0:g}" + (f" ({ratio})" if ratio else "")


def ratio_label(terms: Terms, threshold: float) -> str | None:
    if not (terms.unit and terms.log_base and threshold):
        return None
    if abs(threshold * math.log10(terms.log_base)) > 6:
        return None
    ratio = terms.log_base**threshold
    # Enough digits to tell it from 1.
    digits = max(3, 1 - math.floor(math.log10(max(abs(ratio - 1), 1e-12))))
    number = f"{ratio:,.0f}" if ratio >= 1000 else f"{ratio:.{digits}g}"
    name = re.search(r"(\w+ )?ratio\b", re.sub(r"\b(natural |log\S*|ln\b)", "", terms.unit))
    return f"{name[0]} {number}" if name and "fold" not in terms.unit else f"{number}-fold"


def bare_unit(terms: Terms) -> str:
    return (terms.unit or "effect").removeprefix("the ")


def claim(
    terms: Terms, side: str, threshold: float, *, called: str | None = None, singular: bool = False
) -> str:
    """What the counted rows do, as "go up by more than 1 (2-fold)".

    The threshold may be `called` something other than its number.
    """
    size = -threshold if side == "below" else threshold
    have, change, go = ("has", "changes", "goes") if singular else ("have", "change", "go")
    is_level = terms.rows_are in _LEVELS
    if called is None and terms.unit == "standard errors" and threshold:
        # A bare number would be taken for the estimates' units.
        shown = size if terms.signed and size > 0 else threshold
        called = f"{shown:g} standard error{'' if abs(shown) == 1 else 's'}"
    if not terms.signed and terms.unit is None:
        return change if is_level else f"{have} an effect"
    if not terms.signed or size < 0:
        way = {"above": "above", "below": "below", "absolute": "of a size above"}[side]
        what = "an effect" if terms.signed else "a true value"
        return f"{have} {what} {way} {called or size_label(terms, threshold)}"
    amount = called or size_label(terms, size)
    if is_level:
        verb = {"above": f"{go} up", "below": f"{go} down", "absolute": change}[side]
        return f"{verb} by more than {amount}" if size else verb
    kind = {"above": "a positive", "below": "a negative", "absolute": "an"}[side]
    return f"{have} {kind} effect" + (f" larger than {amount}" if size else "")
