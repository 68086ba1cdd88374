"""Gaussian statistics with known noise."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from nonnull.arrays import Floats, check_positive
from nonnull.families.base import Family
from nonnull.families.stabilised import StabilisedFamily

# The largest |second derivative| of the normal CDF, reached at 1.
NORMAL_CURVATURE = math.exp(-0.5) / math.sqrt(2 * math.pi)


@dataclass(frozen=True)
class Gaussian(StabilisedFamily):
    """Statistics distributed as N(effect, sigma^2). The effect is the mean.

    Parameters
    ----------
    sigma : float, default 1.0
        The standard deviation of the noise.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> x = np.random.default_rng(0).normal([0] * 900 + [2] * 100, 0.5)
    >>> nonnull.lower_bound(x, nonnull.Gaussian(sigma=0.5), thresholds=[0, 1]).count
    array([67, 49])
    """

    sigma: float = 1.0
    curvature = NORMAL_CURVATURE

    def __post_init__(self) -> None:
        check_positive(self.sigma, "sigma")

    def cdf(self, x: Floats, effect: Floats) -> Floats:
        return ndtr((x - effect) / self.sigma)

    def p_value(self, x: Floats, effect: Floats | float) -> Floats:
        return ndtr((effect - x) / self.sigma)

    def sample(self, effects: Floats, rng: np.random.Generator) -> Floats:
        return effects + self.sigma * rng.standard_normal(effects.shape)

    def typical_effect(self, x: Floats) -> Floats:
        return x

    def stabilise(self, effect: Floats) -> Floats:
        return effect / self.sigma

    def unstabilise(self, position: Floats) -> Floats:
        return position * self.sigma


def stated_sigma(family: Family | None) -> float:
    return family.sigma if isinstance(family, Gaussian) else 1.0
