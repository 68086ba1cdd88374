"""Statistics that all follow one family, and t statistics that each have their own df."""

from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtri, stdtr

from nonnull.arrays import Floats, Integers, sorted_statistics
from nonnull.bounds.estimator import interval, lower_bound
from nonnull.bounds.p_values import fractions_beyond, non_null_fraction
from nonnull.bounds.sides import SIDES
from nonnull.bounds.tail_tests import FamilyTests, smallest
from nonnull.bounds.thresholds import default_thresholds
from nonnull.families import Binomial, Family, Gaussian, Poisson, ShiftedT, StudentT
from nonnull.families.student import noncentral_tails
from nonnull.tables.models.base import Fractions, Model, PerThresholdModel, Question

_DEFAULT_STEPS = 16
# A plan gives up this share of the rows, those with the fewest df, for the df of the rest.
_GIVEN_UP = 0.1


class Statistics(Model):
    """`limits` are the least and the most that each can be, if rounded columns gave the values."""

    family: Family

    def __init__(
        self,
        values: Floats,
        family: Family,
        unit: str,
        label: str,
        limits: tuple[Floats, Floats] | None = None,
    ) -> None:
        self.values, self.family = sorted_statistics(values), family
        self.unit, self.label = unit, label
        self._unsorted: tuple[Floats, Floats] | None = limits or (values, values)
        self._limits = limits and (np.sort(limits[0]), np.sort(limits[1]))

    def thresholds(self, question: Question) -> Floats:
        if question.thresholds is not None:
            return question.cutoffs
        return default_thresholds(self.values, self.family, question.side, _DEFAULT_STEPS)

    def tests(self, relaxed: bool) -> FamilyTests:
        if self._limits:
            return FamilyTests(self.family, *self._limits, relaxed, self._unsorted)
        return replace(FamilyTests.of(self.values, self.family, relaxed), unsorted=self._unsorted)

    def without_order(self) -> "Statistics":
        """The rows' order takes a copy of them, which only sets and top lists need."""
        lighter = copy(self)
        lighter._unsorted = None  # noqa: SLF001
        return lighter

    def by_p_values(self, relaxed: bool) -> bool:
        """Whether the model is too weak for any bound but that from the rows' p-values."""
        return bool(self._limits) or (relaxed and not isinstance(self.family, Gaussian))

    def bounds(self, question: Question, relaxed: bool) -> Fractions:
        x, family = self.values, self.family
        q = replace(question, thresholds=self.thresholds(question))
        if self.by_p_values(relaxed):
            return self._from_p_values(q, self.tests(relaxed))
        arguments = x, family, q.thresholds, q.alpha, q.method
        options: dict[str, Any] = {"side": q.side, "simultaneous": q.simultaneous}
        options |= {"noise": "at_most"} if relaxed else {"solver": q.solver}
        if q.interval:
            both = interval(*arguments, **options)
            return Fractions(both.thresholds, both.lower, both.upper)
        return Fractions(q.cutoffs, lower_bound(*arguments, **options).fraction)

    def _from_p_values(self, q: Question, tests: FamilyTests) -> Fractions:
        def beyond(thresholds: Floats, side: str, alpha: float) -> Floats:
            return fractions_beyond(tests, thresholds, side, alpha, q.method)

        def one_sided(mirror: int, sign: int, alpha: float) -> Floats:
            return beyond(mirror * q.cutoffs, "above" if sign > 0 else "below", alpha)

        if not q.interval:
            return Fractions(q.cutoffs, beyond(q.cutoffs, q.side, q.alpha))
        lower = beyond(q.cutoffs, q.side, q.alpha / 2)
        upper = SIDES[q.side].upper_bounds(one_sided, q.alpha / 2)
        return Fractions(q.cutoffs, lower, np.maximum(lower, upper))

    def lower_at(self, question: Question, threshold: float, relaxed: bool) -> float:
        return float(self.bounds(replace(question, thresholds=[threshold]), relaxed).lower[0])

    def assumption(self, relaxed: bool) -> str:
        match self.family:
            case Gaussian(sigma):
                most = "at most " if relaxed else ""
                return f"Gaussian noise with a standard deviation of {most}{sigma:.4g}"
            case StudentT():
                return t_assumption(self.family, relaxed)
            case Binomial(trials):
                return f"binomial counts out of {trials:,}"
            case Poisson():
                return "Poisson counts"
        return f"statistics from the family {type(self.family).__name__}"

    def widened(self, factor: float) -> "Statistics":
        if isinstance(self.family, Gaussian):
            wider = Gaussian(self.family.sigma * factor)
            return Statistics(self.values, wider, self.unit, self.label, self._limits)
        limits = self._limits and (self._limits[0] / factor, self._limits[1] / factor)
        return Statistics(self.values / factor, self.family, self.unit, self.label, limits)


def t_assumption(family: StudentT, relaxed: bool, own_df: bool = False) -> str:
    noise = "noise with tails no wider than those of " if relaxed else ""
    kind = "moderated t" if isinstance(family, ShiftedT) else "t"
    df = "each row's own" if own_df else f"{family.df:.4g}"
    return f"{noise}{kind} statistics with {df} degrees of freedom"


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
