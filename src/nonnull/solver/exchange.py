"""The fast back end: a small program that gains constraints and effects as it needs them."""

import numpy as np

from nonnull.arrays import Floats
from nonnull.families import Family
from nonnull.regions import Cuts, Region
from nonnull.solver.certificate import certify
from nonnull.solver.problem import Infeasible, Mixture, Solution, Solver, mixture_cdf
from nonnull.solver.program import Program, Vertex
from nonnull.solver.targets import Target

TOLERANCE = 2e-6
_MOST_ROUNDS = 200
_MOST_CUTS = 2500
_MOST_NEW_EFFECTS = 32
_STRETCH_TOLERANCE = 1e-6
_WIDE = 200
_MOST_PREDICTED = 8
_CLUSTER = np.array([-0.1, -0.05, -0.025, -0.012, -0.004, 0.004, 0.012, 0.025, 0.05, 0.1])
_VIOLATION_TOLERANCE = 1e-5


class ExchangeSolver(Solver):
    def __init__(self, family: Family, region: Region) -> None:
        super().__init__(family, region)
        self._program = Program()
        self._cuts = region.first_cuts()
        self._last: Solution | None = None
        self._trail: list[Floats] = []

    def minimise(self, target: Target) -> Solution:
        breaks = self._breaks(target)
        ends = np.array(self.family.effect_range, dtype=float)
        trivial = float(target.value(np.concatenate([breaks, ends])).min())
        known = np.empty(0)
        if self._last is not None:
            mixture = self._last.least_favourable
            if self._last.converged and (target.value(mixture.effects) <= trivial).all():
                return Solution(trivial, mixture, converged=True)
            known = self._predicted_atoms()
        effects = np.unique(np.concatenate([self.landmarks, breaks, known]))
        self._last = self._exchange(target, effects, trivial)
        self._record_atoms(self._last.least_favourable, breaks)
        return self._last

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
        family, program, cuts = self.family, self._program, self._cuts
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
            tolerance = TOLERANCE * max(1, 1e3 * (vertex.objective - 1))
            certificate = certify(
                family, target, cuts, vertex.multipliers, effects, tolerance, vertex.objective
            )
            bound = max(bound, certificate.bound)
            better = np.array(sorted(set(certificate.better.tolist()) - set(effects.tolist())))
            better = better[:: 1 + better.size // _MOST_NEW_EFFECTS]
            if vertex.stretch > _STRETCH_TOLERANCE:
                if not better.size:
                    raise Infeasible(Mixture.of_support(effects, vertex.weights))
            elif not better.size or self._last is None:
                # Inherited constraints are seldom wrong, so they are checked last.
                cdf = mixture_cdf(family, effects, vertex.weights)
                tightest, excess = self.region.tightest(cdf, self._cuts_a_round)
                objectives.append(vertex.objective)
                if not better.size and self._has_settled(objectives, excess):
                    converged = True
                    break
                if excess.max() > _VIOLATION_TOLERANCE:
                    program.add_constraints(self._excess(tightest, effects))
                    cuts = cuts.joined(tightest)
                elif not better.size:
                    converged = True
                    # A bound that hardly depends on any constraint says little about the next.
                    telling = vertex.multipliers.sum() > 10 * TOLERANCE
                    few = np.count_nonzero(vertex.multipliers) < len(tightest)
                    self._cuts = tightest if telling and few else self._cuts
                    break
            if better.size:
                program.add_effects(target.value(better), self._excess(cuts, better))
                effects = np.concatenate([effects, better])

        if last is not None:
            cuts, effects, vertex = last
            mixture = Mixture.of_support(effects, vertex.weights)
            if bound < vertex.objective - 2 * TOLERANCE:
                final = certify(family, target, cuts, vertex.multipliers, effects, TOLERANCE)
                bound = max(bound, final.bound)
            if bound > 1:
                raise Infeasible(mixture)
        return Solution(bound, mixture, converged)

    def _has_settled(self, objectives: list[float], excess: Floats) -> bool:
        """Whether to stop polishing the fit to data that span hundreds of noise widths.

        There, most constraints are far from the threshold, and meeting the last of them exactly
        takes minutes and does not move the bound.
        """
        return (
            self.landmarks.size > _WIDE
            and len(objectives) > 2
            and objectives[-1] - objectives[-3] < TOLERANCE
            and excess.max() < 1
        )

    def _excess(self, cuts: Cuts, effects: Floats) -> Floats:
        return cuts.excess(self.family._cdf(cuts.points, effects[:, None]))
