"""What the back ends take and return."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from nonnull.arrays import Floats, frozen
from nonnull.families import Family
from nonnull.regions.base import Cdf, Region
from nonnull.solver.targets import Target


@dataclass(frozen=True)
class Mixture:
    """A discrete distribution of effects: `weights` at `effects`, in ascending order."""

    effects: Floats
    weights: Floats

    @classmethod
    def of_support(cls, effects: Floats, weights: Floats) -> "Mixture":
        support = np.flatnonzero(weights > 0)
        support = support[np.argsort(effects[support])]
        return cls(frozen(effects[support]), frozen(weights[support] / weights[support].sum()))


def mixture_cdf(family: Family, effects: Floats, weights: Floats) -> Cdf:
    """The CDF of the statistics when the effects have these weights."""
    support = weights > 0
    atoms, masses = effects[support, None], weights[support]

    def at(x: Floats, atoms: Floats, masses: Floats) -> Floats:
        if x.size * masses.size < 30_000 or x.size < 16:
            return masses @ family._cdf(x, atoms)
        # Only the atoms near a stretch of x vary along it, and stretches shrink by halves.
        ends = family._cdf(np.array([x.min(), x.max()]), atoms)
        near = ends[:, 1] - ends[:, 0] > 1e-14
        halves = [at(half, atoms[near], masses[near]) for half in np.array_split(x, 2)]
        return np.concatenate(halves) + masses[~near] @ ends[~near, 0]

    return lambda x: at(x.ravel(), atoms, masses).reshape(x.shape)


@dataclass(frozen=True)
class Solution:
    """A certified lower bound, and the least favourable distribution that the search found."""

    bound: float
    least_favourable: Mixture
    converged: bool


class Infeasible(Exception):
    """The region holds no mixture; `closest` comes nearest to it."""

    def __init__(self, closest: Mixture) -> None:
        super().__init__(closest)
        self.closest = closest


class Solver(ABC):
    """Minimises one target after another over the same region."""

    def __init__(self, family: Family, region: Region) -> None:
        self.family = family
        self.region = region
        self.landmarks = family._landmarks(region.anchors)
        # Widely spread effects need many atoms, and as many constraints to pin them down.
        self._cuts_a_round = min(max(20, self.landmarks.size // 3), 200)

    @abstractmethod
    def minimise(self, target: Target) -> Solution: ...

    def _breaks(self, target: Target) -> Floats:
        low, high = self.family.effect_range
        breaks = target.breaks
        return breaks[(breaks >= low) & (breaks <= high)]
