"""How many effects go up, go down, or go either way by more than a size, under one guarantee.

Each function gives three rows, in that order, and a column for each size. No size is negative.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.bounds.arguments import widest_sigma
from nonnull.bounds.mismatch import explaining_mismatch
from nonnull.bounds.narrow_noise import least_of_each
from nonnull.bounds.sets import SetBounds
from nonnull.bounds.sides import SIDES
from nonnull.bounds.simes import ranked, simes_counts, simes_sets
from nonnull.bounds.tail_tests import Tests
from nonnull.families import Family
from nonnull.regions import REGIONS, Focus
from nonnull.solver.back_ends import new_solver
from nonnull.solver.targets import Beyond


@dataclass(frozen=True)
class _Claims:
    """Two claims for each row: that its effect is above the size, and that its negative is.

    Only those in the `signs` are made; the others have p-values of 1.
    """

    rows: Tests
    signs: tuple[int, ...]
    small: Callable[[float, int, float], Floats]
    signed = True

    @property
    def n(self) -> int:
        return 2 * self.rows.n

    def small_p_values(self, threshold: float, sign: int, level: float) -> Floats:
        # Below a half, a row cannot make both of its claims.
        level = min(level, 0.499)
        return np.concatenate([self.small(s * threshold, s, level) for s in self.signs])

    def strongest(self, threshold: float, sign: int, count: int) -> tuple[Integers, Floats]:
        """A row stands for the stronger of its claims."""
        rows, two_sided = ranked(self.rows, threshold, "absolute", min(count, self.rows.n))
        return rows, np.where(two_sided < 1, two_sided / 2, 1.0)


def simes_directions(tests: Tests, sizes: Floats, alpha: float, **scope: Any) -> Integers:
    """For correlated rows. The `scope` is as in `simes_counts`.

    Simes' event on the 2n one-sided claims limits the false ones in every set of them at once, and
    up, down and either are three such sets. In closed testing, a row that is beyond the furthest
    size still has one false claim, and so keeps half of its weight.
    """
    small = cache(tests.small_p_values)
    up, down, either = (
        simes_counts(_Claims(tests, signs, small), sizes, "above", alpha, **scope)
        for signs in ((1,), (-1,), (1, -1))
    )
    return np.array([up, down, np.maximum(either, up + down)])


def simes_directed_sets(tests: Tests, sizes: Floats, alpha: float, **scope: Any) -> SetBounds:
    """From the same event. A row counts as true only if it is so in the direction that it shows."""
    claims = _Claims(tests, (1, -1), tests.small_p_values)
    return replace(simes_sets(claims, sizes, "above", alpha, **scope), n=tests.n, side="absolute")


def region_directions(
    ordered: Floats,
    family: Family,
    sizes: Floats,
    alpha: float,
    method: str,
    noise: str,
    solver: str,
) -> Floats:
    """Fractions, for independent rows: three targets over the one region of the absolute side."""
    focuses, sigma = (Focus("absolute"),), widest_sigma(family, noise, solver)
    region = None if sigma else REGIONS[method](ordered, family, alpha, focuses)

    def least(targets: list[Beyond]) -> Floats:
        if sigma:
            return least_of_each(ordered, sigma, targets, alpha, method, focuses)
        assert region is not None
        with explaining_mismatch(ordered, family):
            solutions = new_solver(family, region, solver).minimise_each(targets)
        return np.array([solution.bound for solution in solutions])

    distinct, positions = np.unique(sizes, return_inverse=True)
    side, found = SIDES["absolute"], np.zeros((3, distinct.size))
    found[2] = side.at_least(least([side.target(size) for size in distinct]))
    # Where nothing shows in either direction, nothing can in one.
    if shown := distinct[found[2] > 0].tolist():
        found[0, : len(shown)] = least([Beyond(high=size) for size in shown])
        found[1, : len(shown)] = least([Beyond(low=-size) for size in shown])
    return np.array([side.at_least(row) for row in found])[:, positions]
