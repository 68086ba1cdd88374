"""The question, and what every model has to answer."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nonnull.arrays import Floats, check_choice, check_flag, check_probability, finite_vector
from nonnull.bounds.estimator import check_options
from nonnull.bounds.sides import SIDES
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

    def __post_init__(self) -> None:
        check_options(self.method, self.side, self.simultaneous, self.solver)
        check_probability(self.alpha, "alpha")
        check_choice(self.noise, "noise", ("auto", "exact", "at_most"))
        check_flag(self.interval, "interval")
        if self.thresholds is not None and self.cutoffs.size > MOST_THRESHOLDS:
            raise ValueError(f"give at most {MOST_THRESHOLDS:,} thresholds")
        if self.thresholds is None and not self.simultaneous:
            raise ValueError(
                "a bound that is not simultaneous holds for a threshold chosen in advance; "
                "give it with --thresholds"
            )

    @property
    def cutoffs(self) -> Floats:
        assert self.thresholds is not None
        return finite_vector(self.thresholds, "thresholds")


@dataclass(frozen=True)
class Fractions:
    """Bounds on the fraction of effects beyond each threshold."""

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
    def bounds(self, question: Question, relaxed: bool) -> Fractions: ...

    @abstractmethod
    def rejections(self, threshold: float, sign: int, level: float) -> int:
        """How many rows test as above the threshold (sign 1), or below it (-1), at this level."""

    @abstractmethod
    def assumption(self, relaxed: bool) -> str:
        """Completes "assuming independent rows and"."""

    def widened(self, factor: float) -> "Model":
        """The same rows, had the noise been stated this many times as wide."""
        raise NotImplementedError

    def lower_at(self, question: Question, threshold: float, relaxed: bool) -> float:
        """The lower bound that the question gets at one of its thresholds."""
        raise NotImplementedError

    def bonferroni(self, thresholds: Floats, side: str, alpha: float) -> np.ndarray:
        signs = SIDES[side].signs
        level, mirror = alpha / self.n / len(signs), SIDES[side].mirrored
        counts = [
            sum(self.rejections(t * (sign if mirror else 1), sign, level) for sign in signs)
            for t in thresholds
        ]
        return np.minimum(counts, self.n)
