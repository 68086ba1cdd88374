"""The fast back end: a small program that gains constraints and effects as it needs them."""

import numpy as np

from nonnull.arrays import Floats
from nonnull.families import Family
from nonnull.families.mixtures import Mixture, mixture_cdf
from nonnull.families.tabulated import tabulated
from nonnull.regions import Cuts, Region
from nonnull.regions.sharp import SharpRegion
from nonnull.solver.base import Infeasible, Solution, Solver
from nonnull.solver.certificate import certify
from nonnull.solver.program import Program, Vertex
from nonnull.solver.targets import Target

_FINEST_TOLERANCE = 1e-7
_MOST_ROUNDS = 200
_MOST_CUTS = 2500
MOST_NEW_EFFECTS = 32
STRETCH_TOLERANCE = 1e-6
_WIDE = 200
_MOST_PREDICTED = 8
_CLUSTER = np.array([-0.1, -0.05, -0.025, -0.012, -0.004, 0.004, 0.012, 0.025, 0.05, 0.1])
_SMALL_EXCESS = 1e-3


class ExchangeSolver(Solver):
    def __init__(self, family: Family, region: Region) -> None:
        super().__init__(family, region)
        self._tabulated = (
            tabulated(family, region.points) if isinstance(region, SharpRegion) else family
        )
        self._program = Program()
        self._cuts = region.first_cuts()
        self._last: Solution | None = None
        # While that is so, the region is consulted only once the effects have settled.
        self._inherited_cuts_held = False
        self._trail: list[Floats] = []

    def minimise(self, target: Target) -> Solution:
        ends = np.array(self.family.effect_range, dtype=float)
        trivial = float(target.value(np.concatenate([self._breaks(target), ends])).min())
        if self._last is not None and self._last.converged:
            mixture = self._last.least_favourable
            if (target.value(mixture.effects) <= trivial).all():
                return Solution(trivial, mixture, converged=True)
        self._last = self._search(target, trivial)
        return self._last

    def _search(self, target: Target, trivial: float) -> Solution:
        breaks = self._breaks(target)
        known = self._predicted_atoms() if self._trail else np.empty(0)
        effects = np.unique(np.concatenate([self.landmarks, breaks, known]))
        solution = self._exchange(target, effects, trivial)
        self._record_atoms(solution.least_favourable, breaks)
        return solution

    def _predicted_atoms(self) -> Floats:
        """Clusters of effects where the last solutions suggest that the next one's atoms lie."""
        marks, index = self.landmarks, np.arange(self.landmarks.size)
        trail = self._trail
        places = trail[-1]
        if places.size > _MOST_PREDICTED:
            return np.interp(places, index, marks)
        if len(trail) > 1 and trail[-2].size:
            moves = places[:, None] - trail[-2]
            moves = moves[np.arange(places.size), np.abs(moves).argmin(axis=1)]
            places = places + np.where(np.abs(moves) < 1, moves, 0)
        return np.interp((places[:, None] + _CLUSTER).ravel(), index, marks)

    def _record_atoms(self, mixture: Mixture, breaks: Floats) -> None:
        """Note the free atoms, counted in landmarks. A close pair stands for one between them."""
        free = (mixture.effects[:, None] != breaks).all(axis=1)
        places = np.interp(mixture.effects[free], self.landmarks, np.arange(self.landmarks.size))
        groups = np.cumsum(np.diff(places, prepend=places[:1]) > 0.1)
        weights = mixture.weights[free]
        centres = np.bincount(groups, places * weights) / np.bincount(groups, weights)
        self._trail = [*self._trail[-1:], centres]

    def _exchange(self, target: Target, effects: Floats, bound: float) -> Solution:
        family, program, cuts = self._tabulated, self._program, self._cuts
        program.reset(target.value(effects), self._excess(cuts, effects))
        mixture = Mixture(effects[:1], np.ones(1))
        last: tuple[Cuts, Floats, Vertex] | None = None
        converged = False
        objectives: list[float] = []
        for _ in range(_MOST_ROUNDS):
            vertex = program.solve()
            if vertex is None or len(cuts) > _MOST_CUTS:
                break
            last = cuts, effects, vertex
            tolerance = self._tolerance(vertex.objective)
            certificate = certify(
                family, target, cuts, vertex.multipliers, effects, tolerance, vertex.objective
            )
            bound = max(bound, certificate.bound)
            better = np.array(sorted(set(certificate.better.tolist()) - set(effects.tolist())))
            better = better[:: 1 + better.size // MOST_NEW_EFFECTS]
            if vertex.stretch > STRETCH_TOLERANCE:
                if not better.size:
                    raise Infeasible(Mixture.of_support(effects, vertex.weights))
            elif not better.size or not self._inherited_cuts_held:
                cdf = mixture_cdf(family, effects, vertex.weights)
                tightest, excess = self.region.tightest(cdf, self._cuts_a_round)
                objectives.append(vertex.objective)
                if excess.max() > self._acceptable_excess(objectives, vertex):
                    program.add_constraints(self._excess(tightest, effects))
                    cuts = cuts.joined(tightest)
                    self._inherited_cuts_held = False
                elif not better.size:
                    converged = True
                    self._inherited_cuts_held = cuts is self._cuts
                    # A bound that hardly depends on any constraint says little about the next.
                    if vertex.multipliers.sum() > 10 * tolerance:
                        self._cuts = self._bequest(cuts, vertex, tightest)
                    break
            if better.size:
                program.add_effects(target.value(better), self._excess(cuts, better))
                effects = np.concatenate([effects, better])

        if last is not None:
            cuts, effects, vertex = last
            mixture = Mixture.of_support(effects, vertex.weights)
            tolerance = self._tolerance(min(vertex.objective, 1))
            if bound < vertex.objective - 2 * tolerance:
                final = certify(family, target, cuts, vertex.multipliers, effects, tolerance)
                bound = max(bound, final.bound)
            if bound > 1:
                raise Infeasible(mixture)
        return Solution(bound, mixture, converged)

    def _bequest(self, cuts: Cuts, vertex: Vertex, tightest: Cuts) -> Cuts:
        """The constraints for the next target to start from."""
        binding = vertex.multipliers > 0
        if binding.sum() > self._cuts_a_round:
            return self._cuts
        return tightest.joined(cuts.rows(binding).compacted())

    def _tolerance(self, objective: float) -> float:
        """Finer for a few effects among millions, and coarser while no mixture fits."""
        usual = self.region.precision.bound
        if objective > 1:
            return usual * max(1, 1e3 * (objective - 1))
        return min(usual, max(1e-3 * objective, _FINEST_TOLERANCE))

    def _acceptable_excess(self, objectives: list[float], vertex: Vertex) -> float:
        """How far the mixture may be outside the region without another round of constraints."""
        tolerance, fit = self._tolerance(vertex.objective), self.region.precision.fit
        # In data that span hundreds of noise widths, most constraints are far from the threshold.
        # Meeting the last of them exactly takes minutes, and does not move the bound.
        wide = self.landmarks.size > _WIDE
        recent = objectives[-2 - wide :]
        if len(recent) > 1 + wide and max(recent) - min(recent) < tolerance:
            return 1 if wide else fit
        price = vertex.multipliers.sum() + tolerance / _SMALL_EXCESS
        return min(fit, tolerance / price)

    def _excess(self, cuts: Cuts, effects: Floats) -> Floats:
        return cuts.excess(self._tabulated.checked_cdf(cuts.points, effects[:, None]))
