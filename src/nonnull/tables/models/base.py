"""The question, and what every model has to answer."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nonnull.arrays import Floats, check_choice, check_flag, check_probability, finite_vector
from nonnull.bounds.estimator import check_in_advance, check_options
from nonnull.bounds.simes import small_p_values
from nonnull.bounds.tail_tests import Tests
from nonnull.families import Family, Gaussian, StudentT

MOST_THRESHOLDS = 1000


@dataclass(frozen=True, kw_only=True)
class Question:
    """The arguments of `lower_bound`. With `noise="auto"`, "at_most" steps in for a misfit."""

    thresholds: ArrayLike | None = None
    alpha: float = 0.05
    method: str = "sharp"
    side: str = "above"
    simultaneous: bool = True
    noise: str = "auto"
    solver: str = "highs"
    interval: bool = False
    rows: str = "auto"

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
