"""Choose the model for the columns that were read."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from nonnull.families import Binomial, Poisson
from nonnull.formats.options import TableOptions
from nonnull.formats.reading import Reading
from nonnull.io.table import check_row_count
from nonnull.tables.from_tests import from_log, from_tests
from nonnull.tables.models import Model, Statistics, UnevenCounts
from nonnull.tables.notes import Notes
from nonnull.tables.replicates import from_one_sigma, from_own_variances
from nonnull.tables.row_checks import Values
from nonnull.tables.scores import from_scores

_MOST_FAILED = 0.1


def choose_model(
    reading: Reading, values: Values, options: TableOptions, notes: Notes, rows: str
) -> tuple[Model, Values]:
    """And the values as the model has them."""
    tool = reading.format
    notes.estimated_errors = tool.shares_samples
    notes.caveats += filter(None, [tool.caveat])
    values = values | {
        role: from_log(values[role])
        for role, column in reading.p_columns.items()
        if reading.header.roles[column] == "log_p"
    }
    if "frequency" in values:
        values = _repeated(values)
        notes.read.append(
            f"Column {reading.label('frequency')} says how often each row occurs: "
            f"{values['value'].size:,} hypotheses in all."
        )
    if options.replicate_columns:
        return _from_replicates(reading, values, options, notes, rows), values
    name = reading.header.table.names[reading.columns["value"]] or "Statistic"
    if options.own_family is not None:
        notes.read.append(f"The statistics are column {reading.label('value')}.")
        unit = "the family's parameter"
        return Statistics(values["value"], options.own_family, unit, name), values
    if reading.family in ("poisson", "binomial"):
        return _from_counts(reading, values, options, notes, name), values
    if _is_of_another_test(reading, values):
        role, column = next(iter(reading.p_columns.items()))
        reading = replace(reading, family="p", kind="p", columns={"value": column})
        # PLINK marks a fit that failed with a negative statistic, and a p-value of 0.
        p = np.where(values["value"] < 0, 1, values[role])
        values = values | {"value": np.nan_to_num(p, nan=1).clip(0, 1)}
    if reading.family == "p":
        return from_tests(reading, values, options, notes), values
    return from_scores(reading, values, options, notes)


def _is_of_another_test(reading: Reading, values: Values) -> bool:
    """A `statistic` that is never negative, and is not its p-value's z: a chi-square, F or W."""
    x = values["value"]
    if not (reading.kind == "stat" and reading.assumed and reading.p_columns):
        return False
    p = values[next(iter(reading.p_columns))]
    if x[p > 1e-9].min(initial=0) < 0 or np.mean(x < 0) > _MOST_FAILED:
        return False
    misfits = np.abs(x + ndtri(p / 2).clip(-40))
    return x.size >= 10 and not np.mean(misfits < 0.05) > 0.5


def _repeated(values: Values) -> Values:
    frequencies = values["frequency"]
    check_row_count(frequencies.sum())
    if not frequencies.any():
        raise ValueError("every frequency is 0; check --frequency")
    return {role: np.repeat(column, frequencies.astype(int)) for role, column in values.items()}


def _from_replicates(
    reading: Reading, values: Values, options: TableOptions, notes: Notes, rows: str
) -> Model:
    replicates = np.array([values[role] for role in reading.columns])
    notes.replicates = len(replicates)
    labels = ", ".join(map(reading.label, reading.columns))
    notes.read.append(f"Each row is the mean of columns {labels}.")
    # The limit on a pooled sigma holds only for independent rows.
    if reading.family == "t" or (rows == "correlated" and options.sigma is None):
        return from_own_variances(replicates, reading.family, options, notes)
    return from_one_sigma(replicates, options, notes)


def _from_counts(
    reading: Reading, values: Values, options: TableOptions, notes: Notes, name: str
) -> Model:
    binomial, counts, sizes = reading.family == "binomial", values["value"], values.get("size")
    if options.scale == "z":
        raise ValueError("counts have no z scale; leave out --scale")
    extra = ""
    if sizes is not None:
        extra = (
            f", and the {'trials' if binomial else 'exposures'} are column {reading.label('size')}"
        )
    notes.read.append(f"The counts are column {reading.label('value')}{extra}.")
    if sizes is not None and (sizes != (sizes[0] if binomial else 1)).any():
        return UnevenCounts(counts, sizes, binomial)
    if not binomial:
        return Statistics(counts, Poisson(), "a row's true rate", name)
    trials = int(options.trials or 0) if sizes is None else int(sizes[0])
    return Statistics(counts, Binomial(trials), "the probability of success", name)
