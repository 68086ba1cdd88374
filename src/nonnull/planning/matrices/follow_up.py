"""The follow-up's design and test, and its power at each of the pilot's effects."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.bounds.sides import SIDES
from nonnull.families import StudentT
from nonnull.families.student import MOST_DF
from nonnull.linear.matrix import Matrix
from nonnull.planning import power


@dataclass(frozen=True, eq=False)
class FollowUp:
    """A moderated t test of every row in fresh samples, with a `correction` at this `level`.

    It has the pilot's model, with equal numbers in the groups that `group_of` gives the pilot's
    samples. Within a group, blocks and covariates are spread as they were in the pilot.

    An effect is a row's noncentrality in the pilot, positive in the direction that is sought.
    """

    pilot: Matrix
    side: str
    correction: str
    level: float
    group_of: Integers

    @property
    def signs(self) -> tuple[int, ...]:
        return SIDES[self.side].signs

    @property
    def groups(self) -> int:
        return int(self.group_of.max()) + 1

    def gain(self, replicates: int) -> float:
        """An effect's noncentrality in this design, over that in the pilot."""
        information = replicates * self._information.sum() / self._extra_noise
        return math.sqrt(information) / self._pilot_precision

    def residual_df(self, replicates: int) -> int:
        design, samples = self.pilot.design, self.groups * replicates
        blocks = 0 if design.blocks is None else int(design.blocks.max()) + 1
        if self._has_new_blocks:
            blocks = math.ceil(blocks * samples / design.samples)
        return samples - blocks - design.covariates.shape[1] - 1

    def power(self, replicates: int, rank: float) -> power.Power:
        """In the effect's own direction, if Benjamini and Hochberg make `rank` discoveries."""
        df = max(self.residual_df(replicates), 0)
        family = StudentT(min(max(df + self.pilot.errors.prior_df, 1), MOST_DF))
        level = self.level / self.pilot.n * (rank if self.correction == "bh" else 1)
        upwards = power.FollowUp(self.pilot.family, 1, null=0, side="above")
        return power.Power(upwards, family, self.gain(replicates), level / len(self.signs))

    @cached_property
    def _has_new_blocks(self) -> bool:
        """Pairs and subjects hold no replicates, so more samples mean more of them."""
        design = self.pilot.design
        if design.blocks is None:
            return False
        places = np.column_stack([design.blocks, self.group_of, design.tested])
        return design.is_paired or len(np.unique(places, axis=0)) == design.samples

    @cached_property
    def _weights(self) -> Floats:
        """How much of the follow-up each of the pilot's samples stands for, with one a group."""
        return 1 / np.bincount(self.group_of)[self.group_of]

    @cached_property
    def _information(self) -> Floats:
        """Each sample's part of the effect's squared precision, with those weights."""
        design, weights = self.pilot.design, self._weights
        if design.blocks is None:
            return weights
        columns = np.column_stack([design.tested, design.covariates])
        sums = np.zeros((design.blocks.max() + 1, columns.shape[1]))
        np.add.at(sums, design.blocks, weights[:, None] * columns)
        means = sums / np.bincount(design.blocks, weights)[:, None]
        within = np.sqrt(weights)[:, None] * (columns - means[design.blocks])
        others = np.linalg.qr(within[:, 1:])[0]
        return (within[:, 0] - others @ (within[:, 0] @ others)) ** 2

    @cached_property
    def _pilot_precision(self) -> float:
        return float(self.pilot.fit.precision.max())

    @cached_property
    def _extra_noise(self) -> float:
        """Equal groups weigh the samples' noise otherwise than the pilot's estimate did.

        And the follow-up's test takes its variance from all of the groups, compared or not.
        """
        known = np.isfinite(self.pilot.residual_noise)
        noise, own = self.pilot.residual_noise[known], self.pilot.contrast.direction[0, known] ** 2
        if not own.sum():
            return 1.0
        in_estimate = np.average(noise, weights=self._information[known])
        in_test = np.average(noise, weights=self._weights[known])
        return max(float(max(in_estimate, in_test) / np.average(noise, weights=own)), 1.0)
