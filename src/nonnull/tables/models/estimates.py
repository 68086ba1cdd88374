"""Estimates, each with its own standard error.

An effect is above g exactly when (estimate - g) / se has a mean above 0. That holds row by row,
however the effects depend on the standard errors.
"""

import math
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri, stdtr

from nonnull.arrays import Floats, Integers
from nonnull.bounds.estimator import lower_bound
from nonnull.bounds.sides import SIDES
from nonnull.bounds.tail_tests import smallest
from nonnull.errors import ModelMismatchError
from nonnull.families import Gaussian, ShiftedT, StudentT
from nonnull.families.gaussian import stated_sigma
from nonnull.spelling import option
from nonnull.tables.models.base import PerThresholdModel, Question
from nonnull.tables.models.statistics import Statistics, UnevenT, t_assumption

# Noise that is too narrow shows in estimate / se, and hardly at any other threshold.
_FIT_SHARE = 0.1
_LARGEST_SCORE = 1e100
# In standard errors of a mean of all the scores.
_NEGLIGIBLE = 0.05

_Rows = Integers | slice
_ALL = slice(None)


@dataclass(frozen=True)
class RoundingErrors:
    """The most by which each estimate, and each standard error, can be off."""

    estimates: Floats | float = 0.0
    errors: Floats | float = 0.0


class Estimates(PerThresholdModel):
    """`df` gives each row its own, and `family` then has their median."""

    family: Gaussian | StudentT

    def __init__(
        self,
        values: Floats,
        errors: Floats,
        family: Gaussian | StudentT,
        unit: str,
        usual: tuple[float, ...] = (),
        df: Floats | None = None,
        rounding: RoundingErrors | None = None,
    ) -> None:
        self._estimates, self.errors, self.df = values, errors, df
        self._rounding = rounding or RoundingErrors()
        self.family, self.unit, self.usual = family, unit, usual
        self.values, self.label = _ratios(values, errors), "Estimate / standard error"

    @cached_property
    def score_rounding(self) -> float:
        """How far rounding can move a score of 1, on average."""
        errors = (self._rounding.estimates + self._rounding.errors) / self.errors
        return float(np.minimum(errors, 1).mean())

    @property
    def _rounding_matters(self) -> bool:
        """Then only the bound from p-values is used, which a smaller score can never raise."""
        return self.score_rounding * math.sqrt(self.n) > _NEGLIGIBLE

    def standardised(self, threshold: float = 0.0, keep_order: bool = True) -> Statistics | UnevenT:
        """To `keep_order`, which naming the rows needs, takes one more copy of them."""
        moderated = "moderated " if isinstance(self.family, ShiftedT) else ""
        unit = f"the effect, in {moderated}standard errors"
        limits = None
        if self.df is not None or self._rounding_matters:
            limits = self._least_scores(threshold, 1), -self._least_scores(threshold, -1)
        if limits and self.df is not None and isinstance(self.family, StudentT):
            return UnevenT(limits, self.df, self.family, unit, self.label)
        # Rounded towards the threshold.
        differences = self._estimates - threshold
        differences -= np.clip(differences, -self._rounding.estimates, self._rounding.estimates)
        scores = _ratios(differences, self.errors + self._rounding.errors)
        if not keep_order:
            scores.sort()
        return Statistics(scores, self.family, unit, self.label, limits)

    def check(self, question: Question, relaxed: bool) -> None:
        if not (relaxed or self._rounding_matters or self.df is not None):
            lower_bound(self.values, self.family, 0, _FIT_SHARE * question.alpha)

    def spendable(self, question: Question) -> float:
        return question.alpha * (1 - _FIT_SHARE if question.noise == "exact" else 1)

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
        at_zero = replace(
            question, thresholds=[0], alpha=alpha, side=side, simultaneous=False, interval=False
        )
        try:
            return self.standardised(threshold, keep_order=False).lower_at(at_zero, 0, relaxed)
        except ModelMismatchError as error:
            assert error.misfit is not None
            scores = f"values of (estimate - {threshold:g}) / se"
            raise replace(error.misfit, values=scores).error() from None

    def _least_scores(self, threshold: float, sign: int, rows: _Rows = _ALL) -> Floats:
        """The least that sign x (estimate - threshold) / se can have been before rounding."""
        off_in_estimates, off_in_errors = (
            np.broadcast_to(off, self.n)[rows]
            for off in (self._rounding.estimates, self._rounding.errors)
        )
        differences = sign * (self._estimates[rows] - threshold) - off_in_estimates
        errors = self.errors[rows] + np.copysign(off_in_errors, differences)
        return _ratios(differences, np.maximum(errors, 1e-300))

    def tests(self, relaxed: bool) -> "Estimates":
        return self

    def small_p_values(self, threshold: float, sign: int, level: float) -> Floats:
        # No t has a smaller p-value than the same z.
        least = max(-ndtri(level) - 1e-6, 0)
        if sign * threshold >= 0:
            # Moving away from 0 only lowers a score, so most rows need no further look.
            cut = least * stated_sigma(self.family)
            rows = np.flatnonzero(self.values > cut if sign > 0 else self.values < -cut)
        else:
            rows = np.arange(self.n)
        scores = self._test_scores(threshold, sign, rows)
        may_pass = scores > least
        p = self._p_values(scores[may_pass], rows[may_pass])
        return p[p <= level]

    def strongest(self, threshold: float, sign: int, count: int) -> tuple[Integers, Floats]:
        scores = self._test_scores(threshold, sign, _ALL)
        weakness = -scores if self.df is None else self._p_values(scores, _ALL)
        rows = smallest(weakness, count)
        # Narrower noise crowds the p-values towards a half, so only those below it are valid.
        return rows, np.where(scores[rows] > 0, self._p_values(scores[rows], rows), 1.0)

    def _test_scores(self, threshold: float, sign: int, rows: _Rows) -> Floats:
        return self._least_scores(threshold, sign, rows) / stated_sigma(self.family)

    def _p_values(self, scores: Floats, rows: _Rows) -> Floats:
        """From the `scores` of those `rows`."""
        if isinstance(self.family, Gaussian):
            return ndtr(-scores)
        return stdtr(self.family.df if self.df is None else self.df[rows], -scores)

    def largest_effect(self) -> float:
        for margin in (2, 0):
            sizes = np.abs(self._estimates) - margin * self.errors
            rank = self.n - 1 - min(9, self.n // 10)
            if (size := float(np.partition(sizes, rank)[rank])) > 0:
                break
        return size

    def assumption(self, relaxed: bool) -> str:
        if isinstance(self.family, StudentT):
            return t_assumption(self.family, relaxed, own_df=self.df is not None)
        times = "" if self.family.sigma == 1 else f"{self.family.sigma:.4g} times "
        most = "at most" if relaxed else "equal to"
        return f"Gaussian noise {most} {times}each row's standard error"

    def widened(self, factor: float) -> "Estimates":
        if isinstance(self.family, StudentT):
            rounding = replace(self._rounding, errors=self._rounding.errors * factor)
            about = self.family, self.unit, self.usual, self.df, rounding
            return Estimates(self._estimates, self.errors * factor, *about)
        wider = copy(self)
        wider.family = Gaussian(self.family.sigma * factor)
        return wider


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


class DerivedEstimates(Estimates):
    """Their sizes err towards 0, so they cannot show that an effect is small."""

    def thresholds(self, question: Question) -> Floats:
        thresholds = super().thresholds(question)
        is_inward = question.side != "absolute" and np.any(
            SIDES[question.side].sign * thresholds < 0
        )
        if question.interval or is_inward:
            outward = f"give {option('thresholds')} of 0 or {question.side}"
            advice = f"leave out {option('interval')}" if question.interval else outward
            raise ValueError(
                "standard errors that are derived from p-values can show that effects are large, "
                f"but not that they are small; {advice}"
            )
        return thresholds


def _ratios(differences: Floats, errors: Floats) -> Floats:
    with np.errstate(over="ignore"):
        scores = differences / errors
    return scores.clip(-_LARGEST_SCORE, _LARGEST_SCORE, out=scores)
