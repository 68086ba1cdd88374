"""The bound for positively correlated rows, from Simes' inequality.

Test each row against its own true effect. With probability 1 - alpha, fewer than u of m such
p-values are at most u alpha / m, for every u. A row that is not beyond a threshold has a p-value
there that is no smaller, so that one event limits the false ones at every threshold.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.bounds.sets import Ranking, SetBounds
from nonnull.bounds.sides import SIDES
from nonnull.bounds.tail_tests import Tests
from nonnull.regions.dkw import unspent_alpha

ROWS = ("auto", "independent", "correlated")
# Of alpha: no count is below Holm's at this share of it.
HOLM_SHARE = 1 / 250
# Of alpha: what an answer for independent rows spends on the effects that stand out singly.
_SINGLES_SHARE = 0.1
_ROUNDING = 1 + 1e-12


@dataclass(frozen=True)
class _Limit:
    """What Simes' event says at one threshold, which at most `short_of_it` rows are not beyond."""

    n: int
    short_of_it: int
    alpha: float
    holm_alpha: float

    def most_false(self, p: Floats) -> Integers:
        """Among the first 1, 2, 3... of the smallest p-values, which are in order."""
        false = np.ceil(p * self.short_of_it / self.alpha * _ROUNDING) - 1
        false[: holm_count(p, self.n, self.holm_alpha)] = 0
        return false.clip(0, self.n).astype(np.int64)

    def surely_true(self, p: Floats) -> Integers:
        return np.arange(1, p.size + 1) - self.most_false(p)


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
    counts = np.zeros(distinct.size, np.int64)
    for index, p, limit in _limits(
        tests, distinct, side, alpha, in_advance, simultaneous, holm_alpha
    ):
        counts[index] = limit.surely_true(p).max(initial=0)
    return (SIDES[side].at_least(counts) if simultaneous else counts)[positions]


def simes_count_at(
    tests: Tests,
    thresholds: Floats,
    side: str,
    alpha: float,
    *,
    index: int,
    in_advance: bool,
    simultaneous: bool = True,
    holm_alpha: float = 0.0,
) -> int:
    """One of `simes_counts`. No p-value is smaller at a further threshold, so those add nothing."""
    distinct, positions = np.unique(thresholds, return_inverse=True)
    scope = in_advance, simultaneous, holm_alpha
    *_, (_, p, limit) = _limits(tests, distinct, side, alpha, *scope, only=positions[index])
    return int(limit.surely_true(p).max(initial=0))


def simes_sets(
    tests: Tests,
    thresholds: Floats,
    side: str,
    alpha: float,
    *,
    in_advance: bool,
    simultaneous: bool = True,
    holm_alpha: float = 0.0,
) -> SetBounds:
    """Bounds on every set of rows, from the event that gives `simes_counts`."""
    distinct, positions = np.unique(thresholds, return_inverse=True)
    rankings = {}
    for index, p, limit in _limits(
        tests, distinct, side, alpha, in_advance, simultaneous, holm_alpha
    ):
        true = limit.surely_true(p)
        # Later rows add to no set's bound, and are in no top list.
        length = max(np.flatnonzero(true > 0).max(initial=-1) + 1, true.max(initial=0) * 3 // 2)
        rows, p = ranked(tests, float(distinct[index]), side, min(int(length), tests.n))
        rankings[index] = Ranking(rows, limit.most_false(p))
    return SetBounds(tests.n, thresholds, side, tuple(rankings[i] for i in positions), simultaneous)


def _limits(
    tests: Tests,
    distinct: Floats,
    side: str,
    alpha: float,
    in_advance: bool,
    simultaneous: bool,
    holm_alpha: float,
    only: int | None = None,
) -> Iterator[tuple[int, Floats, _Limit]]:
    """For each of the rising thresholds: its index, its small p-values, and its limit.

    With `only`, that one comes last, after any that it depends on.
    """
    # At every threshold at once, Holm's count can be wrong this many times as often as at one.
    most_cost = 1 + math.log(tests.n)
    holm_alpha = min(holm_alpha, alpha / (most_cost + 1))
    if simultaneous:
        # Closed testing covers Holm's count at the furthest threshold. The others are paid for.
        others = distinct.size - 1 if in_advance else math.inf
        alpha -= holm_alpha * min(others, most_cost)
    short_of_it = tests.n
    outermost_first = np.arange(distinct.size)[:: -SIDES[side].sign].tolist()
    if only is not None:
        furthest = outermost_first[:1] if in_advance and simultaneous else []
        outermost_first = list(dict.fromkeys([*furthest, only]))
    for index in outermost_first:
        p = small_p_values(tests, float(distinct[index]), side, alpha)
        if in_advance and (index == outermost_first[0] or not simultaneous):
            short_of_it = _largest_not_rejected(p, tests.n, alpha)
        yield index, p, _Limit(tests.n, short_of_it, alpha, holm_alpha)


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


def ranked(tests: Tests, threshold: float, side: str, count: int) -> tuple[Integers, Floats]:
    """So many rows with the smallest p-values, in order, and the p-values."""
    is_two_sided = _tested_side(tests, side) == "absolute"
    if count == 0 or (is_two_sided and threshold < 0):
        return np.arange(count), np.zeros(count)
    if is_two_sided:
        tails = [tests.strongest(sign * threshold, sign, count) for sign in (1, -1)]
        rows, p = np.concatenate([t[0] for t in tails]), 2 * np.concatenate([t[1] for t in tails])
    else:
        rows, p = tests.strongest(threshold, SIDES[side].sign, count)
    order = np.argsort(p, kind="stable")
    if is_two_sided:
        # A row may have come from both tails.
        order = order[np.sort(np.unique(rows[order], return_index=True)[1])[:count]]
    return rows[order], np.minimum(p[order], 1)


def _tested_side(tests: Tests, side: str) -> str:
    return "above" if side == "absolute" and not tests.signed else side


def _largest_not_rejected(p: Floats, n: int, alpha: float) -> int:
    """Hommel's h: the most rows that pass Simes' test together. `p` are the smallest, in order."""
    p = p[p * _ROUNDING < alpha]
    larger = n - np.arange(1, p.size + 1)
    # Among the h largest, a p-value passes while h (alpha - p) < alpha x the number of larger ones.
    sizes = np.ceil(larger * alpha / (alpha - p) * _ROUNDING) - 1
    return int(np.min(np.maximum(sizes, larger), initial=n))


def holm_count(p: Floats, n: int, alpha: float) -> int:
    return int(np.append(p * (n - np.arange(p.size)) <= alpha, False).argmin())
