"""Signs that a table breaks the assumptions, in plain words."""

import math

import numpy as np

from nonnull.analysis.filtering import sign_of_filtering
from nonnull.analysis.models import Estimates, Model
from nonnull.analysis.notes import Notes
from nonnull.analysis.rows import Tally, Values
from nonnull.analysis.spread import spread_of, stated_sigma
from nonnull.formats.columns import with_role
from nonnull.formats.recognise import Reading
from nonnull.io.table import Table
from nonnull.rounding import rounding_of

# In noise widths.
_COARSE = 0.03


def cautions(
    table: Table, reading: Reading, values: Values, tally: Tally, model: Model, notes: Notes
) -> None:
    warn = notes.warnings.append
    if sign := sign_of_filtering(reading, values, model):
        notes.doubt = "the table looks filtered for significance"
        warn(
            f"The table looks filtered for significance: {sign}. Chance results that passed a "
            "filter would be counted as real, so nothing is counted. Use the full table."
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
            f"{tally.identifier}. Each is counted, and rows that share data are not "
            "independent. Keep one row for each."
        )
    if reading.format.warning:
        warn(reading.format.warning)
    if rounded := _coarsely_rounded(model):
        warn(
            f"The {rounded} are coarsely rounded. That is allowed for, against the finding, so "
            "more digits would give a higher count."
        )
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


def _coarsely_rounded(model: Model) -> str | None:
    if isinstance(model, Estimates):
        return "estimates or their errors" if model.score_rounding > _COARSE else None
    if model.has_noise_scale:
        step = rounding_of(model.values).step / stated_sigma(model.family)
        return "statistics" if step > _COARSE else None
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
