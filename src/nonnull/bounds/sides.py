"""The three questions about a threshold: how many effects are above, below or outside it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nonnull.arrays import Floats
from nonnull.solver.targets import Beyond


@dataclass(frozen=True)
class Side:
    """`sign` is the way in which fewer effects count. If `mirrored`, both tails do."""

    sign: int
    mirrored: bool = False

    @property
    def signs(self) -> tuple[int, ...]:
        """The tails that count: 1 for the upper, and -1 for the lower."""
        return (1, -1) if self.mirrored else (self.sign,)

    def target(self, threshold: float, complement: bool = False) -> Beyond:
        if self.sign < 0:
            return Beyond(low=threshold, complement=complement)
        return Beyond(-threshold if self.mirrored else -math.inf, threshold, complement)

    def at_least(self, fractions: np.ndarray) -> np.ndarray:
        """Lower bounds in order of threshold, tightened: what is beyond a far one is beyond all."""
        return np.maximum.accumulate(fractions[:: -self.sign])[:: -self.sign]

    def at_most(self, fractions: Floats) -> Floats:
        return np.minimum.accumulate(fractions[:: self.sign])[:: self.sign]

    def upper_bounds(self, least: Callable[[int, int, float], Floats], alpha: float) -> Floats:
        """From lower bounds on the effects that do not count.

        `least(mirror, sign, alpha)` bounds those above (sign 1) or below (-1) mirror * threshold.
        """
        if not self.mirrored:
            return 1 - least(1, -self.sign, alpha)
        return np.minimum(2 - least(1, -1, alpha / 2) - least(-1, 1, alpha / 2), 1)


SIDES = {
    "above": Side(1),
    "below": Side(-1),
    "absolute": Side(1, mirrored=True),
}
