"""Run a back end over a region, and turn its troubles into errors and warnings for the caller."""

import warnings
from collections.abc import Sequence

import numpy as np

from nonnull.arrays import Floats
from nonnull.families import Family
from nonnull.mismatch import explain_mismatch
from nonnull.progress import progress
from nonnull.regions import Region
from nonnull.solver import Infeasible, Solution, Target, solver_class


class Minimiser:
    """Each target starts from where the last one ended."""

    def __init__(
        self, ordered: Floats, family: Family, region: Region, solver: str = "highs"
    ) -> None:
        self._ordered = ordered
        with np.errstate(over="ignore"):
            self._back_end = solver_class(solver)(family, region)

    def __call__(self, target: Target) -> Solution:
        try:
            with np.errstate(over="ignore"):
                solution = self._back_end.minimise(target)
        except Infeasible as error:
            raise explain_mismatch(self._ordered, self._back_end.family, error.closest) from None
        if not solution.converged:
            warnings.warn(
                "The solver stopped short of the optimum. The bound is valid if the model holds, "
                "but may be lower than it could be, and the model's fit was not confirmed.",
                RuntimeWarning,
                stacklevel=2,
            )
        return solution


def minimise_each(
    ordered: Floats,
    family: Family,
    region: Region,
    targets: Sequence[Target],
    solver: str = "highs",
) -> list[Solution]:
    minimise = Minimiser(ordered, family, region, solver)
    solutions: list[Solution] = []
    for target in targets:
        if len(targets) > 1:
            progress.info(f"Bound {len(solutions) + 1} of {len(targets)}")
        solutions.append(minimise(target))
    return solutions
