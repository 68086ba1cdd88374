"""Rows that all follow one family."""

from bisect import bisect_left
from dataclasses import replace
from typing import Any

import numpy as np

from nonnull.analysis.models.base import Fractions, Model, Question
from nonnull.arrays import Floats, sorted_statistics
from nonnull.bounds.estimator import interval, lower_bound
from nonnull.bounds.p_values import fractions_beyond
from nonnull.bounds.sides import SIDES
from nonnull.bounds.thresholds import default_thresholds
from nonnull.families import Binomial, Family, Gaussian, Poisson, StudentT

_DEFAULT_STEPS = 16


class Statistics(Model):
    family: Family

    def __init__(self, values: Floats, family: Family, unit: str, label: str) -> None:
        self.values, self.family = sorted_statistics(values), family
        self.unit, self.label = unit, label

    def bounds(self, question: Question, relaxed: bool) -> Fractions:
        x, family, q = self.values, self.family, question
        if q.thresholds is None:
            q = replace(q, thresholds=default_thresholds(x, family, q.side, _DEFAULT_STEPS))
        if relaxed and not isinstance(family, Gaussian):
            return self._from_p_values(q)
        arguments = x, family, q.thresholds, q.alpha, q.method
        options: dict[str, Any] = {"side": q.side, "simultaneous": q.simultaneous}
        options |= {"noise": "at_most"} if relaxed else {"solver": q.solver}
        if q.interval:
            both = interval(*arguments, **options)
            return Fractions(both.thresholds, both.lower, both.upper)
        return Fractions(q.cutoffs, lower_bound(*arguments, **options).fraction)

    def _from_p_values(self, q: Question) -> Fractions:
        def beyond(thresholds: Floats, side: str, alpha: float) -> Floats:
            return fractions_beyond(self.values, self.family, thresholds, side, alpha, q.method)

        def one_sided(mirror: int, sign: int, alpha: float) -> Floats:
            return beyond(mirror * q.cutoffs, "above" if sign > 0 else "below", alpha)

        if not q.interval:
            return Fractions(q.cutoffs, beyond(q.cutoffs, q.side, q.alpha))
        lower = beyond(q.cutoffs, q.side, q.alpha / 2)
        upper = SIDES[q.side].upper_bounds(one_sided, q.alpha / 2)
        return Fractions(q.cutoffs, lower, np.maximum(lower, upper))

    def lower_at(self, question: Question, threshold: float, relaxed: bool) -> float:
        return float(self.bounds(replace(question, thresholds=[threshold]), relaxed).lower[0])

    def rejections(self, threshold: float, sign: int, level: float) -> int:
        null = np.clip(threshold, *self.family.effect_range)
        tail = self.family.p_value if sign > 0 else self.family.checked_cdf
        kept = bisect_left(self.values[::sign], True, key=lambda x: tail(x[None], null)[0] < level)
        return self.n - kept

    def assumption(self, relaxed: bool) -> str:
        match self.family:
            case Gaussian(sigma):
                most = "at most " if relaxed else ""
                return f"Gaussian noise with a standard deviation of {most}{sigma:.4g}"
            case StudentT(df):
                return t_assumption(df, relaxed)
            case Binomial(trials):
                return f"binomial counts out of {trials:,}"
            case Poisson():
                return "Poisson counts"
        return f"statistics from the family {type(self.family).__name__}"

    def widened(self, factor: float) -> "Statistics":
        if isinstance(self.family, Gaussian):
            wider = Gaussian(self.family.sigma * factor)
            return Statistics(self.values, wider, self.unit, self.label)
        return Statistics(self.values / factor, self.family, self.unit, self.label)


def t_assumption(df: float, relaxed: bool) -> str:
    noise = "tails no wider than those of " if relaxed else ""
    return f"{noise}t statistics with {df:.4g} degrees of freedom"
