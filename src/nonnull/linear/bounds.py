"""The bounds from a matrix, under one confidence: for every threshold, direction and set.

The permutation test decides whether there is any effect. Simes' test then bounds every set, and
sums of scores bound the totals.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from nonnull.arrays import Floats, Integers
from nonnull.bounds.sets import Ranking, SetBounds
from nonnull.bounds.sides import SIDES
from nonnull.linear import tuning
from nonnull.linear.matrix import Matrix
from nonnull.linear.null_distribution import NullDistribution
from nonnull.linear.permutations import permute
from nonnull.linear.scores import Score, ScoreSum, Unchanged, kernel_means, level_for_each
from nonnull.solver.targets import Beyond

Signs = tuple[int, ...]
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


@dataclass(frozen=True)
class MatrixBounds:
    """Attributes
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
    permutations = permute(matrix.design, SIDES[side].mirrored, alpha, most)
    null = NullDistribution.of(matrix, permutations, signs)
    has_effects = null.rejects(alpha) and matrix.is_tested.any()
    for_simes = tuning.SIMES_SHARE[focus] * alpha
    gaussian, permuted = kernel_means(matrix.family, null)
    calibration = Calibration(
        simes_factor=min(null.simes_slope(for_simes, matrix.family.df) / for_simes, 1),
        widening=max(gaussian / permuted, 1),
    )

    def simes(distance: float, factor: float = calibration.simes_factor) -> Ranking:
        is_open = has_effects or distance < 0
        return _simes(matrix, distance, signs, factor * for_simes * is_open)

    at_zero = simes(0)
    any_effect = by_simes = _total(at_zero)
    ways = [signs, (1,), (-1,)] if len(signs) == 2 else [signs]
    claims = [(way, distance) for way in ways for distance in np.union1d(distances, 0).tolist()]
    by_scores = dict.fromkeys(claims, 0)
    if has_effects:
        null_mean = min(gaussian, permuted)
        by_scores = _by_scores(matrix, claims, alpha - for_simes, calibration.widening, null_mean)
        any_effect = max(by_simes, by_scores[signs, 0])
    rankings = {d: simes(d) if d else at_zero for d in np.unique(distances).tolist()}
    directions = None
    totals = {distance: by_scores[signs, distance] for distance in rankings}
    if len(signs) == 2:
        directions = _directions(matrix, rankings, by_scores, distances)
        both = dict(zip(distances.tolist(), directions.sum(axis=0).tolist(), strict=True))
        totals = {distance: max(total, both[distance]) for distance, total in totals.items()}
    in_order = tuple(_with_total(matrix, rankings[d], totals[d]) for d in distances.tolist())
    rival = None
    is_held_down = 2 * any_effect + 10 < _total(_simes(matrix, 0, signs, for_simes))
    if is_held_down and permutations.rank_at(alpha) <= 1 < len(permutations):
        rival = permutations.columns[1 + null.sums(alpha)[1:].argmax()]
    return MatrixBounds(
        sets=SetBounds(matrix.n, thresholds, side, in_order),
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
    se, df = matrix.errors.se, matrix.errors.df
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
    claims: list[tuple[Signs, float]],
    level: float,
    widening: float,
    null_mean: float,
) -> dict[tuple[Signs, float], int]:
    """The count at 0 spends the share of the level that rows with no effect have of all rows.

    The other claims share the rest, which is at least the share of the rows that it counts.
    """
    target, signs = Beyond(high=0), claims[0][0]
    score = Score.shallowest(matrix.family, target, tuning.SCORE_STEP)
    score = score.certified(matrix.family, target)

    def summed(way: Signs, distance: float) -> ScoreSum:
        by_sign = {sign: matrix.t(matrix.beyond(distance, sign) / widening) for sign in way}
        return ScoreSum(matrix, score, by_sign)

    if len(signs) == 2:
        unchanged, tested = Unchanged.of(matrix, null_mean), int(matrix.is_tested.sum())
        count = _count_at_zero(lambda own: tested - unchanged.at_most(own), level, matrix.n)
    else:
        count = _count_at_zero(summed(signs, 0).lower_bound, level, matrix.n)
    counts = dict.fromkeys(claims, 0) | {(signs, 0.0): count}
    others = claims if len(signs) == 2 else [claim for claim in claims if claim != (signs, 0)]
    if count:
        # Each is made twice, since a hundred thresholds' statistics would not fit in memory.
        influences = np.array([summed(*claim).influence for claim in others])
        each = level_for_each(influences, level * count / matrix.n, matrix.residual_df)
        for claim in others:
            counts[claim] = max(math.floor(summed(*claim).lower_bound(each)), counts[claim])
    return counts


def _count_at_zero(bound_at: Callable[[float], float], level: float, n: int) -> int:
    """The first k for which "only k rows have effects" stands, at the level that it is given."""
    return bisect_left(range(n), True, key=lambda k: bound_at(level * (1 - k / n)) < k + 1)


def _directions(
    matrix: Matrix,
    rankings: dict[float, Ranking],
    by_scores: dict[tuple[Signs, float], int],
    sizes: Floats,
) -> Integers:
    goes_up = matrix.beyond(0, 1) > matrix.beyond(0, -1)
    rows = []
    for sign, members in ((1, goes_up), (-1, ~goes_up)):
        counts = [max(r.within(members), by_scores[(sign,), size]) for size, r in rankings.items()]
        rows.append(SIDES["absolute"].at_least(np.array(counts)))
    return np.array(rows)[:, np.searchsorted(list(rankings), sizes)]


def _total(ranking: Ranking) -> int:
    return int(ranking.true_in_top()[-1])


def _with_total(matrix: Matrix, ranking: Ranking, count: int) -> Ranking:
    """A total is a bound on the longest list: that of all the rows with a test."""
    tested, most_false = int(matrix.is_tested.sum()), ranking.most_false.copy()
    if count:
        most_false[tested - 1] = min(most_false[tested - 1], max(tested - count, 0))
    return Ranking(ranking.rows, most_false)
