"""The paper's Algorithm 1, in cvxpy: bisect on the fraction, testing each value in turn.

It differs from the paper in that a fraction is rejected only once the certificate confirms it,
and that data which no mixture fits are refused before the bisection starts.
"""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from nonnull.arrays import Floats
from nonnull.families import Family
from nonnull.families.mixtures import Mixture, mixture_cdf
from nonnull.regions import Region
from nonnull.solver.base import Infeasible, Solution, Solver
from nonnull.solver.certificate import certify
from nonnull.solver.targets import Beyond, Target

RESOLUTION = 1e-5
_MOST_ROUNDS = 60
_DISTANCE_TOLERANCE = 1e-6


@dataclass(frozen=True)
class _Test:
    """The mixture nearest to the region among those whose mean target is at most a fraction."""

    distance: float
    weights: Floats
    multipliers: Floats
    price: float


class BisectionSolver(Solver):
    def __init__(self, family: Family, region: Region) -> None:
        super().__init__(family, region)
        self._cuts = region.first_cuts()
        self._effects = self.landmarks

    def minimise(self, target: Target) -> Solution:
        self._effects = np.union1d(self.landmarks, self._breaks(target))
        rejected, mixture = self._decide(Beyond(), 0.0)
        if rejected:
            raise Infeasible(mixture)
        costs = target.value(self._effects)
        ends = target.value(np.array(self.family.effect_range, dtype=float))
        low, high = float(min(costs.min(), ends.min())), 1.0
        while rejected is not None and high - low > RESOLUTION:
            fraction = (low + high) / 2
            rejected, candidate = self._decide(target, fraction)
            if rejected:
                low = fraction
            elif rejected is not None:
                high, mixture = fraction, candidate
        return Solution(low, mixture, converged=rejected is not None)

    def _decide(self, target: Target, fraction: float) -> tuple[bool | None, Mixture]:
        """Whether every mixture with a mean of at most `fraction` is outside the region.

        None means that the solver could not tell.
        """
        mixture = Mixture(self._effects[:1], np.ones(1))
        for _ in range(_MOST_ROUNDS):
            test = self._test(target, fraction)
            if test is None:
                break
            mixture = Mixture.of_support(self._effects, test.weights)
            if test.distance <= _DISTANCE_TOLERANCE:
                cdf = mixture_cdf(self.family, mixture.effects, mixture.weights)
                tightest, excess = self.region.tightest(cdf, self._cuts_a_round)
                if excess.max() < 10 * _DISTANCE_TOLERANCE:
                    return False, mixture
                self._cuts = self._cuts.joined(tightest.rows(excess > 0))
                continue
            # Without a binding fraction the price is 0, and any large multiple will do.
            price = max(test.price, test.distance / 2)
            margin = test.distance / price
            certificate = certify(
                self.family,
                target,
                self._cuts,
                test.multipliers / price,
                self._effects,
                tolerance=max(margin / 4, RESOLUTION / 100),
                goal=fraction * test.price / price + margin,
            )
            if certificate.bound > fraction:
                return True, mixture
            better = np.setdiff1d(certificate.better, self._effects)
            if not better.size:
                return False, mixture
            self._effects = np.union1d(self._effects, better[:: 1 + better.size // 32])
        return None, mixture

    def _test(self, target: Target, fraction: float) -> _Test | None:
        effects, cuts = self._effects, self._cuts
        excess = cuts.excess(self.family.checked_cdf(cuts.points, effects[:, None]))
        weights, distance = cp.Variable(effects.size, nonneg=True), cp.Variable()
        fit = excess.T @ weights <= distance
        mass = target.value(effects) @ weights <= fraction
        problem = cp.Problem(
            cp.Minimize(distance), [fit, mass, cp.sum(weights) == 1, distance >= -1]
        )
        try:
            problem.solve(solver=cp.HIGHS)
        except cp.SolverError:
            return None
        if problem.status != cp.OPTIMAL:
            return None
        return _Test(float(distance.value), weights.value, fit.dual_value, float(mass.dual_value))
