"""Where the middle half of the statistics lies, against the noise that was stated."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit

from nonnull.arrays import Floats
from nonnull.families import Family, StudentT
from nonnull.families.gaussian import stated_sigma


@dataclass(frozen=True)
class Spread:
    """The median, and the sigma that would give the same median absolute deviation."""

    centre: float
    width: float
    stated: float

    @property
    def ratio(self) -> float:
        return self.width / self.stated


def spread_of(x: Floats, family: Family | None) -> Spread:
    centre = float(np.median(x))
    quartile = stdtrit(family.df, 0.75) if isinstance(family, StudentT) else ndtri(0.75)
    return Spread(centre, float(np.median(np.abs(x - centre)) / quartile), stated_sigma(family))
