"""The least mean of a target over all the distributions of effects that a pilot allows."""

import math
from typing import Protocol

import numpy as np

from nonnull.arrays import Floats
from nonnull.bounds.mismatch import explaining_mismatch
from nonnull.bounds.narrow_noise import least_of_each
from nonnull.bounds.p_values import fractions_beyond
from nonnull.bounds.sides import SIDES
from nonnull.bounds.tail_tests import FamilyTests
from nonnull.families import Gaussian
from nonnull.families.gaussian import stated_sigma
from nonnull.families.mixtures import Mixture
from nonnull.planning.power import FollowUp
from nonnull.regions import REGIONS, Focus
from nonnull.solver.back_ends import new_solver
from nonnull.solver.targets import Target

_LAYERS = 80


class PilotRegion(Protocol):
    def least(self, target: Target) -> tuple[float, Mixture]:
        """A certified bound for a target that grows away from the null, and where it is met."""


class ExactRegion:
    def __init__(self, ordered: Floats, follow_up: FollowUp, alpha: float, method: str) -> None:
        region = REGIONS[method](ordered, follow_up.pilot, alpha, (Focus(follow_up.side),))
        self._ordered, self._solver = ordered, new_solver(follow_up.pilot, region)

    def least(self, target: Target) -> tuple[float, Mixture]:
        with explaining_mismatch(self._ordered, self._solver.family):
            (solution,) = self._solver.minimise_each([target])
        return solution.bound, solution.least_favourable


class LayeredRegion:
    """For the weaker models. A growing target is a stack of steps, each with a bound."""

    def __init__(self, ordered: Floats, follow_up: FollowUp, alpha: float, method: str) -> None:
        family, null, sign = follow_up.pilot, follow_up.null, follow_up.signs[0]
        sigma = stated_sigma(family)
        reach = max(*(s * (ordered[::s][-1] - null) for s in follow_up.signs), sigma)
        sizes = sigma * np.sinh(np.linspace(0, math.asinh(reach / sigma), _LAYERS))
        if isinstance(family, Gaussian):
            targets = [follow_up.beyond(size) for size in sizes]
            beyond = least_of_each(ordered, sigma, targets, alpha, method, (Focus(follow_up.side),))
        else:
            tests = FamilyTests.of(ordered, family, relaxed=True)
            beyond = fractions_beyond(tests, sign * sizes, follow_up.side, alpha, method)
        beyond = SIDES["above"].at_least(beyond)
        effects = np.append(null, np.nextafter(null + sign * sizes, sign * math.inf))
        self._worst = Mixture(effects, -np.diff(beyond, prepend=1, append=0))

    def least(self, target: Target) -> tuple[float, Mixture]:
        return float(target.value(self._worst.effects) @ self._worst.weights), self._worst
