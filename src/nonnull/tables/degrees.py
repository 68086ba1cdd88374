"""Degrees of freedom: as stated, or recovered from t statistics and their p-values."""

import math

import numpy as np
from scipy.special import ndtri, stdtr

from nonnull.arrays import Floats
from nonnull.families.student import MOST_DF
from nonnull.tables.columns import with_role
from nonnull.tables.notes import Notes
from nonnull.tables.options import TableOptions
from nonnull.tables.recognise import Reading, producer_of
from nonnull.tables.rows import Values
from nonnull.tables.table import Table

# How far, as a z-score, rounding can move a p-value in nine rows of ten.
_ROUNDING = 0.02
_MOST_ROWS = 500


# From here on, a t that is not called one is as good as a z.
_MANY_DF = 2000


def degrees_of_freedom(
    table: Table, reading: Reading, values: Values, options: TableOptions, notes: Notes
) -> float | None:
    """None for Gaussian noise."""
    if options.df is not None:
        return min(options.df, MOST_DF)
    columns, is_t = reading.columns, reading.family == "t"
    if "df" in columns:
        return _stated_df(values["df"], table.label(columns["df"]), notes)
    if not is_t and (options.family or (options.sigma not in (None, "auto") and len(columns) == 1)):
        return None
    scores = table.sample_numbers(columns.get("ratio", columns["value"]))
    if "se" in columns:
        with np.errstate(all="ignore"):
            scores = np.log(scores) if reading.odds_ratios else scores
            scores = scores / table.sample_numbers(columns["se"])
    p_columns = with_role(table, "p", beside=columns["value"])
    fits = [(recover_df(scores, table.sample_numbers(column)), column) for column in p_columns]
    df, column = next(((df, column) for df, column in fits if df), (None, 0))
    if df and df < (math.inf if is_t else _MANY_DF):
        notes.read.append(
            f"The p-values in column {table.label(column)} are those of t statistics with "
            f"{df:g} degrees of freedom (df), so that df is used."
        )
        return df
    if is_t and not df:
        raise ValueError(
            "it holds t statistics, and no p-values that give them one number of degrees of "
            "freedom; give that with --df (if it differs by row, the least, and --noise at_most)"
        )
    if is_t:
        notes.read.append("The p-values show unlimited degrees of freedom, so each t is a z.")
    elif p_columns and not df and "se" in columns and np.isfinite(scores).sum() > 20:
        cause = "a different test" if producer_of(table) != "DESeq2" else "an LRT or lfcThreshold"
        notes.warnings.append(
            "The p-values do not follow from estimate / standard error. Either they come from "
            f"{cause}, or the estimates are shrunken. Shrinking breaks the noise model: use the "
            "unshrunken estimates, and --df if these are t statistics."
        )
    return None


def _stated_df(values: Floats, label: str, notes: Notes) -> float:
    notes.relaxed = bool(values.max() > 1.001 * values.min())
    notes.read.append(
        f"The degrees of freedom in column {label} "
        + ("differ by row, so the least is used: " if notes.relaxed else "are ")
        + f"{values.min():.4g}."
    )
    return min(float(values.min()), MOST_DF)


def recover_df(t: Floats, p: Floats) -> float | None:
    """None if no single df explains the two-sided p-values, and infinity if the normal does."""
    usable = (np.abs(t) > 0.3) & (p > 1e-250) & (p < 1)
    t, z = np.abs(t[usable]), -ndtri(p[usable] / 2)
    if t.size < 3:
        return None

    def errors(df: float, rows: np.ndarray | slice = slice(None)) -> Floats:
        return np.abs(-ndtri(np.maximum(stdtr(df, -t[rows]), 1e-300)) - z[rows])

    # Loaded late: most tables never need it, and it takes a fifth of a second.
    from scipy.optimize import minimize_scalar

    # The largest statistics say the most about the tails.
    largest = np.argsort(-t, kind="stable")[:_MOST_ROWS]
    fit = minimize_scalar(
        lambda log_df: errors(np.exp(log_df), largest).mean(),
        bounds=(-0.01, np.log(MOST_DF)),
        method="bounded",
        options={"xatol": 1e-6},
    )
    df = max(float(f"{np.exp(fit.x):.4g}"), 1.0)
    if np.quantile(errors(df), 0.9) > _ROUNDING:
        return None
    is_normal = errors(np.inf, largest).mean() < 1.2 * fit.fun + 1e-4
    return np.inf if is_normal else df
