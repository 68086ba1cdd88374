"""How far each sample is shifted on a log scale, judged without its group."""

import numpy as np

from nonnull.arrays import Floats
from nonnull.progress import progress

_ROUNDS = 3
_LEAST_ROWS = 100


def sample_offsets(logs: Floats) -> Floats:
    """The median of ratios (Anders and Huber 2010), among the steadier half of the rows.

    Effects that mostly go one way would drag a median of all rows with them, and every row with no
    effect would then seem to have one. Such rows vary more over the samples, and so drop out.
    """
    is_complete = ~np.isnan(logs).any(axis=1)
    if is_complete.sum() >= _LEAST_ROWS:
        logs = logs[is_complete]
    ratios = logs - np.nanmean(logs, axis=1, keepdims=True)
    offsets = _medians(ratios)
    if len(logs) < _LEAST_ROWS:
        return offsets
    for done in range(_ROUNDS):
        progress.info(f"Normalising, round {done + 1} of {_ROUNDS}")
        # Rounded, so that the order of a sum decides no tie.
        spreads = np.nanvar(ratios - offsets, axis=1).astype(np.float32)
        offsets = _medians(ratios[spreads <= np.median(spreads)])
    return offsets


def _medians(ratios: Floats) -> Floats:
    columns = (column[~np.isnan(column)] for column in ratios.T)
    return np.array([np.median(column) if column.size else 0.0 for column in columns])
