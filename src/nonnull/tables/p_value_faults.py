"""Raise p-values for their rounding, their ties, and a top that is missing."""

import math

import numpy as np

from nonnull.arrays import Floats
from nonnull.rounding import Rounding, rounding_of
from nonnull.tables.notes import Notes

# Ties are looked for where a bound gets its evidence, and above any floor that a tool sets.
_TIES_BETWEEN = (0.02, 0.5)
# Ties for each row that repeated rows may explain.
_DUPLICATES = 0.1
_CHECKED_ROWS = 200_000


def usable_p_values(p: Floats, notes: Notes) -> Floats:
    """Each is at least as large as it was, so the bounds can only fall."""
    rounding, top = rounding_of(p), float(p.max())
    usable, least = raised_for_rounding(p), p.min(where=p > 0, initial=1)
    if rounding.step * math.sqrt(p.size) > 0.05 and not rounding.mantissa:
        notes.remark(
            f"The p-values come in steps of {rounding.step:.2g}, from rounding or from few "
            "permutations. Each is raised by a step, which lowers the count. More digits or more "
            "permutations would raise it."
        )
    if _is_discrete(p[:: 1 + p.size // _CHECKED_ROWS], rounding):
        # The large-sample form of such a test gives about the mid-p-value, and twice that is valid.
        usable = 2 * np.maximum(usable, least)
        notes.remark(
            "Many p-values are tied, as those of discrete tests on ranks or small counts are. Such "
            "tests often give p-values that are too small, so each is doubled."
        )
    if top > 0.01 and np.sum(p == top) > 1:
        # A cap stands for any larger value.
        usable[p == top] = 1
    if top > 0.5 and is_cut_off(p):
        usable /= top
        notes.remark(
            f"No p-value is above {top:.2g}, so they were capped or the largest were dropped. "
            "That is not counted as signal."
        )
    return np.minimum(usable, 1)


def raised_for_rounding(p: Floats) -> Floats:
    """By a whole step, since b / B from B permutations is about that far below a valid p-value."""
    # A value that is not 0 is at least one step, whatever the sample showed.
    least = p.min(where=p > 0, initial=1)
    return p + np.minimum(2 * rounding_of(p).error(p), np.maximum(p, least))


def is_cut_off(p: Floats) -> bool:
    """Whether they are dense up to the largest, and many more would be expected just above it."""
    top = float(p.max())
    near, gap = p[p > 0.8 * top], min(1.2 * top, 1) - top
    if near.size * gap <= 25 * 0.2 * top or np.mean(near == top) > 0.5:
        return False
    spacings = np.diff(np.unique(near))
    return bool(spacings.size >= 4 and gap > 3 * spacings.max())


def _is_discrete(p: Floats, rounding: Rounding) -> bool:
    """Whether a p-value is tied with far more others than its rounding explains."""
    values, counts = np.unique(p, return_counts=True)
    inside = (values > _TIES_BETWEEN[0]) & (values < min(_TIES_BETWEEN[1], values[-1]))
    # Where the density falls, it is at most the mean density up to there.
    densities = np.cumsum(counts)[inside] / values[inside]
    explained = 2 * rounding.error(values[inside]) * densities
    return bool(counts[inside] @ (counts[inside] - 1 - 2 * explained - _DUPLICATES) > 0)
