"""What each row adds to a sum test. Scores are whole numbers, so that sums tie exactly."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from nonnull.arrays import Floats

_UNITS = 1000
USUAL_MARGIN = 100


def z_scores(t: Floats, df: Floats) -> Floats:
    """Nearly the z with the same tail (Wallace 1959). Any rising function would be as valid."""
    return np.sign(t) * np.sqrt((df - 0.5) * np.log1p(t.clip(-1e100, 1e100) ** 2 / df))


def t_scores(z: Floats, df: float) -> Floats:
    """The inverse of `z_scores`."""
    return np.sign(z) * np.sqrt(df * np.expm1(np.minimum(z**2 / (df - 0.5), 200)))


@dataclass(frozen=True)
class Steps:
    """`count` ranges of z. The first holds all below 1, and the last all that are beyond doubt."""

    count: int
    width: float

    @classmethod
    def suiting(cls, count: int, rows: int, alpha: float, margin: float) -> "Steps":
        """The last starts where a tail is `margin` times smaller than Bonferroni's test needs."""
        beyond_doubt = max(-ndtri(alpha / rows / margin), 2)
        return cls(count, float(beyond_doubt - 1) / (count - 2))

    def of(self, z: np.ndarray) -> np.ndarray:
        places = z * (1 / self.width)
        places += 1 - 1 / self.width
        return places.clip(0, self.count - 1, out=places).astype(np.intp)

    def scores(self, score: "Score") -> Floats:
        starts = np.append(0, 1 + self.width * np.arange(self.count - 1))
        p = 2 * ndtr(-starts)
        excess = np.maximum(starts - score.start, 0)
        mean_excess = max(excess @ -np.diff(p, append=0), 1e-6)
        return np.round(_UNITS * (excess / mean_excess + score.tail_weight * (1 / p - 1)))


@dataclass(frozen=True)
class Score:
    """The excess of z over `start`, scaled to a mean of 1 for noise, plus `tail_weight` / p.

    The first part finds many modest effects, and the second a few strong ones.
    """

    start: float
    tail_weight: float
