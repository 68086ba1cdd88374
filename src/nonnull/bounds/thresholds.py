"""Choose thresholds when the caller gives none."""

import math

import numpy as np

from nonnull.arrays import Floats
from nonnull.families import Family


def default_thresholds(
    ordered: Floats, family: Family, side: str = "above", steps: int = 30
) -> Floats:
    """Round values, from 0 where that is near the data, out to the furthest plausible effects."""
    # A handful of outliers cannot support a bound, so they should not stretch the curve.
    skipped, tenth = min(9, ordered.size // 10), ordered.size // 10
    marks = family.typical_effect(ordered[[skipped, tenth, -1 - tenth, -1 - skipped]])
    low, bulk_bottom, bulk_top, high = marks.tolist()
    if side == "below":
        thresholds = 0.0 - _rising(-high, -bulk_bottom, -low, steps)
    elif side == "absolute":
        return _rising(max(low, -high, 0), max(bulk_top, -bulk_bottom), max(high, -low), steps)
    else:
        thresholds = _rising(low, bulk_top, high, steps)
    return np.unique(np.clip(thresholds, *family.effect_range))


def _rising(low: float, bulk_top: float, high: float, steps: int) -> Floats:
    span = high - low or max(abs(high), 1.0)
    start = 0.0 if low - span <= 0 < high else min(low, high - span / 2)
    if start == 0 and 0 < 20 * bulk_top < high:
        # Even steps up to a long tail would pass over nearly all of the effects at once.
        return np.union1d(round_steps(0, bulk_top, steps // 2), _round_sizes(bulk_top, high))
    return round_steps(start, high, steps)


def round_steps(start: float, stop: float, most: int) -> Floats:
    """Multiples of 1, 2, 2.5 or 5 times a power of ten that cover the range in `most` steps."""
    rough = (stop - start) / most
    unit = 10.0 ** math.floor(math.log10(rough))
    step = unit * next(m for m in (1, 2, 2.5, 5, 10, 20) if m * unit >= rough)
    multiples = range(math.floor(start / step), math.ceil(stop / step) + 1)
    return np.array([float(f"{m * step:.15g}") for m in multiples])


def _round_sizes(start: float, stop: float) -> Floats:
    """1, 2 and 5 times the powers of ten between the two ends, or at most 20 of them."""
    powers = range(math.floor(math.log10(start)), math.ceil(math.log10(stop)))
    sizes = np.array([float(f"{m}e{power}") for power in powers for m in (1, 2, 5)])
    sizes = sizes[(sizes > start) & (sizes <= stop)]
    return sizes[:: 1 + sizes.size // 21]
