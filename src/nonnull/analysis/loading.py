"""Read a table into a `Dataset`, and say what was read."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd

from nonnull.analysis.cautions import cautions
from nonnull.analysis.choose_model import choose_model
from nonnull.analysis.dataset import Dataset
from nonnull.analysis.models import Statistics
from nonnull.analysis.notes import Notes
from nonnull.analysis.row_names import RowNames
from nonnull.analysis.rows import Tally, read_rows
from nonnull.formats.base import Format
from nonnull.formats.columns import find_column, naming_column
from nonnull.formats.options import TableOptions
from nonnull.formats.recognise import recognise
from nonnull.io.cells import quoted
from nonnull.io.opening import name_of, open_table
from nonnull.io.table import Table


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
    opening = open_table(source, options.sheet, options.decimal, options.skip)
    with naming_the_table(source), opening as (table, file_hash):
        reading = recognise(table, options)
        notes = Notes(alpha)
        rows = _choice_of_rows(rows, reading.format, notes)
        keep_names &= rows == "correlated" and "frequency" not in reading.columns
        naming = naming_column(table, set(reading.columns.values()))
        if names is not None:
            naming = find_column(table, names, "--names")
        values, tally = read_rows(table, reading, options, naming if keep_names else None)
        if tally.used == 0:
            advice = f": it has {_left_out(tally)}. If that misreads a column, remove the column"
            raise ValueError(
                f"none of its {tally.rows:,} rows has the values that are needed"
                + (advice if any(tally.set_aside.values()) else "")
            )
        content = (column.tobytes() for column in values.values())
        sha256 = file_hash() or hashlib.sha256(b"".join(content)).hexdigest()
        notes.read.append(_summary(name_of(source), table, reading.format, tally))
        model = choose_model(table, reading, values, options, notes, rows)
        cautions(table, reading, values, tally, model, notes)
        if_other = model, notes
        if options.replicate_columns:
            other_rows = "correlated" if rows == "independent" else "independent"
            other_notes = Notes(alpha)
            other = choose_model(table, reading, values, options, other_notes, other_rows)
            if_other = other, other_notes
    facts = {
        "name": name_of(source),
        "sha256": sha256,
        "format": reading.format.name,
        "sheet": table.sheet,
        "columns": [table.names[index] or str(index + 1) for index in reading.columns.values()],
        "rows": tally.rows,
        "used": tally.used,
        "missing": tally.missing,
        "excluded": tally.excluded,
        "invalid": tally.invalid,
        "set_aside": sum(tally.set_aside.values()),
    }
    path = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    named = None
    if keep_names and naming is not None:
        named = RowNames(tally.names, tally.is_used, table.label(naming))
    elif keep_names:
        named = RowNames(_numbers_of_rows(source, tally.rows), tally.is_used, None)
    elif isinstance(model, Statistics):
        model.forget_order()
    return Dataset(model, reading.format, facts, notes, path, rows, if_other, named)


def _numbers_of_rows(source: Any, count: int) -> pd.Index:
    """A DataFrame's own, if its index has whole numbers, and otherwise the positions."""
    if isinstance(source, pd.DataFrame | pd.Series):
        index = source.index
        if pd.api.types.is_integer_dtype(index) and not index.hasnans:
            return index
    return pd.RangeIndex(count)


def _choice_of_rows(rows: str, tool: Format, notes: Notes) -> str:
    if rows == "independent" and tool.shares_samples:
        notes.warnings.append(
            f"The rows of {tool.name} tables usually share samples. If these do, --rows "
            "independent can count thousands of effects where there are none."
        )
    if rows == "auto":
        return "correlated" if tool.shares_samples else "independent"
    return rows


@contextmanager
def naming_the_table(source: Any) -> Iterator[None]:
    """Say which table an error is about."""
    try:
        yield
    except ValueError as error:
        kind = ValueError if isinstance(error, UnicodeError) else type(error)
        raise kind(f"{name_of(source)}: {error}") from None


def _summary(name: str, table: Table, tool: Format, tally: Tally) -> str:
    kind = f", {_article(tool.name)} {tool.name} table" if tool.name else ""
    sheet = f", sheet {quoted(table.sheet)}" if table.sheet else ""
    left_out = _left_out(tally)
    titles = table.layout.titles
    return (
        f"{name}{sheet}{kind}: {tally.used:,} of {tally.rows:,} rows are used."
        + (f" Left out: {left_out}." if left_out else "")
        + (f" Skipped {titles} title line(s)." if titles else "")
    )


def _article(name: str) -> str:
    return "an" if name[0].lower() in "aeiou" else "a"


def _left_out(tally: Tally) -> str:
    reasons = {
        "lack a needed value": tally.missing,
        "match --exclude": tally.excluded,
        "are invalid": tally.invalid,
    } | tally.set_aside
    return ", ".join(f"{count:,} that {why}" for why, count in reasons.items() if count)
