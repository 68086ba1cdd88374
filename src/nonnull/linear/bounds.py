"""The bounds from a matrix, under one confidence: for every threshold, direction and set.

The permutation test decides whether there is any effect. Simes' test then bounds every set, and
sums of scores bound the totals.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from nonnull.arrays import Floats, Integers
from nonnull.bounds.sets import Ranking, SetBounds
from nonnull.bounds.sides import SIDES
from nonnull.linear import tuning
from nonnull.linear.matrix import Matrix
from nonnull.linear.null_distribution import NullDistribution, Z
from nonnull.linear.permutations import permute
from nonnull.linear.scores import (
    KernelCount,
    Score,
    ScoreSum,
    kernel,
    level_for_each,
    null_mean_of_kernel,
)
from nonnull.linear.statistic import t_scores
from nonnull.solver.targets import Beyond

Signs = tuple[int, ...]
# By the directions that count, and the threshold's distance along them.
Counts = dict[tuple[Signs, float], int]
_ROUNDING = 1 + 1e-9


@dataclass(frozen=True)
class Calibration:
    """What the permutations show of noise that is not Gaussian. Neither ever raises a bound.

    Attributes
    ----------
    simes_factor : on the level of Simes' test; under 1 if the far tails are heavy.
    widening : of every standard error in a score; over 1 if too few statistics lie near 0.
    """

    simes_factor: float
    widening: float

    @classmethod
    def of(cls, matrix: Matrix, null: NullDistribution, simes_level: float) -> "Calibration":
        slope = null.simes_slope(simes_level, matrix.family.df)
        permuted = null.mean(kernel(t_scores(Z, matrix.family.df)))
        widening = null_mean_of_kernel(matrix.family) / permuted if permuted else 1
        return cls(min(slope / simes_level, 1), max(widening, 1))


@dataclass(frozen=True)
class MatrixBounds:
    """What `bound_matrix` finds.

    Attributes
    ----------
    sets : the bounds for any set of rows, which give the totals too.
    directions : for a two-sided question, a row of counts up and a row of counts down.
    any_effect : the count at 0, whether or not that threshold was asked for.
    by_simes : as much of it as Simes' test shows alone.
    permutations : how many were compared, the real one included.
    is_enough, is_exact : whether they are enough for alpha, and keep the nuisance terms.
    rival : a permutation that alone holds Simes' count far down, if there is one.
    """

    sets: SetBounds
    directions: Integers | None
    any_effect: int
    by_simes: int
    calibration: Calibration
    permutations: int
    is_enough: bool
    is_exact: bool
    rival: Floats | None


def bound_matrix(
    matrix: Matrix, thresholds: Floats, side: str, alpha: float, most: int, focus: str
) -> MatrixBounds:
    """With at `most` so many permutations."""
    signs, distances = SIDES[side].signs, SIDES[side].sign * thresholds
    distinct = np.union1d(distances, 0).tolist()
    permutations = permute(matrix.design, SIDES[side].mirrored, alpha, most)
    for_simes = tuning.SIMES_SHARE[focus] * alpha
    if_gaussian = _simes(matrix, 0, signs, for_simes)
    null = NullDistribution.of(matrix, permutations, signs, _standing_out(if_gaussian))
    has_effects = null.rejects(alpha) and matrix.is_tested.any()
    calibration = Calibration.of(matrix, null, for_simes)

    # A threshold on the near side of 0 is passed with no effect, so the test has no say there.
    level = for_simes * calibration.simes_factor
    rankings = {d: _simes(matrix, d, signs, level * (has_effects or d < 0)) for d in distinct}
    by_simes = _total(rankings[0])
    counts: Counts = defaultdict(int)
    if has_effects:
        counts |= _by_scores(matrix, distinct, signs, alpha - for_simes, calibration, by_simes)
    directions = None
    if len(signs) == 2:
        directions = _directions(matrix, rankings, counts)
        for distance, both in zip(distinct, directions.sum(axis=0).tolist(), strict=True):
            counts[signs, distance] = max(counts[signs, distance], both)
        directions = directions[:, np.searchsorted(distinct, distances)]
    rankings = {d: _with_total(matrix, rankings[d], counts[signs, d]) for d in distinct}

    any_effect, rival = _total(rankings[0]), None
    is_held_down = 2 * any_effect + 10 < _total(if_gaussian)
    if is_held_down and permutations.rank_at(alpha) <= 1 < len(permutations):
        rival = permutations.columns[1 + null.sums(alpha)[1:].argmax()]
    return MatrixBounds(
        sets=SetBounds(matrix.n, thresholds, side, tuple(rankings[d] for d in distances.tolist())),
        directions=directions,
        any_effect=any_effect,
        by_simes=by_simes,
        calibration=calibration,
        permutations=len(permutations),
        is_enough=permutations.rank_at(alpha) > 0,
        is_exact=permutations.are_exact,
        rival=rival,
    )


def _simes(matrix: Matrix, distance: float, signs: Signs, level: float) -> Ranking:
    """Fewer than u false claims have p-values of at most u x level / n, for every u."""
    se, df = matrix.errors.se, matrix.tail_df
    beyond = np.max([matrix.beyond(distance, sign) for sign in signs], axis=0)
    p = stdtr(df, -beyond / se)
    if len(signs) == 2:
        # A row at the threshold can also mislead by seeming to go the other way.
        p += stdtr(df, -(beyond + distance) / se)
    p = np.where(matrix.is_tested, p.clip(1e-300, 1), 1)
    rows = matrix.strongest_first(np.where(matrix.is_tested, -np.log(p), -1))
    lengths = np.arange(1, matrix.n + 1)
    if level <= 0:
        return Ranking(rows, lengths)
    false = np.ceil(np.maximum.accumulate(p[rows]) * matrix.n / max(level, 1e-290) * _ROUNDING) - 1
    return Ranking(rows, np.minimum(false, lengths).astype(np.int64))


def _by_scores(
    matrix: Matrix,
    distances: list[float],
    signs: Signs,
    level: float,
    calibration: Calibration,
    by_simes: int,
) -> Counts:
    """The count at 0 spends the share of the level that rows with no effect have of all rows.

    The other claims share the rest, which is at least the share of the rows that are counted at 0.
    """
    target = Beyond(high=0)
    score = Score.shallowest(matrix.family, target, tuning.SCORE_STEP)
    score = score.certified(matrix.family, target)

    def summed(way: Signs, distance: float) -> ScoreSum:
        beyond = {sign: matrix.beyond(distance, sign) / calibration.widening for sign in way}
        return ScoreSum(matrix, score, {sign: matrix.t(beyond[sign]) for sign in way})

    def together(claims: list[tuple[Signs, float]], level: float) -> Counts:
        # Each sum is made twice, since a hundred thresholds' statistics may not fit in memory.
        influences = np.array([summed(*claim).influence for claim in claims])
        each = level_for_each(influences, level, matrix.residual_df)
        return {claim: math.floor(summed(*claim).lower_bound(each)) for claim in claims}

    if len(signs) == 2:
        changed = KernelCount.of(matrix, calibration.widening)
        at_zero = _count_at_zero(changed.lower_bound, level, matrix.n)
    else:
        at_zero = _count_at_zero(summed(signs, 0).lower_bound, level, matrix.n)
    rest = level * max(at_zero, by_simes) / matrix.n
    for_directions = tuning.DIRECTIONS_SHARE * rest * (len(signs) == 2)
    counts = together([(signs, distance) for distance in distances], rest - for_directions)
    if for_directions:
        counts |= together([((sign,), d) for sign in signs for d in distances], for_directions)
    # What is beyond a size is beyond 0.
    beyond_zero = [counts[signs, distance] for distance in distances if distance >= 0]
    return counts | {(signs, 0.0): max(at_zero, *beyond_zero)}


def _count_at_zero(bound_at: Callable[[float], float], level: float, n: int) -> int:
    """The first k for which "only k rows have effects" stands, at the level that it is given."""
    return bisect_left(range(n), True, key=lambda k: bound_at(level * (1 - k / n)) < k + 1)


def _directions(matrix: Matrix, rankings: dict[float, Ranking], counts: Counts) -> Integers:
    """At each of the rankings' sizes, which rise."""
    goes_up = matrix.beyond(0, 1) > matrix.beyond(0, -1)
    rows = []
    for sign, members in ((1, goes_up), (-1, ~goes_up)):
        found = [max(r.within(members), counts[(sign,), size]) for size, r in rankings.items()]
        rows.append(SIDES["absolute"].at_least(np.array(found)))
    return np.array(rows)


def _standing_out(ranking: Ranking) -> np.ndarray:
    """The rows that Benjamini and Hochberg's method would name, at the ranking's level."""
    lengths = np.arange(1, ranking.rows.size + 1)
    return np.argsort(ranking.rows) < lengths[ranking.most_false < lengths].max(initial=0)


def _total(ranking: Ranking) -> int:
    return int(ranking.true_in_top()[-1])


def _with_total(matrix: Matrix, ranking: Ranking, count: int) -> Ranking:
    """A total is a bound on the longest list: that of all the rows with a test."""
    tested, most_false = int(matrix.is_tested.sum()), ranking.most_false.copy()
    if count:
        most_false[tested - 1] = min(most_false[tested - 1], max(tested - count, 0))
    return Ranking(ranking.rows, most_false)
