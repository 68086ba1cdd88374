"""Estimates that come with a better test against 0 than estimate / standard error."""

from copy import copy

from nonnull.arrays import Floats, Integers
from nonnull.tables.models.base import Question
from nonnull.tables.models.estimates import Estimates


class CorrectedEstimates(Estimates):
    """A rare variant's estimate can be wild while its score test is sound.

    `at_zero` has the same rows as the z-scores of that test, and answers for the threshold 0.
    """

    at_zero: Estimates

    def one_sided(
        self, threshold: float, sign: int, alpha: float, question: Question, relaxed: bool
    ) -> float:
        if threshold == 0:
            return self.at_zero.one_sided(threshold, sign, alpha, question, relaxed)
        return super().one_sided(threshold, sign, alpha, question, relaxed)

    def two_sided(self, threshold: float, alpha: float, question: Question, relaxed: bool) -> float:
        if threshold == 0:
            return self.at_zero.two_sided(threshold, alpha, question, relaxed)
        return super().two_sided(threshold, alpha, question, relaxed)

    def small_p_values(self, threshold: float, sign: int, level: float) -> Floats:
        if threshold == 0:
            return self.at_zero.small_p_values(threshold, sign, level)
        return super().small_p_values(threshold, sign, level)

    def strongest(self, threshold: float, sign: int, count: int) -> tuple[Integers, Floats]:
        if threshold == 0:
            return self.at_zero.strongest(threshold, sign, count)
        return super().strongest(threshold, sign, count)

    def widened(self, factor: float) -> "CorrectedEstimates":
        wider = copy(self)
        wider.at_zero = self.at_zero.widened(factor)
        wider.family = wider.at_zero.family
        return wider
