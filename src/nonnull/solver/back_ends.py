"""Choose the back end for a problem."""

from nonnull.families import Family, Gaussian
from nonnull.regions import Region
from nonnull.regions.sharp import SharpRegion
from nonnull.solver.base import Solver
from nonnull.solver.exchange import ExchangeSolver
from nonnull.solver.gaussian import GaussianSolver
from nonnull.solver.series import can_cover


def new_solver(family: Family, region: Region, name: str = "highs") -> Solver:
    if name == "cvxpy":
        # cvxpy takes a second to import.
        from nonnull.solver.bisection import BisectionSolver

        return BisectionSolver(family, region)
    if (
        type(family) is Gaussian
        and isinstance(region, SharpRegion)
        and can_cover(family, region.anchors[0], region.anchors[-1])
    ):
        return GaussianSolver(family, region)
    return ExchangeSolver(family, region)
