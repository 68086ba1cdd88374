"""Rows that all follow one family."""

from dataclasses import replace
from typing import Any

import numpy as np

from nonnull.arrays import Floats, sorted_statistics
from nonnull.bounds.estimator import interval, lower_bound
from nonnull.bounds.p_values import fractions_beyond
from nonnull.bounds.sides import SIDES
from nonnull.bounds.tail_tests import FamilyTests
from nonnull.bounds.thresholds import default_thresholds
from nonnull.families import Binomial, Family, Gaussian, Poisson, ShiftedT, StudentT
from nonnull.tables.models.base import Fractions, Model, Question

_DEFAULT_STEPS = 16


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

    def forget_order(self) -> None:
        """It takes a copy of the rows, which only sets and top lists need."""
        self._unsorted = None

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
