"""What the back ends take and return."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nonnull.arrays import Floats
from nonnull.errors import ConvergenceWarning
from nonnull.families import Family
from nonnull.families.mixtures import Mixture
from nonnull.progress import progress
from nonnull.regions.base import Region
from nonnull.solver.targets import Target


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
        with np.errstate(over="ignore"):
            self.landmarks = family.starting_effects(region.anchors)
        # Widely spread effects need many atoms, and as many constraints to pin them down.
        self._cuts_a_round = min(max(20, self.landmarks.size // 3), 200)

    @abstractmethod
    def minimise(self, target: Target) -> Solution:
        """Raises Infeasible if the region holds no mixture."""

    def minimise_each(self, targets: Sequence[Target]) -> list[Solution]:
        """In order, each from where the last ended, with a warning for any that stops short."""
        solutions: list[Solution] = []
        for target in targets:
            if len(targets) > 1:
                progress.info(f"Bound {len(solutions) + 1} of {len(targets)}")
            with np.errstate(over="ignore"):
                solutions.append(self.minimise(target))
            if not solutions[-1].converged:
                warnings.warn(
                    "The solver stopped short of the optimum. The bound is valid if the model "
                    "holds, but may be lower than it could be, and the model's fit was not "
                    "confirmed.",
                    ConvergenceWarning,
                    stacklevel=2,
                )
        return solutions

    def _breaks(self, target: Target) -> Floats:
        low, high = self.family.effect_range
        breaks = target.breaks
        return breaks[(breaks >= low) & (breaks <= high)]
