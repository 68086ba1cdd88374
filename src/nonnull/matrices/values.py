"""Filter, normalise and log a matrix. Nothing here sees which group a sample is in."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from nonnull.arrays import Floats, Integers
from nonnull.io.cells import quoted
from nonnull.matrices.labels import listed
from nonnull.matrices.normalising import (
    PSEUDOCOUNT,
    count_offsets,
    log_counts,
    sample_offsets,
)
from nonnull.tables.notes import Notes

NORMALISATIONS = ("auto", "counts", "log", "median", "none")
LEAST_MEAN_COUNT = 10
LARGEST_VALUE = 1e18
# No log2 intensity comes near this.
_LARGEST_LOG = 100
# Of the values that are not 0: so many whole ones, and so few negative ones, mean counts.
_MOSTLY_WHOLE, _FEW_NEGATIVE = 0.5, 0.05


@dataclass(frozen=True)
class Raw:
    """A matrix as it was read. `are_intensities` if it is known not to hold counts."""

    values: Floats
    features: np.ndarray
    samples: tuple[str, ...]
    are_intensities: bool
    is_one_group: bool


@dataclass(frozen=True)
class Prepared:
    """The `values` of the input's rows that are `used`, and the `normalisation` that they had."""

    values: Floats
    used: Integers
    normalisation: str

    @property
    def is_log2(self) -> bool:
        return self.normalisation in ("counts", "log")


def prepare(raw: Raw, normalise: str, notes: Notes) -> Prepared:
    if empty := _samples_where(raw, np.asarray(np.isnan(raw.values).all(axis=0))):
        raise ValueError(f"{empty} has no values; leave it out by making its group empty or NA")
    if max(np.nanmax(raw.values), -np.nanmin(raw.values)) > LARGEST_VALUE:
        _refuse_cell(raw, np.abs(raw.values) > LARGEST_VALUE, "is too large; rescale the values")
    if normalise == "auto":
        normalise = "counts" if not raw.are_intensities and _look_like_counts(raw) else "none"
    if raw.is_one_group and normalise != "none":
        what = "the values are whole numbers, as counts are" if normalise == "counts" else ""
        raise ValueError(
            f"{what or 'normalising would remove a shared effect'}, and there is no control to "
            "compare with. Give two groups or, to test the values against 0, --normalise none"
        )
    if normalise == "counts":
        return _from_counts(raw, notes)
    values = _logged(raw, notes) if normalise == "log" else raw.values
    used = _testable(values, np.arange(len(values)), raw.is_one_group, notes)
    values = values[used]
    if normalise != "log" and _look_unlogged(values):
        notes.warnings.append(
            "The values look unlogged: they are large, and their noise grows with their level. So "
            "effects are raw differences and not fold changes. Give --normalise counts for "
            "estimated counts, or --normalise log for intensities."
        )
    if normalise == "none":
        notes.read.append("The values are used as given.")
    else:
        values -= sample_offsets(values)
        notes.read.append(
            "Each sample is shifted so that the steadier half of the features has a median "
            "difference of 0 from their means."
        )
    return Prepared(values, used, normalise)


def _from_counts(raw: Raw, notes: Notes) -> Prepared:
    counts = raw.values
    if (counts < 0).any():
        _refuse_cell(
            raw,
            counts < 0,
            "is negative, but the values are read as counts; correct it or, if they are not "
            "counts, give --normalise none",
        )
    totals = np.nansum(counts, axis=0)
    if empty := _samples_where(raw, totals == 0):
        raise ValueError(f"{empty} has no reads; leave it out by making its group empty or NA")
    observed = (~np.isnan(counts)).sum(axis=1)
    enough = np.nansum(counts, axis=1) >= LEAST_MEAN_COUNT * np.maximum(observed, 1)
    if not enough.any():
        raise ValueError(
            f"the values are read as counts, and no feature has a mean of {LEAST_MEAN_COUNT}. Pool "
            "cells or samples or, if they are not counts, give --normalise none"
        )
    kind = "counts" if _share_whole(counts) == 1 else "estimated counts, as some are fractional"
    notes.read.append(
        f"The values are read as {kind}. {(~enough).sum():,} features with a mean count under "
        f"{LEAST_MEAN_COUNT} are left out."
    )
    used = _testable(counts, np.flatnonzero(enough), False, notes)
    offsets, source = count_offsets(counts[used])
    notes.read.append(
        f"They become log2((count + {PSEUDOCOUNT}) / size factor), corrected so that a small "
        f"count's bias is the same at every depth. A sample's size factor is {source}; these run "
        f"from {2 ** offsets.min():.3g} to {2 ** offsets.max():.3g}."
    )
    return Prepared(log_counts(counts[used], offsets), used, "counts")


def _logged(raw: Raw, notes: Notes) -> Floats:
    if (raw.values < 0).any():
        fault = "is negative, and has no log; if the values are logs, give --normalise median"
        _refuse_cell(raw, raw.values < 0, fault)
    zeros = int((raw.values == 0).sum())
    notes.read.append(
        "The values are logged to base 2" + (f"; {zeros:,} zeros become missing." if zeros else ".")
    )
    return np.log2(np.where(raw.values > 0, raw.values, np.nan))


def _testable(values: Floats, rows: Integers, is_one_group: bool, notes: Notes) -> Integers:
    """Those of the rows that have enough values, which are not all the same."""
    observed, least = (~np.isnan(values)).sum(axis=1)[rows], 2 if is_one_group else 3
    if (observed < values.shape[1]).any():
        notes.read.append(
            f"{int((values.shape[1] - observed).sum()):,} values are missing, and none is filled "
            f"in. {(observed < least).sum():,} features with under {least} values are left out."
        )
    varies = np.fmax.reduce(values, axis=1)[rows] > np.fmin.reduce(values, axis=1)[rows]
    if constant := int(((observed >= least) & ~varies).sum()):
        notes.read.append(f"{constant:,} features are the same in every sample, and are left out.")
    if not (kept := (observed >= least) & varies).any():
        raise ValueError(
            f"no feature has {least} or more values that differ; check that this is the matrix"
        )
    return rows[kept]


def _look_like_counts(raw: Raw) -> bool:
    non_zero = np.count_nonzero(np.abs(raw.values) > 0)
    few_negative = np.count_nonzero(raw.values < 0) <= _FEW_NEGATIVE * non_zero
    return bool(few_negative) and _share_whole(raw.values) > _MOSTLY_WHOLE


def _share_whole(values: Floats) -> float:
    """Of the values that are neither 0 nor missing."""
    non_zero = np.abs(values) > 0
    whole = np.count_nonzero(non_zero & (np.rint(values) == values))
    return int(whole) / max(int(non_zero.sum()), 1)


def _look_unlogged(values: Floats) -> bool:
    if np.nanmin(values) < 0 or np.nanmax(values) < _LARGEST_LOG or len(values) < 10:
        return False
    rows = pd.DataFrame({"level": np.nanmean(values, axis=1), "spread": np.nanstd(values, axis=1)})
    return bool(rows.corr("spearman").to_numpy()[0, 1] > 0.5)


def _samples_where(raw: Raw, is_chosen: np.ndarray) -> str:
    names = [raw.samples[j] for j in np.flatnonzero(is_chosen)]
    return f"the sample {listed(names)}" if names else ""


def _refuse_cell(raw: Raw, is_bad: np.ndarray, fault: str) -> None:
    row, column = np.unravel_index(is_bad.argmax(), is_bad.shape)
    raise ValueError(
        f"the value {raw.values[row, column]:g} of the feature {quoted(str(raw.features[row]))} in "
        f"the sample {quoted(raw.samples[column])} {fault}"
    )
