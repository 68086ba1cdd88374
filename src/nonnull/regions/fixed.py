"""A band around given CDF values: what the theory, which has no sample, measures with."""

import numpy as np

from nonnull.arrays import Floats
from nonnull.families.mixtures import Cdf
from nonnull.regions.base import Cuts, Precision


class FixedBand:
    """All CDFs within `radius` of `values` at the sorted `points`."""

    precision = Precision()

    def __init__(self, points: Floats, values: Floats, radius: float) -> None:
        self.anchors = points
        self._values = values
        self._radius = radius

    def first_cuts(self) -> Cuts:
        chosen = np.unique(np.linspace(0, self.anchors.size - 1, 11).astype(int))
        return self._cuts(np.tile(chosen, 2), np.repeat([-1.0, 1.0], chosen.size))

    def tightest(self, cdf: Cdf, most: int) -> tuple[Cuts, Floats]:
        gaps = cdf(self.anchors) - self._values
        stretches = np.array_split(np.arange(gaps.size), min(most, gaps.size))
        chosen = np.array([part[np.abs(gaps[part]).argmax()] for part in stretches])
        cuts = self._cuts(chosen, np.where(gaps[chosen] > 0, 1.0, -1.0))
        return cuts, np.abs(gaps[chosen]) / self._radius - 1

    def _cuts(self, chosen: np.ndarray, signs: Floats) -> Cuts:
        limits = signs * self._values[chosen] / self._radius + 1
        return Cuts(self.anchors[chosen], np.diag(signs / self._radius), limits)
