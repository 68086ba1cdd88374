"""The sharp region: smooth contrasts of the order statistics, inside a band that checks the fit."""

from functools import cached_property

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.families import Family
from nonnull.families.mixtures import Cdf
from nonnull.regions.base import Cuts
from nonnull.regions.calibration import calibrated
from nonnull.regions.cells import Cells
from nonnull.regions.local_band import LocalBand
from nonnull.regions.shapes import Focus, tested_ranks
from nonnull.regions.ties import check_ties

BAND_SHARE = 0.08
# About how many standard deviations a contrast may fall, which is 1 on the scale of a cut.
_ALLOWANCE = 3.0
_NEAR_THE_WORST = 0.08


def sharp_region(
    ordered: Floats, family: Family, alpha: float, focuses: tuple[Focus, ...] = (Focus(),)
) -> "SharpRegion":
    # The band is too wide in the middle to notice a spike there.
    check_ties(ordered, family)
    cuts = contrast_cuts(ordered, family, (1 - BAND_SHARE) * alpha, focuses)
    return SharpRegion(cuts, LocalBand(ordered, family, BAND_SHARE * alpha if len(cuts) else alpha))


def contrast_cuts(
    ordered: Floats, family: Family, alpha: float, focuses: tuple[Focus, ...]
) -> Cuts:
    """Constraints that the true CDF meets with probability 1 - alpha; none if alpha is tiny."""
    cells = Cells(ordered, family)
    weights, limits = rank_contrasts(ordered.size, cells.level(alpha), focuses)
    return cells.cuts(tested_ranks(ordered.size), weights, limits, spread=limits.size)


def rank_contrasts(n: int, alpha: float, focuses: tuple[Focus, ...]) -> tuple[Floats, Floats]:
    """The weights and limits of cuts on the uniform order statistics at the tested ranks."""
    weights, floors = calibrated(n, alpha, focuses)
    return np.diff(weights, axis=1) / _ALLOWANCE, (weights[:, -1] - floors) / _ALLOWANCE


class SharpRegion:
    """The CDFs that meet the contrasts and stay in the band.

    A row is a constraint's number: the contrasts come first, and then the band's.
    """

    def __init__(self, contrasts: Cuts, band: LocalBand) -> None:
        self.contrasts, self.band = contrasts, band
        self.anchors, self.precision = band.anchors, band.precision

    def narrowed(self, contrasts: Cuts) -> "SharpRegion":
        return SharpRegion(self.contrasts.joined(contrasts), self.band)

    @property
    def points(self) -> Floats:
        """All at which it constrains the CDF, in order."""
        return np.union1d(self.contrasts.points, self.band.points)

    @cached_property
    def sizes(self) -> Floats:
        """Of each row's weights and limit together, to which its rounding error is proportional."""
        weights = np.append(np.abs(self.contrasts.weights).sum(axis=1), np.abs(self.band.weights))
        return weights + np.abs(np.append(self.contrasts.limits, self.band.limits))

    def first_rows(self) -> Integers:
        count = len(self.contrasts)
        return np.concatenate([np.arange(0, count, 12), count + self.band.first_rows()])

    def first_cuts(self) -> Cuts:
        return self.cuts(self.first_rows())

    def cuts(self, rows: Integers) -> Cuts:
        """In the order of `rows`. Their points begin with all of the contrasts'."""
        in_band = rows >= len(self.contrasts)
        cuts = self.contrasts.rows(rows[~in_band])
        if not in_band.any():
            return cuts
        cuts = cuts.joined(self.band.cuts(rows[in_band] - len(self.contrasts)))
        return cuts.rows(in_band.argsort(kind="stable").argsort())

    def excess(self, cdf: Cdf, band: bool = True) -> Floats:
        """By how much the CDF breaks each row, or only each contrast."""
        excess = self.contrasts.excess(cdf(self.contrasts.points))
        return np.concatenate([excess, self.band.excess(cdf)]) if band else excess

    def tightest_rows(self, excess: Floats, most: int) -> Integers:
        count = len(self.contrasts)
        of_contrasts, of_band = excess[:count], excess[count:]
        # Neighbouring contrasts are nearly alike, so the peaks stand for the rest.
        padded = np.concatenate([[-np.inf], of_contrasts, [-np.inf]])
        wanted = (of_contrasts >= np.maximum(padded[:-2], padded[2:])) & (of_contrasts > -0.1)
        wanted |= of_contrasts > of_contrasts.max(initial=0) - _NEAR_THE_WORST
        rows = wanted.nonzero()[0]
        rows = rows[np.argsort(-of_contrasts[rows], kind="stable")[:most]]
        if not of_band.size:
            return rows
        return np.concatenate([rows, count + self.band.tightest_rows(of_band, most)])

    def tightest(self, cdf: Cdf, most: int) -> tuple[Cuts, Floats]:
        excess = self.excess(cdf)
        rows = self.tightest_rows(excess, most)
        return self.cuts(rows), excess[rows]
