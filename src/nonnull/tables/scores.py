"""The model for Gaussian and t statistics, and for estimates with standard errors."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from nonnull.arrays import Floats
from nonnull.families import Gaussian, ShiftedT, StudentT
from nonnull.formats import hints
from nonnull.formats.base import LOG2_FOLD, Unit
from nonnull.formats.options import TableOptions
from nonnull.formats.recognise import Reading
from nonnull.io.column_names import plain
from nonnull.report import table_messages as say
from nonnull.results.messages import Message
from nonnull.rounding import rounding_of
from nonnull.spelling import option
from nonnull.tables.dataset import STANDARD_ERRORS, RowModel
from nonnull.tables.models.base import Model
from nonnull.tables.models.estimates import (
    CorrectedEstimates,
    DerivedEstimates,
    Estimates,
    RoundingErrors,
)
from nonnull.tables.models.statistics import Statistics, UnevenT
from nonnull.tables.noise import Noise, noise_of, sigma_of, stronger_scores, weakening
from nonnull.tables.p_values import from_log, least_sizes, raised_for_rounding
from nonnull.tables.row_checks import Values

_FOLD_CHANGES = ("log2foldchange", "logfc", "log2fc", "lfc", "avglog2fc", "l2fc")
_NO_NAMES = ("", "x", "v1", "0")
# On each side of 0. With fewer, the shape of a peak is chance.
_FEWEST_IN_PEAK = 50
# The score of a row whose test shows nothing, which leaves it an error too large to count.
_NO_EVIDENCE = 1e-6
# The z of the least p that 1 - p can be told from 1 by.
_LEAST_OVERFLOW = 8.2
_LARGEST_LOOKED_AT = 50


def from_scores(reading: Reading, values: Values, options: TableOptions) -> tuple[RowModel, Values]:
    """And the values as the model has them."""
    first_p, messages = next((values[role] for role in reading.p_columns), None), []
    if "p" in reading.columns:
        values = _with_ratios_from_tests(reading, values)
    elif restated := reading.format.restate(values | ({} if first_p is None else {"p": first_p})):
        values = {role: values[role] for role in values if role != "ratio"} | restated[0]
        messages.append(say.restated_by_format(restated[1]))
    if "se" in values or "ratio" in values:
        return _from_estimates(reading, values, options).after(messages), values
    scores, infinite = _finite_scores(values["value"], first_p)
    values = values | {"value": scores}
    return _from_statistics(reading, values, options).after(messages + infinite), values


def _from_statistics(reading: Reading, values: Values, options: TableOptions) -> RowModel:
    noise = noise_of(reading, values, options)
    assumption = _check_is_statistic(reading, values["value"], noise, options)
    x, label = _on_its_scale(reading, values)
    t_family = _t_family(reading, noise)
    sigma, on_sigma = sigma_of(x, t_family or Gaussian(), options)
    factors, on_weakening = weakening(reading, values, noise, sigma)
    if factors is not None:
        x = factors * np.sign(x) * np.maximum(np.abs(x) - rounding_of(x).error(x), 0)
    name, effect = _heading(reading) or "Statistic", "the true mean of a row's statistic"
    model: Model
    if t_family:
        kind, unit = "t statistics", STANDARD_ERRORS
        model = _from_t(x / sigma, t_family, noise.own_df, name)
    elif sigma == 1 or options.scale == "z":
        kind, unit = "z-scores", STANDARD_ERRORS
        model = Statistics(x / sigma, Gaussian(), f"{effect}, in standard errors", name)
    else:
        kind, unit = "statistics", _unit_of(reading)
        model = Statistics(x, Gaussian(sigma), effect, name)
    read = say.column_read_as(label, kind)
    return RowModel(
        model,
        [*noise.messages, *assumption, *on_sigma, *on_weakening, read],
        unit,
        relaxed=noise.is_limit,
        # One df that is no whole number is the mark of a moderated t, whatever wrote it.
        is_estimated=bool(t_family and noise.own_df is None and t_family.df % 1 != 0),
    )


def _check_is_statistic(
    reading: Reading, x: Floats, noise: Noise, options: TableOptions
) -> list[Message]:
    """Refuse a column whose noise nothing states, unless it is a z or a t, or can pass for a z."""
    if not reading.assumed:
        return []
    name, is_chosen = _heading(reading), options.column is not None
    if not (x % 1 == 0).all():
        if reading.kind in ("z", "t", "stat") or noise.is_confirmed:
            return []
        if reading.kind is None and not hints.could_be_p_values(x):
            if plain(name) in _NO_NAMES and not is_chosen:
                return []
            is_misnamed = is_chosen and hints.names_no_test(name)
            if not is_misnamed and (hints.looks_like_z(x) or _has_null_peak(x)):
                return [say.taken_for_z_scores(reading.label("value"))] if noise.df is None else []
    raise hints.unknown_noise(reading.header, reading.columns["value"], x)


def _has_null_peak(x: Floats) -> bool:
    """Whether values fall away from 0 as N(0, 1) does, as z-scores do beside many large effects.

    On each side, N(0, 1) has 2.5 times as many values within 1 of 0 as from 1 to 2.
    """
    far_down, down, up, far_up = np.histogram(x, [-2, -1, 0, 1, 2])[0]
    if min(down, up) < max(x.size / 20, _FEWEST_IN_PEAK):
        return False
    # Effects may fill one side. A quantity with a floor has next to nothing on the other.
    return bool(1 / 4 < min(far_down / down, far_up / up) < 1 / 2)


def _from_estimates(reading: Reading, values: Values, options: TableOptions) -> RowModel:
    x, label = _on_its_scale(reading, values)
    are_derived = "p" in reading.columns
    errors = (
        values["se"] if "se" in values else _errors_from_ratios(x, values["ratio"], are_derived)
    )
    noise = noise_of(reading, values, options)
    t_family = _t_family(reading, noise)
    sigma, on_sigma = sigma_of(x / errors, t_family or Gaussian(), options)
    factors, on_weakening = weakening(reading, values, noise, sigma)
    sources = {role: reading.label(role) for role in reading.columns if role in values}
    read = say.estimates_read(label, sources.get("se"), sources.get("ratio"))
    messages = [*noise.messages, *on_sigma, read, *on_weakening]
    # Derived ones were rounded against the finding already.
    rounding = RoundingErrors()
    if not are_derived:
        rounding = _rounding_errors(values, errors, reading.odds_ratios)
    widening = (sigma if t_family else 1.0) / (1.0 if factors is None else factors)
    if np.any(widening != 1):
        errors, rounding = errors * widening, replace(rounding, errors=rounding.errors * widening)
    unit = _unit_of(reading)
    usual = (0, 0.5, 1, 2) if unit.log_base == 2 or unit is reading.format.unit else ()
    family, effect = t_family or Gaussian(sigma), f"the true {unit.name}"
    about = x, errors, family, effect, usual, noise.own_df, rounding
    estimates = (DerivedEstimates if are_derived else Estimates)(*about)
    if family == Gaussian():
        corrected, on_correction = stronger_scores(reading, values, x / errors, noise)
        if corrected is not None:
            estimates = CorrectedEstimates(*about)
            estimates.at_zero = Estimates(corrected, np.ones(corrected.size), family, effect)
            messages += on_correction
    approximate = None
    if are_derived:
        source = reading.label("f" if "f" in values else "p")
        approximate = say.errors_are_derived(source, reading.format.is_shrunken)
    return RowModel(
        estimates.standardised() if options.scale == "z" else estimates,
        messages,
        STANDARD_ERRORS if options.scale == "z" else unit,
        relaxed=noise.is_limit,
        is_estimated=True,
        approximate=approximate,
        levels=values.get("level"),
    )


def _heading(reading: Reading) -> str:
    return reading.header.table.names[reading.columns["value"]]


def _on_its_scale(reading: Reading, values: Values) -> tuple[Floats, str]:
    """The values, and their column's label. Odds ratios are read as their logarithms."""
    if reading.odds_ratios:
        return np.log(values["value"]), f"{reading.label('value')} (its natural logarithm)"
    return values["value"], reading.label("value")


def _unit_of(reading: Reading) -> Unit:
    name = plain(_heading(reading))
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


def _finite_scores(z: Floats, p: Floats | None) -> tuple[Floats, list[Message]]:
    """Each infinite one becomes the least that it can stand for. `p` are the table's, if any."""
    infinite = np.isinf(z)
    if not infinite.any():
        return z, []
    sizes = np.sort(np.abs(z[~infinite]))
    top = sizes[-_LARGEST_LOOKED_AT:]
    size = float(top.max(initial=0))
    # Permutations leave ties among the largest, and there a p of 0 is only just below the rest.
    is_discrete = np.unique(top).size < top.size and rounding_of(sizes).step < 1e-3
    if not is_discrete:
        size = max(size, _LEAST_OVERFLOW)
    # A one-sided p-value of 1 has an infinite z too, and is no evidence.
    is_evidence = True if p is None else ~(p > 0.01)
    finite = np.where(infinite, np.sign(z) * size * is_evidence, z)
    return finite, [say.infinite_scores(int(infinite.sum()), size)]


def _with_ratios_from_tests(reading: Reading, values: Values) -> Values:
    """Each estimate's error is what would give its test's result.

    A t with few df, read as the z with its p-value, gets too large an error, as does an estimate
    that was shrunken once it is past a threshold. So both lower the count.
    """
    tool, written = reading.format, values["value"]
    if "f" in values:
        scores = np.sqrt(least_sizes(values["f"]))
    else:
        p = values["p"]
        if reading.header.roles[reading.columns["p"]] == "log_p":
            p = from_log(least_sizes(p))
        # A p-value of 0 is one too small for the tool to write.
        p = np.maximum(raised_for_rounding(p), max(p.min(where=p > 0, initial=1), 1e-300))
        scores = -ndtri(np.minimum(p, 1) / 2)
    estimates = np.sign(written) * tool.safe_sizes(least_sizes(written))
    ratios = np.sign(estimates) * np.maximum(scores, _NO_EVIDENCE)
    return values | {"value": estimates, "ratio": ratios}


def _errors_from_ratios(estimates: Floats, ratios: Floats, are_derived: bool) -> Floats:
    known = (estimates != 0) & (ratios != 0)
    if not known.any() or (known.mean() < 0.9 and not are_derived):
        raise ValueError(
            "too many estimates or statistics are exactly 0 for their ratio to give the standard "
            f"errors; name those with {option('se')}, or give {option('column')} the statistic"
        )
    # A value that was rounded to 0 hides its row's error. The largest one makes it count for least.
    errors = estimates[known] / ratios[known]
    filled = np.full(estimates.size, errors.max())
    filled[known] = errors
    return filled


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
    sizes = np.abs(np.log(written) if odds_ratios else written)
    with np.errstate(all="ignore"):
        largest = (sizes + of_estimates) / (ratios - of_ratios)
    return RoundingErrors(
        of_estimates, np.where((largest > errors) & np.isfinite(largest), largest - errors, 0)
    )
