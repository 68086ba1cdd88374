"""A band that gives every rank the same chance of leaving it, and so is narrow in the tails."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import betaincinv

from nonnull.arrays import Floats, Integers
from nonnull.families import Family
from nonnull.families.mixtures import Cdf
from nonnull.regions.base import Cuts, Precision
from nonnull.regions.cells import Cells

_MOST_RANKS = 2000
_SMALLEST_WIDTH = 1e-9


@lru_cache(maxsize=64)
def _edges(n: int, alpha: float) -> tuple[Integers, Floats, Floats]:
    """Ranks about a standard deviation apart, and their Beta quantiles."""
    angles = np.linspace(0, math.pi / 2, min(math.ceil(4 * math.sqrt(n)), _MOST_RANKS))
    ranks = np.unique(np.round(np.sin(angles) ** 2 * (n - 1))).astype(np.int64) + 1
    return ranks, *rank_quantiles(n, ranks, alpha)


def rank_quantiles(n: int, ranks: Integers, alpha: float) -> tuple[Floats, Floats]:
    """Floors and ceilings that these uniform order statistics all keep, by Bonferroni."""
    level = alpha / (2 * ranks.size)
    floors = np.nan_to_num(betaincinv(ranks, n + 1 - ranks, level))
    return floors, 1 - np.nan_to_num(betaincinv(n + 1 - ranks, ranks, level))


class LocalBand:
    """All CDFs whose value at each of some order statistics is within that rank's quantiles."""

    # Thousands of these constraints are nearly alike, and meeting the last of them gains nothing.
    precision = Precision(bound=1e-5, fit=0.05)

    def __init__(self, ordered: Floats, family: Family, alpha: float) -> None:
        ranks, floors, ceilings = _edges(ordered.size, alpha)
        self.anchors = ordered[ranks - 1]
        cells = Cells(ordered, family)
        self._points = np.concatenate([cells.ends(self.anchors), cells.starts(self.anchors)])
        self.points, self._places = np.unique(self._points, return_inverse=True)
        widths = np.maximum((ceilings - floors) / 2, _SMALLEST_WIDTH)
        self.weights = np.concatenate([-1 / widths, 1 / widths])
        self.limits = np.concatenate([floors, ceilings]) * self.weights

    def first_rows(self) -> Integers:
        return np.unique(np.linspace(0, self._points.size - 1, 16).astype(np.int64))

    def excess(self, cdf: Cdf) -> Floats:
        return cdf(self.points)[self._places] * self.weights - self.limits

    def tightest_rows(self, excess: Floats, most: int) -> Integers:
        """The worst in each stretch of ranks, if it is broken or nearly so."""
        length = math.ceil(excess.size / (2 * most))
        padded = np.concatenate([excess, np.full(-excess.size % length, -np.inf)])
        rows = padded.reshape(-1, length).argmax(axis=1) + np.arange(0, padded.size, length)
        return rows[excess[rows] >= min(excess.max(), -0.05)]

    def cuts(self, chosen: Integers) -> Cuts:
        return Cuts(self._points[chosen], np.diag(self.weights[chosen]), self.limits[chosen])
