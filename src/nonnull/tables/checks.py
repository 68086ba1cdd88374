"""Signs that a table breaks the model's assumptions, above all that it was filtered."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr, ndtri

from nonnull.arrays import Floats
from nonnull.families.gaussian import stated_sigma
from nonnull.formats.header import contrasts_in
from nonnull.formats.hints import as_typed
from nonnull.formats.recognise import Reading
from nonnull.report import table_messages as say
from nonnull.results.counts import Spread
from nonnull.results.messages import Message
from nonnull.rounding import rounding_of
from nonnull.tables.dataset import STANDARD_ERRORS, RowModel
from nonnull.tables.models.base import Model
from nonnull.tables.models.estimates import Estimates
from nonnull.tables.models.p_values import PValues
from nonnull.tables.noise import spread_of
from nonnull.tables.p_values import is_cut_off
from nonnull.tables.row_checks import Values
from nonnull.tables.rows import Tally

# In noise widths.
_COARSE = 0.03
_FEWEST_ROWS, _FEWEST_WITH_NULLS = 10, 30
# In noise widths. A nearer edge needs more evidence, and chance passes no filter at a further one.
_NEAREST_EDGE, _FURTHEST_EDGE = 1.25, 8


def on_rows(
    reading: Reading, values: Values, tally: Tally, repeats: int, model: Model
) -> Iterator[Message]:
    if tally.invalid:
        yield say.invalid_rows(tally.invalid, tally.first_invalid)
    if repeats and "frequency" not in values:
        repeated = say.repeated_identifiers(repeats, tally.identifier)
        # A few come of names that are not unique, and move no count by much.
        yield repeated if repeats > model.n / 100 else repeated.as_remark()
    if _rounding_in(model) > _COARSE:
        yield say.coarsely_rounded(isinstance(model, Estimates))
    # Where a tool is known or there are p-values, those show whether estimates are shrunken.
    is_bare = reading.format.name in (None, "DESeq2") and not reading.p_columns
    if isinstance(model, Estimates) and is_bare and _is_shrunken(reading, model, values):
        yield say.shrunken_estimates()
    unused = set(reading.header.having("frequency")) - set(reading.columns.values())
    if unused and "frequency" not in values and reading.family in ("poisson", "binomial"):
        table, column = reading.header.table, min(unused)
        yield say.unused_frequencies(table.label(column), as_typed(table, column))


def on_spread(reading: Reading, chosen: RowModel, spread: Spread) -> Iterator[Message]:
    tool, chance = reading.format, 4 / math.sqrt(chosen.model.n)
    # A tool that measures each row's noise leaves a wide middle wherever many rows have effects.
    has_own_errors = chosen.is_estimated or tool.shares_samples
    has_own_errors &= tool.name is not None and tool.reads != "z" and not tool.mostly_null
    if spread.ratio > 1.02 + chance:
        if has_own_errors:
            yield say.wide_middle_is_expected(spread.ratio)
        else:
            wide = say.wide_middle(spread.ratio)
            # A little is usual wherever a tenth of the rows have effects.
            yield wide if spread.ratio > 1.15 else wide.as_remark()
    tolerated = 0.15 + 0.15 * has_own_errors + chance
    if abs(spread.centre) > tolerated * max(spread.stated, spread.width):
        yield say.off_centre(spread.centre)


def on_other_columns(reading: Reading, chosen: RowModel) -> Iterator[Message]:
    """What else could be asked of a table whose column the user did not choose."""
    header, table, value = reading.header, reading.header.table, reading.columns["value"]
    contrasts = contrasts_in(table) if header.filled("estimate", beside=value) else []
    if others := [contrast.fold_changes for contrast in contrasts if value not in contrast.names]:
        yield say.another_contrast(as_typed(table, others[0]))
    estimates = header.filled("estimate", "odds_ratio", beside=value)
    has_sizes_elsewhere = header.tool.is_of_one_tool and estimates and value not in estimates
    if chosen.unit is STANDARD_ERRORS and has_sizes_elsewhere:
        yield say.sizes_are_in(as_typed(table, estimates[0]))


def _rounding_in(model: Model) -> float:
    """In noise widths."""
    if isinstance(model, Estimates):
        return model.score_rounding
    if model.has_noise_scale:
        return rounding_of(model.values).step / stated_sigma(model.family)
    return 0


def _is_shrunken(reading: Reading, model: Estimates, values: Values) -> bool:
    if "se" not in values or "frequency" in values or reading.header.having("stat", "z", "t"):
        return False
    if model.n < 200:
        return False
    imprecise = values["se"] >= np.quantile(values["se"], 0.8)
    ratio = spread_of(model.values[imprecise], model.family).ratio
    return ratio < 0.8 - 3 / math.sqrt(imprecise.sum())


def sign_of_filtering(reading: Reading, values: Values, model: Model) -> str | None:
    """A gap around the null, with the values crowding against its edge; in words."""
    # A tool's whole table has some null rows, whatever the others are.
    signs, has_nulls = [], reading.format.name is not None
    if isinstance(model, PValues):
        listed = values["value"].size
        signs.append(_in_p_values(model.values[:listed], 0.5, has_nulls))
        # Rows that the tool left out, once they are counted, make up for a filter on estimates.
        if "beside" in values and listed == model.n:
            estimates = values["beside"][np.isfinite(values["beside"])]
            signs.append(_in_estimates(estimates) if estimates.size else None)
    # Beside a statistic, the p-values may be those of its nearer tail, which end at a half.
    signs += [_in_p_values(values[role], 0.45, has_nulls) for role in reading.p_columns]
    if model.has_noise_scale and model.n >= _FEWEST_ROWS:
        signs.append(_in_statistics(model.values / stated_sigma(model.family)))
    if isinstance(model, Estimates) and "value" in values and not reading.odds_ratios:
        signs.append(_in_estimates(values["value"]))
    return next(filter(None, signs), None)


def _in_p_values(p: Floats, mildest_filter: float, has_nulls: bool) -> str | None:
    p = p[(p >= 0) & (p <= 1)]
    if p.size < _FEWEST_ROWS:
        return None
    least, tenth = -ndtri(np.maximum(np.quantile(p, [1, 0.9]), 1e-300) / 2)
    is_sure = has_nulls and p.size >= _FEWEST_WITH_NULLS
    crowded = _NEAREST_EDGE < least < _FURTHEST_EDGE and (tenth < least + 1 or is_sure)
    if crowded or (least < _FURTHEST_EDGE and p.max() <= mildest_filter and is_cut_off(p)):
        return f"no p-value is above {p.max():.2g}"
    return None


def _in_statistics(x: Floats) -> str | None:
    sizes = np.abs(x)
    least, tenth = np.quantile(sizes, [0, 0.1])
    if least <= _NEAREST_EDGE:
        crowded = is_cut_off(2 * ndtr(-sizes[sizes <= least + 0.5]))
    else:
        crowded = least < _FURTHEST_EDGE and tenth < least + min(1, 5 / math.log(x.size) / 1.2)
    if crowded:
        return f"no statistic is within {least:.2g} noise widths of 0"
    if x.size >= 50 and (x.min() >= 0 or x.max() <= 0) and tenth < 0.4:
        return "the statistics start at 0 and have one sign, as chi-square and F ones also do"
    return None


def _in_estimates(estimates: Floats) -> str | None:
    least, tenth, later = np.quantile(np.abs(estimates), [0, 0.1, 0.4])
    # Large effects of one size also leave a gap, but thin out towards it.
    crowded = tenth < 1.2 * least and tenth - least <= later - tenth
    if crowded and estimates.size >= 50 and estimates.min() < 0 < estimates.max():
        return f"no estimate is within {least:.2g} of 0"
    return None
