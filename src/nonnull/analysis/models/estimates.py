"""Estimates, each with its own standard error.

An effect is above g exactly when (estimate - g) / se has a mean above 0. That holds row by row,
however the effects depend on the standard errors.
"""

from copy import copy
from functools import cached_property
from typing import Any

import numpy as np

from nonnull.analysis.models.base import Question
from nonnull.analysis.models.per_threshold import PerThresholdModel
from nonnull.analysis.models.statistics import Statistics, t_assumption
from nonnull.arrays import Floats
from nonnull.bounds.estimator import lower_bound
from nonnull.bounds.p_values import fractions_beyond
from nonnull.errors import ModelMismatchError
from nonnull.families import Gaussian, StudentT

# Noise that is too narrow shows in estimate / se, and hardly at any other threshold.
_FIT_SHARE = 0.1
_LARGEST_SCORE = 1e100


class Estimates(PerThresholdModel):
    family: Gaussian | StudentT

    def __init__(
        self,
        values: Floats,
        errors: Floats,
        family: Gaussian | StudentT,
        unit: str,
        usual: tuple[float, ...] = (),
    ) -> None:
        self._estimates, self._errors = values, errors
        self.family, self.unit, self.usual = family, unit, usual
        self.values, self.label = self._scores(0), "Estimate / standard error"

    def standardised(self, threshold: float = 0.0) -> Statistics:
        unit = "the effect, in standard errors"
        return Statistics(self._ordered(threshold), self.family, unit, self.label)

    def _ordered(self, threshold: float) -> Floats:
        if threshold == 0:
            return self._sorted_scores
        scores = self._scores(threshold)
        scores.sort()
        return scores

    @cached_property
    def _sorted_scores(self) -> Floats:
        return np.sort(self.values)

    def check(self, question: Question, relaxed: bool) -> None:
        if not relaxed:
            lower_bound(self._sorted_scores, self.family, 0, _FIT_SHARE * question.alpha)

    def spendable(self, question: Question) -> float:
        return question.alpha * (1 if question.noise == "at_most" else 1 - _FIT_SHARE)

    def one_sided(
        self, threshold: float, sign: int, alpha: float, question: Question, relaxed: bool
    ) -> float:
        if not (sign * (self._estimates - threshold) > 0).any():
            return 0.0
        return self._bound(threshold, "above" if sign > 0 else "below", alpha, question, relaxed)

    def two_sided(self, threshold: float, alpha: float, question: Question, relaxed: bool) -> float:
        if threshold == 0:
            return self._bound(0, "absolute", alpha, question, relaxed)
        return super().two_sided(threshold, alpha, question, relaxed)

    def _bound(
        self, threshold: float, side: str, alpha: float, question: Question, relaxed: bool
    ) -> float:
        ordered, family, method = self._ordered(threshold), self.family, question.method
        if relaxed and isinstance(family, StudentT):
            return float(fractions_beyond(ordered, family, np.zeros(1), side, alpha, method)[0])
        options: dict[str, Any] = {"noise": "at_most"} if relaxed else {"solver": question.solver}
        try:
            bound = lower_bound(
                ordered, family, 0, alpha, method, side=side, simultaneous=False, **options
            )
        except ModelMismatchError as error:
            scores = f"values of (estimate - {threshold:g}) / se"
            raise ModelMismatchError(str(error).replace("statistics", scores, 1)) from None
        return float(bound.fraction[0])

    def _scores(self, threshold: float) -> Floats:
        with np.errstate(over="ignore"):
            scores = self._estimates - threshold
            scores /= self._errors
        return scores.clip(-_LARGEST_SCORE, _LARGEST_SCORE, out=scores)

    def default_thresholds(self, side: str) -> Floats:
        return 0.0 + super().default_thresholds(side) * (-1 if side == "below" else 1)

    def largest_effect(self) -> float:
        for margin in (2, 0):
            sizes = np.abs(self._estimates) - margin * self._errors
            rank = self.n - 1 - min(9, self.n // 10)
            if (size := float(np.partition(sizes, rank)[rank])) > 0:
                break
        return size

    def rejections(self, threshold: float, sign: int, level: float) -> int:
        return self.standardised(threshold).rejections(0, sign, level)

    def assumption(self, relaxed: bool) -> str:
        if isinstance(self.family, StudentT):
            return t_assumption(self.family.df, relaxed)
        times = "" if self.family.sigma == 1 else f"{self.family.sigma:.4g} times "
        most = "at most" if relaxed else "equal to"
        return f"Gaussian noise {most} {times}each row's standard error"

    def widened(self, factor: float) -> "Estimates":
        if isinstance(self.family, StudentT):
            return Estimates(
                self._estimates, self._errors * factor, self.family, self.unit, self.usual
            )
        wider = copy(self)
        wider.family = Gaussian(self.family.sigma * factor)
        return wider
