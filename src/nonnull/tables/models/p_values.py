"""p-values alone, or with the direction of each."""

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.bounds.p_values import non_null_fraction
from nonnull.bounds.sides import SIDES
from nonnull.bounds.tail_tests import smallest
from nonnull.spelling import option
from nonnull.tables.models.base import Fractions, Model, Question


class PValues(Model):
    """`values` are as they were read, and `usable` are raised for rounding and ties.

    `no_sizes` says why there are none, and what would give them.
    """

    unit = "any departure from the null; p-values give no size or direction"
    label = "p-value"
    signed = False

    def __init__(self, values: Floats, usable: Floats, no_sizes: str) -> None:
        self.values, self._usable, self.no_sizes = values, usable, no_sizes

    def thresholds(self, question: Question) -> Floats:
        asked = {
            "thresholds": question.thresholds is not None and question.cutoffs.any(),
            "interval": question.interval,
            "side": question.side == "below" and not self.signed,
        }
        if flags := [option(name) for name, is_given in asked.items() if is_given]:
            raise ValueError(
                "p-values alone give only a lower bound on how many effects there are; leave out "
                f"{' and '.join(flags)}. {self.no_sizes}"
            )
        return np.zeros(1)

    def fixed_in_advance(self, question: Question) -> bool:
        return True

    def bounds(self, question: Question, relaxed: bool) -> Fractions:
        p = self._usable if question.side == "absolute" else self._tail(SIDES[question.side].sign)
        fraction = non_null_fraction(p, question.alpha, question.method)
        return Fractions(self.thresholds(question), np.array([fraction]))

    def tests(self, relaxed: bool) -> "PValues":
        return self

    def small_p_values(self, threshold: float, sign: int, level: float) -> Floats:
        p = self._tail(sign)
        return p[p <= level]

    def strongest(self, threshold: float, sign: int, count: int) -> tuple[Integers, Floats]:
        p = self._tail(sign)
        rows = smallest(p, count)
        return rows, p[rows]

    def assumption(self, relaxed: bool) -> str:
        return "p-values that are valid, or conservative, under the null"

    def _tail(self, sign: int) -> Floats:
        return self._usable


class DirectedPValues(PValues):
    """Two-sided p-values, each with the sign of its effect. Half of one tests that direction."""

    unit = "any change; p-values give no size"
    signed = True

    def __init__(self, values: Floats, usable: Floats, no_sizes: str, signs: Floats) -> None:
        super().__init__(values, usable, no_sizes)
        self._signs = signs

    def _tail(self, sign: int) -> Floats:
        return np.where((self._signs == sign) & (self._usable < 1), self._usable / 2, 1.0)
