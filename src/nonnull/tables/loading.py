"""Read a table into a `Dataset`, or into one for each of its groups."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from nonnull.errors import naming_errors
from nonnull.formats.header import find_column, naming_column
from nonnull.formats.hints import as_typed
from nonnull.formats.options import TableOptions
from nonnull.formats.recognise import Reading, recognise
from nonnull.io.opening import name_of, open_table
from nonnull.report import table_messages as say
from nonnull.results.by_group import ByGroup
from nonnull.results.messages import Account, Message
from nonnull.spelling import option, quoted
from nonnull.tables import checks
from nonnull.tables.analyses import analyses_in, grouping_columns, split
from nonnull.tables.choose_model import choose_model
from nonnull.tables.dataset import Dataset, RowNames
from nonnull.tables.models.statistics import Statistics
from nonnull.tables.noise import spread_of
from nonnull.tables.rows import Rows, Tally, read_rows

_FILTERED = "the table looks filtered for significance"


@dataclass(frozen=True)
class _Table:
    """What a table's groups have in common. If it `keeps_names`, they are in column `naming`."""

    source: Any
    options: TableOptions
    reading: Reading
    rows: str
    tally: Tally
    used: int
    sha256: str
    messages: list[Message]
    keeps_names: bool
    naming: int | None


def load(
    source: Any,
    options: TableOptions,
    alpha: float = 0.05,
    rows: str = "auto",
    *,
    keep_names: bool = False,
    names: str | None = None,
) -> Dataset | ByGroup[Dataset]:
    """The groups of `options.by`, if that is given, share alpha equally.

    If rows are correlated, `keep_names` keeps theirs, from column `names` if that is given.
    """
    opening = open_table(source, options.sheet, options.decimal, options.skip)
    with naming_errors(name_of(source)), opening as (table, file_hash):
        reading = recognise(table, options)
        header, grouping = reading.header, grouping_columns(reading.header, options)
        if rows == "auto":
            rows = "correlated" if reading.format.shares_samples else "independent"
        keep_names &= rows == "correlated" and "frequency" not in reading.columns
        naming = naming_column(header, {*reading.columns.values(), *grouping})
        if names is not None:
            naming = find_column(table, names, "names")
        usable, tally = read_rows(reading, options, grouping, naming if keep_names else None)
        if not len(usable):
            raise _nothing_usable(reading, tally)
        content = (column.tobytes() for column in usable.values.values())
        sha256 = file_hash() or hashlib.sha256(b"".join(content)).hexdigest()
        groups, tally, messages = split(header, options, usable, tally)
    used = sum(map(len, groups.values()))
    read = _Table(source, options, reading, rows, tally, used, sha256, messages, keep_names, naming)
    if options.by is None:
        return _dataset(read, name_of(source), groups[""], alpha)
    datasets = {
        name: _dataset(
            read, f"{name_of(source)}, in group {quoted(name)}", one, alpha / len(groups)
        )
        for name, one in groups.items()
    }
    # A filter is applied to a whole table, though it may not show in every group.
    if 2 * sum(bool(one.doubt) for one in datasets.values()) >= len(datasets):
        datasets = {name: replace(one, doubt=_FILTERED) for name, one in datasets.items()}
    return ByGroup(options.by, alpha, datasets)


def _dataset(read: _Table, subject: str, group: Rows, alpha: float) -> Dataset:
    reading, options, tool = read.reading, read.options, read.reading.format
    with naming_errors(subject):
        chosen, values = choose_model(reading, group.values, options, alpha, read.rows)
        if_other = None
        if options.replicate_columns:
            other_rows = "correlated" if read.rows == "independent" else "independent"
            if_other, _ = choose_model(reading, group.values, options, alpha, other_rows)
    model, messages = chosen.model, [*_on_reading(read), *chosen.messages]
    spread = spread_of(model.values, model.family) if model.has_noise_scale else None
    filtering = checks.sign_of_filtering(reading, values, model) or _filtered_part(
        read, group, alpha
    )
    if filtering:
        # Any other sign may be the filter's doing.
        messages.append(say.filtered(filtering, tool.unfiltered))
    else:
        repeats = group.repeats(group.values.get("analysis", 0))
        messages += checks.on_rows(reading, values, read.tally, repeats, model)
        messages += checks.on_spread(reading, chosen, spread) if spread else []
        if not (options.column or options.replicate_columns or options.by):
            messages += checks.on_other_columns(reading, chosen)
    if isinstance(model, Statistics) and not read.keeps_names:
        chosen = replace(chosen, model=model.without_order())
    return Dataset(
        subject=subject,
        options=options,
        format=tool,
        account=Account(_facts(read, len(group)), tuple(messages)),
        rows=read.rows,
        chosen=chosen,
        if_other=if_other,
        share=alpha,
        doubt=_FILTERED if filtering else None,
        spread=spread,
        names=_names(read, group, model.n) if read.keeps_names else None,
    )


def _filtered_part(read: _Table, group: Rows, alpha: float) -> str | None:
    """Among analyses that are counted together, whole ones would hide one that was filtered."""
    for part in analyses_in(group.values):
        # A part may be too small to have a model of its own.
        with suppress(ValueError):
            chosen, values = choose_model(read.reading, part, read.options, alpha, read.rows)
            if sign := checks.sign_of_filtering(read.reading, values, chosen.model):
                return f"in one of its analyses, {sign}"
    return None


def _on_reading(read: _Table) -> list[Message]:
    table, tool, tally = read.reading.header.table, read.reading.format, read.tally
    name, sheet = name_of(read.source), table.sheet and quoted(table.sheet)
    messages = [say.rows_used(name, sheet, tool.name, read.used, tally.rows, tally.left_out)]
    if tally.limits:
        messages.append(say.limits_read(tally.limits))
    if table.layout.titles:
        messages.append(say.titles_skipped(table.layout.titles))
    if read.options.by is not None:
        messages.append(say.split_by(read.options.by))
    if read.rows == "independent" and tool.shares_samples:
        messages.append(say.rows_are_not_independent(tool.name))
    if tool.caveat:
        messages.append(say.caveat_of_format(tool.caveat))
    return messages + read.messages


def _nothing_usable(reading: Reading, tally: Tally) -> ValueError:
    advice = ""
    if tally.missing and reading.p_columns:
        column = as_typed(reading.header.table, next(iter(reading.p_columns.values())))
        advice = f". If they have p-values alone, give {option('column', column)}"
    elif tally.set_aside.total():
        advice = f": it has {tally.left_out}. If that misreads a column, remove the column"
    return ValueError(f"none of its {tally.rows:,} rows has the values that are needed{advice}")


def _facts(read: _Table, used: int) -> dict[str, Any]:
    table, tally = read.reading.header.table, read.tally
    return {
        "name": name_of(read.source),
        "sha256": read.sha256,
        "format": read.reading.format.name,
        "sheet": table.sheet,
        "columns": [table.names[i] or str(i + 1) for i in read.reading.columns.values()],
        "rows": tally.rows,
        "used": used,
        "missing": tally.missing,
        "excluded": tally.excluded + read.used - used,
        "invalid": tally.invalid,
        "set_aside": tally.set_aside.total(),
    }


def _names(read: _Table, group: Rows, n: int) -> RowNames:
    """The model has `n` rows, of which the last may be ones that the tool left out."""
    unlisted = n - len(group)
    is_used = np.append(group.is_used, np.ones(unlisted, bool)) if unlisted else group.is_used
    if read.naming is None:
        return RowNames(_numbers_of_rows(read.source, is_used.size), is_used, None)
    label = read.reading.header.table.label(read.naming)
    return RowNames(read.tally.names.padded(unlisted), is_used, label)


def _numbers_of_rows(source: Any, count: int) -> pd.Index:
    """A DataFrame's own, if its index has whole numbers, and otherwise the positions."""
    if isinstance(source, pd.DataFrame | pd.Series) and len(source) == count:
        index = source.index
        if pd.api.types.is_integer_dtype(index) and not index.hasnans:
            return index
    return pd.RangeIndex(count)
