"""p-values alone."""

import numpy as np

from nonnull.analysis.models.base import Fractions, Model, Question
from nonnull.arrays import Floats, Integers
from nonnull.bounds.p_values import non_null_fraction
from nonnull.bounds.tail_tests import smallest


class PValues(Model):
    """`values` are as they were read, and `usable` are raised for rounding and ties."""

    unit = "any departure from the null; p-values give no size or direction"
    label = "p-value"
    signed = False

    def __init__(self, values: Floats, usable: Floats) -> None:
        self.values, self._usable = values, usable

    def thresholds(self, question: Question) -> Floats:
        sized = question.thresholds is not None and question.cutoffs.tolist() != [0]
        if sized or question.interval or question.side == "below":
            raise ValueError(
                "p-values alone give only a lower bound on the non-nulls; for --thresholds, --side "
                "or --interval, give --column a statistic or an estimate"
            )
        return np.zeros(1)

    def fixed_in_advance(self, question: Question) -> bool:
        return True

    def bounds(self, question: Question, relaxed: bool) -> Fractions:
        fraction = non_null_fraction(self._usable, question.alpha, question.method)
        return Fractions(self.thresholds(question), np.array([fraction]))

    def tests(self, relaxed: bool) -> "PValues":
        return self

    def small_p_values(self, threshold: float, sign: int, level: float) -> Floats:
        return self._usable[self._usable <= level]

    def strongest(self, threshold: float, sign: int, count: int) -> tuple[Integers, Floats]:
        rows = smallest(self._usable, count)
        return rows, self._usable[rows]

    def assumption(self, relaxed: bool) -> str:
        return "p-values that are valid, or conservative, under the null"
