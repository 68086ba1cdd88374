"""Families: how a statistic is distributed, given its effect."""

from nonnull.families.base import Family
from nonnull.families.binomial import Binomial
from nonnull.families.gaussian import Gaussian
from nonnull.families.poisson import Poisson
from nonnull.families.student import ShiftedT, StudentT

FAMILIES: dict[str, type[Family]] = {
    "gaussian": Gaussian,
    "poisson": Poisson,
    "binomial": Binomial,
    "t": StudentT,
}

__all__ = ["FAMILIES", "Binomial", "Family", "Gaussian", "Poisson", "ShiftedT", "StudentT"]
