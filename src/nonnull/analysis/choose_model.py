"""Choose the model for the columns that were read."""

import math

import numpy as np
from scipy.special import chdtri

from nonnull.analysis.degrees import degrees_of_freedom
from nonnull.analysis.models import Estimates, Model, PValues, Statistics, UnevenCounts
from nonnull.analysis.notes import Notes
from nonnull.analysis.rows import Values
from nonnull.analysis.spread import spread_of
from nonnull.arrays import Floats
from nonnull.families import Binomial, Gaussian, Poisson, StudentT
from nonnull.formats.options import TableOptions
from nonnull.formats.recognise import Reading
from nonnull.io.column_names import plain, role_of
from nonnull.io.table import Table, check_row_count

_FOLD_CHANGES = ("log2foldchange", "logfc", "log2fc", "lfc")
# Of alpha, for the upper limit on a sigma that replicates supply.
_SIGMA_SHARE = 0.1


def choose_model(
    table: Table,
    reading: Reading,
    values: Values,
    options: TableOptions,
    notes: Notes,
) -> Model:
    labels = {role: table.label(column) for role, column in reading.columns.items()}
    if "frequency" in values:
        values = _repeated(values)
        notes.read.append(
            f"Column {labels['frequency']} says how often each row occurs: "
            f"{values['value'].size:,} hypotheses in all."
        )
    if options.replicate_columns:
        return _from_replicates(reading, values, labels, options, notes)
    x, name = values["value"], table.names[reading.columns["value"]] or "Statistic"
    if options.own_family is not None:
        notes.read.append(f"The statistics are column {labels['value']}.")
        return Statistics(x, options.own_family, "the family's parameter", name)
    if reading.family == "p":
        notes.read.append(f"The p-values are column {labels['value']}.")
        return PValues(x)
    if reading.family in ("poisson", "binomial"):
        return _from_counts(reading, values, labels, options, notes, name)

    if reading.odds_ratios:
        x, labels["value"] = np.log(x), f"{labels['value']} (its natural logarithm)"
    errors = values.get("se")
    if "ratio" in values:
        errors = _errors_from_ratios(x, values["ratio"])
    if errors is None and reading.assumed and reading.family == "gaussian":
        _refuse_to_guess(x, labels["value"], role_of(name))
    df = degrees_of_freedom(table, reading, values, options, notes)
    sigma = _sigma_of(x if errors is None else x / errors, df, options, notes)
    noise = Gaussian(sigma) if df is None else StudentT(df)
    if errors is None:
        if options.scale == "z" and df is None:
            x, noise = x / sigma, Gaussian()
        standard = df is not None or noise == Gaussian()
        kind = "t statistics" if df else "z-scores" if standard else "statistics"
        notes.read.append(f"Column {labels['value']} is read as {kind}.")
        unit = "the true mean of a row's statistic" + (", in standard errors" if standard else "")
        return Statistics(x if df is None else x / sigma, noise, unit, name)

    source = f"column {labels['se']}" if "se" in labels else f"those over column {labels['ratio']}"
    notes.read.append(
        f"The estimates are column {labels['value']}, and their standard errors are {source}."
    )
    is_fold_change = plain(name) in _FOLD_CHANGES
    unit = "the true log2 fold change" if is_fold_change else f"the true {labels['value']}"
    usual = (0, 0.5, 1, 2) if is_fold_change else ()
    estimates = Estimates(x, errors if df is None else errors * sigma, noise, unit, usual)
    return estimates.standardised() if options.scale == "z" else estimates


def _sigma_of(scores: Floats, df: float | None, options: TableOptions, notes: Notes) -> float:
    if options.sigma != "auto":
        return float(options.sigma or 1)
    sigma = spread_of(scores, Gaussian() if df is None else StudentT(df)).width
    if sigma == 0:
        raise ValueError("over half of the values are equal, so sigma cannot be fitted; give it")
    notes.fitted_sigma = True
    notes.warnings.append(
        f"Sigma was fitted to the bulk of the data, as {sigma:.4g}. The guarantee rests on that "
        "fit, whose own error it does not cover."
    )
    return sigma


def _from_replicates(
    reading: Reading, values: Values, labels: dict[str, str], options: TableOptions, notes: Notes
) -> Model:
    replicates = np.array(list(values.values()))
    count, n = replicates.shape
    means, variances = replicates.mean(axis=0), replicates.var(axis=0, ddof=1) / count
    notes.replicates = count
    notes.read.append(f"Each row is the mean of columns {', '.join(labels.values())}.")
    unit = "the true mean of a row's replicates"
    if reading.family == "t":
        if not variances.all():
            raise ValueError(
                f"{np.sum(variances == 0):,} row(s) have equal replicates, and so no t statistic; "
                "leave out --family t"
            )
        df = count - 1
        errors = np.sqrt(variances)
        errors *= _sigma_of(means / errors, df, options, notes)
        estimates = Estimates(means, errors, StudentT(df), unit)
        return estimates.standardised() if options.scale == "z" else estimates

    if options.sigma is None:
        df, pooled = n * (count - 1), math.sqrt(variances.mean())
        if pooled == 0:
            raise ValueError("the replicates are all equal, so they give no sigma; check them")
        # An estimate is too high or too low, and under the exact model either inflates the bound.
        spent = _SIGMA_SHARE * notes.alpha
        sigma = pooled * math.sqrt(df / chdtri(df, 1 - spent))
        notes.alpha, notes.relaxed = notes.alpha - spent, True
        notes.assumptions.append(
            f"All rows are equally noisy. The differences between replicates put the noise of a "
            f"mean at {pooled:.4g}, and a tenth of alpha goes on its upper limit, {sigma:.4g}."
        )
        typical = np.median(variances) * (count - 1) / chdtri(count - 1, 0.5)
        if pooled**2 > typical * (1.1 + 6 / math.sqrt(n)):
            notes.warnings.append(
                "Some rows' replicates differ far more than others', so one sigma understates the "
                "noise of those rows and may inflate the bound. --family t gives each row its own."
            )
    else:
        sigma = _sigma_of(means, None, options, notes)
    if options.scale == "z":
        return Statistics(means / sigma, Gaussian(), f"{unit}, in standard errors", "z-score")
    return Statistics(means, Gaussian(sigma), unit, "Mean of the replicates")


def _repeated(values: Values) -> Values:
    frequencies = values["frequency"]
    check_row_count(frequencies.sum())
    if not frequencies.any():
        raise ValueError("every frequency is 0; check --frequency")
    return {role: np.repeat(column, frequencies.astype(int)) for role, column in values.items()}


def _refuse_to_guess(x: Floats, label: str, role: str | None) -> None:
    if (x % 1 == 0).all():
        raise ValueError(
            f"column {label} holds only whole numbers. If they are counts, give --family poisson, "
            "or --family binomial with --trials; if not, give --family gaussian"
        )
    if role is None and x.min() >= 0 and x.max() <= 1:
        raise ValueError(
            f"column {label} lies between 0 and 1. If it holds p-values, give --family p; "
            "if not, give its noise with --sigma"
        )


def _errors_from_ratios(estimates: Floats, ratios: Floats) -> Floats:
    known = (estimates != 0) & (ratios != 0)
    if known.mean() < 0.9:
        raise ValueError(
            "too many estimates or statistics are exactly 0 for their ratio to give the standard "
            "errors; name those with --se, or give --column the statistic"
        )
    # A value that was rounded to 0 hides its row's error. The largest one makes it count for least.
    errors = estimates[known] / ratios[known]
    filled = np.full(estimates.size, errors.max())
    filled[known] = errors
    return filled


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
