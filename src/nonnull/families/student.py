"""t statistics."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import chdtr, chdtrc, chdtri, nctdtr, ndtr, stdtr

from nonnull.arrays import Floats, check_positive
from nonnull.families.gaussian import NORMAL_CURVATURE
from nonnull.families.noncentral import LARGEST_EFFECT, cdf_table
from nonnull.families.stabilised import StabilisedFamily

_NODES, _WEIGHTS = hermegauss(32)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()
# Past these, quadrature is exact to 1e-13. SciPy's series can take minutes for a large effect.
_LARGE_EFFECT, _LARGE_DF = 20, 200
_CERTAIN = 8.0
MOST_DF = 10**6


@dataclass(frozen=True)
class StudentT(StabilisedFamily):
    """Noncentral t statistics.

    The effect is the noncentrality: the true mean divided by its true standard error.

    Parameters
    ----------
    df : float
        The degrees of freedom, from 1 to 1,000,000.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> family = nonnull.StudentT(df=6)
    >>> x = family.sample(np.repeat([0.0, 5.0], [900, 100]), np.random.default_rng(0))
    >>> nonnull.lower_bound(x, family, thresholds=[0]).count
    array([72])
    """

    df: float

    def __post_init__(self) -> None:
        check_positive(self.df, "df")
        if not 1 <= self.df <= MOST_DF:
            raise ValueError(
                f"df must lie between 1 and {MOST_DF:,}, got {self.df!r}; above that, use Gaussian"
            )

    def cdf(self, x: Floats, effect: Floats) -> Floats:
        x, effect = np.asarray(x, float), np.asarray(effect, float)
        if np.broadcast(x, effect).size != x.size * effect.size:
            return self._pair_by_pair(x, effect)
        points, effects = x.ravel(), effect.ravel()
        usual, table = np.abs(effects) < LARGEST_EFFECT, np.empty((effect.size, x.size))
        if usual.any():
            table[usual] = cdf_table(self.df, points, effects[usual])
        if not usual.all():
            table[~usual] = self._pair_by_pair(points, effects[~usual, None])
        return table[
            np.arange(effect.size).reshape(effect.shape), np.arange(x.size).reshape(x.shape)
        ]

    def _pair_by_pair(self, x: Floats, effect: Floats) -> Floats:
        x, effect = np.broadcast_arrays(x, effect)
        least, most = (x * scale for scale in _extreme_scales(self.df))
        values = np.array(np.minimum(least, most) > effect + _CERTAIN, dtype=float)
        unsure = (values == 0) & (np.maximum(least, most) > effect - _CERTAIN)
        if unsure.any():
            values[unsure] = self._noncentral(x[unsure], effect[unsure])
        return values

    def p_value(self, x: Floats, effect: Floats | float) -> Floats:
        if np.ndim(effect) == 0 and effect == 0:
            return stdtr(self.df, -x)
        return self.cdf(-x, -np.asarray(effect))

    def sample(self, effects: Floats, rng: np.random.Generator) -> Floats:
        scales = np.sqrt(rng.chisquare(self.df, effects.shape) / self.df)
        return (effects + rng.standard_normal(effects.shape)) / scales

    def _noncentral(self, x: Floats, effect: Floats) -> Floats:
        df, values = self.df, np.full(x.size, np.nan)
        if df < _LARGE_DF:
            usual = np.abs(effect) < _LARGE_EFFECT
            values[usual] = nctdtr(df, effect[usual], x[usual])
        # T = (Z + effect) / S. Integrate over whichever of Z and S moves the answer less.
        over_s = np.isnan(values) & (np.abs(x) <= math.sqrt(2 * df))
        values[over_s] = ndtr(x[over_s, None] * _scale_nodes(df) - effect[over_s, None]) @ _WEIGHTS
        for sign, tail in ((1, chdtrc), (-1, chdtr)):
            over_z = np.isnan(values) & (sign * x > 0)
            needed = np.maximum((_NODES + effect[over_z, None]) / x[over_z, None], 0)
            values[over_z] = tail(df, df * np.minimum(needed, 1e100) ** 2) @ _WEIGHTS
        return np.clip(values, 0, 1)

    def typical_effect(self, x: Floats) -> Floats:
        return x

    def chord_error(self, effects: Floats) -> Floats:
        # Each CDF value is an average of normal ones, so it bends no more than they do.
        return NORMAL_CURVATURE / 8 * np.diff(effects) ** 2

    def stabilise(self, effect: Floats) -> Floats:
        return math.sqrt(2 * self.df) * np.arcsinh(effect / math.sqrt(2 * self.df))

    def unstabilise(self, position: Floats) -> Floats:
        return math.sqrt(2 * self.df) * np.sinh(position / math.sqrt(2 * self.df))


@dataclass(frozen=True)
class ShiftedT(StudentT):
    """A central t added to the effect, as a moderated t is when effects do not scale with sigma.

    The effect is the true mean over the moderated standard error.
    """

    def cdf(self, x: Floats, effect: Floats) -> Floats:
        return stdtr(self.df, x - effect)

    def p_value(self, x: Floats, effect: Floats | float) -> Floats:
        return stdtr(self.df, effect - x)

    def sample(self, effects: Floats, rng: np.random.Generator) -> Floats:
        return effects + rng.standard_t(self.df, effects.shape)

    def stabilise(self, effect: Floats) -> Floats:
        return effect

    def unstabilise(self, position: Floats) -> Floats:
        return position


def noncentral_tails(t: Floats, df: Floats, effect: float) -> Floats:
    """P(statistic >= t) at one noncentrality, where each t has its own df."""
    if effect == 0:
        return stdtr(df, -t)
    tails = nctdtr(df, -effect, -t) if abs(effect) < _LARGE_EFFECT else np.full(t.size, np.nan)
    unknown = np.isnan(tails)
    for one_df in np.unique(df[unknown]).tolist():
        rows = unknown & (df == one_df)
        tails[rows] = StudentT(one_df).p_value(t[rows], effect)
    return tails


@lru_cache(maxsize=256)
def _extreme_scales(df: float) -> tuple[float, float]:
    low, high = np.sqrt(chdtri(df, [1 - 1e-14, 1e-14]) / df)
    return float(low), float(high)


@lru_cache(maxsize=256)
def _scale_nodes(df: float) -> Floats:
    return np.sqrt(chdtri(df, ndtr(-_NODES)) / df)
