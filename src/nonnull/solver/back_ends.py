"""Choose the back end for a problem."""

from nonnull.families import Family
from nonnull.regions import Region
from nonnull.solver.base import Solver
from nonnull.solver.exchange import ExchangeSolver


def new_solver(family: Family, region: Region, name: str = "highs") -> Solver:
    if name == "cvxpy":
        # cvxpy takes a second to import.
        from nonnull.solver.bisection import BisectionSolver

        return BisectionSolver(family, region)
    return ExchangeSolver(family, region)
