"""The bounds from a matrix, under one confidence: for every threshold, direction and set.

The permutation test decides whether there is any effect. Simes' test then bounds every set, and
sums of scores bound the totals.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.bounds.sets import Ranking, SetBounds
from nonnull.bounds.sides import SIDES
from nonnull.linear import tuning
from nonnull.linear.empirical_null import widening_by_controls
from nonnull.linear.matrix import Matrix
from nonnull.linear.null_distribution import NullDistribution, simes_limits
from nonnull.linear.permutations import permute
from nonnull.linear.scores import KernelCount, Score, ScoreSum, level_for_each
from nonnull.solver.targets import Beyond

Signs = tuple[int, ...]
# By the directions that count, and the threshold's distance along them.
Counts = dict[tuple[Signs, float], int]
_ROUNDING = 1 + 1e-9


@dataclass(frozen=True)
class MatrixBounds:
    """What `bound_matrix` finds.

    Attributes
    ----------
    sets : the bounds for any set of rows, which give the totals too.
    directions : for a two-sided question on one column, a row of counts up and one of counts down.
    any_effect : the count at 0, whether or not that threshold was asked for.
    by_simes : as much of it as Simes' test shows alone.
    null : the statistics under the permutations.
    widening : what the totals multiply every standard error by.
    is_enough : whether the permutations are enough for a test at alpha.
    rival : a permutation that alone holds the top list far down, if there is one.
    """

    sets: SetBounds
    directions: Integers | None
    any_effect: int
    by_simes: int
    null: NullDistribution
    widening: float
    is_enough: bool
    rival: Floats | None


def bound_matrix(
    matrix: Matrix, thresholds: Floats, side: str, alpha: float, most: int, focus: str
) -> MatrixBounds:
    """With at `most` so many permutations."""
    is_joint = matrix.design.is_joint
    if is_joint and (side != "absolute" or thresholds.any()):
        raise ValueError("an F test has no sizes or directions, so it is counted only at 0")
    signs, distances = SIDES[side].signs, SIDES[side].sign * thresholds
    distinct = np.union1d(distances, 0).tolist()
    for_simes = tuning.SIMES_SHARE[focus] * alpha
    for_scores = alpha - for_simes
    if_gaussian = _simes(matrix, 0, signs, simes_limits(for_simes, matrix.n))
    permutations = permute(matrix.design, SIDES[side].mirrored, alpha, most)
    null = NullDistribution.of(matrix, permutations, signs, _standing_out(if_gaussian))
    has_effects = null.rejects(alpha) and matrix.is_tested.any()
    widening = max(null.widening(), widening_by_controls(matrix))
    scores = _ScoreCounts(matrix, widening)

    # The count at 0 spends only the unchanged rows' share of its level. Each row that is counted
    # frees its own share: half for Simes' test, and half for the other scores.
    at_zero = scores.at_zero(signs, for_scores) if has_effects else 0
    # An F test has no other scores.
    passed_on = for_scores * at_zero / matrix.n / (1 if is_joint else 2)
    limits = null.simes_limits(for_simes + passed_on, alpha, matrix.n)
    # A threshold on the near side of 0 is passed with no effect, so the test has no say there.
    rankings = {d: _simes(matrix, d, signs, limits * (has_effects or d < 0)) for d in distinct}
    by_simes = _total(rankings[0])
    freed = for_scores * max(at_zero, by_simes) / matrix.n
    counts = scores.together(distinct, signs, 0 if is_joint else freed - passed_on)
    counts[signs, 0] = max(counts[signs, 0], at_zero)

    directions = None
    if len(signs) == 2 and not is_joint:
        directions = _directions(matrix, rankings, counts)
        for distance, both in zip(distinct, directions.sum(axis=0).tolist(), strict=True):
            counts[signs, distance] = max(counts[signs, distance], both)
        directions = directions[:, np.searchsorted(distinct, distances)]
    rankings = {d: _with_total(matrix, rankings[d], counts[signs, d]) for d in distinct}
    any_effect = max(_total(rankings[distance]) for distance in distinct if distance >= 0)
    rankings[0] = _with_total(matrix, rankings[0], any_effect)
    is_held_down = 4 * _top_length(rankings[0]) + 10 < _top_length(if_gaussian)
    has_rival = is_held_down and permutations.rank_at(alpha) <= 1
    return MatrixBounds(
        sets=SetBounds(matrix.n, thresholds, side, tuple(rankings[d] for d in distances.tolist())),
        directions=directions,
        any_effect=any_effect,
        by_simes=by_simes,
        null=null,
        widening=widening,
        is_enough=permutations.rank_at(alpha) > 0,
        rival=null.closest_rival(alpha) if has_rival else None,
    )


def _simes(matrix: Matrix, distance: float, signs: Signs, limits: Floats) -> Ranking:
    p = np.where(matrix.is_tested, matrix.p_values(distance, signs).clip(1e-300, 1), 1)
    rows = matrix.strongest_first(np.where(matrix.is_tested, -np.log(p), -1))
    false = limits.searchsorted(np.maximum.accumulate(p[rows]) * _ROUNDING)
    return Ranking(rows, np.minimum(false, np.arange(1, matrix.n + 1)))


@dataclass(frozen=True, eq=False)
class _ScoreCounts:
    """The totals from sums of scores. Every standard error is first multiplied by `widening`."""

    matrix: Matrix
    widening: float

    def at_zero(self, signs: Signs, level: float) -> int:
        """The first k at which "only k rows have effects" stands, at 1 - k / n of the level."""
        n, is_two_sided = self.matrix.n, len(signs) == 2
        total = KernelCount.of(self.matrix, self.widening) if is_two_sided else self._sum(signs, 0)
        return bisect_left(
            range(n), True, key=lambda k: total.lower_bound(level * (1 - k / n)) < k + 1
        )

    def together(self, distances: list[float], signs: Signs, level: float) -> Counts:
        """At every distance and, for a two-sided question, up and down as well."""
        for_directions = tuning.DIRECTIONS_SHARE * level * (len(signs) == 2)
        counts: Counts = defaultdict(int)
        if level:
            counts |= self._sharing([(signs, d) for d in distances], level - for_directions)
        if for_directions:
            counts |= self._sharing([((s,), d) for s in signs for d in distances], for_directions)
        return counts

    def _sharing(self, claims: list[tuple[Signs, float]], level: float) -> Counts:
        # Each sum is made twice, since a hundred thresholds' statistics may not fit in memory.
        influences = np.array([self._sum(*claim).influence for claim in claims])
        each = level_for_each(influences, level, self.matrix.residual_df)
        return {claim: math.floor(self._sum(*claim).lower_bound(each)) for claim in claims}

    def _sum(self, signs: Signs, distance: float) -> ScoreSum:
        beyond = {sign: self.matrix.beyond(distance, sign) / self.widening for sign in signs}
        return ScoreSum(self.matrix, self._score, {s: self.matrix.t(beyond[s]) for s in signs})

    @cached_property
    def _score(self) -> Score:
        family, target = self.matrix.family, Beyond(high=0)
        return Score.shallowest(family, target, tuning.SCORE_STEP).certified(family, target)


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


def _top_length(ranking: Ranking) -> int:
    return SetBounds(ranking.rows.size, np.zeros(1), "absolute", (ranking,)).top_list(0).rows.size


def _with_total(matrix: Matrix, ranking: Ranking, count: int) -> Ranking:
    """A total is a bound on the longest list: that of all the rows with a test."""
    tested, most_false = int(matrix.is_tested.sum()), ranking.most_false.copy()
    if count:
        most_false[tested - 1] = min(most_false[tested - 1], max(tested - count, 0))
    return Ranking(ranking.rows, most_false)
