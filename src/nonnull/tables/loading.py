"""Read a table into a `Dataset`, or one for each of its groups, and say what was read."""

import hashlib
import os
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from nonnull.errors import naming_errors
from nonnull.formats.base import Format
from nonnull.formats.columns import find_column, naming_column
from nonnull.formats.options import TableOptions
from nonnull.formats.reading import Reading
from nonnull.formats.recognise import recognise
from nonnull.io.cells import quoted
from nonnull.io.opening import name_of, open_table
from nonnull.tables.cautions import cautions, other_columns
from nonnull.tables.choose_model import choose_model
from nonnull.tables.dataset import Dataset
from nonnull.tables.groups import grouping_columns, split
from nonnull.tables.models import Statistics
from nonnull.tables.notes import Notes
from nonnull.tables.row_names import RowNames
from nonnull.tables.rows import Rows, Tally, read_rows
from nonnull.tables.summary import nothing_usable, summary


@dataclass(frozen=True)
class _Read:
    """What a table's groups have in common. If it `keeps_names`, they are in column `naming`."""

    source: Any
    options: TableOptions
    reading: Reading
    tally: Tally
    used: int
    sha256: str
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
) -> Dataset:
    """If rows are correlated, `keep_names` keeps theirs, from column `names` if that is given."""
    if options.by is not None:
        raise ValueError("--by gives several answers, and one is needed here; give --only")
    return load_groups(source, options, alpha, rows, keep_names=keep_names, names=names)[""]


def load_groups(
    source: Any,
    options: TableOptions,
    alpha: float = 0.05,
    rows: str = "auto",
    *,
    keep_names: bool = False,
    names: str | None = None,
) -> dict[str, Dataset]:
    """One for each group of `options.by`. They share alpha equally, so that all hold together."""
    opening = open_table(source, options.sheet, options.decimal, options.skip)
    with naming_errors(name_of(source)), opening as (table, file_hash):
        reading = recognise(table, options)
        header, grouping = reading.header, grouping_columns(reading.header, options)
        keep_names &= _choice_of_rows(rows, reading.format) == "correlated"
        keep_names &= "frequency" not in reading.columns
        naming = naming_column(header, {*reading.columns.values(), *grouping})
        if names is not None:
            naming = find_column(table, names, "--names")
        usable, tally = read_rows(reading, options, grouping, naming if keep_names else None)
        if not len(usable):
            raise nothing_usable(reading, tally)
        content = (column.tobytes() for column in usable.values.values())
        sha256 = file_hash() or hashlib.sha256(b"".join(content)).hexdigest()
        groups = split(header, options, usable, tally)
        used = sum(map(len, groups.values()))
        read = _Read(source, options, reading, tally, used, sha256, keep_names, naming)
        datasets = {
            name: _dataset(read, name, group, alpha / len(groups), rows)
            for name, group in groups.items()
        }
    _share_doubt(list(datasets.values()))
    return datasets


def _share_doubt(datasets: list[Dataset]) -> None:
    """A filter is applied to a whole table, though it may not show in every group."""
    doubts = [dataset.doubt for dataset in datasets if dataset.doubt]
    if 2 * len(doubts) >= len(datasets):
        for dataset in datasets:
            dataset.notes.doubt = dataset.doubt or doubts[0]


def _dataset(read: _Read, name: str, group: Rows, alpha: float, asked_rows: str) -> Dataset:
    reading, options, tool = read.reading, read.options, read.reading.format
    rows, notes = _choice_of_rows(asked_rows, tool), Notes(alpha, rows_are=tool.rows_are)
    notes.read.append(summary(name_of(read.source), reading, read.tally, read.used))
    if name:
        notes.read.append(f"They are split by {options.by}, and each group is analysed alone.")
    if asked_rows == "independent" and tool.shares_samples:
        notes.warnings.append(
            f"The rows of {tool.name} tables usually share samples. If these do, --rows "
            "independent can count thousands of effects where there are none."
        )
    try:
        model, values = choose_model(reading, group.values, options, notes, rows)
    except ValueError as error:
        raise type(error)(f"in group {quoted(name)}, {error}") if name else error from None
    cautions(reading, values, read.tally, group.repeats(), model, notes)
    if not (options.column or options.replicate_columns or options.by or notes.doubt):
        other_columns(reading, notes)
    if_other = model, notes
    if options.replicate_columns:
        other_rows = "correlated" if rows == "independent" else "independent"
        other_notes = Notes(alpha)
        other, _ = choose_model(reading, group.values, options, other_notes, other_rows)
        if_other = other, other_notes
    named = _names(read, group, model.n) if read.keeps_names else None
    if named is None and isinstance(model, Statistics):
        model.forget_order()
    path = os.fspath(read.source) if isinstance(read.source, str | os.PathLike) else None
    return Dataset(model, tool, _facts(read, len(group)), notes, path, rows, if_other, named)


def _facts(read: _Read, used: int) -> dict[str, Any]:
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


def _names(read: _Read, group: Rows, n: int) -> RowNames:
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


def _choice_of_rows(rows: str, tool: Format) -> str:
    if rows == "auto":
        return "correlated" if tool.shares_samples else "independent"
    return rows
