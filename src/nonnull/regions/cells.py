"""What counts and rounded statistics say about the true CDF at the order statistics.

Each value stands for a cell, and the uniform order statistic lies between the CDF at its two ends.
"""

import math

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.families import Family
from nonnull.regions.base import Cuts
from nonnull.rounding import Rounding, rounding_of

# Past this step, in interquartile ranges over sqrt(n), spreading ties is the cheaper allowance.
_COARSE = 0.35


class Cells:
    """`wide` says that a cell's two ends differ, and `coarse` that its ties are spread over it."""

    def __init__(self, ordered: Floats, family: Family) -> None:
        self._ordered, self._family = ordered, family
        self._rounding = Rounding() if family.discrete else rounding_of(ordered)
        n, step = ordered.size, 0.0 if self._rounding.mantissa else self._rounding.step
        middle_half = ordered[3 * n // 4] - ordered[n // 4]
        self.wide = family.discrete or bool(self._rounding)
        self.coarse = family.discrete or bool(step * math.sqrt(n) > _COARSE * middle_half)
        self._support = self._support_of_cdf() if self._rounding else (-math.inf, math.inf)

    def starts(self, values: Floats) -> Floats:
        if self._family.discrete:
            return self._family.just_below(values)
        return np.maximum(values - self._rounding.error(values), self._support[0])

    def ends(self, values: Floats) -> Floats:
        return np.minimum(values + self._rounding.error(values), self._support[1])

    def level(self, alpha: float) -> float:
        """At which to calibrate the constraints that `cuts` spreads.

        Ties are spread evenly, where a random spread would be exact. Gruenbaum's inequality bounds
        the price of that by a factor of e.
        """
        return alpha / math.e if self.coarse else alpha

    def cuts(self, ranks: Integers, weights: Floats, limits: Floats, spread: int) -> Cuts:
        """From constraints on the uniform order statistics, of which the first `spread` may be.

        The others take whichever end of each cell makes them easier to meet.
        """
        values = self._ordered[ranks - 1]
        if not self.wide:
            return Cuts(values, weights, limits)
        at_end = (weights < 0).astype(float)
        if self.coarse:
            before, through = (self._ordered.searchsorted(values, s) for s in ("left", "right"))
            at_end[:spread] = (ranks - before) / (through - before + 1)
        points, places = np.unique([self.ends(values), self.starts(values)], return_inverse=True)
        ends, starts = np.eye(points.size)[places.reshape(2, -1)]
        return Cuts(points, (weights * at_end) @ ends + (weights * (1 - at_end)) @ starts, limits)

    def _support_of_cdf(self) -> tuple[float, float]:
        """A user's formula may fail beyond the statistic's range, which the data then mark."""
        effect, limits = self._family.typical_effect(self._ordered[[self._ordered.size // 2]]), []
        for sign, value in ((-1, self._ordered[:1]), (1, self._ordered[-1:])):
            beyond = value + sign * self._rounding.error(value)
            try:
                self._family.checked_cdf(beyond, effect)
                limits.append(sign * math.inf)
            except ValueError:
                limits.append(float(value[0]))
        return limits[0], limits[1]
