"""Degrees of freedom: as stated, or recovered from t statistics and their p-values."""

import math

import numpy as np

from nonnull.analysis.notes import Notes
from nonnull.analysis.rows import Values
from nonnull.analysis.tails import Tails, rounding_error
from nonnull.arrays import Floats
from nonnull.families.student import MOST_DF
from nonnull.formats.options import TableOptions
from nonnull.formats.recognise import Reading
from nonnull.io.column_names import role_of
from nonnull.io.table import Table

# From here on, a t that is not called one is as good as a z.
_MANY_DF = 2000
_CHECKED_ROWS = 200_000
# The error allowed for in a recovered df, as a factor.
_DF_ERROR = 1.03
# Up to this share of the rows may contradict it, and be reported as strays.
_STRAYS = 0.001
_NAME_THE_DF = "add a column called df, or give the least with --df and --noise at_most"


def degrees_of_freedom(
    table: Table, reading: Reading, values: Values, options: TableOptions, notes: Notes
) -> float | Floats | None:
    """One number, or each row's if they differ. None for Gaussian noise."""
    columns, is_t = reading.columns, reading.family == "t"
    if "df" in columns:
        return _stated_df(values["df"], table.label(columns["df"]), notes)
    tails = _tails_by_column(table, reading, values)
    has_sigma = options.sigma not in (None, "auto") and len(columns) == 1
    if options.df is not None or (not is_t and (options.family or has_sigma)):
        notes.warnings += _contradictions(tails, options.df or math.inf)[:1]
        return options.df and min(options.df, MOST_DF)
    for label, found in tails.items():
        if df := found.usual_df():
            return _recovered_df(df, found, label, is_t, notes)
    for label, found in tails.items():
        if _shows_fewer_df(found, math.inf):
            raise _uneven_df(found, label)
    if is_t:
        raise ValueError(
            "it holds t statistics, and no p-values that give them one number of degrees of "
            f"freedom; give that with --df. If it differs by row, {_NAME_THE_DF}"
        )
    notes.warnings += _unconfirmed(table, reading, tails, options)
    return None


def _stated_df(values: Floats, label: str, notes: Notes) -> float | Floats:
    least, most = float(values.min()), float(values.max())
    if most <= 1.001 * least:
        notes.read.append(f"The degrees of freedom in column {label} are {least:.4g}.")
        return min(least, MOST_DF)
    notes.read.append(
        f"Each row has its own degrees of freedom in column {label}, from {least:.4g} to "
        f"{most:.4g}."
    )
    return np.minimum(values, MOST_DF)


def _tails_by_column(table: Table, reading: Reading, values: Values) -> dict[str, Tails]:
    if not reading.p_columns:
        return {}
    step = math.ceil(values["value"].size / _CHECKED_ROWS)
    values = {role: column[::step] for role, column in values.items()}
    scores, ends = values.get("ratio", values["value"]), np.array([[-1], [0], [1]])
    slack = rounding_error(scores)
    with np.errstate(all="ignore"):
        if reading.odds_ratios:
            scores, slack = np.log(scores), -np.log1p(-slack / scores)
        sizes = np.maximum(np.abs(scores) + ends * slack, 0)
        if "se" in values:
            sizes /= np.maximum(values["se"] - ends * rounding_error(values["se"]), 0)
    return {
        table.label(column): Tails.of(scores, sizes, values[role])
        for role, column in reading.p_columns.items()
    }


def _recovered_df(df: float, tails: Tails, label: str, is_t: bool, notes: Notes) -> float | None:
    heavier, allowed = _rows_too_heavy(tails, df), max(_STRAYS * len(tails), 1)
    if heavier > allowed:
        raise _uneven_df(tails, label)
    if heavier:
        notes.warnings.append(
            f"Of {len(tails):,} p-values checked in column {label}, {heavier:,} are too large for "
            "their statistics. Such rows may be noisier than is assumed, and be counted as effects."
        )
    if df >= (math.inf if is_t else _MANY_DF):
        if is_t:
            notes.read.append("The p-values show unlimited degrees of freedom, so each t is a z.")
        return None
    lighter = tails.lighter_than(df * _DF_ERROR if df < _MANY_DF else math.inf)
    notes.relaxed = lighter > allowed
    notes.read.append(
        f"The p-values in column {label} are those of t statistics with {df:g} degrees of freedom "
        f"(df){' or more' if notes.relaxed else ''}, so that df is used."
    )
    return df


def _rows_too_heavy(tails: Tails, df: float) -> int:
    return tails.heavier_than(min(df, _MANY_DF) / _DF_ERROR)


def _shows_fewer_df(tails: Tails, df: float) -> bool:
    heavier = _rows_too_heavy(tails, df)
    return heavier > _STRAYS * len(tails) and tails.could_be_t() and not tails.gaussian_sigma()


def _contradictions(tails: dict[str, Tails], stated_df: float) -> list[str]:
    return [
        f"The p-values in column {label} look like those of t statistics with as few as "
        f"{found.least_df():g} degrees of freedom. Lighter tails were stated, which inflates the "
        "bound: check --df."
        for label, found in tails.items()
        if _shows_fewer_df(found, stated_df)
    ]


def _uneven_df(tails: Tails, label: str) -> ValueError:
    return ValueError(
        f"the p-values in column {label} look like those of t statistics whose degrees of freedom "
        f"differ by row, down to about {tails.least_df():g}; {_NAME_THE_DF}. To count from the "
        "p-values alone, give --family p; if the noise is Gaussian, give --family gaussian"
    )


def _unconfirmed(
    table: Table, reading: Reading, tails: dict[str, Tails], options: TableOptions
) -> list[str]:
    """Warnings for statistics that are taken to be Gaussian with no p-values to show it."""
    for label, found in tails.items():
        if (sigma := found.gaussian_sigma() or 0) > 1:
            if options.sigma == "auto" or sigma < 1.005 * float(options.sigma or 1):
                return []
            return [
                f"The p-values in column {label} stand for noise that is {sigma:.4g} times as "
                "wide, as after genomic control. If they are right, the bound is too high: "
                f"give --sigma {sigma:.4g}."
            ]
    value, contradicted = reading.columns["value"], any(len(found) > 20 for found in tails.values())
    if contradicted and "se" in reading.columns:
        cause = reading.format.other_test
        return [
            "The p-values do not follow from estimate / standard error. Either they come from "
            f"{cause}, or the estimates are shrunken. Shrinking breaks the noise model: use the "
            "unshrunken estimates, and --df if these are t statistics."
        ]
    if contradicted or role_of(table.names[value]) == "stat":
        cause = "The p-values do not show" if contradicted else "Nothing in the table shows"
        return [
            f"{cause} that the statistics are z-scores. If they are t statistics, the bound is too "
            "high: give --df. If they are z-scores, --family gaussian says so."
        ]
    return []
