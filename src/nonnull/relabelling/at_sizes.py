"""The bound on how many effects exceed each size.

Score each row against the least size that its effect does not exceed. One limit on the sum of those
scores then serves every size and every set. The limit comes from relabelling the matrix with each
effect set where it would most easily be mistaken for a larger one.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.bounds.sets import Ranking
from nonnull.relabelling.closed_sums import most_within_budget
from nonnull.relabelling.matrix import Matrix
from nonnull.relabelling.references import Reference
from nonnull.relabelling.relabelled import Relabelled, Supposed
from nonnull.relabelling.scores import USUAL_MARGIN, Score, Steps
from nonnull.relabelling.variances import Errors

_STEPS = 120
_SCORE = Score(2.5, 0.1)
# An effect is sought within so many standard errors of its estimate.
_REACH = 1.5
# With too few relabellings, scores stop rising soon, so that one or two rows whose noise is far
# from Gaussian cannot make a finding.
_MARGIN_WITH_FEW = 1
_MOST_DOUBLINGS = 4
_WEIGHT_POWER = 0.4


def rank_at_sizes(
    matrix: Matrix, sizes: Floats, sign: int, references: Sequence[Reference]
) -> list[Ranking]:
    """`sizes` rise, and are distances along `sign`. The highest of the references' limits holds."""
    test = _SizeTest(matrix, sizes, sign, references)
    passed = np.zeros(matrix.n, np.int64)
    sums = test.relabelled_sums(np.arange(matrix.n), passed)
    budget = _budget(sums, references)
    # As in Holm's method, a row that alone exceeds the budget is beyond that size, and steps out.
    now_passed = np.sum([costs > budget for costs, _ in test.costs()], axis=0)
    changed = np.flatnonzero(now_passed)
    sums += test.relabelled_sums(changed, now_passed) - test.relabelled_sums(changed, passed)
    budget = min(budget, _budget(sums, references))
    rankings = []
    for costs, evidence in test.costs():
        rows = matrix.strongest_first(costs, evidence)
        rankings.append(Ranking(rows, most_within_budget(costs[rows], budget)))
    return rankings


class _SizeTest:
    def __init__(
        self, matrix: Matrix, sizes: Floats, sign: int, references: Sequence[Reference]
    ) -> None:
        self._matrix, self._sizes, self._sign = matrix, sizes, sign
        self._labellings = np.vstack([reference.labellings for reference in references])
        margin = _MARGIN_WITH_FEW if references[-1].rank == 1 else USUAL_MARGIN
        self._steps = Steps.suiting(_STEPS, matrix.n, references[0].level, margin)
        self._scores = self._steps.scores(_SCORE)
        self._signs = sign or np.where(matrix.fit.effect < 0, -1, 1)
        estimates = self._signs * matrix.fit.effect
        reach = _REACH * Errors.of(matrix.fit, matrix.blind_prior, matrix.imbalance.shared).se
        self._highest = estimates + reach
        # The indices of the least and the greatest size within reach, or else of the one below.
        self._last = np.maximum(np.searchsorted(sizes, self._highest, "right") - 1, 0)
        self._first = np.minimum(np.searchsorted(sizes, estimates - reach), self._last)
        # Few rows could be mistaken for large effects, so a score at such a size counts for more.
        in_reach = np.bincount(self._last, minlength=sizes.size)[::-1].cumsum()[::-1]
        doublings = np.floor(_WEIGHT_POWER * np.log2(matrix.n / np.maximum(in_reach, 1)))
        self._weights = 2 ** np.minimum(doublings, _MOST_DOUBLINGS)

    def costs(self) -> Iterator[tuple[Floats, Floats]]:
        """For each size, the least that each row adds to the sum if not beyond it, and its z."""
        costs = np.full(self._matrix.n, np.inf)
        for size, weight in zip(self._sizes, self._weights, strict=True):
            evidence = self._matrix.evidence(size, self._sign, self._matrix.blind_prior)
            costs = np.minimum(costs, weight * self._scores[self._steps.of(evidence)])
            yield costs, evidence

    def relabelled_sums(self, rows: Integers, passed: Integers) -> Floats:
        """Of these rows, each known to be beyond so many of the sizes.

        A row's effect is supposed to be at its size, unless it is plainly short of that.
        """
        matrix, rows = self._matrix, rows[passed[rows] < self._sizes.size]
        least = np.minimum(passed, self._sizes.size - 1)
        own = self._sizes[np.maximum(self._first, least)]
        supposed = Supposed(self._signs * np.minimum(own, self._highest), own)
        relabelled = Relabelled(matrix, matrix.blind_prior, self._steps, self._sign, supposed)
        weights = self._weights[np.maximum(self._last, least)][rows]
        sums = np.zeros(len(self._labellings))
        for weight in np.unique(weights):
            tally = relabelled.tally(rows[weights == weight], self._labellings)
            sums += weight * (tally @ self._scores)
        return sums


def _budget(sums: Floats, references: Sequence[Reference]) -> float:
    ends = np.cumsum([len(reference.labellings) for reference in references])
    budget = 0.0
    for part, reference in zip(np.split(sums, ends[:-1]), references, strict=True):
        highest = np.sort(part)[-reference.rank]
        if reference.rank == 1:
            # The highest of so few is passed too often, so their spread is added to it.
            highest += highest - np.median(part)
        budget = max(budget, highest)
    return budget
