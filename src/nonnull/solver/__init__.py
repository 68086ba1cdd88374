"""Minimise the mean of a target over a region, and certify the result."""

from nonnull.solver.problem import Infeasible, Mixture, Solution, Solver
from nonnull.solver.targets import Beyond, Target

SOLVERS = ("highs", "cvxpy")


def solver_class(name: str) -> type[Solver]:
    # cvxpy takes a second to import, so each back end loads only when it is asked for.
    if name == "cvxpy":
        from nonnull.solver.bisection import BisectionSolver

        return BisectionSolver
    from nonnull.solver.exchange import ExchangeSolver

    return ExchangeSolver


__all__ = ["SOLVERS", "Beyond", "Infeasible", "Mixture", "Solution", "Target", "solver_class"]
