"""The fast back end: a small program that gains the constraints and effects it turns out to need."""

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
_MOST_NEW_EFFECTS = 32
_STRETCH_TOLERANCE = 1e-6


class ExchangeSolver(Solver):
    def __init__(self, family: Family, region: Region) -> None:
        super().__init__(family, region)
        self._program = Program()
        self._cuts = region.first_cuts()
        self._last: Solution | None = None

    def minimise(self, target: Target) -> Solution:
        breaks = self._breaks(target)
        ends = np.array(self.family.effect_range, dtype=float)
        trivial = float(target.value(np.concatenate([breaks, ends])).min())
        known = np.empty(0)
        if self._last is not None:
            mixture = self._last.least_favourable
            if self._last.converged and (target.value(mixture.effects) <= trivial).all():
                return Solution(trivial, mixture, converged=True)
            known = mixture.effects
        effects = np.unique(np.concatenate([self.landmarks, breaks, known]))
        self._last = self._exchange(target, effects, trivial)
        return self._last

    def _exchange(self, target: Target, effects: Floats, bound: float) -> Solution:
        family, program, cuts = self.family, self._program, self._cuts
        program.reset(target.value(effects), self._excess(cuts, effects))
        mixture = Mixture(effects[:1], np.ones(1))
        last: tuple[Cuts, Floats, Vertex] | None = None
        converged = False
        for _ in range(_MOST_ROUNDS):
            vertex = program.solve()
            if vertex is None:
                break
            last = cuts, effects, vertex
            tolerance = TOLERANCE * max(1, 1e3 * (vertex.objective - 1))
            certificate = certify(
                family, target, cuts, vertex.multipliers, effects, tolerance, vertex.objective
            )
            bound = max(bound, certificate.bound)
            better = np.setdiff1d(certificate.better, effects)
            better = better[:: 1 + better.size // _MOST_NEW_EFFECTS]
            if vertex.stretch > _STRETCH_TOLERANCE:
                if not better.size:
                    raise Infeasible(Mixture.of_support(effects, vertex.weights))
                violated = None
            else:
                cdf = mixture_cdf(family, effects, vertex.weights)
                violated = self.region.violated(cdf, max(16, self.landmarks.size // 2))
            if violated is None and not better.size:
                converged = True
                break
            if violated is not None:
                program.add_constraints(self._excess(violated, effects))
                cuts = cuts.joined(violated)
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
            self._keep_tightest(cuts, mixture)
        return Solution(bound, mixture, converged)

    def _excess(self, cuts: Cuts, effects: Floats) -> Floats:
        return cuts.excess(self.family._cdf(cuts.points, effects[:, None]))

    def _keep_tightest(self, cuts: Cuts, mixture: Mixture) -> None:
        """Start the next target from the constraints that came closest to binding on this one."""
        most = max(32, 3 * mixture.effects.size)
        if len(cuts) > most:
            excess = mixture.weights @ self._excess(cuts, mixture.effects)
            cuts = cuts.rows(np.sort(np.argsort(-excess)[:most]))
            used = cuts.weights.any(axis=0)
            if used.sum() <= most:
                cuts = Cuts(cuts.points[used], cuts.weights[:, used], cuts.limits)
        self._cuts = cuts
