"""The bound on how many rows have any effect. Relabelling makes it exact under any correlation."""

import math
from dataclasses import dataclass, replace

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.bounds.sets import Ranking
from nonnull.relabelling.closed_sums import ClosedSum
from nonnull.relabelling.matrix import Matrix
from nonnull.relabelling.references import Reference
from nonnull.relabelling.relabelled import Relabelled
from nonnull.relabelling.scores import USUAL_MARGIN, Score, Steps

_STEPS = 36
# Among few labellings, one that matches a hidden batch would outweigh the real one with a handful
# of extreme rows. So scores stop rising sooner.
_FEW_LABELLINGS, _MARGIN_WITH_FEW = 200, 10


@dataclass(frozen=True)
class Focus:
    """What the test is made sharp for.

    Closed testing lets each set have its own test. A set that leaves out at least a stage's share
    of the rows gets its score, so a count can start with the strongest effects and go on to the
    modest. Those are served better by a part of the prior's weight than by all of it.
    """

    stages: tuple[tuple[float, Score], ...]
    prior_share: float


_STRONG = Score(2.5, 0.05)
# The more rows that a set leaves out, the weaker are the effects that remain in it.
_STRONG_TO_MODEST = (
    (0.0, Score(2.5, 0.05)),
    (0.002, Score(2.5, 0.02)),
    (0.005, Score(2.5, 0.02)),
    (0.01, Score(2.5, 0.004)),
    (0.02, Score(2.0, 0.003)),
    (0.04, Score(1.5, 0.003)),
    (0.08, Score(1.0, 0.003)),
    (0.16, Score(0.5, 0.003)),
)
FOCUSES = {
    "count": Focus(_STRONG_TO_MODEST, prior_share=0.5),
    "lists": Focus(((0.0, _STRONG),), prior_share=1.0),
}


class ZeroTest:
    """`sign` is 1 for effects above 0, -1 for those below it, and 0 for either."""

    def __init__(self, matrix: Matrix, sign: int, alpha: float, focus: Focus) -> None:
        self._matrix, self._sign, self._stages = matrix, sign, focus.stages
        self._prior = replace(matrix.blind_prior, df=focus.prior_share * matrix.blind_prior.df)
        self._evidence = matrix.evidence(0, sign, self._prior)
        has_few = matrix.design.count_labellings(two_sided=not sign) < _FEW_LABELLINGS
        margin = _MARGIN_WITH_FEW if has_few else USUAL_MARGIN
        self._steps = Steps.suiting(_STEPS, matrix.n, alpha, margin)
        self._real = self._steps.of(self._evidence)
        self._at_or_above = np.bincount(self._real, minlength=_STEPS)[::-1].cumsum()[::-1]

    def true_by_step(self, reference: Reference) -> Integers:
        """At least so many rows have effects, of those on each step or above. Step 0 has all."""
        if reference.rank >= reference.size:
            return self._at_or_above
        tally, n = self._tally(reference.labellings), self._matrix.n
        starts = [math.ceil(share * n) for share, _ in self._stages]
        true = self._at_or_above
        # The rows with no effect are a set in one of the stages, and it is not known which.
        for start, end, (_, score) in zip(starts, [*starts[1:], n + 1], self._stages, strict=True):
            test = ClosedSum(tally, self._steps.scores(score))
            left_out = max(test.unpaid(reference.rank), start)
            if left_out >= end:
                continue
            if left_out == 0:
                return np.zeros_like(true)
            by_step = [test.unpaid(reference.rank, step) for step in range(_STEPS)]
            true = np.minimum(true, np.maximum(by_step, left_out - (n - self._at_or_above)))
        return true

    def ranking(self, true_by_step: Integers) -> Ranking:
        rows = self._matrix.strongest_first(self._evidence)
        return Ranking(rows, (self._at_or_above - true_by_step)[self._real[rows]])

    def closest_rival(self, reference: Reference) -> Floats:
        """The labelling under which the strongest effects are strongest."""
        sums = self._tally(reference.labellings).sum(axis=1) @ self._steps.scores(_STRONG)
        return reference.labellings[sums.argmax()]

    def _tally(self, labellings: Floats) -> np.ndarray:
        relabelled = Relabelled(self._matrix, self._prior, self._steps, self._sign)
        tally = np.zeros((len(labellings), _STEPS, _STEPS), np.int32)
        for step in np.unique(self._real):
            tally[:, step] = relabelled.tally(np.flatnonzero(self._real == step), labellings)
        return tally
