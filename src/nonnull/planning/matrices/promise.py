"""Discoveries that a follow-up is sure to make. It is the count again, with power as the target.

Sums of scores promise many modest effects, and Simes' test a few strong ones.
"""

import math

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.linear import tuning
from nonnull.linear.bounds import MatrixBounds
from nonnull.linear.centre import Centre
from nonnull.linear.scores import Score, ScoreSum, level_for_each
from nonnull.planning.matrices.follow_up import FollowUp

# Benjamini and Hochberg's ranks that are tried, as far as the pilot's count reaches.
_RANKS = np.unique(np.round(1.5 ** np.arange(40)).astype(np.int64))
_STEPS = np.array([0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 8])
_CENTRE_PIECES = 6
_EFFECTS = np.sinh(np.linspace(0, 5, 500))
_CUTOFFS = np.sinh(np.linspace(1, 5, 400))


def promises(follow_up: FollowUp, designs: Integers, pilot: MatrixBounds, alpha: float) -> Integers:
    """For rising designs. They hold whichever of them the pilot leads one to choose."""
    if not pilot.any_effect:
        return np.zeros(designs.size, np.int64)
    ranks = _RANKS[: _RANKS.searchsorted(pilot.any_effect, "right")]
    if follow_up.correction != "bh":
        ranks = ranks[:1]
    # A promise has no lists to serve, so Simes' test gets half of its usual share.
    level = tuning.SIMES_SHARE["count"] / 2 * alpha
    limits = pilot.null.simes_limits(level, alpha, follow_up.pilot.n)
    found = np.maximum(
        _by_simes(follow_up, designs, ranks[::2], limits),
        _by_scores(follow_up, designs, ranks, alpha - level, pilot.widening),
    )
    return np.maximum.accumulate(found).clip(max=pilot.any_effect)


def _statistics(
    follow_up: FollowUp, centre: Centre, widening: float = 1.0, in_tail: bool = False
) -> dict[int, Floats]:
    """A row with a missing value may lack more in the follow-up, so nothing is promised of it."""
    pilot = follow_up.pilot
    by_sign = {s: pilot.t(pilot.beyond(0, s, centre) / widening, in_tail) for s in follow_up.signs}
    return {sign: np.where(pilot.fit.is_complete, t, -np.inf) for sign, t in by_sign.items()}


def _by_scores(
    follow_up: FollowUp, designs: Integers, ranks: Integers, level: float, widening: float
) -> Integers:
    pilot = follow_up.pilot
    statistics = _statistics(follow_up, pilot.centre, widening)
    # No one centre is the worst for effects both up and down, so each piece is judged alone.
    by_centre = [_statistics(follow_up, c, widening) for c in pilot.centre.pieces(_CENTRE_PIECES)]

    def bound(summed: ScoreSum, replicates: int, level: float) -> float:
        # The follow-up's statistics share their noise too, which counts for less as it grows.
        return summed.lower_bound(level, math.hypot(1, 1 / follow_up.gain(replicates)))

    def at_rank(step: float, replicates: int, rank: int) -> ScoreSum:
        score = Score.shallowest(pilot.family, follow_up.power(replicates, rank), step)
        return ScoreSum(pilot, score, statistics)

    def best(replicates: int) -> tuple[ScoreSum, int]:
        """If so many rows pass the test at a rank, the correction lets all of them through."""
        rank = int(ranks[-1])
        while True:
            sums = [at_rank(step, replicates, rank) for step in _STEPS.tolist()]
            bounds = [bound(summed, replicates, level / 2) for summed in sums]
            if max(bounds) >= rank or rank == 1:
                return sums[int(np.argmax(bounds))], rank
            rank = int(ranks[ranks <= max(*bounds, 1)][-1])

    chosen = {replicates: best(replicates) for replicates in designs.tolist()}
    useful = [summed.influence for r, (summed, _) in chosen.items() if bound(summed, r, level) >= 1]
    each = level_for_each(np.array(useful), level, pilot.residual_df)

    def at_worst(score: Score, replicates: int) -> float:
        return min(bound(ScoreSum(pilot, score, t), replicates, each) for t in by_centre)

    found = np.zeros(designs.size, np.int64)
    for i, (replicates, (summed, highest)) in enumerate(chosen.items()):
        for rank in ranks[ranks <= highest][::-1].tolist():
            score = at_rank(summed.score.step, replicates, rank).score
            if at_worst(score, replicates) < rank:
                continue
            score = score.certified(pilot.family, follow_up.power(replicates, rank))
            if (promise := at_worst(score, replicates)) >= rank:
                found[i] = math.floor(promise)
                break
    return found


def _by_simes(follow_up: FollowUp, designs: Integers, ranks: Integers, limits: Floats) -> Integers:
    """A row misleads if it is strong in the pilot, and is then no true discovery.

    The experiments are independent, so the chance of that is a product, which is small at every
    effect. Its largest value serves as the row's p-value.
    """
    family = follow_up.pilot.family
    t = np.max(list(_statistics(follow_up, follow_up.pilot.centre, in_tail=True).values()), axis=0)
    strong = t.size - np.sort(t).searchsorted(_CUTOFFS)
    tests = [(replicates, rank) for replicates in designs.tolist() for rank in ranks.tolist()]
    misses = np.array([1 - follow_up.power(*test).value(_EFFECTS) for test in tests])
    # The largest effects take the longest, and add nothing if no test misses them.
    misses = misses[:, : np.flatnonzero(misses.any(axis=0)).max(initial=0) + 1]
    missed = misses.shape[1]
    # Between two effects, the larger is the likelier to look strong, and the smaller to be missed.
    reach = 1 - family.cdf(_CUTOFFS, _EFFECTS[1 : missed + 1, None])
    reach = np.vstack([reach, np.ones(_CUTOFFS.size)])[:missed]
    if len(follow_up.signs) == 2:
        reach = reach + family.cdf(-_CUTOFFS, _EFFECTS[:missed, None])
    chances = np.array([(reach * miss[:, None]).max(axis=0) for miss in misses])
    p = _whichever_test(chances, reach, misses, limits[-1] / t.size)
    true = (strong - limits.searchsorted(p)).max(axis=1).reshape(designs.size, -1)
    return np.where(true >= ranks, true, 0).max(axis=1).astype(np.int64)


def _whichever_test(chances: Floats, reach: Floats, misses: Floats, least: float) -> Floats:
    """Raise each test's chances to allow for a test that is the worst for the row's statistic."""
    steps = np.geomspace(np.clip(least, 1e-30, 1e-3) / len(chances), 1, 120)
    reach = np.column_stack([reach, np.zeros(len(reach))])
    worst = []
    for step in steps:
        cutoffs = (chances > step).sum(axis=1)
        order = np.argsort(cutoffs, kind="stable")
        rises = np.diff(np.maximum.accumulate(misses[order]), axis=0, prepend=0)
        worst.append(np.einsum("te,et->e", rises, reach[:, cutoffs[order]]).max())
    return np.append(worst, 1).clip(1e-300)[steps.searchsorted(chances)]
