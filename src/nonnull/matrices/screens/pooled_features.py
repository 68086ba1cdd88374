"""Pool the logs of guides or peptides into a row for each gene, without looking at the groups."""

from dataclasses import dataclass

import numpy as np

from nonnull.arrays import Floats, Integers

# A row is pooled if it has a value in this share of the samples that its gene's fullest row has.
LEAST_OVERLAP = 0.75
# With that much overlap, each round leaves well under half of the error.
_ROUNDS = 30


@dataclass(frozen=True, eq=False)
class Pooled:
    """A row of `values` for each of the `genes`, which is made from as many rows as its `size`."""

    values: Floats
    genes: Integers
    sizes: Integers


def pool_rows(logs: Floats, owners: Integers, has_levels: bool = True) -> Pooled:
    """The mean of each gene's rows, so that an abundant one counts no more than another.

    Rows have levels of their own, unless they are ratios. A plain mean would then jump wherever
    one is missing, so each value is fitted as its row's level plus its gene's in that sample.
    """
    if not has_levels or not np.isnan(logs).any():
        order = np.argsort(owners, kind="stable")
        genes, sizes = np.unique(owners, return_counts=True)
        return Pooled(_means(logs[order], sizes), genes, sizes)
    rows = _well_observed(logs, owners)
    logs, (genes, sizes) = logs[rows], np.unique(owners[rows], return_counts=True)
    values = _means(logs, sizes)
    has_gaps = np.logical_or.reduceat(np.isnan(logs).any(axis=1), np.cumsum(sizes) - sizes)
    if (needs_fit := has_gaps & (sizes > 1)).any():
        values[needs_fit] = _additive_fit(logs[np.repeat(needs_fit, sizes)], sizes[needs_fit])
    return Pooled(values, genes, sizes)


def _well_observed(logs: Floats, owners: Integers) -> Integers:
    """The rows to pool, by gene.

    A row that one group lacks would make the other look steadier than it is, and rows that share
    few samples would pass the noise of those to all the rest.
    """
    observed = ~np.isnan(logs)
    counts = observed.sum(axis=1)
    # Rounded, so that the order of a sum decides no tie.
    order = np.lexsort((-np.nanmean(logs, axis=1).astype(np.float32), -counts, owners))
    _, starts, sizes = np.unique(owners[order], return_index=True, return_counts=True)
    fullest = np.repeat(order[starts], sizes)
    shared = (observed[order] & observed[fullest]).sum(axis=1)
    return order[shared >= LEAST_OVERLAP * counts[fullest]]


def _additive_fit(logs: Floats, sizes: Integers) -> Floats:
    """By least squares, with the levels of a gene's rows summing to 0."""
    levels = np.nanmean(logs, axis=1, keepdims=True)
    for _ in range(_ROUNDS):
        profiles = _means(logs - levels, sizes)
        levels = np.nanmean(logs - np.repeat(profiles, sizes, axis=0), axis=1, keepdims=True)
    return _means(logs - levels, sizes) + _means(levels, sizes)


def _means(values: Floats, sizes: Integers) -> Floats:
    """Of each run of so many rows. NaN where none of them has a value."""
    starts = np.cumsum(sizes) - sizes
    counts = np.add.reduceat(~np.isnan(values), starts, dtype=np.int64)
    return np.add.reduceat(np.nan_to_num(values), starts) / np.where(counts > 0, counts, np.nan)
