"""From a table to its evidence, with a note of all that was read and assumed."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from nonnull.evidence import Evidence
from nonnull.families import Family
from nonnull.tables.cautions import cautions
from nonnull.tables.cells import quoted
from nonnull.tables.models import evidence_of
from nonnull.tables.notes import Notes
from nonnull.tables.opening import name_of, open_table
from nonnull.tables.options import TableOptions
from nonnull.tables.recognise import producer_of, recognise
from nonnull.tables.rows import Tally, read_rows
from nonnull.tables.table import Table
from nonnull.tables.validity import checks_for


@dataclass(frozen=True)
class Dataset:
    """`read` says in sentences what `source` says for programs."""

    evidence: Evidence
    source: dict[str, Any]
    read: list[str]
    notes: Notes
    path: str | None = None


@contextmanager
def about(source: Any) -> Iterator[None]:
    """Say which table an error is about."""
    try:
        yield
    except ValueError as error:
        kind = ValueError if isinstance(error, UnicodeError) else type(error)
        raise kind(f"{name_of(source)}: {error}") from None


def load(
    source: Any, options: TableOptions, alpha: float = 0.05, family: Family | None = None
) -> Dataset:
    """`family` is for one that the options cannot name: a user's own."""
    with about(source), open_table(source, options) as (table, file_hash):
        reading = recognise(table, options)
        values, tally = read_rows(table, reading, checks_for(reading, options), options)
        used = tally.rows - tally.missing - tally.excluded - tally.invalid
        if used == 0:
            raise ValueError(f"none of its {tally.rows:,} rows has the values that are needed")
        content = (column.tobytes() for column in values.values())
        sha256 = file_hash() or hashlib.sha256(b"".join(content)).hexdigest()
        notes = Notes(alpha)
        evidence = evidence_of(table, reading, values, options, notes, family)
        cautions(table, reading, values, tally, evidence, notes)
    columns = [table.names[index] or str(index + 1) for index in reading.columns.values()]
    source_facts = {
        "name": name_of(source),
        "sha256": sha256,
        "format": producer_of(table),
        "sheet": table.sheet,
        "columns": columns,
        "rows": tally.rows,
        "used": used,
        "missing": tally.missing,
        "excluded": tally.excluded,
        "invalid": tally.invalid,
    }
    read = [_summary(name_of(source), table, tally, used), *notes.read]
    path = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    return Dataset(evidence, source_facts, read, notes, path)


def _summary(name: str, table: Table, tally: Tally, used: int) -> str:
    producer = producer_of(table)
    kind = f", a {producer} table" if producer else ""
    sheet = f", sheet {quoted(table.sheet)}" if table.sheet else ""
    reasons = {
        "lack a needed value": tally.missing,
        "match --exclude": tally.excluded,
        "are invalid": tally.invalid,
    }
    left_out = ", ".join(f"{count:,} that {why}" for why, count in reasons.items() if count)
    titles = table.layout.titles
    return (
        f"{name}{sheet}{kind}: {used:,} of {tally.rows:,} rows are used."
        + (f" Left out: {left_out}." if left_out else "")
        + (f" Skipped {titles} title line(s)." if titles else "")
    )
