"""Check a plan's arguments, and fill in those that depend on the family."""

import math

import numpy as np
from numpy.typing import ArrayLike

from nonnull.arrays import (
    Integers,
    check_positive,
    check_whole,
    finite_vector,
)
from nonnull.families import Family, StudentT
from nonnull.planning.power import USUAL_NULLS
from nonnull.planning.promises import MOST_REPLICATES
from nonnull.planning.sizes import Sizes

MOST_DESIGNS = 1000
MOST_RATIO = 10_000


def checked_designs(replicates: ArrayLike) -> Integers:
    designs = finite_vector(replicates, "replicates")
    bad = designs[(designs < 1) | (designs > MOST_REPLICATES) | (designs % 1 != 0)]
    if bad.size:
        raise ValueError(
            f"replicates must be whole numbers from 1 to {MOST_REPLICATES:,}, got {bad[0]:g}"
        )
    if designs.size > MOST_DESIGNS:
        raise ValueError(f"give at most {MOST_DESIGNS:,} designs, got {designs.size:,}")
    return designs.astype(np.int64)


def checked_pilot(sizes: object, name: str = "pilot_replicates") -> tuple[int, ...]:
    """One size, or two."""
    each = np.atleast_1d(np.array(sizes, dtype=object))
    if each.shape not in ((1,), (2,)):
        raise ValueError(
            f"{name} must be the size of each group, or the sizes of two groups; got {sizes!r}"
        )
    for size in each:
        check_whole(size, name)
    return tuple(int(size) for size in each)


def groups_of(
    family: Family | None, pilot_replicates: Sizes, groups: int | None, ratio: float = 1.0
) -> int:
    sizes = checked_pilot(pilot_replicates)
    if isinstance(family, StudentT) and max(sizes) < 2:
        raise ValueError(
            "a t statistic needs at least 2 replicates; give the pilot's, for each group, as "
            "pilot_replicates"
        )
    if groups not in (None, 1, 2):
        raise ValueError(f"groups must be 1 or 2, got {groups!r}")
    if len(sizes) == 2 or ratio != 1:
        if groups == 1:
            raise ValueError("two sizes, or a ratio, mean two groups; leave groups out")
        if family is not None and family.discrete and (len(set(sizes)) == 2 or ratio != 1):
            raise ValueError(
                "a count comes from one group; give one number of pilot replicates, and no ratio"
            )
        return 2
    if groups is None:
        df = family.df if isinstance(family, StudentT) else -1
        return 2 if abs(df - 2 * (sizes[0] - 1)) < 0.1 else 1
    return int(groups)


def check_ratio(ratio: float, name: str = "ratio") -> None:
    check_positive(ratio, name)
    if not 1 <= ratio <= MOST_RATIO:
        raise ValueError(
            f"{name} is the larger group's size over the smaller's, from 1 to {MOST_RATIO:,}; "
            f"got {ratio:g}"
        )


def null_of(family: Family, null: float | None) -> float:
    if type(family) not in USUAL_NULLS:
        raise ValueError(
            f"it is not known what more replicates do to {type(family).__name__}; "
            "plan with Gaussian, StudentT, Binomial or Poisson"
        )
    if null is None:
        return float(USUAL_NULLS[type(family)])
    low, high = family.effect_range
    value = finite_vector(null, "null")
    if value.size > 1 or not low <= value[0] <= high or math.fabs(value[0]) > 1e12:
        raise ValueError(f"null must be one effect between {low:g} and {high:g}, got {null!r}")
    if isinstance(family, StudentT) and value[0] != 0:
        raise ValueError("a t test's null is 0; leave null out")
    return float(value[0])
