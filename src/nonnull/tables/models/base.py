"""The question, and what every model has to answer."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nonnull.arrays import Floats, check_choice, check_flag, check_probability, finite_vector
from nonnull.bounds.estimator import check_in_advance, check_options
from nonnull.bounds.sides import SIDES
from nonnull.bounds.simes import small_p_values
from nonnull.bounds.tail_tests import Tests
from nonnull.families import Family, Gaussian, StudentT
from nonnull.progress import progress

MOST_THRESHOLDS = 1000
# For effects in unknown units. The data choose which sizes are shown, so all of them are paid for.
ROUND_SIZES = np.array([float(f"{m}e{power}") for power in range(-6, 7) for m in (1, 2, 5)])
_SIZES_SHOWN = 5


@dataclass(frozen=True, kw_only=True)
class Question:
    """The arguments of `lower_bound`. With `noise="auto"`, "at_most" steps in for a misfit.

    A `directed` question is about absolute sizes, and wants the counts up and down as well.
    """

    thresholds: ArrayLike | None = None
    alpha: float = 0.05
    method: str = "sharp"
    side: str = "above"
    simultaneous: bool = True
    noise: str = "auto"
    solver: str = "highs"
    interval: bool = False
    rows: str = "auto"
    directed: bool = False

    def __post_init__(self) -> None:
        check_options(self.method, self.side, self.simultaneous, self.solver, self.rows)
        check_probability(self.alpha, "alpha")
        check_choice(self.noise, "noise", ("auto", "exact", "at_most"))
        check_flag(self.interval, "interval")
        if self.thresholds is not None and self.cutoffs.size > MOST_THRESHOLDS:
            raise ValueError(f"give at most {MOST_THRESHOLDS:,} thresholds")
        check_in_advance(self.thresholds, self.simultaneous)

    @property
    def cutoffs(self) -> Floats:
        assert self.thresholds is not None
        return finite_vector(self.thresholds, "thresholds")


@dataclass(frozen=True)
class Fractions:
    """Bounds on the fraction of a population's effects beyond each threshold."""

    thresholds: Floats
    lower: Floats
    upper: Floats | None = None


class Model(ABC):
    """Where a method takes `relaxed`, that assumes only that the noise is at most as stated.

    Attributes
    ----------
    values : one number for each row, for a histogram, and `label`, what to call it.
    family : the distribution of `values`, if one family describes it.
    unit : what an effect is.
    """

    values: Floats
    label: str
    unit: str
    family: Family | None = None

    @property
    def n(self) -> int:
        return self.values.size

    @property
    def has_noise_scale(self) -> bool:
        return isinstance(self.family, Gaussian | StudentT)

    @abstractmethod
    def thresholds(self, question: Question) -> Floats:
        """Those that were asked for, or else some that suit the rows."""

    def fixed_in_advance(self, question: Question) -> bool:
        """Whether the data have no say in the thresholds."""
        return question.thresholds is not None

    @abstractmethod
    def bounds(self, question: Question, relaxed: bool) -> Fractions:
        """For independent rows."""

    @abstractmethod
    def tests(self, relaxed: bool) -> Tests:
        """Each row's own, for the bounds that need no independence."""

    @abstractmethod
    def assumption(self, relaxed: bool) -> str:
        """Completes "assuming independent rows and"."""

    def widened(self, factor: float) -> "Model":
        """The same rows, in any order, had the noise been stated this many times as wide."""
        raise NotImplementedError

    def lower_at(self, question: Question, threshold: float, relaxed: bool) -> float:
        """The lower bound that the question gets at one of its thresholds."""
        raise NotImplementedError

    def bonferroni(self, thresholds: Floats, side: str, alpha: float, relaxed: bool) -> np.ndarray:
        tests = self.tests(relaxed)
        return np.array([small_p_values(tests, t, side, alpha / self.n).size for t in thresholds])


class PerThresholdModel(Model):
    """One that is tested anew at each threshold, so that the thresholds share alpha."""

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
