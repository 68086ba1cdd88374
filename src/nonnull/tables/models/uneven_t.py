"""t statistics that each have their own degrees of freedom."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtr

from nonnull.arrays import Floats, Integers
from nonnull.bounds.p_values import non_null_fraction
from nonnull.bounds.tail_tests import smallest
from nonnull.families import ShiftedT, StudentT
from nonnull.families.student import noncentral_tails
from nonnull.tables.models.base import Question
from nonnull.tables.models.per_threshold import PerThresholdModel
from nonnull.tables.models.statistics import Statistics, t_assumption

# A plan gives up this share of the rows, those with the fewest df, for the df of the rest.
_GIVEN_UP = 0.1


@dataclass(frozen=True)
class UnevenTests:
    """The tests of `UnevenT`, whose arguments these are."""

    limits: tuple[Floats, Floats]
    df: Floats
    family: StudentT
    relaxed: bool
    signed = True

    @property
    def n(self) -> int:
        return self.df.size

    def p_values(self, threshold: float, sign: int, level: float = 1.0) -> Floats:
        """Those that are plainly above `level` are raised to 1, to save working them out."""
        t, null = self.limits[0] if sign > 0 else -self.limits[1], sign * threshold
        is_shifted, p = isinstance(self.family, ShiftedT), np.ones(self.n)
        if self.relaxed and not is_shifted:
            # Across 0, narrower noise can make a tail heavier.
            null = max(null, 0)
        # On the side away from 0, a t has a heavier tail than a z.
        can_skip = level <= 0.5 and (is_shifted or null >= 0)
        rows = t > null - ndtri(level) - 1e-6 if can_skip else slice(None)
        t, df = t[rows], self.df[rows]
        p[rows] = stdtr(df, null - t) if is_shifted else noncentral_tails(t, df, null)
        return p

    def small_p_values(self, threshold: float, sign: int, level: float) -> Floats:
        p = self.p_values(threshold, sign, level)
        return p[p <= level]

    def strongest(self, threshold: float, sign: int, count: int) -> tuple[Integers, Floats]:
        p = self.p_values(threshold, sign)
        rows = smallest(p, count)
        return rows, p[rows]


class UnevenT(PerThresholdModel):
    """`family` has the median df. `limits` are the least and the most that rounding allows."""

    family: StudentT
    usual = (0, 1, 2, 4, 8)

    def __init__(
        self, limits: tuple[Floats, Floats], df: Floats, family: StudentT, unit: str, label: str
    ) -> None:
        self._limits, self.df = limits, df
        self.family, self.unit, self.label = family, unit, label
        self.values = (limits[0] + limits[1]) / 2

    def with_one_df(self) -> Statistics:
        """With the least df of most rows. The others are set to 0, where they count for nothing."""
        least = float(np.quantile(self.df, _GIVEN_UP, method="lower"))
        values = np.where(self.df >= least, np.clip(0, *self._limits), 0)
        return Statistics(values, type(self.family)(least), self.unit, self.label)

    def check(self, question: Question, relaxed: bool) -> None:
        """Any rows fit: only their small p-values are used."""

    def one_sided(
        self, threshold: float, sign: int, alpha: float, question: Question, relaxed: bool
    ) -> float:
        p = self.tests(relaxed).p_values(threshold, sign, 0.5)
        return non_null_fraction(p, alpha, question.method)

    def two_sided(self, threshold: float, alpha: float, question: Question, relaxed: bool) -> float:
        tails = [self.tests(relaxed).p_values(sign * threshold, sign, 0.25) for sign in (1, -1)]
        return non_null_fraction(2 * np.minimum(*tails), alpha, question.method)

    def tests(self, relaxed: bool) -> UnevenTests:
        return UnevenTests(self._limits, self.df, self.family, relaxed)

    def largest_effect(self) -> float:
        return float(np.abs(self.values).max())

    def assumption(self, relaxed: bool) -> str:
        return t_assumption(self.family, relaxed, own_df=True)

    def widened(self, factor: float) -> "UnevenT":
        limits = self._limits[0] / factor, self._limits[1] / factor
        return UnevenT(limits, self.df, self.family, self.unit, self.label)
