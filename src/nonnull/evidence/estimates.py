"""Estimates, each with its own standard error.

An effect is above g exactly when (estimate - g) / se has a mean above 0. That holds row by row,
however the effects depend on the standard errors.
"""

from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from nonnull.arrays import Floats
from nonnull.errors import ModelMismatchError
from nonnull.evidence.base import Limits, Question
from nonnull.evidence.sharing import TestedSeparately
from nonnull.evidence.statistics import Statistics, t_assumption
from nonnull.families import Gaussian, StudentT

# Noise that is too narrow shows in estimate / se, and hardly at any other threshold.
_FIT_SHARE = 0.1
_LARGEST_SCORE = 1e100


class Estimates(TestedSeparately):
    family: Gaussian | StudentT

    def __init__(
        self,
        values: Floats,
        errors: Floats,
        family: Gaussian | StudentT,
        unit: str,
        usual: tuple[float, ...] = (),
    ) -> None:
        self._values, self._errors = values, errors
        self.family, self.unit, self.usual = family, unit, usual
        self.shown, self.shown_label = self._scores(0), "Estimate / standard error"

    def standardised(self, threshold: float = 0.0) -> Statistics:
        scores = self._sorted_scores if threshold == 0 else self._scores(threshold)
        return Statistics(scores, self.family, "the effect, in standard errors", self.shown_label)

    @cached_property
    def _sorted_scores(self) -> Floats:
        return np.sort(self.shown)

    def limits(self, question: Question, relaxed: bool) -> Limits:
        if not relaxed:
            check = Question(thresholds=0, alpha=_FIT_SHARE * question.alpha)
            self.standardised().limits(check, relaxed)
        return super().limits(question, relaxed)

    def spendable(self, question: Question) -> float:
        return question.alpha * (1 if question.noise == "at_most" else 1 - _FIT_SHARE)

    def one_sided(
        self, threshold: float, sign: int, alpha: float, question: Question, relaxed: bool
    ) -> float:
        if not (sign * (self._values - threshold) > 0).any():
            return 0.0
        return self._bound(threshold, "above" if sign > 0 else "below", alpha, question, relaxed)

    def two_sided(self, threshold: float, alpha: float, question: Question, relaxed: bool) -> float:
        if threshold == 0:
            return self._bound(0, "absolute", alpha, question, relaxed)
        return super().two_sided(threshold, alpha, question, relaxed)

    def _bound(
        self, threshold: float, side: str, alpha: float, question: Question, relaxed: bool
    ) -> float:
        alone = replace(
            question, thresholds=0, alpha=alpha, side=side, simultaneous=False, interval=False
        )
        try:
            return self.standardised(threshold).limit_at(alone, 0, relaxed)
        except ModelMismatchError as error:
            scores = f"values of (estimate - {threshold:g}) / se"
            raise ModelMismatchError(str(error).replace("statistics", scores, 1)) from None

    def _scores(self, threshold: float) -> Floats:
        with np.errstate(over="ignore"):
            scores = self._values - threshold
            scores /= self._errors
        return scores.clip(-_LARGEST_SCORE, _LARGEST_SCORE, out=scores)

    def default_thresholds(self, side: str) -> Floats:
        return 0.0 + super().default_thresholds(side) * (-1 if side == "below" else 1)

    def largest_effect(self) -> float:
        for margin in (2, 0):
            sizes = np.abs(self._values) - margin * self._errors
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
                self._values, self._errors * factor, self.family, self.unit, self.usual
            )
        wider = copy(self)
        wider.family = Gaussian(self.family.sigma * factor)
        return wider
