"""The follow-up's test, and the pilot's statistics on the scale that it needs."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import stdtrit

from nonnull.arrays import Floats
from nonnull.families import StudentT
from nonnull.families.student import MOST_DF
from nonnull.relabelling.matrix import Matrix
from nonnull.relabelling.scores import t_scores, z_scores
from nonnull.relabelling.variances import Errors


@dataclass(frozen=True, eq=False)
class FollowUp:
    """A moderated t test of every row in fresh, equal groups, with a `correction` at this `level`.

    `sign` is 1 for effects above 0, -1 for those below it, and 0 for either. An effect is a row's
    noncentrality in the pilot, and is positive in the direction that is sought.
    """

    pilot: Matrix
    sign: int
    correction: str
    level: float

    @cached_property
    def pilot_family(self) -> StudentT:
        return StudentT(max(self.pilot.fit.df.max() + self.pilot.residual_prior.df, 1))

    @cached_property
    def pilot_t(self) -> Floats:
        """Each row's, as if it had the df of a complete one."""
        pilot = self.pilot
        errors = Errors.of(pilot.fit, pilot.residual_prior, pilot.imbalance.shared)
        effects = self.sign * pilot.fit.effect if self.sign else np.abs(pilot.fit.effect)
        return t_scores(z_scores(effects / errors.se, errors.df), self.pilot_family.df)

    def power(self, effects: Floats, replicates: int, rank: Floats | float) -> Floats:
        """The chance of a discovery, if Benjamini and Hochberg's method makes `rank` of them."""
        design = self.pilot.design
        independent_groups = 1 if design.is_paired else design.groups
        df = max(independent_groups * (replicates - 1) - design.covariates.shape[1], 0)
        family = StudentT(min(max(df + self.pilot.residual_prior.df, 1), MOST_DF))
        level = self.level / self.pilot.n * np.where(self.correction == "bh", rank, 1)
        cutoff = -stdtrit(family.df, level if self.sign else level / 2)
        gain = math.sqrt(replicates / design.groups) / self.pilot.fit.precision.max()
        return self.tail(family, np.array(cutoff), gain * effects)

    def tail(self, family: StudentT, cutoffs: Floats, effects: Floats) -> Floats:
        """The chance that a statistic reaches each cutoff, on the side or sides that count."""
        upper = 1 - family.cdf(cutoffs, effects)
        return upper if self.sign else np.minimum(upper + family.cdf(-cutoffs, effects), 1)
