"""A check of fit that needs no solver."""

import math

import numpy as np

from nonnull.arrays import Floats
from nonnull.errors import Misfit
from nonnull.families import Family
from nonnull.families.base import describe


def check_ties(ordered: Floats, family: Family) -> None:
    """Refuse a spike of equal values that rounding cannot explain.

    A continuous family gives no ties at all, so this spends no alpha.
    """
    n, least = ordered.size, math.isqrt(ordered.size) + 20
    probes = ordered[:: least // 2]
    if family.discrete or not (repeated := probes[1:][probes[1:] == probes[:-1]]).size:
        return
    starts, stops = (ordered.searchsorted(repeated, side) for side in ("left", "right"))
    padded = np.concatenate([[-np.inf], ordered, [np.inf]])
    nearest = np.minimum(repeated - padded[starts], padded[stops + 1] - repeated)
    effects = np.clip(family.typical_effect(repeated), *family.effect_range)
    reach = np.where(np.isfinite(nearest), nearest, 0)
    # A user's formula may fail beyond the statistic's range.
    ends = np.clip([repeated - reach, repeated + reach], ordered[0], ordered[-1])
    rounded = n * np.diff(family.checked_cdf(ends, effects), axis=0)[0]
    worst = np.argmax(surplus := stops - starts - rounded)
    if surplus[worst] > least:
        misfit = Misfit(
            describe(family),
            share=(stops - starts)[worst] / n,
            place=f"equal {repeated[worst]:.4g}",
            cause="they were clipped or filled in, or have next to no noise, as rows with very low "
            "counts do",
            remedy="use the raw values, or assume only noise of at most sigma",
        )
        raise misfit.error()
