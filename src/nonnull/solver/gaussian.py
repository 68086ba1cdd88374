"""The exchange method again, faster, for Gaussian statistics and the sharp region.

It keeps each constraint as a Taylor series in the effect, so that a round hardly calls the CDF.
Whatever it cannot settle goes to the general method.
"""

import math

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.families import Gaussian
from nonnull.families.mixtures import Mixture
from nonnull.regions.sharp import SharpRegion
from nonnull.solver.base import Solution
from nonnull.solver.certificate import Certificate, certify
from nonnull.solver.exchange import MOST_NEW_EFFECTS, STRETCH_TOLERANCE, ExchangeSolver
from nonnull.solver.program import Program, Vertex
from nonnull.solver.series import SERIES_ERROR, Grid, Lagrangian, curvatures
from nonnull.solver.targets import Target

_MOST_ROUNDS = 30
# New effects are cheap while the constraints are few: a round adds about this many coefficients.
_COEFFICIENTS_A_ROUND = 400
_MOST_EFFECTS_A_ROUND = 24
# In sigmas: how far from a predicted atom to look, where the Lagrangian's curvature is 1.
_REACH = 0.15
_LEAST_CURVATURE = 0.04
_LANDMARK_STRIDE = 6


class GaussianSolver(ExchangeSolver):
    family: Gaussian
    region: SharpRegion

    def __init__(self, family: Gaussian, region: SharpRegion) -> None:
        super().__init__(family, region)
        self._program = Program(either_simplex=True)
        self._grid = Grid(family, region.anchors[0], region.anchors[-1])
        self._at_contrasts = self._grid.series(region.contrasts.points)
        self._series: dict[int, Floats] = {}
        self._gave_up = False
        # What the last target leaves to the next.
        self._rows = region.first_rows()
        self._effects = self.landmarks
        self._atoms: list[float] = []
        self._band_held = False

    def _search(self, target: Target, trivial: float) -> Solution:
        if not self._gave_up:
            if solution := self._quick_search(target, trivial):
                return solution
            self._gave_up, self._program = True, Program()
        return super()._search(target, trivial)

    def _quick_search(self, target: Target, bound: float) -> Solution | None:
        grid, program, rows = self._grid, self._program, self._rows
        lagrangian = Lagrangian(grid, target)
        effects, series = np.concatenate([target.breaks, self._effects]), self._series_of(rows)
        program.reset(target.value(effects), grid.values(series, effects))
        objectives: list[float] = []
        for _ in range(_MOST_ROUNDS):
            if (vertex := program.solve()) is None:
                return None
            multipliers = np.where(vertex.multipliers > 0, vertex.multipliers, 0.0)
            total = (multipliers @ series.reshape(rows.size, -1)).reshape(series.shape[1:])
            found = self._certify(lagrangian, target, total, rows, multipliers, effects, vertex)
            bound, better = max(bound, found.bound), found.better
            if vertex.stretch > STRETCH_TOLERANCE:
                if not better.size:
                    return None
            else:
                objectives.append(vertex.objective)
                excess = self._excess_of(
                    effects, vertex, band=not (better.size and self._band_held)
                )
                if excess.max(initial=0) > self._acceptable_excess(objectives, vertex):
                    tightest = self.region.tightest_rows(excess, self._cuts_a_round)
                    if not (new := sorted(set(tightest.tolist()) - set(rows.tolist()))):
                        return None
                    added = self._series_of(np.array(new))
                    program.add_constraints(grid.values(added, effects))
                    rows, series = np.concatenate([rows, new]), np.concatenate([series, added])
                    self._band_held = False
                elif not better.size:
                    if bound < vertex.objective - 2 * self._tolerance(vertex.objective):
                        return None
                    mixture = Mixture.of_support(effects, vertex.weights)
                    self._prepare_next(target, mixture, rows[multipliers > 0], excess, total)
                    return Solution(bound, mixture, converged=True)
            if better.size:
                program.add_effects(target.value(better), grid.values(series, better))
                effects = np.concatenate([effects, better])
        return None

    def _certify(
        self,
        lagrangian: Lagrangian,
        target: Target,
        total: Floats,
        rows: Integers,
        multipliers: Floats,
        effects: Floats,
        vertex: Vertex,
    ) -> Certificate:
        """From the series or, where that is too coarse to decide, from the CDF itself."""
        goal, tolerance = vertex.objective, self._tolerance(vertex.objective)
        quick = lagrangian.certify(total, goal, tolerance, _affordable_effects(rows.size))
        bound = quick.bound - SERIES_ERROR * float(multipliers @ self.region.sizes[rows])
        bound = bound if math.isfinite(bound) else -math.inf
        if bound >= goal - tolerance:
            return Certificate(bound, np.empty(0))
        known = {*effects.tolist(), -math.inf, math.inf}
        if better := set(quick.better.tolist()) - known:
            return Certificate(bound, np.array(sorted(better)))
        cuts, starts = self.region.cuts(rows), np.concatenate([effects, self.landmarks])
        exact = certify(self.family, target, cuts, multipliers, starts, tolerance, goal)
        new = np.array(sorted(set(exact.better.tolist()) - known))
        return Certificate(max(bound, exact.bound), new[:: 1 + new.size // MOST_NEW_EFFECTS])

    def _excess_of(self, effects: Floats, vertex: Vertex, band: bool) -> Floats:
        support = vertex.weights > 0
        atoms, weights = effects[support, None], vertex.weights[support]
        return self.region.excess(lambda x: weights @ self.family.cdf(x, atoms), band)

    def _prepare_next(
        self, target: Target, mixture: Mixture, binding: Integers, excess: Floats, total: Floats
    ) -> None:
        """Keep the rows that bind or nearly do, and put effects where the atoms are heading."""
        tightest = self.region.tightest_rows(excess, self._cuts_a_round)
        self._rows = np.array(sorted({*tightest.tolist(), *binding.tolist()}))
        self._band_held = True

        sigma, breaks, before = self.family.sigma, target.breaks.tolist(), self._atoms
        self._atoms, predicted = [], []
        for atom in mixture.effects.tolist():
            # A close pair stands for one atom between them.
            if atom in breaks or (self._atoms and atom - self._atoms[-1] < sigma / 10):
                continue
            move = min((atom - earlier for earlier in before), key=abs, default=0)
            self._atoms.append(atom)
            predicted.append(atom + move if abs(move) < sigma / 2 else atom)

        centres = np.array(predicted)
        curvature = np.maximum(curvatures(total)[self._grid.locate(centres)[0]], _LEAST_CURVATURE)
        a_side = max(_affordable_effects(self._rows.size * max(centres.size, 1)) // 2, 3)
        steps = np.arange(-a_side, a_side + 1) / a_side
        denser_in_the_middle = steps * (0.4 + 0.6 * steps**2)
        reaches = sigma * _REACH / np.sqrt(curvature)
        clusters = centres[:, None] + reaches[:, None] * denser_in_the_middle
        self._effects = np.concatenate([self.landmarks[::_LANDMARK_STRIDE], clusters.ravel()])

    def _series_of(self, rows: Integers) -> Floats:
        """Of each row's excess."""
        contrasts, band = self.region.contrasts, self.region.band
        missing = [row for row in rows.tolist() if row not in self._series]
        if wanted := [row for row in missing if row < len(contrasts)]:
            cuts = contrasts.rows(np.array(wanted))
            self._keep(wanted, cuts.weights, self._at_contrasts, cuts.limits)
        if wanted := [row for row in missing if row >= len(contrasts)]:
            cuts = band.cuts(np.array(wanted) - len(contrasts))
            self._keep(wanted, cuts.weights, self._grid.series(cuts.points), cuts.limits)
        return np.array([self._series[row] for row in rows.tolist()])

    def _keep(self, rows: list[int], weights: Floats, at_points: Floats, limits: Floats) -> None:
        series = (weights @ at_points.reshape(len(at_points), -1)).reshape(-1, *at_points.shape[1:])
        series[:, :, 0] -= limits[:, None]
        self._series.update(zip(rows, series, strict=True))


def _affordable_effects(constraints: int) -> int:
    return min(_COEFFICIENTS_A_ROUND // constraints, _MOST_EFFECTS_A_ROUND)
