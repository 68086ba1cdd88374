"""What the solver needs from a confidence region."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from nonnull.arrays import Floats
from nonnull.families.mixtures import Cdf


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
        # Points that both begin with are listed once.
        size, shorter = self.points.size, min(self.points.size, other.points.size)
        shared = int(np.append(self.points[:shorter] == other.points[:shorter], False).argmin())
        weights = np.zeros((limits.size, size + other.points.size - shared))
        weights[: len(self), :size] = self.weights
        weights[len(self) :, :shared] = other.weights[:, :shared]
        weights[len(self) :, size:] = other.weights[:, shared:]
        return Cuts(np.concatenate([self.points, other.points[shared:]]), weights, limits)

    def rows(self, chosen: np.ndarray) -> "Cuts":
        return Cuts(self.points, self.weights[chosen], self.limits[chosen])

    def compacted(self) -> "Cuts":
        kept = self.weights.any(axis=0)
        return Cuts(self.points[kept], self.weights[:, kept], self.limits)

    def excess(self, cdf_values: Floats) -> Floats:
        """By how much each distribution (a row of CDF values) breaks each constraint."""
        return cdf_values @ self.weights.T - self.limits


@dataclass(frozen=True)
class Precision:
    """When a search may stop. Stopping early can only lower a bound.

    `bound` is how far below the optimum it may end. `fit` is how far the least favourable
    distribution may break a constraint once the bound has stopped moving.
    """

    bound: float = 2e-6
    fit: float = 1e-5


class Region(Protocol):
    """A convex set of CDFs. Any subset of its constraints gives a valid, lower, bound."""

    @property
    def precision(self) -> Precision: ...

    @property
    def anchors(self) -> Floats:
        """Sorted values that span the statistics."""

    def first_cuts(self) -> Cuts:
        """A few constraints to start from."""

    def tightest(self, cdf: Cdf, most: int) -> tuple[Cuts, Floats]:
        """Up to `most` constraints that `cdf` breaks or nearly breaks, and its excess over each.

        If `cdf` is outside the region, at least one excess is positive.
        """
