"""The noise of a table's statistics: as stated, or as the table's own p-values show it."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from nonnull.arrays import Floats
from nonnull.families import Family, StudentT
from nonnull.families.gaussian import stated_sigma
from nonnull.families.recovery import df_giving
from nonnull.families.student import MOST_DF
from nonnull.formats.options import TableOptions
from nonnull.formats.recognise import Reading
from nonnull.report import table_messages as say
from nonnull.results.counts import Spread
from nonnull.results.messages import Message
from nonnull.spelling import option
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
# Weaker statistics are looked at only if many of the stronger ones disagree.
_STRONG, _MANY = 2, 0.02
# In standard errors, and as a share of the statistic.
_TOLERANCE = 0.01
_LEAST_FACTOR = 1e-6
# Tools correct only the p-values that are below this.
_CORRECTED = 0.05


@dataclass(frozen=True)
class Noise:
    """What a table shows of its statistics' distribution.

    Attributes
    ----------
    df : one number, or each row's. None for Gaussian noise.
    is_confirmed : whether the p-values are those of these statistics.
    p_role : that of the p-values which no statistic may be stronger than, and their `sides`.
    is_limit : whether some rows have lighter tails, so that the noise is only at most this.
    """

    df: float | Floats | None
    is_confirmed: bool = False
    p_role: str | None = None
    sides: int = 2
    is_limit: bool = False
    messages: tuple[Message, ...] = ()

    @property
    def own_df(self) -> Floats | None:
        return self.df if isinstance(self.df, np.ndarray) else None


def noise_of(reading: Reading, values: Values, options: TableOptions) -> Noise:
    stated_df = options.df and min(options.df, MOST_DF)
    if "p" in reading.columns and "f" not in reading.columns:
        # These scores were made from the p-values.
        return Noise(stated_df)
    if "df" in values and options.df is None:
        return _from_df_column(reading, values["df"])
    tails = _tails_by_role(reading, values)
    has_sigma = options.sigma not in (None, "auto") and len(reading.columns) == 1
    if options.df is not None or (reading.family != "t" and (options.family or has_sigma)):
        contradictions = tuple(
            say.heavier_tails_than_stated(reading.label(role), found.least_df())
            for role, found in tails.items()
            if _shows_fewer_df(found, options.df or math.inf)
        )
        return Noise(stated_df, messages=contradictions[:1])
    if reading.assumed and reading.kind not in ("z", "t", "stat"):
        # Any column that rises as the p-values fall has some df in every row.
        tails = {role: found for role, found in tails.items() if _has_one_df(found)}
    unrelated = []
    if not reading.format.is_of_one_tool:
        unrelated = [role for role, found in tails.items() if found.are_unrelated()]
    noise = _from_p_values(reading, values, {r: tails[r] for r in tails if r not in unrelated})
    ignored = (say.unrelated_p_values(reading.label(role)) for role in unrelated)
    return replace(noise, messages=(*ignored, *noise.messages))


def _from_df_column(reading: Reading, df: Floats) -> Noise:
    df = np.minimum(df, MOST_DF)
    least, most = float(df.min()), float(df.max())
    label, differ = reading.label("df") if "df" in reading.columns else None, most > 1.001 * least
    said = say.stated_df(label, least, most if differ else None)
    return Noise(df if differ else least, is_confirmed=True, messages=(said,))


def _from_p_values(reading: Reading, values: Values, tails: dict[str, Tails]) -> Noise:
    """One df for all rows if a column of p-values shows it, or else each row's, or else none."""
    for role, found in tails.items():
        if (df := found.usual_df()) and (df >= _MANY_DF or not _shows_fewer_df(found, df)):
            return _with_one_df(reading, role, found, df)
    for role, found in tails.items():
        if reading.kind != "z" and _shows_fewer_df(found, math.inf):
            return _with_own_df(reading, values, role, found)
    usable = [role for role, found in tails.items() if len(found) > _FEWEST_TO_CONFIRM]
    if reading.family == "t" and not usable:
        raise ValueError(
            "it holds t statistics, and no p-values that give their degrees of freedom; give that "
            f"with {option('df')}. If it differs by row, add a column called df, or give the least "
            f"with {option('df')} and {option('noise', 'at_most')}"
        )
    first = next(iter(usable or tails), None)
    warnings = _unconfirmed(reading, [tails[role] for role in usable])
    return Noise(None, p_role=first, sides=tails[first].sides if first else 2, messages=warnings)


def _with_one_df(reading: Reading, role: str, tails: Tails, df: float) -> Noise:
    is_t, is_confirmed = reading.family == "t", len(tails) >= _FEWEST_TO_CONFIRM
    gaussian = Noise(None, is_confirmed, None if tails.are_sampled else role, tails.sides)
    if df >= (math.inf if is_t else _MANY_DF):
        return replace(gaussian, messages=(say.unlimited_df(),) if is_t else ())
    lighter = tails.lighter_than(df * _DF_ERROR if df < _MANY_DF else math.inf)
    is_limit = lighter > max(_STRAYS * len(tails), 1)
    said = say.recovered_df(reading.label(role), df, or_more=is_limit)
    return replace(gaussian, df=df, is_limit=is_limit, messages=(said,))


def _with_own_df(reading: Reading, values: Values, role: str, tails: Tails) -> Noise:
    """The fewest that each row's rounding allows, but no fewer than some row surely has."""
    sizes = score_sizes(values, reading.odds_ratios)
    p = values[role] if tails.sides == 2 else 2 * np.minimum(values[role], 1 - values[role])
    telling = (sizes[1] > 0.01) & (p > 1e-300)
    t, p = sizes[2, telling], p[telling] + rounding_error(p[telling])
    df = np.full(telling.size, float(tails.least_df()))
    df[telling] = np.maximum(df_giving(lambda df: 2 * stdtr(df, -t), p), df[0])
    said = say.recovered_df_of_each(reading.label(role), df.min(), float(np.median(df)))
    return Noise(df, p_role=role, sides=tails.sides, messages=(said,))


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


def _shows_fewer_df(tails: Tails, df: float) -> bool:
    heavier = tails.heavier_than(min(df, _MANY_DF) / _DF_ERROR)
    is_many = heavier > max(_STRAYS * len(tails), 1)
    return is_many and tails.could_be_t() and not (tails.gaussian_sigma() or tails.are_sampled)


def _unconfirmed(reading: Reading, tails: list[Tails]) -> tuple[Message, ...]:
    """A warning for statistics that are taken to be Gaussian with no p-values to show it."""
    if reading.kind == "stat" and not tails:
        return (say.unconfirmed_z_scores(),)
    is_usual = reading.format.is_of_one_tool and not reading.format.is_shrunken
    are_smaller = any(found.lighter_than(math.inf) > 0.8 * len(found) for found in tails)
    if "se" in reading.columns and are_smaller and not is_usual:
        return (say.smaller_p_values(),)
    return ()


def spread_of(x: Floats, family: Family | None) -> Spread:
    centre = float(np.median(x))
    quartile = stdtrit(family.df, 0.75) if isinstance(family, StudentT) else ndtri(0.75)
    return Spread(centre, float(np.median(np.abs(x - centre)) / quartile), stated_sigma(family))


def sigma_of(scores: Floats, family: Family, options: TableOptions) -> tuple[float, list[Message]]:
    """As it was stated, or fitted to the middle of the scores."""
    if options.sigma != "auto":
        return float(options.sigma or 1), []
    sigma = spread_of(scores, family).width
    if sigma == 0:
        raise ValueError("over half of the values are equal, so sigma cannot be fitted; give it")
    return sigma, [say.fitted_sigma(sigma)]


def weakening(
    reading: Reading, values: Values, noise: Noise, sigma: float
) -> tuple[Floats | None, list[Message]]:
    """For each row, the factor that takes its statistic down to its p-value's. None if all are 1.

    A corrected p-value, such as Firth's or a saddlepoint's, is right where its Wald test is not.
    """
    if noise.p_role is None or not reading.format.p_tests_zero:
        return None, []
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
        return None, []
    df = _df_of(noise, weaker)
    allowed = -ndtri(p[weaker] / 2) if df is None else -stdtrit(df, p[weaker] / 2)
    factors = np.ones(p.size)
    factors[weaker] = (allowed / sizes[weaker]).clip(_LEAST_FACTOR, 1)
    label = reading.label(noise.p_role)
    if not reading.format.is_of_one_tool and weaker.size > p.size / 10:
        return factors, [say.many_weaker_p_values(weaker.size, label, reading.family == "t")]
    return factors, [say.weaker_p_values(weaker.size, label)]


def stronger_scores(
    reading: Reading, values: Values, scores: Floats, noise: Noise
) -> tuple[Floats | None, list[Message]]:
    """The scores against 0, if the tool corrects its p-values and some are the stronger for it."""
    if not reading.format.corrects_p or noise.p_role is None:
        return None, []
    rows = np.flatnonzero((values[noise.p_role] >= 0) & (values[noise.p_role] < _CORRECTED))
    p = values[noise.p_role][rows]
    # Well short of the p-value's own, which was rounded and may have been a logarithm.
    z = -ndtri(np.maximum(p + rounding_error(p), 1e-300) / 2) * (1 - _TOLERANCE / 10)
    is_stronger = z > np.abs(scores[rows]) + 10 * _TOLERANCE
    if not is_stronger.any():
        return None, []
    rows, corrected = rows[is_stronger], scores.copy()
    corrected[rows] = np.nan_to_num(np.sign(values.get("sign", scores)[rows])) * z[is_stronger]
    return corrected, [say.stronger_p_values(rows.size, reading.label(noise.p_role))]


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
