"""Filter, log and normalise a matrix. Nothing here looks at which group a sample is in."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from nonnull.arrays import Floats, Integers
from nonnull.io.cells import listed
from nonnull.linear.controls import LEAST_CONTROLS
from nonnull.matrices.experiment import Experiment
from nonnull.matrices.pooling.pool_sums import tally_of
from nonnull.matrices.screens.pooled_features import LEAST_OVERLAP, pool_rows
from nonnull.matrices.screens.screen import Screen
from nonnull.matrices.size_factors import (
    PSEUDOCOUNT,
    control_offsets,
    count_offsets,
    log_counts,
    medians,
    sample_offsets,
)
from nonnull.report import matrix_messages as say
from nonnull.report import screen_messages
from nonnull.results.messages import Message
from nonnull.spelling import option, quoted

NORMALISATIONS = ("auto", "counts", "log", "median", "none")
LEAST_MEAN_COUNT = 10
LARGEST_VALUE = 1e18
# No log2 intensity comes near this.
LARGEST_LOG = 100
# A library's guides without a target are fewer than this share, so more suggest a wrong file.
_MANY_WITHOUT_GENE = 0.2


@dataclass(frozen=True, eq=False)
class Normalised:
    """The `values` of those of the `features` that are `used`. The `method` is never "auto".

    Attributes
    ----------
    features : the experiment's own, or the genes that they are pooled into.
    offsets : what was taken from each sample's logs.
    controls : the normalised values of the rows that are known not to change, if any are.
    owners : for each of the experiment's rows, its place in `features`. It is -1 for a control, and
        for a row with no gene.
    sizes : how many rows were pooled into each of the `values`' rows, if they were pooled.
    """

    values: Floats
    features: np.ndarray
    used: Integers
    method: str
    messages: list[Message]
    offsets: Floats
    owners: Integers
    rows_are: str
    controls: Floats | None = None
    sizes: Integers | None = None

    def still_true(self, about_features: tuple[Message, ...]) -> list[Message]:
        """Rows that share a name are no longer kept apart once they are pooled."""
        stale = None if self.sizes is None else say.repeated_features.__name__
        return [message for message in about_features if message.topic != stale]


def normalise_experiment(
    experiment: Experiment, method: str, screen: Screen | None = None
) -> Normalised:
    values, screen = experiment.values, screen or Screen()
    _refuse_samples(experiment, np.asarray(np.isnan(values).all(axis=0)), "has no values")
    if max(np.nanmax(values), -np.nanmin(values)) > LARGEST_VALUE:
        _refuse_cell(experiment, np.abs(values) > LARGEST_VALUE, "is too large; rescale the values")
    method = _choose_method(experiment, method, screen)
    if method == "counts":
        normalised = _from_counts(experiment, screen)
    else:
        normalised = _from_levels(experiment, method, screen)
    return normalised if screen.is_plain else _as_screen(normalised, experiment, screen)


def _choose_method(experiment: Experiment, asked: str, screen: Screen) -> str:
    values, method = experiment.values, asked
    is_one_group, has_controls = (
        experiment.samples.model.is_one_group,
        screen.is_control is not None,
    )
    if asked == "auto":
        are_counts = not experiment.are_intensities and tally_of(values).look_like_counts
        method = "counts" if are_counts else "none"
    # Raw intensities can be neither averaged over peptides, nor shifted to agree.
    needs_logs = has_controls or (asked == "auto" and not screen.is_plain)
    if method == "none" and needs_logs and not is_one_group and _are_unlogged(experiment):
        if asked == "none":
            raise ValueError(
                "the values look unlogged, and controls can only shift logs. Give "
                f"{option('normalise', 'counts')} for counts, {option('normalise', 'log')} for "
                f"intensities, or {option('normalise', 'median')} if they are logs already"
            )
        method = "log"
    if has_controls and method in ("none", "median"):
        return "median"
    if is_one_group and method != "none":
        cause = "normalising would remove a shared effect"
        if method == "counts":
            cause = "the values are whole numbers, as counts are"
        raise ValueError(
            f"{cause}, and there is no control to compare with. Give two groups or, to test the "
            f"values against 0, {option('normalise', 'none')}"
        )
    return method


def _from_counts(experiment: Experiment, screen: Screen) -> Normalised:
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
    used, about_rows = _testable(counts, np.flatnonzero(enough), 3, screen.is_control)
    if screen.is_control is None:
        offsets, by_median = count_offsets(counts[used])
        factors = say.size_factors(PSEUDOCOUNT, by_median, 2 ** offsets.min(), 2 ** offsets.max())
    else:
        controls = counts[_usable_controls(screen, used, f"a mean count of {LEAST_MEAN_COUNT}")]
        _refuse_samples(experiment, np.nansum(controls, axis=0) == 0, "has no reads of any control")
        offsets = count_offsets(controls, control_offsets)[0]
        ends = 2 ** offsets.min(), 2 ** offsets.max()
        factors = screen_messages.size_factors_of_controls(PSEUDOCOUNT, *ends)
    tally = tally_of(counts)
    kind = say.read_as_counts(tally.whole == tally.non_zero, int((~enough).sum()), LEAST_MEAN_COUNT)
    logs, messages = log_counts(counts[used], offsets), [kind, *about_rows, factors]
    owners = np.arange(len(counts))
    return Normalised(logs, experiment.features, used, "counts", messages, offsets, owners, "genes")


def _from_levels(experiment: Experiment, method: str, screen: Screen) -> Normalised:
    values, messages = experiment.values, []
    is_one_group, owners = experiment.samples.model.is_one_group, np.arange(len(values))
    if method == "log":
        advice = f"if the values are logs, give {option('normalise', 'median')}"
        _refuse_cell(experiment, values < 0, f"is negative, and has no log; {advice}")
        messages.append(say.logged(int((values == 0).sum())))
        values = np.log2(np.where(values > 0, values, np.nan))
    least = 2 if is_one_group else 3
    used, about_rows = _testable(values, owners, least, screen.is_control)
    logs, messages = values[used], messages + about_rows
    if method != "log" and _look_unlogged(logs):
        messages.append(say.look_unlogged())
    if method == "none":
        offsets, how = np.zeros(logs.shape[1]), say.used_as_given()
    elif screen.is_control is None:
        offsets, how = sample_offsets(logs), say.shifted_by_medians()
    else:
        controls = values[_usable_controls(screen, used, f"{least} values")]
        is_blind = np.asarray(np.isnan(controls).all(axis=0))
        _refuse_samples(experiment, is_blind, "has no value of any control")
        # With one group the values are changes already, so a control's own level is 0.
        offsets = medians(controls) if is_one_group else control_offsets(controls)
        how = screen_messages.shifted_by_controls()
    logs -= offsets
    return Normalised(
        logs, experiment.features, used, method, [*messages, how], offsets, owners, "features"
    )


def _usable_controls(screen: Screen, used: Integers, needed: str) -> Integers:
    """Those among the `used` rows, each of which has what is `needed`."""
    assert screen.is_control is not None
    rows, given = used[screen.is_control[used]], int(screen.is_control.sum())
    units = np.unique(screen.control_units(rows)).size
    if units < LEAST_CONTROLS:
        causes = [f"{given:,} feature(s) are controls"]
        if rows.size < given:
            causes.append(f"{rows.size:,} of them have {needed}")
        if units < rows.size:
            causes.append(f"those are pooled into {units}")
        raise ValueError(
            f"{', and '.join(causes)}. At least {LEAST_CONTROLS} are needed to show how far "
            f"controls disagree; give more to {option('control_features')}"
        )
    return rows


def _as_screen(by_row: Normalised, experiment: Experiment, screen: Screen) -> Normalised:
    """Set the controls apart, and pool the rest."""
    genes, has_levels = screen.genes, not experiment.samples.model.is_one_group
    owners = by_row.owners if genes is None else genes.owns
    messages, controls, control_rows = [*screen.messages, *by_row.messages], None, 0
    if screen.is_control is not None:
        owners, chosen = np.where(screen.is_control, -1, owners), screen.is_control[by_row.used]
        units = screen.control_units(by_row.used[chosen])
        controls, control_rows = (
            pool_rows(by_row.values[chosen], units, has_levels).values,
            units.size,
        )
        messages.append(screen_messages.controls_used(control_rows, len(controls)))
    if not (is_tested := owners[by_row.used] >= 0).any():
        others = "" if genes is None else " or has no gene"
        raise ValueError(f"every usable feature is a control{others}, so none is left to test")
    values, used = by_row.values[is_tested], by_row.used[is_tested]
    features, rows_are, sizes, pooled_from = by_row.features, "features", None, None
    if genes is not None:
        pooled, rows_are = pool_rows(values, owners[used], has_levels), genes.called(by_row.method)
        has_gaps = has_levels and np.isnan(values).any()
        sparse = used.size - int(pooled.sizes.sum()) if has_gaps else None
        messages += _about_pooling(experiment, screen, owners, pooled.sizes, sparse, rows_are)
        values, features, used, sizes = pooled.values, genes.names, pooled.genes, pooled.sizes
        pooled_from = int(sizes.sum())
    left_out = experiment.source["rows"] - (pooled_from or used.size) - control_rows
    messages.append(
        screen_messages.rows_accounted_for(rows_are, used.size, pooled_from, control_rows, left_out)
    )
    method, offsets = by_row.method, by_row.offsets
    return Normalised(
        values, features, used, method, messages, offsets, owners, rows_are, controls, sizes
    )


def _about_pooling(
    experiment: Experiment,
    screen: Screen,
    owners: Integers,
    sizes: Integers,
    sparse: int | None,
    rows_are: str,
) -> list[Message]:
    """So many rows were too `sparse` to pool, if any value is missing."""
    lacks_gene = owners < 0 if screen.is_control is None else (owners < 0) & ~screen.is_control
    messages, names = [], sorted(map(str, experiment.features[lacks_gene]))
    if len(names) > _MANY_WITHOUT_GENE * owners.size:
        messages.append(
            screen_messages.many_without_gene(len(names), owners.size, listed(names, 3))
        )
    elif names:
        messages.append(screen_messages.without_gene(len(names), listed(names, 3)))
    spread = int(sizes.min()), float(np.median(sizes)), int(sizes.max())
    messages.append(screen_messages.pooled(rows_are, *spread))
    if sparse is not None:
        messages.append(screen_messages.pooled_with_gaps(sparse, LEAST_OVERLAP))
    return [*messages, screen_messages.effect_of_a_pool(rows_are)]


def _testable(
    values: Floats, rows: Integers, least: int, is_control: np.ndarray | None
) -> tuple[Integers, list[Message]]:
    """Those of the rows that have the `least` number of values, which only a control may repeat."""
    observed, messages = (~np.isnan(values)).sum(axis=1)[rows], []
    if missing := int((values.shape[1] - observed).sum()):
        messages.append(say.missing_values(missing, int((observed < least).sum()), least))
    varies = np.fmax.reduce(values, axis=1)[rows] > np.fmin.reduce(values, axis=1)[rows]
    if is_control is not None:
        varies |= is_control[rows]
    if constant := int(((observed >= least) & ~varies).sum()):
        messages.append(say.constant_features(constant))
    if not (kept := (observed >= least) & varies).any():
        raise ValueError(
            f"no feature has {least} or more values that differ; check that this is the matrix"
        )
    return rows[kept], messages


def _are_unlogged(experiment: Experiment) -> bool:
    values = experiment.values
    if experiment.are_intensities and np.nanmax(values) >= LARGEST_LOG:
        return True
    values = values[(~np.isnan(values)).sum(axis=1) >= 3]
    return bool(values.size) and _look_unlogged(values)


def _look_unlogged(values: Floats) -> bool:
    if np.nanmin(values) < 0 or np.nanmax(values) < LARGEST_LOG or len(values) < 10:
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
