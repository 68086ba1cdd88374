"""Read the needed columns, and account for every row that is not used."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from nonnull.arrays import Floats
from nonnull.progress import progress
from nonnull.tables.columns import find_column, identifier_column
from nonnull.tables.options import TableOptions
from nonnull.tables.recognise import Reading
from nonnull.tables.table import Block, Table, Wanted

_MOST_NAMED = 5
Values = dict[str, Floats]


@dataclass(frozen=True)
class Check:
    """The column with this `role` breaks a `rule` wherever `fails` is true."""

    role: str
    fails: Callable[[Values], np.ndarray]
    rule: str


@dataclass
class Tally:
    rows: int = 0
    missing: int = 0
    excluded: int = 0
    invalid: int = 0
    first_invalid: list[str] = field(default_factory=list)
    identifier: str | None = None
    repeats: int = 0


def read_rows(
    table: Table, reading: Reading, checks: list[Check], options: TableOptions
) -> tuple[Values, Tally]:
    columns, everything = reading.columns, reading.columns | reading.p_columns
    rules = [rule.split("=", 1) for rule in options.exclude]
    filters = [(find_column(table, name, "--exclude"), value) for name, value in rules]
    identifier = identifier_column(table, set(columns.values()))
    numbers = sorted(set(everything.values()))
    texts = sorted({i for i in (identifier, *(column for column, _ in filters)) if i is not None})
    tally, hashes, matches = Tally(), [], np.zeros(len(filters))
    parts: dict[str, list[Floats]] = {role: [] for role in everything}
    for block in table.blocks(Wanted(numbers, texts, frozenset(reading.p_columns.values()))):
        values = {role: block.numbers[numbers.index(column)] for role, column in everything.items()}
        excluded = np.zeros(block.lines.size, dtype=bool)
        for index, (column, value) in enumerate(filters):
            cells = pd.Series(block.texts[texts.index(column)], dtype=str).str.strip().str.lower()
            found = (cells == value.strip().lower()).to_numpy()
            excluded, matches[index] = excluded | found, matches[index] + found.sum()
        missing = np.asarray(np.isnan([values[role] for role in columns]).any(axis=0))
        invalid, reports = _faults(table, block, columns, values, checks, excluded, missing)
        if reports and not options.drop_invalid:
            others = f" (and at least {invalid.sum() - 1:,} more)" if len(reports) > 1 else ""
            raise ValueError(
                f"{reports[0]}{others}. Correct that, or leave such rows out with --drop-invalid."
            )
        used = ~(excluded | missing | invalid)
        tally.rows += used.size
        tally.excluded += int(excluded.sum())
        tally.missing += int((missing & ~excluded & ~invalid).sum())
        tally.invalid += int(invalid.sum())
        tally.first_invalid = (tally.first_invalid + reports)[:_MOST_NAMED]
        for role in everything:
            parts[role].append(values[role][used])
        if identifier is not None:
            names = block.texts[texts.index(identifier)][used]
            hashes.append(_hashes(names))
        progress.info(f"Read {tally.rows:,} rows")
    if not matches.all():
        raise ValueError(
            f"--exclude {options.exclude[int(matches.argmin())]} matches no row; check it"
        )
    if identifier is not None:
        ordered = np.sort(np.concatenate(hashes))
        tally.identifier = table.label(identifier)
        tally.repeats = int((ordered[1:] == ordered[:-1]).sum())
    return {role: np.concatenate(parts.pop(role)) for role in everything}, tally


def _hashes(names: np.ndarray) -> np.ndarray:
    """Of the names that are not placeholders. Python's strings would take ten times the memory."""
    hashes = np.fromiter(map(hash, names), np.int64, names.size)
    return hashes[~np.isin(hashes, [hash(word) for word in ("", "NA", ".", "-")])]


def _faults(
    table: Table,
    block: Block,
    columns: dict[str, int],
    values: Values,
    checks: list[Check],
    excluded: np.ndarray,
    missing: np.ndarray,
) -> tuple[np.ndarray, list[str]]:
    """Which rows are invalid, and what is wrong with the first few."""
    reasons = {row: reason for row, reason in block.faults.items() if not excluded[row]}
    invalid = np.zeros(excluded.size, dtype=bool)
    invalid[list(reasons)] = True
    with np.errstate(all="ignore"):
        tests = [(role, np.isinf(values[role]), "must be finite") for role in columns]
        tests += [(check.role, check.fails(values) & ~missing, check.rule) for check in checks]
    for role, fails, rule in tests:
        invalid |= fails & ~excluded
        for row in np.flatnonzero(fails & ~excluded)[:_MOST_NAMED].tolist():
            value = "an infinite value" if np.isinf(values[role][row]) else f"{values[role][row]:g}"
            reasons.setdefault(
                row, f"column {table.label(columns[role])} holds {value}, but {rule}"
            )
    first = sorted(reasons)[:_MOST_NAMED]
    return invalid, [f"{table.row_word} {block.lines[row]}: {reasons[row]}" for row in first]
