"""The model for p-values, and for statistics that give no more: -log10 p, chi-square, F."""

import numpy as np
from scipy.special import chdtrc, fdtrc

from nonnull.arrays import Floats
from nonnull.families.student import MOST_DF
from nonnull.formats.hints import COMPARE
from nonnull.formats.options import TableOptions
from nonnull.formats.reading import Reading
from nonnull.io.table import check_row_count
from nonnull.rounding import rounding_of
from nonnull.tables.models import DirectedPValues, PValues
from nonnull.tables.notes import Notes
from nonnull.tables.p_value_faults import usable_p_values
from nonnull.tables.row_checks import Values

_NO_SIZES = "p-values alone give no sizes. Give --column a statistic, or estimates with their --se"


def from_tests(reading: Reading, values: Values, options: TableOptions, notes: Notes) -> PValues:
    tool, p = reading.format, _p_values(reading, values, options, notes)
    why = tool.no_sizes if tool.no_sizes and options.column is None else _NO_SIZES
    notes.no_sizes = f"No sizes and no plan can be had: {why}."
    if tool.has_matrix:
        notes.no_sizes += f" With the values of each sample, run: {COMPARE}"
    if "down" in values:
        notes.read[-1] += f" Those are for up, and column {reading.label('down')} is for down."
        up, down = usable_p_values(p, notes), usable_p_values(values["down"], notes)
        two_sided = np.minimum(2 * np.minimum(p, values["down"]), 1)
        usable = np.minimum(2 * np.minimum(up, down), 1)
        return DirectedPValues(two_sided, usable, notes.no_sizes, np.where(up < down, 1.0, -1.0))
    usable, unlisted = usable_p_values(p, notes), _unlisted(reading, values, notes)
    if unlisted:
        p, usable = (np.append(column, np.ones(unlisted)) for column in (p, usable))
    signs = _signs(reading, values)
    # Rows that were kept for going one way have p-values that are valid only as two-sided ones.
    if signs is None or not (unlisted or signs.min() < 0 < signs.max()):
        return PValues(p, usable, notes.no_sizes)
    notes.read[-1] += f" Column {reading.label('sign')} gives their directions."
    return DirectedPValues(p, usable, notes.no_sizes, np.append(signs, np.zeros(unlisted)))


def from_log(logs: Floats) -> Floats:
    """Some tools write log10 p, and most write minus that."""
    return 10.0 ** -np.minimum(np.abs(logs), 300)


def least_sizes(x: Floats) -> Floats:
    """The least that they can have been before rounding."""
    sizes = np.minimum(np.abs(x), 1e200)
    return np.maximum(sizes - rounding_of(sizes).error(sizes), 0)


def _p_values(reading: Reading, values: Values, options: TableOptions, notes: Notes) -> Floats:
    x, label = values["value"], reading.label("value")
    if reading.kind == "p":
        notes.read.append(f"The p-values are column {label}.")
        return x
    if infinite := int(np.isinf(x).sum()):
        notes.read[0] += f" {infinite:,} infinite value(s) are read as the largest finite one."
        x = np.where(np.isinf(x), np.sign(x) * np.abs(x).max(where=np.isfinite(x), initial=0), x)
    if reading.kind == "log_p":
        if x.min() < -1e-6 and x.max() > 1e-6:
            raise ValueError(
                f"column {label} has both signs, which -log10 p has not. If its signs are "
                "directions, save it without them"
            )
        notes.read.append(f"The p-values are from their log10, in column {label}.")
        return from_log(least_sizes(x))
    df = np.minimum(values.get("df", options.df or reading.format.chi_square_df or 1), MOST_DF)
    if reading.kind == "chi_square":
        notes.read.append(f"The p-values are those of the chi-squares in column {label}{_on(df)}.")
        return chdtrc(df, least_sizes(x))
    numerator = values.get("numerator_df", options.numerator_df)
    notes.read.append(f"The p-values are those of the F statistics in column {label}{_on(df)}.")
    return fdtrc(numerator, df, least_sizes(x))


def _on(df: Floats) -> str:
    return f", with {np.max(df):g} df" if np.ptp(df) == 0 else ", with each row's df"


def _signs(reading: Reading, values: Values) -> Floats | None:
    if "sign" not in values:
        return None
    is_ratio = reading.header.roles[reading.extra_columns["sign"]] == "odds_ratio"
    return np.sign(np.nan_to_num(values["sign"] - is_ratio))


def _unlisted(reading: Reading, values: Values, notes: Notes) -> int:
    """Rows that the tool left out count as tested, with a p-value of 1."""
    listed = values["value"].size
    tested = reading.format.tested(values) if reading.kind == "p" else 0
    if tested <= 1.001 * listed:
        return 0
    check_row_count(tested)
    notes.assumptions.append(
        f"The table lists {listed:,} of {tested:,} {notes.rows_are}, as its adjusted p-values "
        "show. The others are taken to show nothing, so the tool's filter cannot raise the count."
    )
    notes.unlisted = tested - listed
    return notes.unlisted
