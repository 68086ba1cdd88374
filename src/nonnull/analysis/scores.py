"""The model for Gaussian and t statistics, and for estimates with standard errors."""

from dataclasses import replace

import numpy as np

from nonnull.analysis.degrees import degrees_of_freedom
from nonnull.analysis.models import Estimates, Model, RoundingErrors, Statistics, UnevenT
from nonnull.analysis.notes import Notes
from nonnull.analysis.rows import Values
from nonnull.analysis.spread import spread_of
from nonnull.arrays import Floats
from nonnull.families import Gaussian, ShiftedT, StudentT
from nonnull.formats.options import TableOptions
from nonnull.formats.recognise import Reading
from nonnull.io.column_names import plain, role_of
from nonnull.io.table import Table
from nonnull.rounding import rounding_of

_FOLD_CHANGES = ("log2foldchange", "logfc", "log2fc", "lfc")


def from_scores(
    table: Table,
    reading: Reading,
    values: Values,
    labels: dict[str, str],
    options: TableOptions,
    notes: Notes,
) -> Model:
    x, name = values["value"], table.names[reading.columns["value"]] or "Statistic"
    if reading.odds_ratios:
        x, labels["value"] = np.log(x), f"{labels['value']} (its natural logarithm)"
    errors = values.get("se")
    if "ratio" in values:
        errors = _errors_from_ratios(x, values["ratio"])
    if errors is None and reading.assumed and reading.family == "gaussian":
        _refuse_to_guess(x, labels["value"], role_of(name))
    df = degrees_of_freedom(table, reading, values, options, notes)
    own_df = df if isinstance(df, np.ndarray) else None
    t_family = None
    if df is not None:
        t_family = (ShiftedT if reading.format.moderated else StudentT)(float(np.median(df)))
    sigma = sigma_of(x if errors is None else x / errors, t_family, options, notes)
    if errors is None:
        kind = "z-scores" if sigma == 1 or options.scale == "z" else "statistics"
        notes.read.append(
            f"Column {labels['value']} is read as {'t statistics' if t_family else kind}."
        )
        if t_family:
            # One df that is no whole number is the mark of a moderated t, whatever wrote it.
            notes.estimated_errors |= own_df is None and t_family.df % 1 != 0
            return _from_t(x / sigma, t_family, own_df, name)
        unit = "the true mean of a row's statistic"
        if kind == "z-scores":
            return Statistics(x / sigma, Gaussian(), f"{unit}, in standard errors", name)
        return Statistics(x, Gaussian(sigma), unit, name)

    source = f"column {labels['se']}" if "se" in labels else f"those over column {labels['ratio']}"
    notes.read.append(
        f"The estimates are column {labels['value']}, and their standard errors are {source}."
    )
    is_fold_change = plain(name) in _FOLD_CHANGES
    unit = "the true log2 fold change" if is_fold_change else f"the true {labels['value']}"
    usual = (0, 0.5, 1, 2) if is_fold_change else ()
    rounding = _rounding_errors(values, errors, reading.odds_ratios)
    if t_family:
        errors, rounding = errors * sigma, replace(rounding, errors=rounding.errors * sigma)
    notes.estimated_errors = True
    estimates = Estimates(x, errors, t_family or Gaussian(sigma), unit, usual, own_df, rounding)
    return estimates.standardised() if options.scale == "z" else estimates


def _from_t(t: Floats, family: StudentT, own_df: Floats | None, name: str) -> Model:
    unit = "the true mean of a row's statistic, in standard errors"
    if isinstance(family, ShiftedT):
        unit = "the true effect, in moderated standard errors"
    if own_df is None:
        return Statistics(t, family, unit, name)
    error = rounding_of(t).error(t)
    return UnevenT((t - error, t + error), own_df, family, unit, name)


def _rounding_errors(values: Values, errors: Floats, odds_ratios: bool) -> RoundingErrors:
    written = values["value"]
    rounding = rounding_of(written)
    of_estimates = rounding.error(written)
    if odds_ratios and rounding:
        of_estimates = -np.log1p(-np.minimum(of_estimates / written, 0.5))
    if "se" in values:
        # A column with a few distinct values is taken to be written as the estimates are.
        has_few = np.unique(errors[:: 1 + errors.size // 1000]).size < 5
        return RoundingErrors(
            of_estimates, (rounding if has_few else rounding_of(errors)).error(errors)
        )
    ratios = np.abs(values["ratio"])
    of_ratios = rounding_of(ratios).error(ratios)
    if not (rounding or np.any(of_ratios)):
        return RoundingErrors()
    with np.errstate(all="ignore"):
        largest = (np.abs(written) + of_estimates) / (ratios - of_ratios)
    return RoundingErrors(
        of_estimates, np.where((largest > errors) & np.isfinite(largest), largest - errors, 0)
    )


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


def sigma_of(
    scores: Floats, t_family: StudentT | None, options: TableOptions, notes: Notes
) -> float:
    if options.sigma != "auto":
        return float(options.sigma or 1)
    sigma = spread_of(scores, t_family or Gaussian()).width
    if sigma == 0:
        raise ValueError("over half of the values are equal, so sigma cannot be fitted; give it")
    notes.fitted_sigma = True
    notes.warnings.append(
        f"Sigma was fitted to the bulk of the data, as {sigma:.4g}. The guarantee rests on that "
        "fit, whose own error it does not cover."
    )
    return sigma
