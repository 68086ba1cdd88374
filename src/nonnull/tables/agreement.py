"""Make the statistics agree with the table's own p-values."""

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from nonnull.arrays import Floats
from nonnull.formats.reading import Reading
from nonnull.tables.degrees import Noise
from nonnull.tables.notes import Notes
from nonnull.tables.row_checks import Values
from nonnull.tables.tails import rounding_error, score_sizes, scores_of

# Weaker statistics are looked at only if many of the stronger ones disagree.
_STRONG, _MANY = 2, 0.02
# In standard errors, and as a share of the statistic.
_TOLERANCE = 0.01
_LEAST_FACTOR = 1e-6
# Tools correct only the p-values that are below this.
_CORRECTED = 0.05


def weakening(
    reading: Reading, values: Values, noise: Noise, sigma: float, notes: Notes
) -> Floats | None:
    """For each row, the factor that takes its statistic down to its p-value's. None if all are 1.

    A corrected p-value, such as Firth's or a saddlepoint's, is right where its Wald test is not.
    """
    if noise.p_role is None or not reading.format.p_tests_zero:
        return None
    p = values[noise.p_role]
    p = np.where((p >= 0) & (p <= 1), p, np.nan)
    if noise.sides == 1:
        p = 2 * np.minimum(p, 1 - p)
    # Programs print one floor for all the p-values that are below it.
    floor = float(p.min(where=p > 0, initial=1))
    is_floored = ~(p > floor * (np.sum(p == floor) > 1))
    sizes = np.abs(scores_of(values, reading.odds_ratios)) / sigma
    rows = np.flatnonzero((sizes > _STRONG) & ~is_floored)
    weaker = _disagreeing(reading, values, p, rows, noise, sigma)
    if weaker.size > max(_MANY * rows.size, 1):
        p = np.where(is_floored, floor, p)
        weaker = _disagreeing(reading, values, p, np.flatnonzero(sizes > 0), noise, sigma)
    if not weaker.size:
        return None
    df = _df_of(noise, weaker)
    allowed = -ndtri(p[weaker] / 2) if df is None else -stdtrit(df, p[weaker] / 2)
    factors = np.ones(p.size)
    factors[weaker] = (allowed / sizes[weaker]).clip(_LEAST_FACTOR, 1)
    said = (
        f"In {weaker.size:,} row(s), the p-value in column {reading.label(noise.p_role)} is weaker "
        "than the statistic, which counts only as far as that allows."
    )
    if not reading.format.is_of_one_tool and weaker.size > p.size / 10:
        advice = "--df" if reading.family == "t" else "--family gaussian"
        notes.warnings.append(f"{said} If those p-values are of another test, give {advice}.")
    else:
        notes.read.append(said)
    return factors


def stronger_scores(
    reading: Reading, values: Values, scores: Floats, noise: Noise, notes: Notes
) -> Floats | None:
    """The scores against 0, if the tool corrects its p-values and some are the stronger for it."""
    if not reading.format.corrects_p or noise.p_role is None:
        return None
    rows = np.flatnonzero((values[noise.p_role] >= 0) & (values[noise.p_role] < _CORRECTED))
    p = values[noise.p_role][rows]
    # Well short of the p-value's own, which was rounded and may have been a logarithm.
    z = -ndtri(np.maximum(p + rounding_error(p), 1e-300) / 2) * (1 - _TOLERANCE / 10)
    is_stronger = z > np.abs(scores[rows]) + 10 * _TOLERANCE
    if not is_stronger.any():
        return None
    rows, corrected = rows[is_stronger], scores.copy()
    corrected[rows] = np.nan_to_num(np.sign(values.get("sign", scores)[rows])) * z[is_stronger]
    notes.read.append(
        f"In {rows.size:,} row(s), the p-value in column {reading.label(noise.p_role)} is stronger "
        "than the estimate, and decides at the threshold 0."
    )
    return corrected


def _disagreeing(
    reading: Reading, values: Values, p: Floats, rows: np.ndarray, noise: Noise, sigma: float
) -> np.ndarray:
    """Those of the rows whose p-values are too large, whatever was lost in rounding."""
    if not rows.size:
        return rows
    needed: Values = {
        role: values[role][rows] for role in ("value", "ratio", "se") if role in values
    }
    least = score_sizes(needed, reading.odds_ratios)[0] / sigma
    least, df = least * (1 - _TOLERANCE) - _TOLERANCE, _df_of(noise, rows)
    largest = 2 * (ndtr(-least) if df is None else stdtr(df, -least))
    return rows[p[rows] - rounding_error(p[rows]) > largest]


def _df_of(noise: Noise, rows: np.ndarray) -> float | Floats | None:
    return noise.df if noise.own_df is None else noise.own_df[rows]
