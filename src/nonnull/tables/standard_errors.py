"""Standard errors for estimates that come without them, and the rounding of both."""

import numpy as np
from scipy.special import ndtri

from nonnull.arrays import Floats
from nonnull.formats.reading import Reading
from nonnull.rounding import rounding_of
from nonnull.tables.from_tests import from_log, least_sizes
from nonnull.tables.models import RoundingErrors
from nonnull.tables.notes import Notes
from nonnull.tables.p_value_faults import raised_for_rounding
from nonnull.tables.row_checks import Values

# The score of a row whose test shows nothing, which leaves it an error too large to count.
_NO_EVIDENCE = 1e-6


def with_ratios_from_tests(reading: Reading, values: Values, notes: Notes) -> Values:
    """Each estimate's error is what would give its test's result.

    A t with few df, read as the z with its p-value, gets too large an error, as does an estimate
    that was shrunken once it is past a threshold. So both lower the count.
    """
    tool, written = reading.format, values["value"]
    if "f" in values:
        source, scores = "f", np.sqrt(least_sizes(values["f"]))
    else:
        source, p = "p", values["p"]
        if reading.header.roles[reading.columns["p"]] == "log_p":
            p = from_log(least_sizes(p))
        # A p-value of 0 is one too small for the tool to write.
        p = np.maximum(raised_for_rounding(p), max(p.min(where=p > 0, initial=1), 1e-300))
        scores = -ndtri(np.minimum(p, 1) / 2)
    what = "shrunken estimates" if tool.is_shrunken else "estimates"
    notes.approximate = (
        f"Sizes are approximate: the table's {what} have no standard errors, so those are derived "
        f"from column {reading.label(source)}."
    )
    estimates = np.sign(written) * tool.safe_sizes(least_sizes(written))
    ratios = np.sign(estimates) * np.maximum(scores, _NO_EVIDENCE)
    return values | {"value": estimates, "ratio": ratios}


def errors_from_ratios(estimates: Floats, ratios: Floats, are_derived: bool) -> Floats:
    known = (estimates != 0) & (ratios != 0)
    if not known.any() or (known.mean() < 0.9 and not are_derived):
        raise ValueError(
            "too many estimates or statistics are exactly 0 for their ratio to give the standard "
            "errors; name those with --se, or give --column the statistic"
        )
    # A value that was rounded to 0 hides its row's error. The largest one makes it count for least.
    errors = estimates[known] / ratios[known]
    filled = np.full(estimates.size, errors.max())
    filled[known] = errors
    return filled


def rounding_errors(values: Values, errors: Floats, odds_ratios: bool) -> RoundingErrors:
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
