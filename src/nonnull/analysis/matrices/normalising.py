"""How far each sample is shifted on a log scale, judged without its group."""

import numpy as np

from nonnull.arrays import Floats

_ROUNDS = 3
_LEAST_ROWS = 100
_LEVELS = 10


def sample_offsets(logs: Floats) -> Floats:
    """The median of ratios (Anders and Huber 2010), among the steadier half of the rows.

    Effects that mostly go one way would drag a median of all rows with them, and every row with no
    effect would then seem to have one. Such rows vary more over the samples, and so drop out.
    """
    is_complete = ~np.isnan(logs).any(axis=1)
    if is_complete.sum() >= _LEAST_ROWS:
        logs = logs[is_complete]
    levels = np.nanmean(logs, axis=1)
    ratios = logs - levels[:, None]
    offsets = _medians(ratios)
    if len(logs) < _LEAST_ROWS:
        return offsets
    # Rounded, so that the order of a sum decides no tie.
    levels = levels.astype(np.float32)
    bins = np.searchsorted(np.quantile(levels, np.arange(1, _LEVELS) / _LEVELS), levels)
    for _ in range(_ROUNDS):
        spreads = np.nanvar(ratios - offsets, axis=1).astype(np.float32)
        is_steady = np.zeros(len(logs), dtype=bool)
        for level in np.unique(bins):
            is_steady[bins == level] = spreads[bins == level] <= np.median(spreads[bins == level])
        offsets = _medians(ratios[is_steady])
    return offsets


def _medians(ratios: Floats) -> Floats:
    columns = (column[~np.isnan(column)] for column in ratios.T)
    return np.array([np.median(column) if column.size else 0.0 for column in columns])
