"""Choose the model for the columns that were read."""

import numpy as np

from nonnull.analysis.models import Model, PValues, Statistics, UnevenCounts
from nonnull.analysis.notes import Notes
from nonnull.analysis.p_value_faults import usable_p_values
from nonnull.analysis.replicates import from_one_sigma, from_own_variances
from nonnull.analysis.rows import Values
from nonnull.analysis.scores import from_scores
from nonnull.families import Binomial, Poisson
from nonnull.formats.options import TableOptions
from nonnull.formats.recognise import Reading
from nonnull.io.table import Table, check_row_count


def choose_model(
    table: Table,
    reading: Reading,
    values: Values,
    options: TableOptions,
    notes: Notes,
    rows: str,
) -> Model:
    notes.estimated_errors = reading.format.shares_samples
    labels = {role: table.label(column) for role, column in reading.columns.items()}
    if "frequency" in values:
        values = _repeated(values)
        notes.read.append(
            f"Column {labels['frequency']} says how often each row occurs: "
            f"{values['value'].size:,} hypotheses in all."
        )
    if options.replicate_columns:
        replicates = np.array([values[role] for role in reading.columns])
        notes.replicates = len(replicates)
        notes.read.append(f"Each row is the mean of columns {', '.join(labels.values())}.")
        # The limit on a pooled sigma holds only for independent rows.
        if reading.family == "t" or (rows == "correlated" and options.sigma is None):
            return from_own_variances(replicates, reading.family, options, notes)
        return from_one_sigma(replicates, options, notes)
    x, name = values["value"], table.names[reading.columns["value"]] or "Statistic"
    if options.own_family is not None:
        notes.read.append(f"The statistics are column {labels['value']}.")
        return Statistics(x, options.own_family, "the family's parameter", name)
    if reading.family == "p":
        notes.read.append(f"The p-values are column {labels['value']}.")
        return PValues(x, usable_p_values(x, notes))
    if reading.family in ("poisson", "binomial"):
        return _from_counts(reading, values, labels, options, notes, name)
    return from_scores(table, reading, values, labels, options, notes)


def _repeated(values: Values) -> Values:
    frequencies = values["frequency"]
    check_row_count(frequencies.sum())
    if not frequencies.any():
        raise ValueError("every frequency is 0; check --frequency")
    return {role: np.repeat(column, frequencies.astype(int)) for role, column in values.items()}


def _from_counts(
    reading: Reading,
    values: Values,
    labels: dict[str, str],
    options: TableOptions,
    notes: Notes,
    name: str,
) -> Model:
    binomial, counts, sizes = reading.family == "binomial", values["value"], values.get("size")
    if options.scale == "z":
        raise ValueError("counts have no z scale; leave out --scale")
    extra = f"the {'trials' if binomial else 'exposures'} are column {labels.get('size')}"
    notes.read.append(
        f"The counts are column {labels['value']}" + ("." if sizes is None else f", and {extra}.")
    )
    if sizes is not None and (sizes != (sizes[0] if binomial else 1)).any():
        return UnevenCounts(counts, sizes, binomial)
    if not binomial:
        return Statistics(counts, Poisson(), "a row's true rate", name)
    trials = int(options.trials or 0) if sizes is None else int(sizes[0])
    return Statistics(counts, Binomial(trials), "the probability of success", name)
