"""Poisson counts."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, gammaincc, ndtr

from nonnull.arrays import Floats
from nonnull.families.stabilised import StabilisedFamily

_LARGE_COUNT = 2e5


@dataclass(frozen=True)
class Poisson(StabilisedFamily):
    """Poisson counts. The effect is the rate.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> x = np.random.default_rng(0).poisson([1] * 900 + [10] * 100)
    >>> nonnull.lower_bound(x, nonnull.Poisson(), thresholds=[1, 3]).count
    array([67, 47])
    """

    effect_range = (0.0, math.inf)
    discrete = True

    def cdf(self, x: Floats, effect: Floats) -> Floats:
        shape = np.maximum(np.floor(x), 0) + 1
        values = np.where(x < 0, 0.0, gammaincc(shape, effect))
        if np.max(shape, initial=0) > _LARGE_COUNT:
            far, tails = _far_upper_tails(shape, effect)
            values[far] = 1 - tails
        return values

    def p_value(self, x: Floats, effect: Floats | float) -> Floats:
        shape = np.maximum(x, 1)
        values = np.where(x <= 0, 1.0, gammainc(shape, effect))
        if np.max(shape, initial=0) > _LARGE_COUNT:
            far, tails = _far_upper_tails(shape, effect)
            values[far] = tails
        return values

    def sample(self, effects: Floats, rng: np.random.Generator) -> Floats:
        return rng.poisson(effects).astype(float)

    def check_statistics(self, ordered: Floats) -> None:
        if ordered[0] < 0:
            raise ValueError(f"Poisson counts cannot be negative, got {ordered[0]:g}")
        super().check_statistics(ordered)

    def typical_effect(self, x: Floats) -> Floats:
        return x

    def stabilise(self, effect: Floats) -> Floats:
        return 2 * np.sqrt(effect)

    def unstabilise(self, position: Floats) -> Floats:
        return position**2 / 4


def _far_upper_tails(counts: Floats, rates: Floats | float) -> tuple[np.ndarray, Floats]:
    """Where a large count is well above its rate, and P(X >= count) there, by Temme's expansion.

    SciPy cuts its series short in this tail, which is off by 1e-7 at counts of 1e7.
    """
    far = (counts > _LARGE_COUNT) & (rates > 0) & (rates < counts - 4 * np.sqrt(counts))
    count, rate = (np.broadcast_to(a, far.shape)[far] for a in (counts, rates))
    excess = np.maximum(rate / count - 1, -0.5)
    eta = -np.sqrt(2 * (excess - np.log1p(excess)))
    density = np.exp(-count * eta**2 / 2) / np.sqrt(2 * np.pi * count)
    return far, ndtr(eta * np.sqrt(count)) - density * (1 / excess - 1 / eta)
