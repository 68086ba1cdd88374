"""Infinite z-scores, which come of p-values too small for the computer to write."""

import numpy as np

from nonnull.arrays import Floats
from nonnull.rounding import rounding_of
from nonnull.tables.notes import Notes

# The z of the least p that 1 - p can be told from 1 by.
_LEAST_OVERFLOW = 8.2
_LARGEST_LOOKED_AT = 50


def finite_scores(z: Floats, p: Floats | None, notes: Notes) -> Floats:
    """Each infinite one becomes the least that it can stand for. `p` are the table's, if any."""
    infinite = np.isinf(z)
    if not infinite.any():
        return z
    sizes = np.sort(np.abs(z[~infinite]))
    top = sizes[-_LARGEST_LOOKED_AT:]
    size = float(top.max(initial=0))
    # Permutations leave ties among the largest, and there a p of 0 is only just below the rest.
    is_discrete = np.unique(top).size < top.size and rounding_of(sizes).step < 1e-3
    if not is_discrete:
        size = max(size, _LEAST_OVERFLOW)
    notes.read[0] += f" {infinite.sum():,} infinite z-score(s) are read as {size:.3g} in size."
    # A one-sided p-value of 1 has an infinite z too, and is no evidence.
    is_evidence = True if p is None else ~(p > 0.01)
    return np.where(infinite, np.sign(z) * size * is_evidence, z)
