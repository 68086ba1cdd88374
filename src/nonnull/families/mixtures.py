"""Discrete distributions of effects, and the statistics that they give."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nonnull.arrays import Floats, frozen
from nonnull.families.base import Family

Cdf = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Mixture:
    """A discrete distribution of effects: `weights` at `effects`, in ascending order."""

    effects: Floats
    weights: Floats

    @classmethod
    def of_support(cls, effects: Floats, weights: Floats) -> "Mixture":
        support = np.flatnonzero(weights > 0)
        support = support[np.argsort(effects[support])]
        return cls(frozen(effects[support]), frozen(weights[support] / weights[support].sum()))


def mixture_cdf(family: Family, effects: Floats, weights: Floats) -> Cdf:
    """The CDF of the statistics when the effects have these weights."""
    support = weights > 0
    atoms, masses = effects[support, None], weights[support]

    def at(x: Floats, atoms: Floats, masses: Floats) -> Floats:
        if x.size * masses.size < 30_000 or x.size < 16:
            return masses @ family.checked_cdf(x, atoms)
        # Only the atoms near a stretch of x vary along it, and stretches shrink by halves.
        ends = family.checked_cdf(np.array([x.min(), x.max()]), atoms)
        near = ends[:, 1] - ends[:, 0] > 1e-14
        halves = [at(half, atoms[near], masses[near]) for half in np.array_split(x, 2)]
        return np.concatenate(halves) + masses[~near] @ ends[~near, 0]

    return lambda x: at(x.ravel(), atoms, masses).reshape(x.shape)
