"""What the solver needs from a confidence region."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from nonnull.arrays import Floats

Cdf = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Cuts:
    """The constraints `weights @ F(points) <= limits` on the statistics' CDF, F.

    Each is scaled so that 1 is about its allowance for sampling noise.
    """

    points: Floats
    weights: Floats
    limits: Floats

    def __len__(self) -> int:
        return self.limits.size

    def joined(self, other: "Cuts") -> "Cuts":
        limits = np.concatenate([self.limits, other.limits])
        if other.points is self.points:
            return Cuts(self.points, np.concatenate([self.weights, other.weights]), limits)
        weights = np.zeros((limits.size, self.points.size + other.points.size))
        weights[: len(self), : self.points.size] = self.weights
        weights[len(self) :, self.points.size :] = other.weights
        return Cuts(np.concatenate([self.points, other.points]), weights, limits)

    def rows(self, chosen: np.ndarray) -> "Cuts":
        return Cuts(self.points, self.weights[chosen], self.limits[chosen])

    def excess(self, cdf_values: Floats) -> Floats:
        """By how much each distribution (a row of CDF values) breaks each constraint."""
        return cdf_values @ self.weights.T - self.limits


class Region(Protocol):
    """A convex set of CDFs. Any subset of its constraints gives a valid, lower, bound."""

    @property
    def anchors(self) -> Floats:
        """Sorted values that span the statistics."""

    def first_cuts(self) -> Cuts:
        """A few constraints to start from."""

    def tightest(self, cdf: Cdf, most: int) -> tuple[Cuts, Floats]:
        """Up to `most` constraints that `cdf` breaks or nearly breaks, and its excess over each.

        If `cdf` is outside the region, at least one excess is positive.
        """
