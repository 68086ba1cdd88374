"""Regions: constraints that the true distribution meets with probability 1 - alpha."""

from collections.abc import Callable

from nonnull.arrays import Floats
from nonnull.families import Family
from nonnull.regions.base import Cuts, Region
from nonnull.regions.dkw import DkwBand
from nonnull.regions.shapes import Focus
from nonnull.regions.sharp import sharp_region

# Each takes the sorted statistics, the family, alpha, and the questions that will be asked of it.
REGIONS: dict[str, Callable[[Floats, Family, float, tuple[Focus, ...]], Region]] = {
    "sharp": sharp_region,
    "ks": lambda ordered, family, alpha, _: DkwBand(ordered, family, alpha),
}

__all__ = ["REGIONS", "Cuts", "DkwBand", "Focus", "Region"]
