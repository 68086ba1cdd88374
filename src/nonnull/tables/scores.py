"""The model for Gaussian and t statistics, and for estimates with standard errors."""

import math
from dataclasses import replace

import numpy as np

from nonnull.arrays import Floats
from nonnull.families import Gaussian, ShiftedT, StudentT
from nonnull.formats import hints
from nonnull.formats.base import LOG2_FOLD, Unit
from nonnull.formats.options import TableOptions
from nonnull.formats.reading import Reading
from nonnull.io.column_names import plain
from nonnull.rounding import rounding_of
from nonnull.tables.agreement import stronger_scores, weakening
from nonnull.tables.degrees import Noise, noise_of
from nonnull.tables.infinite import finite_scores
from nonnull.tables.models import (
    CorrectedEstimates,
    DerivedEstimates,
    Estimates,
    Model,
    RoundingErrors,
    Statistics,
    UnevenT,
)
from nonnull.tables.notes import Notes
from nonnull.tables.row_checks import Values
from nonnull.tables.spread import spread_of
from nonnull.tables.standard_errors import (
    errors_from_ratios,
    rounding_errors,
    with_ratios_from_tests,
)

_FOLD_CHANGES = ("log2foldchange", "logfc", "log2fc", "lfc", "avglog2fc", "l2fc")
_NO_NAMES = ("", "x", "v1", "0")


def from_scores(
    reading: Reading, values: Values, options: TableOptions, notes: Notes
) -> tuple[Model, Values]:
    """And the values as the model has them."""
    first_p = next((values[role] for role in reading.p_columns), None)
    if "p" in reading.columns:
        values = with_ratios_from_tests(reading, values, notes)
    elif restated := reading.format.restate(values | ({} if first_p is None else {"p": first_p})):
        values = {role: values[role] for role in values if role != "ratio"} | restated[0]
        notes.read.append(restated[1])
    if "se" in values or "ratio" in values:
        return _from_estimates(reading, values, options, notes), values
    values = values | {"value": finite_scores(values["value"], first_p, notes)}
    return _from_statistics(reading, values, options, notes), values


def _from_statistics(
    reading: Reading, values: Values, options: TableOptions, notes: Notes
) -> Model:
    x, column = values["value"], reading.columns["value"]
    name, label = reading.header.table.names[column] or "Statistic", reading.label("value")
    noise = noise_of(reading, values, options, notes)
    if reading.assumed and not _is_known_statistic(reading, x, noise, options):
        raise hints.unknown_noise(reading.header, column, x)
    if reading.odds_ratios:
        x, label = np.log(x), f"{label} (its natural logarithm)"
    t_family = _t_family(reading, noise)
    sigma = sigma_of(x, t_family, options, notes)
    if (factors := weakening(reading, values, noise, sigma, notes)) is not None:
        x = factors * np.sign(x) * np.maximum(np.abs(x) - rounding_of(x).error(x), 0)
    kind = "z-scores" if sigma == 1 or options.scale == "z" else "statistics"
    notes.read.append(f"Column {label} is read as {'t statistics' if t_family else kind}.")
    if t_family:
        # One df that is no whole number is the mark of a moderated t, whatever wrote it.
        notes.estimated_errors |= noise.own_df is None and t_family.df % 1 != 0
        notes.scale = "standard errors"
        return _from_t(x / sigma, t_family, noise.own_df, name)
    unit = "the true mean of a row's statistic"
    if kind == "z-scores":
        notes.scale = "standard errors"
        return Statistics(x / sigma, Gaussian(), f"{unit}, in standard errors", name)
    _note_unit(_unit_of(reading), notes)
    return Statistics(x, Gaussian(sigma), unit, name)


def _is_known_statistic(reading: Reading, x: Floats, noise: Noise, options: TableOptions) -> bool:
    """By its name, by its p-values, or as all that the table has."""
    if (x % 1 == 0).all():
        return False
    if reading.kind in ("z", "t", "stat") or noise.is_confirmed:
        return True
    if options.column is not None or reading.kind is not None or hints.could_be_p_values(x):
        return False
    name = reading.header.table.names[reading.columns["value"]]
    return plain(name) in _NO_NAMES or hints.looks_like_z(x)


def _from_estimates(reading: Reading, values: Values, options: TableOptions, notes: Notes) -> Model:
    x, label = values["value"], reading.label("value")
    if reading.odds_ratios:
        x, label = np.log(x), f"{label} (its natural logarithm)"
    are_derived = "p" in reading.columns
    errors = values["se"] if "se" in values else errors_from_ratios(x, values["ratio"], are_derived)
    noise = noise_of(reading, values, options, notes)
    t_family = _t_family(reading, noise)
    sigma = sigma_of(x / errors, t_family, options, notes)
    source = "derived"
    if "se" in reading.columns:
        source = f"column {reading.label('se')}"
    elif "ratio" in reading.columns and "ratio" in values:
        source = f"those over column {reading.label('ratio')}"
    notes.read.append(f"The estimates are column {label}, and their standard errors are {source}.")
    # Derived ones were rounded against the finding already.
    rounding = (
        RoundingErrors() if are_derived else rounding_errors(values, errors, reading.odds_ratios)
    )
    widening: Floats | float = sigma if t_family else 1.0
    if (factors := weakening(reading, values, noise, sigma, notes)) is not None:
        widening = widening / factors
    if np.any(widening != 1):
        errors, rounding = errors * widening, replace(rounding, errors=rounding.errors * widening)
    notes.estimated_errors, notes.levels = True, values.get("level")
    unit = _unit_of(reading)
    usual = (0, 0.5, 1, 2) if unit.log_base == 2 or unit is reading.format.unit else ()
    family, effect = t_family or Gaussian(sigma), f"the true {unit.name}"
    about = x, errors, family, effect, usual, noise.own_df, rounding
    estimates = (DerivedEstimates if are_derived else Estimates)(*about)
    if (
        family == Gaussian()
        and (z := stronger_scores(reading, values, x / errors, noise, notes)) is not None
    ):
        estimates = CorrectedEstimates(*about)
        estimates.at_zero = Estimates(z, np.ones(z.size), family, effect)
    if options.scale == "z":
        notes.scale = "standard errors"
        return estimates.standardised()
    _note_unit(unit, notes)
    return estimates


def _unit_of(reading: Reading) -> Unit:
    name = plain(reading.header.table.names[reading.columns["value"]])
    if reading.odds_ratios:
        kinds = {"or": "odds", "oddsratio": "odds", "hr": "hazard", "hazardratio": "hazard"}
        return Unit(
            f"natural-log {kinds[name]} ratio" if name in kinds else "natural-log ratio", math.e
        )
    if reading.format.unit and reading.kind == "estimate":
        return reading.format.unit
    if name in _FOLD_CHANGES:
        return LOG2_FOLD
    return Unit("log10 fold change", 10) if name == "log10fc" else Unit(reading.label("value"))


def _note_unit(unit: Unit, notes: Notes) -> None:
    notes.scale, notes.log_base = unit.name, unit.log_base


def _t_family(reading: Reading, noise: Noise) -> StudentT | None:
    if noise.df is None:
        return None
    return (ShiftedT if reading.format.moderated else StudentT)(float(np.median(noise.df)))


def _from_t(t: Floats, family: StudentT, own_df: Floats | None, name: str) -> Model:
    unit = "the true mean of a row's statistic, in standard errors"
    if isinstance(family, ShiftedT):
        unit = "the true effect, in moderated standard errors"
    if own_df is None:
        return Statistics(t, family, unit, name)
    error = rounding_of(t).error(t)
    return UnevenT((t - error, t + error), own_df, family, unit, name)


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
        f"Sigma was fitted to the middle of the data, as {sigma:.4g}. The guarantee rests on that "
        "fit, whose own error it does not cover."
    )
    return sigma
