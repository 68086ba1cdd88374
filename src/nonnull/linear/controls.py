"""Where "no change" lies, from rows that are known not to change."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from nonnull.arrays import Floats
from nonnull.linear.centre import Centre
from nonnull.linear.design import Design
from nonnull.linear.fit import Fit


@dataclass(frozen=True, eq=False)
class Controls:
    """Their normalised `values`, with a row for each. They are not among the tested rows."""

    values: Floats
    alpha: float

    def centre(self, design: Design) -> Centre:
        """For one tested column: a confidence interval for the controls' mean effect."""
        fit = Fit.of(self.values, design, np.ones(design.samples))
        effects = fit.effect[fit.has_estimate]
        mean, error = float(effects.mean()), effects.std(ddof=1) / math.sqrt(effects.size)
        margin = float(stdtrit(effects.size - 1, 1 - self.alpha / 2) * error)
        return Centre(mean - margin, mean, mean + margin)
