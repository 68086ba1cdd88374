"""Families with a scale on which the noise has a standard deviation of about 1."""

from abc import abstractmethod

import numpy as np

from nonnull.arrays import Floats
from nonnull.families.base import Family

_STEP = 0.5
_MARGIN = np.array([0.5, 1, 2, 3, 4.5, 6, 9, 14])
_MOST_GAPS = 16


class StabilisedFamily(Family):
    # A bound on |second derivative| of any CDF value along the stabilised scale. Where the
    # log-likelihood is concave on that scale, its Fisher information, 1, is such a bound.
    curvature: float = 1.0

    @abstractmethod
    def stabilise(self, effect: Floats) -> Floats:
        """Map effects to the variance-stabilised scale, on which the noise is about 1.

        Parameters
        ----------
        effect : ndarray
            Effects.

        Returns
        -------
        ndarray
            Their positions on that scale.
        """

    @abstractmethod
    def unstabilise(self, position: Floats) -> Floats:
        """Invert `stabilise`.

        Parameters
        ----------
        position : ndarray
            Positions on the variance-stabilised scale.

        Returns
        -------
        ndarray
            The effects at those positions.
        """

    def checked_cdf(self, x: Floats, effect: Floats) -> Floats:
        # The built-in CDFs hold at the ends of the range, and checking them would be slow.
        return self.cdf(x, effect)

    def chord_error(self, effects: Floats) -> Floats:
        positions = self.stabilise(effects)
        return self.curvature / 8 * (positions[..., 1:] - positions[..., :-1]) ** 2

    def starting_effects(self, x: Floats) -> Floats:
        positions = self.stabilise(np.clip(self.typical_effect(x), *self.effect_range))
        # Anchored to the data, so that shifting and rescaling change nothing.
        origin = positions[positions.size // 2]
        lattice = np.unique(np.round((positions - origin) / _STEP)) * _STEP
        gaps = np.flatnonzero(np.diff(lattice) > 2 * _MARGIN[-1])
        if gaps.size > _MOST_GAPS:
            gaps = gaps[:0]
        above = lattice[np.append(gaps, -1), None] + _MARGIN
        below = lattice[np.append(gaps + 1, 0), None] - _MARGIN
        everything = origin + np.concatenate([lattice, above.ravel(), below.ravel()])
        ends = self.stabilise(np.array(self.effect_range))
        return np.unique(self.unstabilise(np.clip(everything, *ends)))
