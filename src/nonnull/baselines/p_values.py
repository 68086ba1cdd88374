"""Baselines that count from the p-values of "effect <= threshold"."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from nonnull.arrays import Floats, Integers, frozen
from nonnull.bounds.arguments import STANDARD_NORMAL, checked_inputs
from nonnull.bounds.results import Bound
from nonnull.families import Family

FDP_LARGEST_ALPHA = 0.31

# Given each distinct p-value, how many are at most it, and n: how many of those must be real.
Rule = Callable[[Floats, Integers, int], np.ndarray]


def fwer(
    x: ArrayLike,
    family: Family = STANDARD_NORMAL,
    thresholds: ArrayLike | None = None,
    alpha: float = 0.05,
) -> Bound:
    """Bonferroni's count: the p-values below alpha / n."""
    return _best_count("fwer", lambda p, k, n: k * (p < alpha / n), x, family, thresholds, alpha)


def fdp(
    x: ArrayLike,
    family: Family = STANDARD_NORMAL,
    thresholds: ArrayLike | None = None,
    alpha: float = 0.05,
) -> Bound:
    """The simultaneous bound on the false discovery proportion of Katsevich and Ramdas."""

    def rule(p: Floats, k: Integers, n: int) -> np.ndarray:
        if alpha > FDP_LARGEST_ALPHA:
            raise ValueError(f"fdp is proved for alpha <= {FDP_LARGEST_ALPHA} only, got {alpha}")
        factor = -math.log(alpha) / math.log(1 - math.log(alpha))
        return k - np.floor(factor * (1 + n * p))

    return _best_count("fdp", rule, x, family, thresholds, alpha)


def meinshausen_rice(
    x: ArrayLike,
    family: Family = STANDARD_NORMAL,
    thresholds: ArrayLike | None = None,
    alpha: float = 0.05,
) -> Bound:
    """The bound of Meinshausen and Rice, with the one-sided DKW bounding function."""

    def rule(p: Floats, k: Integers, n: int) -> np.ndarray:
        return k - np.floor(n * p + math.sqrt(-n * math.log(alpha) / 2))

    return _best_count("meinshausen_rice", rule, x, family, thresholds, alpha)


def _best_count(
    name: str, rule: Rule, x: ArrayLike, family: Family, thresholds: ArrayLike | None, alpha: float
) -> Bound:
    ordered, cutoffs = checked_inputs(x, family, thresholds, alpha)
    n = ordered.size
    # Among ties only the last rank can attain the maximum.
    firsts = np.flatnonzero(np.diff(ordered, prepend=-np.inf))
    values, at_least = ordered[firsts], n - firsts
    nulls = np.clip(cutoffs, *family.effect_range)
    counts = [max(0, rule(family.p_value(values, null), at_least, n).max()) for null in nulls]
    return Bound(frozen(cutoffs), frozen(np.array(counts) / n), n, alpha, name, simultaneous=False)
