"""The small linear program that HiGHS solves in each round."""

from dataclasses import dataclass

import highspy
import numpy as np

from nonnull.arrays import Floats

# The price of widening every constraint by its own width. It keeps the program feasible.
_STRETCH_PRICE = 1e3
# A slight reward for room to spare. Among ties it picks a mixture well inside the known
# constraints, which then seldom breaks an unknown one.
_MARGIN_REWARD = 1e-7
_MOST_MARGIN = 0.5
_LARGEST_SHIFT = 1e3
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "small_matrix_value": 1e-11,
    "simplex_iteration_limit": 50_000,
}
# Scaling strategies and feasibility tolerances, tried in turn. Rare effects among millions give
# coefficients of 1e6 and more, with which the first can be out of reach.
_ATTEMPTS = ((0, 1e-9), (0, 1e-7), (2, 1e-9), (2, 1e-7), (4, 1e-5))
_INFINITY = highspy.kHighsInf


@dataclass(frozen=True)
class Vertex:
    weights: Floats
    multipliers: Floats
    objective: float
    stretch: float


class Program:
    """Minimise costs . w over weights w that sum to 1, subject to w . excess <= 0."""

    def __init__(self, either_simplex: bool = False) -> None:
        """The dual simplex method is the steadier. The primal one is quicker after new effects."""
        self._highs = highspy.Highs()
        self._shifts: Floats = np.empty(0)
        if either_simplex:
            self._highs.setOptionValue("simplex_strategy", 0)
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)

    def reset(self, costs: Floats, excess: Floats) -> None:
        """Start afresh. `excess` has a row for each effect and a column for each constraint."""
        highs = self._highs
        highs.clearModel()
        nothing = np.empty(0, dtype=np.int32)
        highs.addCols(
            costs.size + 2,
            np.concatenate([(_STRETCH_PRICE, -_MARGIN_REWARD), costs]),
            np.zeros(costs.size + 2),
            np.concatenate([(_INFINITY, _MOST_MARGIN), np.full(costs.size, _INFINITY)]),
            0,
            nothing,
            nothing,
            np.empty(0),
        )
        highs.addRow(1, 1, costs.size, np.arange(2, costs.size + 2), np.ones(costs.size))
        self._shifts = np.empty(0)
        self.add_constraints(excess)

    def add_constraints(self, excess: Floats) -> None:
        count = excess.shape[1]
        # Effects that are far from a constraint's points all give it the same excess. The weights
        # sum to 1, so that can move to the other side, which leaves a sparse and quicker program.
        shifts = np.sort(excess, axis=0)[excess.shape[0] // 2]
        shifts[np.abs(shifts) > _LARGEST_SHIFT] = 0
        self._shifts = np.concatenate([self._shifts, shifts])
        block = np.empty((count, excess.shape[0] + 2))
        block[:, :2], block[:, 2:] = (-1, 1), (excess - shifts).T
        self._highs.addRows(count, np.full(count, -_INFINITY), -shifts, *_packed(block))

    def add_effects(self, costs: Floats, excess: Floats) -> None:
        block = np.empty((costs.size, excess.shape[1] + 1))
        block[:, 0], block[:, 1:] = 1, excess - self._shifts
        upper = np.full(costs.size, _INFINITY)
        self._highs.addCols(costs.size, costs, np.zeros(costs.size), upper, *_packed(block))

    def solve(self) -> Vertex | None:
        """The optimum, or None if every attempt fails."""
        highs = self._highs
        for scaling, tolerance in _ATTEMPTS:
            if scaling:
                highs.clearSolver()
            highs.setOptionValue("simplex_scale_strategy", scaling)
            highs.setOptionValue("primal_feasibility_tolerance", tolerance)
            highs.setOptionValue("dual_feasibility_tolerance", tolerance)
            highs.run()
            if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                solution = highs.getSolution()
                primal, dual = np.array(solution.col_value), np.array(solution.row_dual)
                objective = dual[0] - dual[1:] @ self._shifts
                return Vertex(primal[2:], -dual[1:], objective, primal[0] - primal[1])
        return None


def _packed(block: Floats) -> tuple[int, np.ndarray, np.ndarray, Floats]:
    """A dense block in the compressed form that HiGHS takes."""
    count, length = block.shape
    starts = np.arange(0, block.size, length, dtype=np.int32)
    indices = np.empty((count, length), dtype=np.int32)
    indices[:] = np.arange(length)
    return block.size, starts, indices.ravel(), block.ravel()
