"""Where the unchanged rows lie, once the samples have been normalised.

Effects that mostly go one way drag the size factors with them, and every unchanged row then seems
to have a small effect the other way. The most common effect is dragged less.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from nonnull.arrays import Floats
from nonnull.linear import tuning

_QUANTILES = np.linspace(0.02, 0.98, 49)
_MOST_STEPS = 200


@dataclass(frozen=True)
class Centre:
    """An unchanged row's effect is `likely` this, and is taken to lie between `low` and `high`.

    A `rival` is a second peak of effects, which may as well be the unchanged rows.
    """

    low: float
    likely: float
    high: float
    rival: float | None = None

    def pieces(self, count: int) -> list["Centre"]:
        """Narrower intervals, of which one holds the true centre."""
        ends = np.linspace(self.low, self.high, count + 1).tolist()
        return list({Centre(low, (low + high) / 2, high) for low, high in pairwise(ends)})


def find_centre(effects: Floats, se: Floats) -> Centre:
    """The mode, give or take its distance from 0, which shows how far the effects can drag it."""
    places, heights = peaks(effects, tuning.CENTRE_WIDTH * se, 1 / se)
    mode, others = places[0], places[1:][heights[1:] >= tuning.RIVAL_PEAK * heights[0]]
    ends = [0.0, 2 * mode, *others]
    is_apart = np.abs(others - mode) > np.median(se)
    return Centre(min(ends), mode, max(ends), others[is_apart][0] if is_apart.any() else None)


def peaks(effects: Floats, widths: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The places and heights of the peaks of a sum of Gaussian kernels, highest first."""

    def kernels(place: float) -> Floats:
        return weights * np.exp(-0.5 * ((effects - place) / widths) ** 2)

    grid = np.unique(np.quantile(effects, _QUANTILES))
    heights = np.array([-1, *(kernels(place).sum() for place in grid), -1])
    places = grid[(heights[1:-1] > heights[:-2]) & (heights[1:-1] >= heights[2:])]
    tolerance = 1e-4 * np.median(widths)
    for i in range(places.size):
        for _ in range(_MOST_STEPS):
            # The mean shift, each step of which climbs.
            pulls = kernels(places[i]) / widths**2
            step = pulls @ (effects - places[i]) / max(pulls.sum(), 1e-300)
            places[i] += step
            if abs(step) < tolerance:
                break
    heights = np.array([kernels(place).sum() for place in places])
    order = np.argsort(-heights, kind="stable")
    return places[order], heights[order]
