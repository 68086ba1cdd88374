"""Where "no change" lies, from rows that are known not to change.

The controls are taken to be a random draw of the unchanged rows. Given the samples, their estimates
are then independent, however the rows are correlated, and their spread holds both their noise and
any small effects of their own.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr, stdtrit

from nonnull.arrays import Floats
from nonnull.linear.centre import Centre
from nonnull.linear.design import Design
from nonnull.linear.fit import Fit
from nonnull.spelling import option

LEAST_CONTROLS = 3
# Of alpha, for the chance that the interval misses. The bounds add their own margins to it.
_SHARE_OF_ALPHA = 0.5


@dataclass(frozen=True, eq=False)
class Controls:
    """Their normalised `values`, with a row for each. They are not among the tested rows."""

    values: Floats
    alpha: float

    def centre(self, design: Design) -> Centre:
        """For one tested column: a confidence interval for the unchanged rows' median estimate."""
        fit = Fit.of(self.values, design, np.ones(design.samples))
        effects = fit.effect[fit.has_estimate]
        if effects.size < LEAST_CONTROLS:
            raise ValueError(
                f"only {effects.size} of the {len(self.values):,} controls have the values for an "
                f"estimate, and {LEAST_CONTROLS} are needed; give {option('control_features')} "
                "features that are measured in every group"
            )
        low, high = median_interval(effects, _SHARE_OF_ALPHA * self.alpha)
        return Centre(low, float(np.median(effects)), high)


def median_interval(draws: Floats, level: float) -> tuple[float, float]:
    """The sign test's interval, which holds for any distribution, and ignores a few wild draws.

    With too few draws even their range misses too often, so it is widened to Student's interval.
    """
    ordered, n = np.sort(draws), draws.size
    if rank := int(np.count_nonzero(bdtr(np.arange(n), n, 0.5) <= level / 2)):
        return float(ordered[rank - 1]), float(ordered[-rank])
    margin = -stdtrit(n - 1, level / 2) * ordered.std(ddof=1) / math.sqrt(n)
    mean = ordered.mean()
    return float(min(ordered[0], mean - margin)), float(max(ordered[-1], mean + margin))
