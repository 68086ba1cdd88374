"""Targets: functions of the effect, between 0 and 1, whose mean is bounded."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from nonnull.arrays import Floats


class Target(Protocol):
    @property
    def breaks(self) -> Floats:
        """Effects between which the target is monotone, with both sides of every jump."""

    def __hash__(self) -> int: ...

    def value(self, effects: Floats) -> Floats: ...

    def chord_error(self, effects: Floats, values: Floats) -> Floats | float:
        """How far the target strays from its chord between neighbours, on the family's scale.

        `values` are the target's at the effects.
        """


@dataclass(frozen=True)
class Beyond:
    """1 for effects below `low` or above `high` and 0 otherwise, or the complement of that."""

    low: float = -math.inf
    high: float = math.inf
    complement: bool = False

    @property
    def breaks(self) -> Floats:
        low, high = self.low, self.high
        sides = (math.nextafter(low, -math.inf), low) if math.isfinite(low) else ()
        others = (high, math.nextafter(high, math.inf)) if math.isfinite(high) else ()
        return np.array(sides + others)

    def value(self, effects: Floats) -> Floats:
        return (((effects < self.low) | (effects > self.high)) != self.complement).astype(float)

    def chord_error(self, effects: Floats, values: Floats) -> float:
        return 0.0
