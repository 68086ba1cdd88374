"""Degrees of freedom: as stated, or recovered from t statistics and their p-values."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from nonnull.arrays import Floats
from nonnull.families.recovery import df_giving
from nonnull.families.student import MOST_DF
from nonnull.formats.options import TableOptions
from nonnull.formats.reading import Reading
from nonnull.tables.notes import Notes
from nonnull.tables.row_checks import Values
from nonnull.tables.tails import Tails, rounding_error, score_sizes, scores_of

# From here on, a t that is not called one is as good as a z.
_MANY_DF = 2000
_CHECKED_ROWS = 200_000
# The error allowed for in a recovered df, as a factor.
_DF_ERROR = 1.03
# Up to this share of the rows may contradict one df, and be weakened as strays.
_STRAYS = 0.001
_FEWEST_TO_CONFIRM = 20


@dataclass(frozen=True)
class Noise:
    """What a table shows of its statistics' distribution.

    Attributes
    ----------
    df : one number, or each row's. None for Gaussian noise.
    is_confirmed : whether the p-values are those of these statistics.
    p_role : that of the p-values which no statistic may be stronger than, and their `sides`.
    """

    df: float | Floats | None
    is_confirmed: bool = False
    p_role: str | None = None
    sides: int = 2

    @property
    def own_df(self) -> Floats | None:
        return self.df if isinstance(self.df, np.ndarray) else None


def noise_of(reading: Reading, values: Values, options: TableOptions, notes: Notes) -> Noise:
    is_t = reading.family == "t"
    if "p" in reading.columns and "f" not in reading.columns:
        # These scores were made from the p-values.
        return Noise(options.df and min(options.df, MOST_DF))
    if "df" in values and options.df is None:
        return Noise(_stated_df(reading, values["df"], notes), is_confirmed=True)
    tails = _tails_by_role(reading, values)
    has_sigma = options.sigma not in (None, "auto") and len(reading.columns) == 1
    if options.df is not None or (not is_t and (options.family or has_sigma)):
        notes.warnings += _contradictions(reading, tails, options.df or math.inf)[:1]
        return Noise(options.df and min(options.df, MOST_DF))
    if reading.assumed and reading.kind not in ("z", "t", "stat"):
        # Any column that rises as the p-values fall has some df in every row.
        tails = {role: found for role, found in tails.items() if _has_one_df(found)}
    if not reading.format.is_of_one_tool:
        unrelated = [role for role, found in tails.items() if found.are_unrelated()]
        notes.read += [
            f"The p-values in column {reading.label(role)} are of another test, and are not used."
            for role in unrelated
        ]
        tails = {role: found for role, found in tails.items() if role not in unrelated}
    for role, found in tails.items():
        if (df := found.usual_df()) and (df >= _MANY_DF or not _shows_fewer_df(found, df)):
            usual = _recovered_df(df, found, reading.label(role), is_t, notes)
            is_confirmed = len(found) >= _FEWEST_TO_CONFIRM
            return Noise(usual, is_confirmed, None if found.are_sampled else role, found.sides)
    for role, found in tails.items():
        if reading.kind != "z" and _shows_fewer_df(found, math.inf):
            df_by_row = _own_df(reading, values, role, found, notes)
            return Noise(df_by_row, False, role, found.sides)
    usable = [role for role, found in tails.items() if len(found) > _FEWEST_TO_CONFIRM]
    if is_t and not usable:
        raise ValueError(
            "it holds t statistics, and no p-values that give their degrees of freedom; give that "
            "with --df. If it differs by row, add a column called df, or give the least with --df "
            "and --noise at_most"
        )
    notes.warnings += _unconfirmed(reading, [tails[role] for role in usable])
    first = next(iter(usable or tails), None)
    return Noise(None, False, first, tails[first].sides if first else 2)


def _stated_df(reading: Reading, values: Floats, notes: Notes) -> float | Floats:
    values = np.minimum(values, MOST_DF)
    least, most = float(values.min()), float(values.max())
    source = f" in column {reading.label('df')}" if "df" in reading.columns else ""
    if most <= 1.001 * least:
        notes.read.append(f"The degrees of freedom{source} are {least:.4g}.")
        return least
    notes.read.append(
        f"Each row has its own degrees of freedom{source}, from {least:.4g} to {most:.4g}."
    )
    return values


def _tails_by_role(reading: Reading, values: Values) -> dict[str, Tails]:
    if not reading.p_columns:
        return {}
    step = math.ceil(values["value"].size / _CHECKED_ROWS)
    values = {role: column[::step] for role, column in values.items()}
    scores, sizes = scores_of(values, reading.odds_ratios), score_sizes(values, reading.odds_ratios)
    may_be_sampled = not reading.format.is_of_one_tool
    return {
        role: Tails.of(scores, sizes, values[role], may_be_sampled) for role in reading.p_columns
    }


def _has_one_df(tails: Tails) -> bool:
    df = tails.usual_df()
    return df is not None and df >= 2 and tails.share_against(df) <= 0.01


def _recovered_df(df: float, tails: Tails, label: str, is_t: bool, notes: Notes) -> float | None:
    if df >= (math.inf if is_t else _MANY_DF):
        if is_t:
            notes.read.append("The p-values show unlimited degrees of freedom, so each t is a z.")
        return None
    lighter = tails.lighter_than(df * _DF_ERROR if df < _MANY_DF else math.inf)
    notes.relaxed = lighter > max(_STRAYS * len(tails), 1)
    notes.read.append(
        f"The p-values in column {label} are those of t statistics with {df:g} degrees of freedom "
        f"(df){' or more' if notes.relaxed else ''}, so that df is used."
    )
    return df


def _own_df(reading: Reading, values: Values, role: str, tails: Tails, notes: Notes) -> Floats:
    """The fewest that each row's rounding allows, but no fewer than some row surely has."""
    sizes = score_sizes(values, reading.odds_ratios)
    p = values[role] if tails.sides == 2 else 2 * np.minimum(values[role], 1 - values[role])
    telling = (sizes[1] > 0.01) & (p > 1e-300)
    t, p = sizes[2, telling], p[telling] + rounding_error(p[telling])
    df = np.full(telling.size, float(tails.least_df()))
    df[telling] = np.maximum(df_giving(lambda df: 2 * stdtr(df, -t), p), df[0])
    notes.read.append(
        f"The p-values in column {reading.label(role)} give each row its own degrees of freedom, "
        f"from {df.min():.3g} up, and typically {np.median(df):.3g}."
    )
    return df


def _shows_fewer_df(tails: Tails, df: float) -> bool:
    heavier = tails.heavier_than(min(df, _MANY_DF) / _DF_ERROR)
    is_many = heavier > max(_STRAYS * len(tails), 1)
    return is_many and tails.could_be_t() and not (tails.gaussian_sigma() or tails.are_sampled)


def _contradictions(reading: Reading, tails: dict[str, Tails], stated_df: float) -> list[str]:
    return [
        f"The p-values in column {reading.label(role)} look like those of t statistics with as few "
        f"as {found.least_df():g} degrees of freedom. Lighter tails were stated, which inflates "
        "the bound: check --df."
        for role, found in tails.items()
        if _shows_fewer_df(found, stated_df)
    ]


def _unconfirmed(reading: Reading, tails: list[Tails]) -> list[str]:
    """Warnings for statistics that are taken to be Gaussian with no p-values to show it."""
    if reading.kind == "stat" and not tails:
        return [
            "Nothing in the table shows that the statistics are z-scores. If they are t "
            "statistics, the bound is too high: give --df. If they are z-scores, --family gaussian "
            "says so."
        ]
    is_usual = reading.format.is_of_one_tool and not reading.format.is_shrunken
    are_smaller = any(found.lighter_than(math.inf) > 0.8 * len(found) for found in tails)
    if "se" in reading.columns and are_smaller and not is_usual:
        return [
            "The p-values are smaller than estimate / standard error gives. Either they are of "
            "another test, or the estimates are shrunken, which lowers the count and breaks any "
            "upper bound. Use the unshrunken estimates, or give --family p."
        ]
    return []
