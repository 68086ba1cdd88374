"""The regions again, as constraints on uniform order statistics alone.

Every statistic is its distribution's quantile at a uniform number, ties or no ties. Models that are
too weak for a family start from here.
"""

from dataclasses import dataclass

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.regions.cells import Cells
from nonnull.regions.dkw import dkw_radius
from nonnull.regions.local_band import rank_quantiles
from nonnull.regions.shapes import Focus, tested_ranks
from nonnull.regions.sharp import BAND_SHARE, rank_contrasts

_EVEN_RANKS = 300


@dataclass(frozen=True)
class RankRegion:
    """`weights @ U <= limits`, where U holds the uniform order statistics at `ranks`, from 1.

    The first rows are so many `contrasts`, and the rest are a band.
    """

    ranks: Integers
    weights: Floats
    limits: Floats
    contrasts: int


def rank_region(
    n: int, alpha: float, method: str, focuses: tuple[Focus, ...], cells: Cells | None = None
) -> RankRegion:
    """With `cells`, the contrasts leave room for those to spread their ties."""
    ranks = tested_ranks(n)
    if method == "ks":
        ranks = np.union1d(ranks, np.linspace(1, n, _EVEN_RANKS).astype(np.int64))
        weights, limits = np.empty((0, ranks.size)), np.empty(0)
        floors, ceilings = ranks / n - dkw_radius(n, alpha), (ranks - 1) / n + dkw_radius(n, alpha)
    else:
        level = (1 - BAND_SHARE) * alpha
        weights, limits = rank_contrasts(n, cells.level(level) if cells else level, focuses)
        floors, ceilings = rank_quantiles(n, ranks, BAND_SHARE * alpha if limits.size else alpha)
    scales = 2 / np.maximum(ceilings - floors, 1e-9)
    return RankRegion(
        ranks,
        np.vstack([weights, -np.diag(scales), np.diag(scales)]),
        np.concatenate([limits, -floors * scales, ceilings * scales]),
        limits.size,
    )
