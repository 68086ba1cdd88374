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


def minimise_each(
    ordered: Floats,
    family: Family,
    region: Region,
    targets: Sequence[Target],
    solver: str = "highs",
) -> list[Solution]:
    try:
        with np.errstate(over="ignore"):
            back_end = solver_class(solver)(family, region)
            solutions = []
            for target in targets:
                if len(targets) > 1:
                    progress.info(f"Bound {len(solutions) + 1} of {len(targets)}")
                solutions.append(back_end.minimise(target))
    except Infeasible as infeasible:
        raise explain_mismatch(ordered, family, infeasible.closest) from None
    if not all(solution.converged for solution in solutions):
        warnings.warn(
            "The solver stopped short of the optimum. The bound is valid if the model holds, but "
            "may be lower than it could be, and the model's fit was not confirmed.",
            RuntimeWarning,
            stacklevel=3,
        )
    return solutions
