"""A quick certificate for Gaussian statistics, from Taylor series that are worked out once.

The effects are cut into cells half a sigma wide. In each, every CDF value is a polynomial in the
effect to within `SERIES_ERROR`, and so is any weighted sum of them. The Lagrangian of
`certificate.py` is then a target plus ten numbers a cell, which also bound its curvature.
"""

import math
from itertools import pairwise

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.families import Gaussian
from nonnull.solver.certificate import CDF_ERROR, Certificate
from nonnull.solver.targets import Target

# Lengths here are in sigmas.
_CELL_WIDTH = 0.5
_STEPS_A_CELL = 16
_STEP = _CELL_WIDTH / _STEPS_A_CELL
# This far past the last statistic, every CDF value is within 2e-12 of its limit.
_MARGIN = 7
# Within this of 0, rounding a node moves no CDF value by more than 2e-12.
_FARTHEST = 1e4
_WIDEST = 100

_TERMS = 10
_EXPONENTS = np.arange(_TERMS)
_NODE_POWERS = (np.arange(_STEPS_A_CELL) * _STEP - _CELL_WIDTH / 2) ** _EXPONENTS[:, None]
# The most that a unit of each coefficient adds to the second derivative within a cell.
_CURVATURES = _EXPONENTS * (_EXPONENTS - 1) * (_CELL_WIDTH / 2) ** (_EXPONENTS - 2.0)
# By Cramer's inequality, the normal CDF's k-th derivative is at most 0.4335 sqrt((k - 1)!).
_LAST_DERIVATIVE = 0.4335 * math.sqrt(math.factorial(_TERMS - 1))
_REMAINDER = _LAST_DERIVATIVE * (_CELL_WIDTH / 2) ** _TERMS / math.factorial(_TERMS)
# An interval that ends on a border takes that end from the next cell, which costs it twice more.
SERIES_ERROR = 3 * (_REMAINDER + CDF_ERROR)

_FINE_STEPS = np.linspace(0, 1, 33)
_MANY_INTERVALS = 24
_LEAST_FROM_A_DIP = 5


def can_cover(family: Gaussian, low: float, high: float) -> bool:
    """Whether a grid over statistics from `low` to `high` is small and accurate enough."""
    return max(-low, high) < _FARTHEST * family.sigma and high - low < _WIDEST * family.sigma


class Grid:
    """Cells over the statistics from `low` to `high`. A series has a row for each cell."""

    def __init__(self, family: Gaussian, low: float, high: float) -> None:
        self.family = family
        count = math.ceil(((high - low) / family.sigma + 2 * _MARGIN) / _CELL_WIDTH)
        self.nodes = low + family.sigma * (np.arange(count * _STEPS_A_CELL + 1) * _STEP - _MARGIN)
        self.centres = self.nodes[_STEPS_A_CELL // 2 :: _STEPS_A_CELL].copy()
        self._borders = self.nodes[_STEPS_A_CELL:-1:_STEPS_A_CELL].copy()

    def series(self, points: Floats) -> Floats:
        """That of the CDF at each point."""
        z = (points[:, None] - self.centres) / self.family.sigma
        terms = np.empty((_TERMS, *z.shape))
        terms[0] = self.family.cdf(points[:, None], self.centres)
        terms[1] = np.exp(z * z / -2) / -math.sqrt(2 * math.pi)
        # The recurrence of Hermite's polynomials.
        for k in range(2, _TERMS):
            terms[k] = (z * terms[k - 1] - (k - 2) / (k - 1) * terms[k - 2]) / k
        return np.ascontiguousarray(terms.transpose(1, 2, 0))

    def locate(self, effects: Floats) -> tuple[Integers, Floats]:
        """Each effect's cell, and the powers of its offset. Past the ends, nothing changes."""
        inside = np.minimum(np.maximum(effects, self.nodes[0]), self.nodes[-1])
        cells = self._borders.searchsorted(inside, "right")
        return cells, _powers((inside - self.centres[cells]) / self.family.sigma)

    def values(self, many_series: Floats, effects: Floats) -> Floats:
        """A row for each effect, and a column for each series."""
        cells, powers = self.locate(effects)
        return np.einsum("sep,pe->es", many_series.take(cells, axis=1), powers)


def curvatures(series: Floats) -> Floats:
    """A bound on the size of the second derivative in each cell."""
    return np.abs(series) @ _CURVATURES


class Lagrangian:
    """One target, to which one series after another is added."""

    def __init__(self, grid: Grid, target: Target) -> None:
        self._grid, self._target = grid, target
        low, high = grid.nodes[0], grid.nodes[-1]
        extra = np.concatenate([(-math.inf, high, math.inf), target.breaks])
        self._extra_cells, self._extra_powers = grid.locate(extra)
        effects = np.concatenate([extra, grid.nodes[:-1]])
        self._order = effects.argsort(kind="stable")
        self._effects = effects = effects[self._order]
        self._costs = target.value(effects)

        # Past the ends of the grid a series is constant, so an interval's ends say it all.
        first, last = effects.searchsorted(low), effects.searchsorted(high, "right") - 1
        self._inside = slice(first, last)
        node_cells = np.arange(grid.nodes.size - 1) // _STEPS_A_CELL
        self._cells = np.concatenate([self._extra_cells, node_cells])[self._order[first:last]]
        self._cost_errors = target.chord_error(
            effects[first : last + 1], self._costs[first : last + 1]
        )

    def certify(self, series: Floats, goal: float, tolerance: float, most: int) -> Certificate:
        """Bound the infimum, and give about `most` effects at which it misses the goal.

        The caller allows for `SERIES_ERROR`.
        """
        at_extra = np.einsum("ep,pe->e", series.take(self._extra_cells, axis=0), self._extra_powers)
        values = np.concatenate([at_extra, (series @ _NODE_POWERS).ravel()]).take(self._order)
        values += self._costs
        sags = curvatures(series).take(self._cells) / 8
        floors = np.minimum(values[:-1], values[1:])
        inside = floors[self._inside]
        inside -= sags * _STEP**2 + self._cost_errors
        doubtful = (inside < goal - tolerance / 4).nonzero()[0]
        far_short = doubtful.size > _MANY_INTERVALS and values.min() < goal - 30 * tolerance
        if far_short or not doubtful.size:
            better = _through_dips(self._effects, values < goal - tolerance, most)
            return Certificate(float(floors.min()), better)

        starts, cells = doubtful + self._inside.start, self._cells[doubtful]
        left, right = self._effects[starts], self._effects[starts + 1]
        nodes = left[:, None] + (right - left)[:, None] * _FINE_STEPS
        nodes[:, -1] = right
        offsets = (nodes - self._grid.centres[cells, None]) / self._grid.family.sigma
        costs = self._target.value(nodes)
        values = costs + np.einsum("ip,pin->in", series.take(cells, axis=0), _powers(offsets))
        if values.min() < goal - 0.8 * tolerance:
            better = _through_dips(nodes.ravel(), values.ravel() < goal - tolerance / 4, most)
            return Certificate(float(floors.min()), better)
        fine = np.minimum(values[:, :-1], values[:, 1:]) - self._target.chord_error(nodes, costs)
        inside[doubtful] = fine.min(axis=1) - sags[doubtful] * (_STEP * _FINE_STEPS[1]) ** 2
        return Certificate(float(floors.min()), np.empty(0))


def _powers(offsets: Floats) -> Floats:
    powers = np.empty((_TERMS, *offsets.shape))
    powers[0], powers[1] = 1, offsets
    # Each product doubles the powers that are known.
    for known in (1, 2, 4, 8):
        count = min(known, _TERMS - 1 - known)
        np.multiply(powers[1 : count + 1], powers[known], out=powers[known + 1 : known + 1 + count])
    return powers


def _through_dips(effects: Floats, is_low: np.ndarray, most: int) -> Floats:
    """Effects spread evenly through each run of low values."""
    low = is_low.nonzero()[0]
    if not low.size:
        return np.empty(0)
    ends = [0, *((low[1:] - low[:-1] > 1).nonzero()[0] + 1).tolist(), low.size]
    each = max(most // (len(ends) - 1), _LEAST_FROM_A_DIP)
    chosen = {
        start + (stop - start) * (2 * k + 1) // (2 * each)
        for start, stop in pairwise(ends)
        for k in range(each)
    }
    return effects[low[sorted(chosen)]]
