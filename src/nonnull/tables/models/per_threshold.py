"""Models that are tested anew at each threshold, so that the thresholds share alpha."""

from abc import abstractmethod

import numpy as np

from nonnull.arrays import Floats
from nonnull.bounds.sides import SIDES
from nonnull.progress import progress
from nonnull.tables.models.base import Fractions, Model, Question

# For effects in unknown units. The data choose which sizes are shown, so all of them are paid for.
ROUND_SIZES = np.array([float(f"{m}e{power}") for power in range(-6, 7) for m in (1, 2, 5)])
_SIZES_SHOWN = 5


class PerThresholdModel(Model):
    # Thresholds that are known to suit the unit, if any are.
    usual: tuple[float, ...] = ()
    signed = True

    @abstractmethod
    def one_sided(
        self, threshold: float, sign: int, alpha: float, question: Question, relaxed: bool
    ) -> float:
        """A lower bound on the fraction above the threshold (sign 1), or below it (-1)."""

    @abstractmethod
    def largest_effect(self) -> float:
        """About the largest size at which a bound can be above 0."""

    @abstractmethod
    def check(self, question: Question, relaxed: bool) -> None:
        """Refuse a question that cannot be answered, or rows that the model does not fit."""

    def spendable(self, question: Question) -> float:
        return question.alpha

    def default_thresholds(self, side: str) -> Floats:
        sizes = ROUND_SIZES[: max(ROUND_SIZES.searchsorted(self.largest_effect(), "right"), 1)]
        sizes = np.array(self.usual or [0, *sizes[-_SIZES_SHOWN:]], dtype=float)
        return 0.0 - sizes if side == "below" and self.signed else sizes

    def thresholds(self, question: Question) -> Floats:
        given = question.thresholds is not None
        return question.cutoffs if given else self.default_thresholds(question.side)

    def fixed_in_advance(self, question: Question) -> bool:
        return question.thresholds is not None or bool(self.usual)

    def bounds(self, question: Question, relaxed: bool) -> Fractions:
        self.check(question, relaxed)
        side, thresholds = SIDES[question.side], self.thresholds(question)
        distinct, positions = np.unique(thresholds, return_inverse=True)
        lower, upper = np.zeros(distinct.size), np.ones(distinct.size)
        for index, threshold in enumerate(distinct.tolist()):
            progress.info(f"Threshold {index + 1} of {distinct.size}")
            lower[index] = self.lower_at(question, threshold, relaxed)
            if question.interval:
                upper[index] = self._upper_at(question, threshold, relaxed)
        if question.simultaneous:
            lower, upper = side.at_least(lower), side.at_most(upper)
        ends = np.minimum(lower, upper)[positions], np.maximum(lower, upper)[positions]
        return Fractions(thresholds, ends[0], ends[1] if question.interval else None)

    def lower_at(self, question: Question, threshold: float, relaxed: bool) -> float:
        alpha, sign = self.alpha_at(question, threshold), SIDES[question.side].sign
        if question.side != "absolute":
            return self.one_sided(threshold, sign, alpha, question, relaxed)
        return 1.0 if threshold < 0 else self.two_sided(threshold, alpha, question, relaxed)

    def two_sided(self, threshold: float, alpha: float, question: Question, relaxed: bool) -> float:
        tails = (self.one_sided(s * threshold, s, alpha / 2, question, relaxed) for s in (1, -1))
        return min(sum(tails), 1.0)

    def _upper_at(self, question: Question, threshold: float, relaxed: bool) -> float:
        def least(mirror: int, sign: int, alpha: float) -> Floats:
            return np.array(self.one_sided(mirror * threshold, sign, alpha, question, relaxed))

        return float(SIDES[question.side].upper_bounds(least, self.alpha_at(question, threshold)))

    def alpha_at(self, question: Question, threshold: float) -> float:
        """The share of alpha that one of the question's thresholds gets."""
        alpha = self.spendable(question) / (1 + question.interval)
        if not question.simultaneous:
            return alpha
        if question.thresholds is not None:
            return alpha / np.unique(question.cutoffs).size
        if self.usual:
            return alpha / len(self.usual)
        return alpha / 2 / (1 if threshold == 0 else ROUND_SIZES.size)
