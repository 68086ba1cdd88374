"""The follow-up's test, and its power at each of the pilot's effects."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nonnull.bounds.sides import SIDES
from nonnull.families import StudentT
from nonnull.families.student import MOST_DF
from nonnull.linear.matrix import Matrix
from nonnull.planning import power


@dataclass(frozen=True, eq=False)
class FollowUp:
    """A moderated t test of every row in fresh, equal groups, with a `correction` at this `level`.

    An effect is a row's noncentrality in the pilot, positive in the direction that is sought.
    """

    pilot: Matrix
    side: str
    correction: str
    level: float
    groups: int
    is_paired: bool

    @property
    def signs(self) -> tuple[int, ...]:
        return SIDES[self.side].signs

    def gain(self, replicates: int) -> float:
        """An effect's noncentrality in this design, over that in the pilot."""
        return math.sqrt(replicates / self.groups / self._extra_noise) / self._pilot_precision

    def power(self, replicates: int, rank: float) -> power.Power:
        """In the effect's own direction, if Benjamini and Hochberg make `rank` discoveries."""
        independent_groups = 1 if self.is_paired else self.groups
        df = max(independent_groups * (replicates - 1) - self.pilot.design.covariates.shape[1], 0)
        family = StudentT(min(max(df + self.pilot.errors.prior_df, 1), MOST_DF))
        level = self.level / self.pilot.n * (rank if self.correction == "bh" else 1)
        upwards = power.FollowUp(self.pilot.family, 1, null=0, side="above")
        return power.Power(upwards, family, self.gain(replicates), level / len(self.signs))

    @cached_property
    def _pilot_precision(self) -> float:
        return float(self.pilot.fit.precision.max())

    @cached_property
    def _extra_noise(self) -> float:
        """Equal groups weigh a large group's noise more than the pilot's estimate did."""
        known = np.isfinite(self.pilot.residual_noise)
        noise, weights = self.pilot.residual_noise[known], self.pilot.contrast.direction[0, known]
        if not (weights @ weights):
            return 1.0
        equal, own = (np.average(noise, weights=np.abs(weights) ** k) for k in (1, 2))
        return max(float(equal / own), 1.0)
