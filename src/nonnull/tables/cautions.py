"""Signs that a table breaks the assumptions, in plain words."""

import math

import numpy as np

from nonnull.families.gaussian import stated_sigma
from nonnull.formats.hints import as_typed
from nonnull.formats.reading import Reading
from nonnull.formats.side_by_side import contrasts_in
from nonnull.rounding import rounding_of
from nonnull.tables.filtering import sign_of_filtering
from nonnull.tables.models import Estimates, Model
from nonnull.tables.notes import Notes
from nonnull.tables.row_checks import Values
from nonnull.tables.rows import Tally
from nonnull.tables.spread import spread_of

# In noise widths.
_COARSE = 0.03


def cautions(
    reading: Reading, values: Values, tally: Tally, repeats: int, model: Model, notes: Notes
) -> None:
    warn, table = notes.warnings.append, reading.header.table
    if sign := sign_of_filtering(reading, values, model, notes.unlisted):
        notes.doubt = "the table looks filtered for significance"
        warn(
            f"The table looks filtered for significance: {sign}. Chance results that passed a "
            "filter would be counted as real, so nothing is counted. Use the full table. "
            f"{reading.format.unfiltered or ''}".strip()
        )
        # Any other sign may be the filter's doing.
        notes.spread = spread_of(model.values, model.family) if model.has_noise_scale else None
        return
    if tally.invalid:
        more = "; and more" if tally.invalid > len(tally.first_invalid) else ""
        warn(
            f"{tally.invalid:,} invalid row(s) were left out: "
            f"{'; '.join(tally.first_invalid)}{more}."
        )
    if repeats and "frequency" not in values:
        # A few come of names that are not unique, and move no count by much.
        (warn if repeats > model.n / 100 else notes.remark)(
            f"Repeated identifiers: {repeats:,} row(s) repeat an earlier one's, in column "
            f"{tally.identifier}, and each is counted. Keep one row for each or, if a column tells "
            "separate analyses apart, give it with --by."
        )
    if rounded := _coarsely_rounded(model):
        notes.remark(
            f"The {rounded} are coarsely rounded. That is allowed for, against the finding, so "
            "more digits would give a higher count."
        )
    # Where a tool is known or there are p-values, those show whether estimates are shrunken.
    is_bare = reading.format.name in (None, "DESeq2") and not reading.p_columns
    if isinstance(model, Estimates) and is_bare and _is_shrunken(reading, model, values):
        warn(
            "The least precise rows vary much less than their standard errors say, as shrunken "
            "estimates do. Shrinking pulls effects towards 0, so sizes are understated and an "
            "upper bound is not to be trusted. Use unshrunken estimates, or add their p-values."
        )
    unused = set(reading.header.having("frequency")) - set(reading.columns.values())
    if unused and "frequency" not in values and reading.family in ("poisson", "binomial"):
        warn(
            f"Each row counts once. If column {table.label(min(unused))} is its frequency, give "
            f"--frequency {as_typed(table, min(unused))}."
        )
    if model.has_noise_scale:
        _spread_cautions(reading, model, notes)


def other_columns(reading: Reading, notes: Notes) -> None:
    """What else could be asked of a table whose column the user did not choose."""
    header, value = reading.header, reading.columns["value"]
    table = header.table
    contrasts = contrasts_in(table) if header.filled("estimate", beside=value) else []
    others = [contrast.fold_changes for contrast in contrasts if value not in contrast.names]
    if others:
        notes.warnings.append(
            "The table holds another contrast too, which is not counted. For that one, give "
            f"--column {as_typed(table, others[0])}."
        )
    estimates = header.filled("estimate", "odds_ratio", beside=value)
    if notes.scale == "standard errors" and header.tool.is_of_one_tool and value not in estimates:
        notes.read[0] += "".join(
            f" For sizes in its own units, give --column {as_typed(table, index)}."
            for index in estimates[:1]
        )


def _coarsely_rounded(model: Model) -> str | None:
    if isinstance(model, Estimates):
        return "estimates or their errors" if model.score_rounding > _COARSE else None
    if model.has_noise_scale:
        step = rounding_of(model.values).step / stated_sigma(model.family)
        return "statistics" if step > _COARSE else None
    return None


def _is_shrunken(reading: Reading, model: Estimates, values: Values) -> bool:
    if "se" not in values or "frequency" in values or reading.header.having("stat", "z", "t"):
        return False
    if model.n < 200:
        return False
    imprecise = values["se"] >= np.quantile(values["se"], 0.8)
    ratio = spread_of(model.values[imprecise], model.family).ratio
    return ratio < 0.8 - 3 / math.sqrt(imprecise.sum())


def _spread_cautions(reading: Reading, model: Model, notes: Notes) -> None:
    spread, chance = spread_of(model.values, model.family), 4 / math.sqrt(model.n)
    notes.spread, tool = spread, reading.format
    # A tool that measures each row's noise leaves a wide middle wherever many rows have effects.
    has_own_errors = isinstance(model, Estimates) or notes.estimated_errors
    has_own_errors &= tool.name is not None and tool.reads != "z" and not tool.mostly_null
    if spread.ratio > 1.02 + chance:
        wide = f"The middle half of the statistics is {spread.ratio:.3g} times as wide as the noise"
        if has_own_errors:
            notes.assumptions.append(f"{wide}, which is put down to effects and to shared noise.")
        else:
            # A little is usual wherever a tenth of the rows have effects.
            (notes.warnings.append if spread.ratio > 1.15 else notes.remark)(
                f"{wide}. That is either many small effects or wider noise, which would inflate "
                "the count. --sigma auto allows for it."
            )
    if abs(spread.centre) > (0.15 + 0.15 * has_own_errors + chance) * max(
        spread.stated, spread.width
    ):
        notes.warnings.append(
            f"The statistics are centred at {spread.centre:.3g}, not at 0. A bias that all rows "
            "share is counted as real effects; check the normalisation, or the model."
        )
