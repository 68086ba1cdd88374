"""The fraction of non-nulls, from p-values that are valid or conservative below a half.

Larger ones are ignored: a shortage near 1 comes of a discrete test or a cap, and is no signal.
"""

import numpy as np

from nonnull.arrays import Floats
from nonnull.bounds.tail_tests import FamilyTests
from nonnull.regions.ranks import RankRegion, rank_region
from nonnull.regions.shapes import RISES, Focus

_ROUNDING = 1e-10


def non_null_fraction(p_values: Floats, alpha: float, method: str) -> float:
    region = rank_region(p_values.size, alpha, method, (Focus(menu=RISES),))
    return least_non_null(region, np.sort(p_values)[::-1][region.ranks - 1])


def fractions_beyond(
    tests: FamilyTests, thresholds: Floats, side: str, alpha: float, method: str
) -> Floats:
    """For a symmetric family whose tails may be too wide. One region serves every threshold."""
    region = rank_region(tests.n, alpha, method, (Focus(menu=RISES),))
    sign = -1 if side == "below" else 1
    outwards = tests.outwards(sign)
    if side == "absolute":
        outwards = np.sort(np.maximum(np.maximum(tests.least, -tests.most), 0))
    points, fractions = outwards[region.ranks - 1], []
    for threshold in thresholds.tolist():
        p_values = tests.p_values(points, threshold, sign)
        if side == "absolute":
            p_values = (p_values + tests.family.p_value(points, -threshold)) * (threshold >= 0)
        fractions.append(least_non_null(region, p_values))
    return np.array(fractions)


def least_non_null(region: RankRegion, p_values: Floats) -> float:
    """`p_values` are those at the region's ranks, counted from the largest p-value.

    With a fraction f of non-nulls, each uniform order statistic is at least (1 - f)(1 - p).
    """
    rising = (region.weights >= 0).all(axis=1)
    if_all_null = region.weights[rising] @ np.where(p_values < 0.5, 1 - p_values, 0)
    limits = region.limits[rising]
    broken = if_all_null > limits
    return float(np.max(1 - limits[broken] / if_all_null[broken] - _ROUNDING, initial=0))
