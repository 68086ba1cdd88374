"""Regions: constraints that the true distribution meets with probability 1 - alpha."""

from collections.abc import Callable

from nonnull.arrays import Floats
from nonnull.families import Family
from nonnull.regions.base import Cuts, Region
from nonnull.regions.dkw import DkwBand

REGIONS: dict[str, Callable[[Floats, Family, float], Region]] = {"ks": DkwBand}

__all__ = ["REGIONS", "Cuts", "DkwBand", "Region"]
