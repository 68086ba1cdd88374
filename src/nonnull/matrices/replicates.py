"""Judge which columns are copies, lanes or repeats of one sample, from their values."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.matrices import likeness
from nonnull.matrices.experiment import Experiment
from nonnull.matrices.samples import Samples
from nonnull.matrices.subjects import (
    codes_of,
    combinations,
    count,
    crossed,
    kept_apart,
    lies_within,
    numbers_replicates,
)

# No log2 intensity comes near this.
_LARGEST_LOG = 100
# Hidden conditions and batches make clusters too, but seldom so many in every group.
_LEAST_SUBJECTS = 4
# The share of the columns that must be in clusters, to pool them and to speak of them.
_NEARLY_ALL, _HALF = 0.75, 0.5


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
    if not len(values) or np.isnan(values).all() or not np.nanmax(np.abs(values)) < 1e18:
        return None
    size, is_positive = len(samples.names), not (values < 0).any()
    groups = combinations(kept_apart(samples), size)
    are_counts = is_positive and normalise in ("auto", "counts") and not experiment.are_intensities
    are_counts = are_counts and not (values != np.floor(values))[~np.isnan(values)].any()
    are_raw = are_counts or normalise in ("counts", "log") or np.nanmax(values) > _LARGEST_LOG
    takes_logs = is_positive and are_raw
    logs = _logs(values) if takes_logs else values

    exact, rounded = likeness.copies(logs, groups)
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
    if count(codes := _beyond_the_model(rounded, samples)) < size:
        return Replicates("copies", codes)
    codes = _beyond_the_model(likeness.clusters(logs, groups), samples)
    return doubtful or _repeats(codes, groups, samples)


def _logs(values: Floats) -> Floats:
    return np.log2(np.where(values > 0, values, np.nan))


def _terms(samples: Samples) -> Floats:
    """Columns that span the model, and every interaction of the tested factors."""
    size, tested = len(samples.names), [one for one in kept_apart(samples) if one.is_categorical]
    columns = samples.variables.values()
    factors = [combinations(tested, size), *(codes_of(c) for c in columns if c.is_categorical)]
    numbers = [np.array(one.cells, dtype=float) for one in columns if not one.is_categorical]
    return np.column_stack([*(np.eye(count(codes))[codes] for codes in factors), *numbers])


def _beyond_the_model(sets: Integers, samples: Samples) -> Integers:
    """Undo a set that has all the columns of one group, batch and dose: those should be alike."""
    if (sets == np.arange(sets.size)).all():
        return sets
    cells = combinations(samples.variables.values(), sets.size)
    shared = crossed(cells, sets)
    fills_its_cell = np.bincount(shared)[shared] == np.bincount(cells)[cells]
    is_beyond = np.bincount(sets, ~fills_its_cell)[sets] > 0
    return crossed(np.where(is_beyond, sets, np.arange(sets.size)))


def _repeats(codes: Integers, groups: Integers, samples: Samples) -> Replicates | None:
    """Clusters that may be subjects, or else conditions and batches that the model lacks."""
    sizes = np.bincount(codes)
    share = np.mean(sizes[codes] > 1)
    if share < _HALF or np.count_nonzero(sizes > 1) < 2:
        return None
    fewest = np.bincount(groups[np.unique(codes, return_index=True)[1]]).min()
    heading, is_condition = None, False
    for column in samples.metadata:
        own = codes_of(column)
        subjects = crossed(own, groups)
        if lies_within(subjects, codes) and lies_within(codes, subjects):
            # A value that several groups have is a condition, unless it only numbers them.
            is_condition |= not lies_within(own, groups) and not numbers_replicates(column)
            heading = heading or column.heading
    least = _LEAST_SUBJECTS - (heading is not None)
    is_certain = share >= _NEARLY_ALL and fewest >= least and not is_condition
    return Replicates("repeats", codes, bool(is_certain), heading)
