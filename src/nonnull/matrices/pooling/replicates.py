"""Judge which columns are copies, lanes or repeats of one sample, from their values."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.matrices.experiment import Experiment
from nonnull.matrices.metadata import Column
from nonnull.matrices.normalising import LARGEST_LOG, LARGEST_VALUE
from nonnull.matrices.pooling import likeness
from nonnull.matrices.pooling.subjects import (
    codes_of,
    combinations,
    count,
    crossed,
    kept_apart,
    lies_within,
    numbers_replicates,
)
from nonnull.matrices.samples import Samples

# Hidden conditions and batches make clusters too, but seldom so many in every group.
_LEAST_IN_A_GROUP, _LEAST_CLUSTERS = 4, 6
# Shares of the columns that must be in clusters: to pool them, in any and in faint ones; and to
# speak of them, in clear ones.
_NEARLY_ALL, _MOST, _HALF = 0.9, 0.75, 0.5


@dataclass(frozen=True, eq=False)
class Replicates:
    """`codes` numbers each column's sample. `heading` is a column of the sheet that does too."""

    kind: Literal["copies", "lanes", "repeats"]
    codes: Integers
    is_certain: bool = True
    heading: str | None = None


def find_replicates(experiment: Experiment, normalise: str) -> Replicates | None:
    """Of the plainest kind that there is. Only copies may lie in different groups."""
    samples, values = experiment.samples, likeness.largest_rows(experiment.values)
    if not len(values) or np.isnan(values).all() or not np.nanmax(np.abs(values)) < LARGEST_VALUE:
        return None
    size, is_positive = len(samples.names), not (values < 0).any()
    groups = combinations(kept_apart(samples), size)
    alike = combinations(samples.variables.values(), size)
    are_counts = is_positive and normalise in ("auto", "counts") and not experiment.are_intensities
    are_counts = are_counts and not (values != np.floor(values))[~np.isnan(values)].any()
    are_raw = are_counts or normalise in ("counts", "log") or np.nanmax(values) > LARGEST_LOG
    takes_logs = is_positive and are_raw
    logs = _logs(values) if takes_logs else values

    exact, rounded = likeness.copies(logs, groups, alike)
    for column in np.flatnonzero(exact != np.arange(size)):
        pair = experiment.values[:, [column, exact[column]]]
        if not likeness.are_exact_copies(*(_logs(pair) if takes_logs else pair).T):
            exact[column] = column
    if count(codes := crossed(exact)) < size:
        return Replicates("copies", codes)
    doubtful = None
    if are_counts and count(codes := crossed(likeness.lanes(values, groups))) < size:
        doubtful = Replicates("lanes", codes, likeness.vary_beyond_poisson(values, _terms(samples)))
        if doubtful.is_certain:
            return doubtful
    if count(codes := crossed(rounded)) < size:
        return Replicates("copies", codes)
    return doubtful or _repeats(likeness.clusters(logs, groups, alike), groups, samples)


def _logs(values: Floats) -> Floats:
    return np.log2(np.where(values > 0, values, np.nan))


def _terms(samples: Samples) -> Floats:
    """Columns that span the model, and every interaction of the tested factors."""
    size, tested = len(samples.names), [one for one in kept_apart(samples) if one.is_categorical]
    columns = samples.variables.values()
    factors = [combinations(tested, size), *(codes_of(c) for c in columns if c.is_categorical)]
    numbers = [np.array(one.cells, dtype=float) for one in columns if not one.is_categorical]
    return np.column_stack([*(np.eye(count(codes))[codes] for codes in factors), *numbers])


def _repeats(clusters: list[Integers], groups: Integers, samples: Samples) -> Replicates | None:
    """Clusters may be subjects, or else conditions and batches that the model lacks.

    Faint ones arise by chance, but not for nearly every column.
    """
    clear, faint, nearest = map(crossed, clusters)
    is_left = np.bincount(nearest, np.bincount(faint)[faint] > 1)[nearest] == 0
    # If the rest are repeats, the columns that are left are too, however little it shows.
    codes = crossed(np.where(is_left, nearest + faint.size, faint))
    are_many = _share_in_sets(faint) >= _MOST and (np.bincount(faint) > 1).sum() >= _LEAST_CLUSTERS
    column = _column_of(codes, groups, samples) if are_many else None
    # A value that several groups have is a condition, unless it only numbers their subjects.
    if column and (lies_within(codes_of(column), groups) or numbers_replicates(column)):
        return Replicates("repeats", codes, heading=column.heading)
    fewest = np.bincount(groups[np.unique(codes, return_index=True)[1]]).min()
    is_regular = fewest >= _LEAST_IN_A_GROUP and _share_in_sets(codes) >= _NEARLY_ALL
    if are_many and is_regular and column is None:
        return Replicates("repeats", codes)
    if _share_in_sets(clear) < _HALF or (np.bincount(clear) > 1).sum() < 2:
        return None
    column = _column_of(clear, groups, samples)
    return Replicates("repeats", clear, False, column.heading if column else None)


def _share_in_sets(codes: Integers) -> float:
    return float(np.mean(np.bincount(codes)[codes] > 1))


def _column_of(codes: Integers, groups: Integers, samples: Samples) -> Column | None:
    """The sheet's column that divides each group in the same way, if there is one."""
    for column in samples.metadata:
        own = crossed(codes_of(column), groups)
        if lies_within(own, codes) and lies_within(codes, own):
            return column
    return None
