"""Choose the model for the columns that were read."""

import math
from dataclasses import replace
from functools import reduce

import numpy as np
from scipy.special import chdtri, ndtri

from nonnull.arrays import Floats
from nonnull.families import Binomial, Gaussian, Poisson, StudentT
from nonnull.formats.options import TableOptions
from nonnull.formats.recognise import Reading
from nonnull.io.table import check_row_count
from nonnull.report import table_messages as say
from nonnull.rounding import rounding_of
from nonnull.spelling import option
from nonnull.tables.dataset import RowModel
from nonnull.tables.models.counts import UnevenCounts
from nonnull.tables.models.estimates import Estimates, RoundingErrors
from nonnull.tables.models.statistics import Statistics
from nonnull.tables.noise import sigma_of
from nonnull.tables.p_values import from_log, from_tests
from nonnull.tables.row_checks import Values
from nonnull.tables.scores import from_scores

_MOST_FAILED = 0.1
_MEAN = "the true mean of a row's replicates"
# Of alpha, for the upper limit on a sigma that replicates supply.
_SIGMA_SHARE = 0.1


def choose_model(
    reading: Reading, values: Values, options: TableOptions, alpha: float, rows: str
) -> tuple[RowModel, Values]:
    """And the values as the model has them."""
    values = values | {
        role: from_log(values[role])
        for role, column in reading.p_columns.items()
        if reading.header.roles[column] == "log_p"
    }
    messages = []
    if "frequency" in values:
        values = _repeated(values)
        messages.append(say.frequencies_read(reading.label("frequency"), values["value"].size))
    if options.replicate_columns:
        messages.append(say.replicates_read([reading.label(role) for role in reading.columns]))
        chosen = _from_replicates(reading, values, options, alpha, rows)
    elif options.own_family is not None:
        unit = "the family's parameter"
        model = Statistics(values["value"], options.own_family, unit, _name_of(reading))
        chosen = RowModel(model, [say.statistics_read(reading.label("value"))])
    elif reading.family in ("poisson", "binomial"):
        chosen = _from_counts(reading, values, options)
    elif _is_of_another_test(reading, values):
        role, column = next(iter(reading.p_columns.items()))
        reading = replace(reading, family="p", kind="p", columns={"value": column})
        # PLINK marks a fit that failed with a negative statistic, and a p-value of 0.
        p = np.where(values["value"] < 0, 1, values[role])
        values = values | {"value": np.nan_to_num(p, nan=1).clip(0, 1)}
        chosen = from_tests(reading, values, options)
    elif reading.family == "p":
        chosen = from_tests(reading, values, options)
    else:
        chosen, values = from_scores(reading, values, options)
    return chosen.after(messages), values


def _name_of(reading: Reading) -> str:
    return reading.header.table.names[reading.columns["value"]] or "Statistic"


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
        raise ValueError(f"every frequency is 0; check {option('frequency')}")
    return {role: np.repeat(column, frequencies.astype(int)) for role, column in values.items()}


def _from_counts(reading: Reading, values: Values, options: TableOptions) -> RowModel:
    binomial, counts, sizes = reading.family == "binomial", values["value"], values.get("size")
    if options.scale == "z":
        raise ValueError(f"counts have no z scale; leave out {option('scale')}")
    size_label = None if sizes is None else reading.label("size")
    read, name = [say.counts_read(reading.label("value"), size_label, binomial)], _name_of(reading)
    if sizes is not None and (sizes != (sizes[0] if binomial else 1)).any():
        return RowModel(UnevenCounts(counts, sizes, binomial), read)
    if not binomial:
        return RowModel(Statistics(counts, Poisson(), "a row's true rate", name), read)
    trials = int(options.trials or 0) if sizes is None else int(sizes[0])
    return RowModel(Statistics(counts, Binomial(trials), "the probability of success", name), read)


def _from_replicates(
    reading: Reading, values: Values, options: TableOptions, alpha: float, rows: str
) -> RowModel:
    replicates = np.array([values[role] for role in reading.columns])
    # The limit on a pooled sigma holds only for independent rows.
    if reading.family == "t" or (rows == "correlated" and options.sigma is None):
        return _with_own_variances(replicates, reading.family, options)
    if options.sigma is None:
        return _with_pooled_sigma(replicates, options, alpha)
    means = replicates.mean(axis=0)
    sigma, messages = sigma_of(means, Gaussian(), options)
    return RowModel(_means(means, sigma, options), messages)


def _with_own_variances(replicates: Floats, family: str, options: TableOptions) -> RowModel:
    count = len(replicates)
    means, errors = replicates.mean(axis=0), replicates.std(axis=0, ddof=1) / math.sqrt(count)
    if family == "t" and not errors.all():
        raise ValueError(
            f"{np.sum(errors == 0):,} row(s) have equal replicates, and so no t statistic; "
            f"leave out {option('family', 't')}"
        )
    # Replicates that are equal, or nearly, may be so only by their rounding.
    error = reduce(np.maximum, (rounding_of(column).error(column) for column in replicates))
    rounding = RoundingErrors(error, error / math.sqrt(count - 1))
    errors[errors == 0] = errors.max() or 1e100
    sigma, messages = sigma_of(means / errors, StudentT(count - 1), options)
    estimates = Estimates(means, errors * sigma, StudentT(count - 1), _MEAN, rounding=rounding)
    model = estimates.standardised() if options.scale == "z" else estimates
    return RowModel(model, messages, is_estimated=True)


def _with_pooled_sigma(replicates: Floats, options: TableOptions, alpha: float) -> RowModel:
    """An estimate of sigma would inflate the bound whether it was too high or too low."""
    count, n = replicates.shape
    variances = replicates.var(axis=0, ddof=1) / count
    df, pooled, spent = n * (count - 1), math.sqrt(variances.mean()), _SIGMA_SHARE * alpha
    if pooled == 0:
        raise ValueError("the replicates are all equal, so they give no sigma; check them")
    limit = pooled * math.sqrt(df / chdtri(df, 1 - spent))
    messages = [say.pooled_sigma(pooled, limit)]
    typical = np.median(variances) * (count - 1) / chdtri(count - 1, 0.5)
    if pooled**2 > typical * (1.1 + 6 / math.sqrt(n)):
        messages.append(say.unequal_replicates())
    model = _means(replicates.mean(axis=0), limit, options)
    return RowModel(model, messages, relaxed=True, alpha_spent=spent)


def _means(means: Floats, sigma: float, options: TableOptions) -> Statistics:
    if options.scale == "z":
        return Statistics(means / sigma, Gaussian(), f"{_MEAN}, in standard errors", "z-score")
    return Statistics(means, Gaussian(sigma), _MEAN, "Mean of the replicates")
