"""Read the needed columns, and account for every row that is not used."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from nonnull.analysis.row_names import PackedNames
from nonnull.arrays import Floats
from nonnull.formats.columns import find_column, identifier_column
from nonnull.formats.options import TableOptions
from nonnull.formats.recognise import Reading
from nonnull.io.table import Block, Table, Wanted
from nonnull.progress import progress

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
    """`is_used` has a value for each of the table's rows, as `names` has if they are kept."""

    rows: int = 0
    missing: int = 0
    excluded: int = 0
    invalid: int = 0
    first_invalid: list[str] = field(default_factory=list)
    identifier: str | None = None
    repeats: int = 0
    set_aside: dict[str, int] = field(default_factory=dict)
    is_used: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=bool))
    names: PackedNames = field(default_factory=PackedNames)

    @property
    def used(self) -> int:
        left_out = self.missing + self.excluded + self.invalid + sum(self.set_aside.values())
        return self.rows - left_out


def read_rows(
    table: Table, reading: Reading, options: TableOptions, naming: int | None = None
) -> tuple[Values, Tally]:
    """The names in column `naming` are kept."""
    columns = reading.columns
    everything = columns | reading.p_columns | reading.quality_columns
    optional = frozenset(everything.values()) - frozenset(columns.values())
    checks = _checks_for(reading, options)
    rules = [rule.split("=", 1) for rule in options.exclude]
    filters = [(find_column(table, name, "--exclude"), value) for name, value in rules]
    identifier = identifier_column(table, set(columns.values()))
    numbers = sorted(set(everything.values()))
    labels = (identifier, naming, *(column for column, _ in filters))
    texts = sorted({column for column in labels if column is not None})
    tally, hashes, matches = Tally(), [], np.zeros(len(filters))
    masks = []
    parts: dict[str, list[Floats]] = {role: [] for role in everything}
    for block in table.blocks(Wanted(numbers, texts, optional)):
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
        masks.append(used)
        if naming is not None:
            tally.names.extend(block.texts[texts.index(naming)])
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
    tally.is_used = np.concatenate(masks)
    values = {role: np.concatenate(parts.pop(role)) for role in everything}
    return _trusted(values, reading, tally), tally


def _trusted(values: Values, reading: Reading, tally: Tally) -> Values:
    """Without the rows whose statistics the tool's own columns show to be unreliable."""
    reasons = reading.format.untrusted({name: values.pop(name) for name in reading.quality_columns})
    kept = np.ones(tally.used, dtype=bool)
    for reason, untrusted in reasons.items():
        tally.set_aside[reason] = int((kept & untrusted).sum())
        kept &= ~untrusted
    tally.is_used[tally.is_used.copy()] = kept
    return values if kept.all() else {role: values.pop(role)[kept] for role in list(values)}


def _checks_for(reading: Reading, options: TableOptions) -> list[Check]:
    def not_count(role: str, least: int = 0) -> Check:
        rule = f"must be a whole number of at least {least}"
        return Check(role, lambda v: (v[role] < least) | (v[role] % 1 != 0), rule)

    def not_positive(role: str, what: str) -> Check:
        return Check(role, lambda v: v[role] <= 0, f"{what} must be above 0")

    def too_many(v: Values) -> np.ndarray:
        return v["value"] > (v["size"] if "size" in v else int(options.trials or 0))

    checks = [
        not_positive("se", "a standard error"),
        Check("ratio", lambda v: v["value"] * v["ratio"] < 0, "must have the estimate's sign"),
        not_count("frequency"),
        Check("df", lambda v: v["df"] < 1, "degrees of freedom must be at least 1"),
    ]
    if reading.odds_ratios:
        checks.append(not_positive("value", "an odds ratio"))
    checks += {
        "p": [Check("value", lambda v: abs(v["value"] - 0.5) > 0.5, "must lie between 0 and 1")],
        "poisson": [not_count("value"), not_positive("size", "an exposure")],
        "binomial": [
            not_count("value"),
            not_count("size", 1),
            Check("value", too_many, "cannot exceed the trials"),
        ],
    }.get(reading.family, [])
    return [check for check in checks if check.role in reading.columns]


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
