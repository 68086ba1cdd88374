"""The bound for positively correlated rows, from Simes' inequality.

Test each row against its own true effect. With probability 1 - alpha, fewer than u of m such
p-values are at most u alpha / m, for every u. A row that is not beyond a threshold has a p-value
there that is no smaller, so that one event limits the false ones at every threshold.
"""

import math
from functools import partial

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.bounds.sides import SIDES
from nonnull.bounds.tail_tests import Tests
from nonnull.regions.dkw import unspent_alpha

ROWS = ("auto", "independent", "correlated")
# Of alpha: no count is below Holm's at this share of it.
HOLM_SHARE = 1 / 250
# Of alpha: what an answer for independent rows spends on the effects that stand out singly.
_SINGLES_SHARE = 0.1
_ROUNDING = 1 + 1e-12


def split_alpha(alpha: float, n: int, method: str) -> tuple[float, float]:
    """For a region, and for this bound beside it. The paper's region keeps its own radius."""
    if method == "ks":
        # Half, since a plan or a check of fit gives the band only part of alpha.
        return alpha, min(unspent_alpha(n, alpha) / 2, _SINGLES_SHARE * alpha)
    return (1 - _SINGLES_SHARE) * alpha, _SINGLES_SHARE * alpha


def simes_counts(
    tests: Tests,
    thresholds: Floats,
    side: str,
    alpha: float,
    *,
    in_advance: bool,
    simultaneous: bool = True,
    holm_alpha: float = 0.0,
) -> Integers:
    """At least so many rows have effects beyond each threshold.

    Thresholds that were chosen `in_advance` gain from closed testing at the furthest of them.
    `holm_alpha` is the level of the Holm's count that the bound must not fall below.
    """
    distinct, positions = np.unique(thresholds, return_inverse=True)
    # At every threshold at once, Holm's count can be wrong this many times as often as at one.
    most_cost = 1 + math.log(tests.n)
    holm_alpha = min(holm_alpha, alpha / (most_cost + 1))
    if simultaneous:
        # Closed testing covers Holm's count at the furthest threshold. The others are paid for.
        others = distinct.size - 1 if in_advance else math.inf
        alpha -= holm_alpha * min(others, most_cost)
    counts, short_of_it = np.zeros(distinct.size, np.int64), tests.n
    outermost_first = np.arange(distinct.size)[:: -SIDES[side].sign].tolist()
    for index in outermost_first:
        p = small_p_values(tests, float(distinct[index]), side, alpha)
        if in_advance and (index == outermost_first[0] or not simultaneous):
            short_of_it = _largest_not_rejected(p, tests.n, alpha)
        false = np.maximum(np.ceil(p * short_of_it / alpha * _ROUNDING) - 1, 0)
        named = np.max(np.arange(1, p.size + 1) - false, initial=tests.n - short_of_it)
        counts[index] = max(named, _holm(p, tests.n, holm_alpha))
    return (SIDES[side].at_least(counts) if simultaneous else counts)[positions]


def simes_interval(
    tests: Tests,
    thresholds: Floats,
    side: str,
    alpha: float,
    *,
    in_advance: bool,
    simultaneous: bool = True,
    holm_alpha: float = 0.0,
) -> tuple[Integers, Integers]:
    """At least and at most so many. Each end takes half of alpha."""
    counts = partial(simes_counts, tests, in_advance=in_advance, simultaneous=simultaneous)

    def least(mirror: int, sign: int, level: float) -> Floats:
        return counts(mirror * thresholds, "above" if sign > 0 else "below", level) / tests.n

    lower = counts(thresholds, side, alpha / 2, holm_alpha=holm_alpha)
    upper = SIDES[_tested_side(tests, side)].upper_bounds(least, alpha / 2)
    return lower, np.maximum(lower, np.round(upper * tests.n).astype(np.int64))


def small_p_values(tests: Tests, threshold: float, side: str, level: float) -> Floats:
    """Those of at most `level`, in order. A two-sided one is twice that of the nearer tail."""
    if _tested_side(tests, side) != "absolute":
        return np.sort(tests.small_p_values(threshold, SIDES[side].sign, level))
    if threshold < 0:
        return np.zeros(tests.n)
    tails = [tests.small_p_values(sign * threshold, sign, level / 2) for sign in (1, -1)]
    return 2 * np.sort(np.concatenate(tails))


def _tested_side(tests: Tests, side: str) -> str:
    return "above" if side == "absolute" and not tests.signed else side


def _largest_not_rejected(p: Floats, n: int, alpha: float) -> int:
    """Hommel's h: the most rows that pass Simes' test together. `p` are the smallest, in order."""
    p = p[p * _ROUNDING < alpha]
    larger = n - np.arange(1, p.size + 1)
    # Among the h largest, a p-value passes while h (alpha - p) < alpha x the number of larger ones.
    sizes = np.ceil(larger * alpha / (alpha - p) * _ROUNDING) - 1
    return int(np.min(np.maximum(sizes, larger), initial=n))


def _holm(p: Floats, n: int, alpha: float) -> int:
    return int(np.append(p * (n - np.arange(p.size)) <= alpha, False).argmin())
