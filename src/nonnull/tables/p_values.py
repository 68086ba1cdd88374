"""The model for p-values, and for statistics that give no more: -log10 p, chi-square and F."""

import math

import numpy as np
from scipy.special import chdtrc, fdtrc

from nonnull.arrays import Floats
from nonnull.families.student import MOST_DF
from nonnull.formats import hints
from nonnull.formats.options import TableOptions
from nonnull.formats.recognise import Reading
from nonnull.io.table import check_row_count
from nonnull.report import table_messages as say
from nonnull.results.messages import Message
from nonnull.rounding import Rounding, rounding_of
from nonnull.tables.analyses import analyses_in
from nonnull.tables.dataset import RowModel
from nonnull.tables.models.p_values import DirectedPValues, PValues
from nonnull.tables.row_checks import Values

# Ties are looked for where a bound gets its evidence, and above any floor that a tool sets.
_TIES_BETWEEN = (0.02, 0.5)
# Ties for each row that repeated rows may explain.
_DUPLICATES = 0.1
_CHECKED_ROWS = 200_000


def from_tests(reading: Reading, values: Values, options: TableOptions) -> RowModel:
    tool = reading.format
    reason = tool.no_sizes if options.column is None else None
    no_sizes = say.no_sizes(reason, hints.compare_call() if tool.has_matrix else None)
    p, messages = _p_values(reading, values, options)
    usable, remarks = usable_p_values(p)
    messages += remarks
    if "down" in values:
        down, remarks = usable_p_values(values["down"])
        messages += [say.one_sided_p_values_read(reading.label("down")), *remarks]
        signs = np.where(usable < down, 1.0, -1.0)
        two_sided = _two_sided(p, values["down"]), _two_sided(usable, down)
        return RowModel(DirectedPValues(*two_sided, no_sizes, signs), messages)
    if unlisted := _unlisted(reading, values):
        messages.append(say.unlisted_rows(p.size, p.size + unlisted, tool.rows_are))
        p, usable = (np.append(column, np.ones(unlisted)) for column in (p, usable))
    model = PValues(p, usable, no_sizes)
    if "sign" in values:
        is_ratio = reading.header.roles[reading.extra_columns["sign"]] == "odds_ratio"
        signs = np.sign(np.nan_to_num(values["sign"] - is_ratio))
        # Rows that were kept for going one way have p-values that are valid only as two-sided.
        if unlisted or signs.min() < 0 < signs.max():
            model = DirectedPValues(p, usable, no_sizes, np.append(signs, np.zeros(unlisted)))
            messages.append(say.signs_read(reading.label("sign")))
    return RowModel(model, messages)


def _two_sided(up: Floats, down: Floats) -> Floats:
    return np.minimum(2 * np.minimum(up, down), 1)


def _p_values(
    reading: Reading, values: Values, options: TableOptions
) -> tuple[Floats, list[Message]]:
    x, label, kind, messages = values["value"], reading.label("value"), reading.kind, []
    if kind == "p":
        return x, [say.p_values_read(label, kind)]
    if infinite := int(np.isinf(x).sum()):
        messages.append(say.infinite_values(infinite))
        x = np.where(np.isinf(x), np.sign(x) * np.abs(x).max(where=np.isfinite(x), initial=0), x)
    if kind == "log_p":
        if x.min() < -1e-6 and x.max() > 1e-6:
            raise ValueError(
                f"column {label} has both signs, which -log10 p has not. If its signs are "
                "directions, save it without them"
            )
        return from_log(least_sizes(x)), [*messages, say.p_values_read(label, kind)]
    df = np.minimum(values.get("df", options.df or reading.format.chi_square_df or 1), MOST_DF)
    messages.append(say.p_values_read(label, kind, np.max(df) if np.ptp(df) == 0 else None))
    if kind == "chi_square":
        return chdtrc(df, least_sizes(x)), messages
    return fdtrc(values.get("numerator_df", options.numerator_df), df, least_sizes(x)), messages


def _unlisted(reading: Reading, values: Values) -> int:
    """How many rows the tool left out. They count as tested, with a p-value of 1."""
    if reading.kind != "p":
        return 0
    listed, tested = values["value"].size, reading.format.tested(values)
    if tested and "analysis" in values:
        # Each of the analyses that are counted together had its own tests.
        parts = analyses_in(values)
        tested = sum(max(reading.format.tested(one) or tested, one["value"].size) for one in parts)
    if tested <= 1.001 * listed:
        return 0
    check_row_count(tested)
    return tested - listed


def from_log(logs: Floats) -> Floats:
    """Some tools write log10 p, and most write minus that."""
    return 10.0 ** -np.minimum(np.abs(logs), 300)


def least_sizes(x: Floats) -> Floats:
    """The least that they can have been before rounding."""
    sizes = np.minimum(np.abs(x), 1e200)
    return np.maximum(sizes - rounding_of(sizes).error(sizes), 0)


def usable_p_values(p: Floats) -> tuple[Floats, list[Message]]:
    """Raised for rounding, for ties and for a top that is missing, so bounds can only fall."""
    messages = []
    rounding, top = rounding_of(p), float(p.max())
    usable, least = raised_for_rounding(p), p.min(where=p > 0, initial=1)
    if rounding.step * math.sqrt(p.size) > 0.05 and not rounding.mantissa:
        messages.append(say.p_values_in_steps(rounding.step))
    if _is_discrete(p[:: 1 + p.size // _CHECKED_ROWS], rounding):
        # The large-sample form of such a test gives about the mid-p-value, and twice that is valid.
        usable = 2 * np.maximum(usable, least)
        messages.append(say.tied_p_values())
    if top > 0.01 and np.sum(p == top) > 1:
        # A cap stands for any larger value.
        usable[p == top] = 1
    if top > 0.5 and is_cut_off(p):
        usable /= top
        messages.append(say.capped_p_values(top))
    return np.minimum(usable, 1), messages


def raised_for_rounding(p: Floats) -> Floats:
    """By a whole step, since b / B from B permutations is about that far below a valid p-value."""
    # A value that is not 0 is at least one step, whatever the sample showed.
    least = p.min(where=p > 0, initial=1)
    return p + np.minimum(2 * rounding_of(p).error(p), np.maximum(p, least))


def is_cut_off(p: Floats) -> bool:
    """Whether they are dense up to the largest, and many more would be expected just above it."""
    top = float(p.max())
    near, gap = p[p > 0.8 * top], min(1.2 * top, 1) - top
    if near.size * gap <= 25 * 0.2 * top or np.mean(near == top) > 0.5:
        return False
    spacings = np.diff(np.unique(near))
    return bool(spacings.size >= 4 and gap > 3 * spacings.max())


def _is_discrete(p: Floats, rounding: Rounding) -> bool:
    """Whether a p-value is tied with far more others than its rounding explains."""
    values, counts = np.unique(p, return_counts=True)
    inside = (values > _TIES_BETWEEN[0]) & (values < min(_TIES_BETWEEN[1], values[-1]))
    # Where the density falls, it is at most the mean density up to there.
    densities = np.cumsum(counts)[inside] / values[inside]
    explained = 2 * rounding.error(values[inside]) * densities
    return bool(counts[inside] @ (counts[inside] - 1 - 2 * explained - _DUPLICATES) > 0)
