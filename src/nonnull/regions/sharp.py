"""The sharp region: smooth contrasts of the order statistics, inside a band that checks the fit."""

import math

import numpy as np

from nonnull.arrays import Floats
from nonnull.families import Family
from nonnull.families.mixtures import Cdf
from nonnull.regions.base import Cuts, Region
from nonnull.regions.calibration import calibrated
from nonnull.regions.local_band import LocalBand
from nonnull.regions.shapes import Focus, tested_ranks
from nonnull.regions.ties import check_ties

BAND_SHARE = 0.08
# About how many standard deviations a contrast may fall, which is 1 on the scale of a cut.
_ALLOWANCE = 3.0


def sharp_region(
    ordered: Floats, family: Family, alpha: float, focuses: tuple[Focus, ...] = (Focus(),)
) -> Region:
    # The band is too wide in the middle to notice a spike there.
    check_ties(ordered, family)
    cuts = contrast_cuts(ordered, family, (1 - BAND_SHARE) * alpha, focuses)
    return Narrowed(LocalBand(ordered, family, BAND_SHARE * alpha if len(cuts) else alpha), cuts)


def contrast_cuts(
    ordered: Floats, family: Family, alpha: float, focuses: tuple[Focus, ...]
) -> Cuts:
    """Constraints that the true CDF meets with probability 1 - alpha; none if alpha is tiny."""
    # Ties are spread evenly, where a random spread would be exact. Gruenbaum's inequality bounds
    # the price of that by a factor of e.
    on_cdf, limits = rank_contrasts(
        ordered.size, alpha / math.e if family.discrete else alpha, focuses
    )
    ranks = tested_ranks(ordered.size)
    points = ordered[ranks - 1]
    if family.discrete:
        before, through = (ordered.searchsorted(points, side) for side in ("left", "right"))
        shares = (ranks - before) / (through - before + 1)
        points, places = np.unique([points, family.just_below(points)], return_inverse=True)
        at, below = np.eye(points.size)[places.reshape(2, -1)]
        on_cdf = on_cdf @ (shares[:, None] * at + (1 - shares[:, None]) * below)
    return Cuts(points, on_cdf, limits)


def rank_contrasts(n: int, alpha: float, focuses: tuple[Focus, ...]) -> tuple[Floats, Floats]:
    """The weights and limits of cuts on the uniform order statistics at the tested ranks."""
    weights, floors = calibrated(n, alpha, focuses)
    return np.diff(weights, axis=1) / _ALLOWANCE, (weights[:, -1] - floors) / _ALLOWANCE


class Narrowed:
    """The part of a region that also meets some listed constraints."""

    def __init__(self, region: Region, cuts: Cuts) -> None:
        self._region = region
        self._cuts = cuts
        self.anchors = region.anchors
        self.precision = region.precision

    def first_cuts(self) -> Cuts:
        return self._cuts.rows(np.arange(0, len(self._cuts), 12)).joined(self._region.first_cuts())

    def tightest(self, cdf: Cdf, most: int) -> tuple[Cuts, Floats]:
        excess = self._cuts.excess(cdf(self._cuts.points))
        # Neighbouring contrasts are nearly alike, so the peaks stand for the rest.
        padded = np.concatenate([[-np.inf], excess, [-np.inf]])
        wanted = (excess >= padded[:-2]) & (excess >= padded[2:]) & (excess > -0.1)
        wanted |= np.abs(excess - excess.max(initial=0)) < 0.03
        chosen = np.flatnonzero(wanted)
        chosen = chosen[np.argsort(-excess[chosen], kind="stable")[:most]]
        inner, inner_excess = self._region.tightest(cdf, most)
        return self._cuts.rows(chosen).joined(inner), np.concatenate([excess[chosen], inner_excess])
