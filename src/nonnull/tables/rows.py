"""Read the needed columns, and account for every row that is not used."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from nonnull.arrays import Integers
from nonnull.formats.columns import identifier_column
from nonnull.formats.options import TableOptions
from nonnull.formats.reading import Reading
from nonnull.io.table import Wanted
from nonnull.progress import progress
from nonnull.tables.row_checks import Values, faults, not_tested
from nonnull.tables.row_names import PackedNames
from nonnull.tables.selection import Labels, Selection

_MOST_NAMED = 5


@dataclass
class Tally:
    """`limits` are the p-values written as one. `names` has every row's, if they are kept."""

    rows: int = 0
    missing: int = 0
    excluded: int = 0
    invalid: int = 0
    limits: int = 0
    first_invalid: list[str] = field(default_factory=list)
    set_aside: Counter[str] = field(default_factory=Counter)
    identifier: str | None = None
    names: PackedNames = field(default_factory=PackedNames)


@dataclass(frozen=True)
class Rows:
    """Those that are used, which `is_used` marks among all of the table's.

    They have `values` by role, `labels` in each column that may group them, and the `hashes` of
    their identifiers, which are 0 for none.
    """

    values: Values
    labels: dict[int, Labels]
    hashes: Integers | None
    is_used: np.ndarray

    def __len__(self) -> int:
        return int(np.count_nonzero(self.is_used))

    def where(self, kept: np.ndarray) -> "Rows":
        if kept.all():
            return self
        is_used = self.is_used.copy()
        is_used[self.is_used] = kept
        return Rows(
            {role: column[kept] for role, column in self.values.items()},
            {column: replace(one, codes=one.codes[kept]) for column, one in self.labels.items()},
            None if self.hashes is None else self.hashes[kept],
            is_used,
        )

    def repeats(self) -> int:
        """How many have an earlier one's identifier."""
        if self.hashes is None:
            return 0
        ordered = np.sort(self.hashes)
        return int(np.count_nonzero((ordered[1:] == ordered[:-1]) & (ordered[1:] != 0)))


def read_rows(
    reading: Reading, options: TableOptions, grouping: list[int], naming: int | None = None
) -> tuple[Rows, Tally]:
    """The labels in the `grouping` columns are kept, and the names in column `naming`."""
    header, columns = reading.header, reading.columns
    table, selection = header.table, Selection(header, options, grouping)
    everything = columns | reading.p_columns | reading.extra_columns
    identifier = None
    if not reading.format.are_pairs:
        identifier = identifier_column(header, {*columns.values(), *grouping})
    numbers = sorted(set(everything.values()))
    texts = sorted({c for c in (identifier, naming, *selection.columns) if c is not None})
    optional = frozenset(numbers) - frozenset(columns.values())
    tally, hashes, masks = Tally(), [], []
    parts: dict[str, list[np.ndarray]] = {role: [] for role in everything}
    for block in table.blocks(Wanted(numbers, texts, optional, limits=_with_limits(reading))):
        values = {role: block.numbers[numbers.index(column)] for role, column in everything.items()}
        cells = dict(zip(texts, block.texts, strict=True))
        excluded, skipped = selection.sort_out(cells, block.lines.size)
        tally.excluded += int(excluded.sum())
        for reason, applies in (skipped | not_tested(reading, values)).items():
            tally.set_aside[reason] += int((applies & ~excluded).sum())
            excluded = excluded | applies
        missing = np.asarray(np.isnan([values[role] for role in columns]).any(axis=0))
        invalid, reports = faults(reading, options, block, values, excluded, missing)
        if reports and not options.drop_invalid:
            others = f" (and at least {invalid.sum() - 1:,} more)" if len(reports) > 1 else ""
            raise ValueError(
                f"{reports[0]}{others}. Correct that, or leave such rows out with --drop-invalid."
            )
        used = ~(excluded | missing | invalid)
        tally.rows += used.size
        tally.missing += int((missing & ~excluded & ~invalid).sum())
        tally.invalid += int(invalid.sum())
        tally.first_invalid = (tally.first_invalid + reports)[:_MOST_NAMED]
        if block.limited:
            tally.limits += int((np.any(list(block.limited.values()), axis=0) & used).sum())
        for role, column in reading.p_columns.items():
            # A limit is no value to check a statistic against.
            if column in block.limited:
                values[role] = np.where(block.limited[column], np.nan, values[role])
        for role in everything:
            parts[role].append(values[role][used])
        masks.append(used)
        selection.keep_labels(used)
        if naming is not None:
            tally.names.extend(cells[naming])
        if identifier is not None:
            hashes.append(_hashes(cells[identifier][used]))
        progress.info(f"Read {tally.rows:,} rows")
    selection.check_all_matched()
    tally.identifier = None if identifier is None else table.label(identifier)
    values = {role: np.concatenate(parts.pop(role)) for role in everything}
    all_hashes = np.concatenate(hashes) if hashes else None
    rows = Rows(values, selection.labels(), all_hashes, np.concatenate(masks))
    return _trusted(rows, reading, tally), tally


def _with_limits(reading: Reading) -> frozenset[int]:
    """The columns of p-values, in which <0.001 is understood."""
    columns = set(reading.header.having("p", "p_up", "p_down"))
    if reading.family == "p" and reading.kind == "p":
        columns.add(reading.columns["value"])
    return frozenset(columns)


def _trusted(rows: Rows, reading: Reading, tally: Tally) -> Rows:
    """Without those whose statistics the tool's own columns show to be unreliable."""
    kept = np.ones(len(rows), dtype=bool)
    for reason, untrusted in reading.format.untrusted(rows.values).items():
        tally.set_aside[reason] += int((kept & untrusted).sum())
        kept &= ~untrusted
    if kept.all():
        return rows
    # One column at a time, since a second copy of them all could be a gigabyte.
    values = {role: rows.values.pop(role)[kept] for role in list(rows.values)}
    return replace(rows.where(kept), values=values)


def _hashes(names: np.ndarray) -> Integers:
    """Python's strings would take ten times the memory."""
    hashes = np.fromiter(map(hash, names), np.int64, names.size)
    for no_name in ("NA", ".", "-", "#NA"):
        hashes[hashes == hash(no_name)] = 0
    return hashes
