"""Filter, log and normalise a matrix. Nothing here looks at which group a sample is in."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from nonnull.arrays import Floats, Integers
from nonnull.io.cells import listed, quoted
from nonnull.linear import tuning
from nonnull.matrices.experiment import Experiment
from nonnull.matrices.screens import Screen
from nonnull.progress import progress
from nonnull.report import matrix_messages as say
from nonnull.results.messages import Message
from nonnull.spelling import option

NORMALISATIONS = ("auto", "counts", "log", "median", "none")
LEAST_MEAN_COUNT = 10
LARGEST_VALUE = 1e18
PSEUDOCOUNT = 0.5
# No log2 intensity comes near this.
_LARGEST_LOG = 100
# Of the values that are not 0: so many whole ones, and so few negative ones, mean counts.
_MOSTLY_WHOLE, _FEW_NEGATIVE = 0.5, 0.05
_ROUNDS = 4
# Halving fewer rows would leave too few for a median.
_LEAST_ROWS = 10
# Counts, exact at first, between which the bias of a log is interpolated. Past them it is nil.
_COUNTS = np.append(np.arange(0, 30, 0.25), np.geomspace(30, 1e7, 150))
_LOG_STEP = 0.25
_RATES = np.exp(np.arange(-40, 5, _LOG_STEP))


@dataclass(frozen=True, eq=False)
class Normalised:
    """The `values` of those of the `features` that are `used`. The `method` is never "auto".

    `controls` has the normalised values of the rows that are known not to change, if any are.
    """

    values: Floats
    features: np.ndarray
    used: Integers
    method: str
    messages: list[Message]
    controls: Floats | None = None

    @property
    def rows_are(self) -> str:
        return "genes" if self.method == "counts" else "features"


def normalise_experiment(
    experiment: Experiment, method: str, screen: Screen | None = None
) -> Normalised:
    values = experiment.values
    _refuse_samples(experiment, np.asarray(np.isnan(values).all(axis=0)), "has no values")
    if max(np.nanmax(values), -np.nanmin(values)) > LARGEST_VALUE:
        _refuse_cell(experiment, np.abs(values) > LARGEST_VALUE, "is too large; rescale the values")
    if method == "auto":
        are_counts = not experiment.are_intensities and _look_like_counts(values)
        method = "counts" if are_counts else "none"
    if experiment.samples.model.is_one_group and method != "none":
        cause = "normalising would remove a shared effect"
        if method == "counts":
            cause = "the values are whole numbers, as counts are"
        raise ValueError(
            f"{cause}, and there is no control to compare with. Give two groups or, to test the "
            f"values against 0, {option('normalise', 'none')}"
        )
    return _from_counts(experiment) if method == "counts" else _from_levels(experiment, method)


def _from_counts(experiment: Experiment) -> Normalised:
    counts = experiment.values
    otherwise = f"if they are not counts, give {option('normalise', 'none')}"
    fault = f"is negative, but the values are read as counts; correct it or, {otherwise}"
    _refuse_cell(experiment, counts < 0, fault)
    _refuse_samples(experiment, np.nansum(counts, axis=0) == 0, "has no reads")
    observed = (~np.isnan(counts)).sum(axis=1)
    enough = np.nansum(counts, axis=1) >= LEAST_MEAN_COUNT * np.maximum(observed, 1)
    if not enough.any():
        raise ValueError(
            f"the values are read as counts, and no feature has a mean of {LEAST_MEAN_COUNT}. Pool "
            f"cells or samples or, {otherwise}"
        )
    used, about_rows = _testable(counts, np.flatnonzero(enough), least=3)
    offsets, by_median = count_offsets(counts[used])
    messages = [
        say.read_as_counts(_share_whole(counts) == 1, int((~enough).sum()), LEAST_MEAN_COUNT),
        *about_rows,
        say.size_factors(PSEUDOCOUNT, by_median, 2 ** offsets.min(), 2 ** offsets.max()),
    ]
    return Normalised(
        log_counts(counts[used], offsets), experiment.features, used, "counts", messages
    )


def _from_levels(experiment: Experiment, method: str) -> Normalised:
    values, messages = experiment.values, []
    if method == "log":
        advice = f"if the values are logs, give {option('normalise', 'median')}"
        _refuse_cell(experiment, values < 0, f"is negative, and has no log; {advice}")
        messages.append(say.logged(int((values == 0).sum())))
        values = np.log2(np.where(values > 0, values, np.nan))
    least = 2 if experiment.samples.model.is_one_group else 3
    used, about_rows = _testable(values, np.arange(len(values)), least)
    values, messages = values[used], messages + about_rows
    if method != "log" and _look_unlogged(values):
        messages.append(say.look_unlogged())
    if method == "none":
        return Normalised(
            values, experiment.features, used, method, [*messages, say.used_as_given()]
        )
    values -= sample_offsets(values)
    return Normalised(
        values, experiment.features, used, method, [*messages, say.shifted_by_medians()]
    )


def _testable(values: Floats, rows: Integers, least: int) -> tuple[Integers, list[Message]]:
    """Those of the rows that have the `least` number of values, which are not all the same."""
    observed, messages = (~np.isnan(values)).sum(axis=1)[rows], []
    if missing := int((values.shape[1] - observed).sum()):
        messages.append(say.missing_values(missing, int((observed < least).sum()), least))
    varies = np.fmax.reduce(values, axis=1)[rows] > np.fmin.reduce(values, axis=1)[rows]
    if constant := int(((observed >= least) & ~varies).sum()):
        messages.append(say.constant_features(constant))
    if not (kept := (observed >= least) & varies).any():
        raise ValueError(
            f"no feature has {least} or more values that differ; check that this is the matrix"
        )
    return rows[kept], messages


def _look_like_counts(values: Floats) -> bool:
    non_zero = np.count_nonzero(np.abs(values) > 0)
    few_negative = np.count_nonzero(values < 0) <= _FEW_NEGATIVE * non_zero
    return bool(few_negative) and _share_whole(values) > _MOSTLY_WHOLE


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


def _refuse_samples(experiment: Experiment, is_bad: np.ndarray, fault: str) -> None:
    if names := [experiment.samples.names[j] for j in np.flatnonzero(is_bad)]:
        raise ValueError(
            f"the sample {listed(names)} {fault}; leave it out by making its group empty or NA"
        )


def _refuse_cell(experiment: Experiment, is_bad: np.ndarray, fault: str) -> None:
    if is_bad.any():
        row, column = np.unravel_index(is_bad.argmax(), is_bad.shape)
        feature, sample = str(experiment.features[row]), experiment.samples.names[column]
        raise ValueError(
            f"the value {experiment.values[row, column]:g} of the feature {quoted(feature)} in "
            f"the sample {quoted(sample)} {fault}"
        )


def sample_offsets(logs: Floats) -> Floats:
    """The median of ratios (Anders and Huber 2010), among the steadier half of the rows."""
    offsets = np.zeros(logs.shape[1])
    for done in range(_ROUNDS):
        progress.info(f"Normalising, round {done + 1} of {_ROUNDS}")
        # With missing values, a row's level depends on the offsets of the samples that it has.
        ratios = logs - offsets
        ratios -= np.nanmean(ratios, axis=1, keepdims=True)
        offsets += _medians(_steadier_half(ratios) if done else ratios)
    return offsets


def count_offsets(counts: Floats) -> tuple[Floats, bool]:
    """The log2 size factors, and whether they are medians of ratios rather than means."""
    has_no_zero = ~(counts == 0).any(axis=1)
    if has_no_zero.mean() >= 0.5:
        return sample_offsets(np.log2(counts[has_no_zero])), True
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


def _medians(ratios: Floats) -> Floats:
    columns = (column[~np.isnan(column)] for column in ratios.T)
    return np.array([np.median(column) if column.size else 0.0 for column in columns])
