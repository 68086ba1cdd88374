"""The offsets that make samples agree, and logs of counts that do not depend on depth."""

from collections.abc import Callable

import numpy as np

from nonnull.arrays import Floats
from nonnull.linear import tuning
from nonnull.progress import progress

PSEUDOCOUNT = 0.5
_ROUNDS = 4
_LEAST_SPREAD = 1e-20
# Halving fewer rows would leave too few for a median.
_LEAST_ROWS = 10
# Counts, exact at first, between which the bias of a log is interpolated. Past them it is nil.
_COUNTS = np.append(np.arange(0, 30, 0.25), np.geomspace(30, 1e7, 150))
_LOG_STEP = 0.25
_RATES = np.exp(np.arange(-40, 5, _LOG_STEP))


def sample_offsets(logs: Floats) -> Floats:
    """The median of ratios (Anders and Huber 2010), among the steadier half of the rows."""
    offsets = np.zeros(logs.shape[1])
    for done in range(_ROUNDS):
        progress.info(f"Normalising, round {done + 1} of {_ROUNDS}")
        # With missing values, a row's level depends on the offsets of the samples that it has.
        ratios = logs - offsets
        ratios -= np.nanmean(ratios, axis=1, keepdims=True)
        offsets += medians(_steadier_half(ratios) if done else ratios)
    return offsets


def control_offsets(logs: Floats) -> Floats:
    """A weighted mean of ratios. The median of a few controls would add its noise to every row."""
    offsets = sample_offsets(logs)
    ratios = logs - offsets
    ratios -= np.nanmean(ratios, axis=1, keepdims=True)
    spreads = np.nanvar(ratios, axis=1, keepdims=True)
    # A wild control gets little weight, and none gets much for being steady by chance.
    weights = ~np.isnan(ratios) / (spreads + max(np.median(spreads), _LEAST_SPREAD))
    totals = weights.sum(axis=0)
    return offsets + np.nansum(weights * ratios, axis=0) / np.where(totals > 0, totals, 1)


def count_offsets(
    counts: Floats, of_logs: Callable[[Floats], Floats] = sample_offsets
) -> tuple[Floats, bool]:
    """The log2 size factors, and whether they are `of_logs` rather than means of ratios."""
    has_no_zero = ~(counts == 0).any(axis=1)
    if has_no_zero.mean() >= 0.5:
        return of_logs(np.log2(counts[has_no_zero])), True
    # A mean of ratios can take zeros and, unlike a total, gives a dominant row no extra weight.
    offsets = np.zeros(counts.shape[1])
    for done in range(2 * _ROUNDS):
        ratios = counts / 2**offsets
        ratios /= np.nanmean(ratios, axis=1, keepdims=True)
        ratios = _steadier_half(ratios) if done >= _ROUNDS else ratios
        sums, observed = np.nansum(ratios, axis=0), (~np.isnan(ratios)).sum(axis=0)
        offsets += np.log2(np.where(sums > 0, sums / observed.clip(1), 1))
    return offsets - offsets.mean(), False


def _steadier_half(ratios: Floats) -> Floats:
    """Effects that mostly go one way would drag the rest with them, but such rows vary more."""
    if len(ratios) < _LEAST_ROWS:
        return ratios
    # Rounded, so that the order of a sum decides no tie.
    spreads = np.nanvar(ratios, axis=1, ddof=1).astype(np.float32)
    return ratios[spreads <= np.median(spreads)]


def log_counts(counts: Floats, offsets: Floats) -> Floats:
    """log2 of the counts over their size factors, with the same bias in samples of every depth.

    The log of a small count is biased, by more in a shallow sample. So each count is replaced by
    the mean of its log, had it been thinned at random to a common, shallow depth.
    """
    depth = np.quantile(offsets, tuning.DEPTH_QUANTILE, method="higher")
    logs = np.empty(counts.shape)
    for j, kept in enumerate(2 ** (depth - offsets)):
        logs[:, j] = np.log2(kept * counts[:, j] + PSEUDOCOUNT) - depth
        if kept < 1:
            bias = _mean_log_of_thinned(kept) - np.log2(kept * _COUNTS + PSEUDOCOUNT)
            logs[:, j] += np.interp(counts[:, j], _COUNTS, bias)
    return logs


def _mean_log_of_thinned(kept: float) -> Floats:
    """Of a binomial plus the pseudocount: log y is the integral of (exp(-u) - exp(-uy)) du / u."""
    log_transforms = np.outer(_COUNTS, np.log1p(kept * np.expm1(-_RATES))) - PSEUDOCOUNT * _RATES
    return (np.exp(-_RATES) - np.exp(log_transforms)).sum(axis=1) * _LOG_STEP / np.log(2)


def medians(ratios: Floats) -> Floats:
    columns = (column[~np.isnan(column)] for column in ratios.T)
    return np.array([np.median(column) if column.size else 0.0 for column in columns])
