"""Choose thresholds when the caller gives none."""

import math

import numpy as np

from nonnull.arrays import Floats
from nonnull.families import Family


def default_thresholds(ordered: Floats, family: Family, steps: int = 30) -> Floats:
    """Round values, from 0 where that is near the data, up to the largest plausible effects."""
    # A handful of outliers cannot support a bound, so they should not stretch the curve.
    skipped = min(9, ordered.size // 10)
    low, high = family._typical_effect(ordered[[skipped, -1 - skipped]])
    span = high - low or max(abs(high), 1.0)
    start = 0.0 if low - span <= 0 < high else min(low, high - span / 2)
    bulk_top = float(family._typical_effect(ordered[[int(0.9 * (ordered.size - 1))]])[0])
    if start == 0 and 0 < 20 * bulk_top < high:
        # Even steps up to a long tail would pass over nearly all of the effects at once.
        thresholds = np.union1d(round_steps(0, bulk_top, steps // 2), _ladder(bulk_top, high))
    else:
        thresholds = round_steps(start, high, steps)
    return np.unique(np.clip(thresholds, *family.effect_range))


def round_steps(start: float, stop: float, most: int) -> Floats:
    """Multiples of 1, 2, 2.5 or 5 times a power of ten that cover the range in `most` steps."""
    rough = (stop - start) / most
    unit = 10.0 ** math.floor(math.log10(rough))
    step = unit * next(m for m in (1, 2, 2.5, 5, 10, 20) if m * unit >= rough)
    multiples = range(math.floor(start / step), math.ceil(stop / step) + 1)
    return np.array([float(f"{m * step:.15g}") for m in multiples])


def _ladder(start: float, stop: float) -> Floats:
    """1, 2 and 5 times the powers of ten between the two ends, or at most 20 of them."""
    powers = range(math.floor(math.log10(start)), math.ceil(math.log10(stop)))
    rungs = np.array([float(f"{m}e{power}") for power in powers for m in (1, 2, 5)])
    rungs = rungs[(rungs > start) & (rungs <= stop)]
    return rungs[:: 1 + rungs.size // 21]
