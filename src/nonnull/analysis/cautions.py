"""Signs that a table breaks the assumptions, in plain words."""

import math

import numpy as np
from scipy.special import ndtri

from nonnull.analysis.models import Estimates, Model, PValues
from nonnull.analysis.notes import Notes
from nonnull.analysis.rows import Tally, Values
from nonnull.analysis.spread import spread_of, stated_sigma
from nonnull.arrays import Floats
from nonnull.formats.columns import with_role
from nonnull.formats.recognise import Reading
from nonnull.io.table import Table

_FEWEST_ROWS = 10


def cautions(
    table: Table, reading: Reading, values: Values, tally: Tally, model: Model, notes: Notes
) -> None:
    warn = notes.warnings.append
    if sign := _sign_of_filtering(model, None if reading.odds_ratios else values.get("value")):
        notes.doubt = "the table looks filtered for significance"
        warn(
            f"The table looks filtered for significance: {sign}. Chance results that passed a "
            "filter are counted as real, so the bound is too high. Use the full table."
        )
    if tally.invalid:
        more = "; and more" if tally.invalid > len(tally.first_invalid) else ""
        warn(
            f"{tally.invalid:,} invalid row(s) were left out: "
            f"{'; '.join(tally.first_invalid)}{more}."
        )
    if tally.repeats and "frequency" not in values:
        warn(
            f"Repeated identifiers: {tally.repeats:,} row(s) repeat an earlier one's, in column "
            f"{tally.identifier}. Rows that share data are not independent, which can inflate the "
            "bound. Keep one row for each."
        )
    if reading.format.warning:
        warn(reading.format.warning)
    if isinstance(model, Estimates) and _is_shrunken(model, values):
        warn(
            "The least precise rows vary much less than their standard errors say, as shrunken "
            "estimates and very low counts do. Shrinking pulls effects towards 0, so sizes are "
            "understated and an upper bound is not to be trusted. Use unshrunken estimates."
        )
    unused = set(with_role(table, "frequency")) - set(reading.columns.values())
    if unused and "frequency" not in values and reading.family in ("poisson", "binomial"):
        label = table.label(min(unused))
        warn(f"Each row counts once. If column {label} is its frequency, give --frequency {label}.")
    if model.has_noise_scale:
        _spread_cautions(model, notes)


def _sign_of_filtering(model: Model, estimates: Floats | None) -> str | None:
    """A gap around the null, with the values crowding against its edge."""
    x = model.values
    if x.size < _FEWEST_ROWS:
        return None
    if isinstance(model, PValues):
        scores = -ndtri(np.maximum(np.quantile(x, [1, 0.9]), 1e-300) / 2)
        crowded = scores[0] > 1.25 and scores[1] < scores[0] + 1
        return f"no p-value is above {x.max():.2g}" if crowded else None
    if not model.has_noise_scale:
        return None
    least, tenth = np.quantile(np.abs(x), [0, 0.1]) / stated_sigma(model.family)
    if 1.25 < least < 8 and tenth < least + min(1, 5 / math.log(x.size) / 1.2):
        return f"no statistic is within {least:.2g} noise widths of 0"
    if x.size >= 50 and (x.min() >= 0 or x.max() <= 0) and tenth < 0.4:
        return "the statistics start at 0 and have one sign, as chi-square and F ones also do"
    if isinstance(model, Estimates) and estimates is not None and x.size >= 50:
        least, tenth = np.quantile(np.abs(estimates), [0, 0.1])
        if estimates.min() < 0 < estimates.max() and tenth < 1.2 * least:
            return f"no estimate is within {least:.2g} of 0"
    return None


def _is_shrunken(model: Estimates, values: Values) -> bool:
    if "se" not in values or "frequency" in values or model.n < 200:
        return False
    imprecise = values["se"] >= np.quantile(values["se"], 0.8)
    ratio = spread_of(model.values[imprecise], model.family).ratio
    return ratio < 0.8 - 3 / math.sqrt(imprecise.sum())


def _spread_cautions(model: Model, notes: Notes) -> None:
    spread, chance = spread_of(model.values, model.family), 4 / math.sqrt(model.n)
    notes.spread = spread
    if spread.ratio > 1.02 + chance:
        notes.warnings.append(
            f"The bulk is {spread.ratio:.3g} times as wide as the stated noise. That is either "
            "many small effects or wider noise, and the data cannot say which. Wider noise "
            "inflates the bound: see how it moves with sigma, and try --sigma auto."
        )
    if abs(spread.centre) > (0.15 + chance) * max(spread.stated, spread.width):
        notes.warnings.append(
            f"The bulk is centred at {spread.centre:.3g}, not at 0. A bias that all rows share is "
            "counted as real effects; check the normalisation."
        )
