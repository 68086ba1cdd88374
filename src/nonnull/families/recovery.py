"""Recover the degrees of freedom of t statistics from their p-values."""

from collections.abc import Callable

import numpy as np

from nonnull.arrays import Floats

_LARGEST_SOUGHT = 10_000
# They leave an error of 1%.
_HALVINGS = 10


def df_giving(p_value_at: Callable[[Floats], Floats], p: Floats) -> Floats:
    """For each row, just under the df at which its p-value falls to `p`, and at least 1."""
    df, factor = np.ones(p.size), float(_LARGEST_SOUGHT)
    for _ in range(_HALVINGS):
        factor **= 0.5
        df = np.where(p_value_at(df * factor) >= p, df * factor, df)
    return df
