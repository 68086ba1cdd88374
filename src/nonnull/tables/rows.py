"""Read the needed columns, and account for every row that is not used."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from nonnull.arrays import Integers
from nonnull.features.names import PackedNames
from nonnull.formats.header import Header, find_column, identifier_column
from nonnull.formats.options import TableOptions
from nonnull.formats.recognise import Reading
from nonnull.io.cells import listed
from nonnull.io.table import Wanted
from nonnull.progress import progress
from nonnull.spelling import option
from nonnull.tables.row_checks import Values, faults, not_tested

_MOST_NAMED = 5


@dataclass(frozen=True)
class Labels:
    """Row i has the label `names[codes[i]]`."""

    names: list[str]
    codes: np.ndarray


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

    @property
    def left_out(self) -> str:
        """How many rows were not used, for each reason."""
        reasons = {
            "lack a needed value": self.missing,
            f"{option('exclude')} or {option('only')} leaves out": self.excluded,
            "are invalid": self.invalid,
        } | self.set_aside
        return ", ".join(f"{count:,} that {why}" for why, count in reasons.items() if count)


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

    def repeats(self, groups: np.ndarray | int = 0) -> int:
        """How many have the identifier of an earlier one, in their own of these `groups`."""
        if self.hashes is None:
            return 0
        ordered = np.sort((self.hashes ^ groups)[self.hashes != 0])
        return int(np.count_nonzero(ordered[1:] == ordered[:-1]))


def read_rows(
    reading: Reading, options: TableOptions, grouping: list[int], naming: int | None = None
) -> tuple[Rows, Tally]:
    """The labels in the `grouping` columns are kept, and the names in column `naming`."""
    header, columns = reading.header, reading.columns
    table, selection = header.table, _Selection(header, options, grouping)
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
                f"{reports[0]}{others}. Correct that, or leave such rows out with "
                f"{option('drop_invalid', True)}."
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


@dataclass
class _Rule:
    option: str
    text: str
    column: int
    value: str
    has_matched: bool = False

    def applies(self, label: str) -> bool:
        found = label.lower() == self.value
        self.has_matched |= found
        return found


class _Selection:
    """Takes a table's blocks in turn, and keeps the labels in the `grouping` columns."""

    def __init__(self, header: Header, options: TableOptions, grouping: list[int]) -> None:
        self._header, self._grouping = header, grouping
        self._excluded = _rules(header, options.exclude, "exclude")
        self._only = _rules(header, options.only, "only")
        # Rows that are asked for by name are wanted, whatever they are.
        self.asked = {rule.column for rule in self._only}
        self._skips = [
            (column, skip)
            for skip in header.tool.skips
            for column in header.named(skip.column)
            if column not in self.asked
        ]
        rules = self._excluded + self._only
        self.columns = {*grouping, *(r.column for r in rules), *(c for c, _ in self._skips)}
        self._block: dict[int, Labels] = {}
        self._codes: dict[int, dict[str, int]] = {column: {} for column in self.columns}
        self._kept: dict[int, list[np.ndarray]] = {column: [] for column in grouping}

    def sort_out(
        self, cells: dict[int, np.ndarray], size: int
    ) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """A block's rows that the user left out, and those that are no hypotheses, by reason."""
        for column in self.columns:
            codes, distinct = pd.factorize(cells[column], use_na_sentinel=False)
            self._block[column] = Labels([str(label).strip() for label in distinct], codes)
        excluded = np.zeros(size, dtype=bool)
        for rule in self._excluded:
            excluded |= self._where(rule.column, rule.applies)
        for column in self.asked:
            wanted = [self._where(column, r.applies) for r in self._only if r.column == column]
            excluded |= ~np.any(wanted, axis=0)
            self._numbered(column)
        skipped: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(size, dtype=bool))
        for column, skip in self._skips:
            # A line that could not be split has no labels, and must be reported as invalid.
            skipped[skip.reason] |= self._where(column, skip.applies) & self._where(column, bool)
        return excluded, dict(skipped)

    def keep_labels(self, used: np.ndarray) -> None:
        """Of these rows of the last block."""
        for column in self._grouping:
            self._kept[column].append(self._numbered(column)[self._block[column].codes[used]])

    def labels(self) -> dict[int, Labels]:
        return {
            column: Labels(list(self._codes[column]), np.concatenate(parts))
            for column, parts in self._kept.items()
        }

    def check_all_matched(self) -> None:
        for rule in self._excluded + self._only:
            if not rule.has_matched:
                labels = list(self._codes[rule.column])
                advice = f"that column has {listed(labels)}" if labels else "check it"
                raise ValueError(f"{option(rule.option, rule.text)} matches no row; {advice}")

    def _where(self, column: int, applies: Callable[[str], bool]) -> np.ndarray:
        labels = self._block[column]
        return np.array(list(map(applies, labels.names)), dtype=bool)[labels.codes]

    def _numbered(self, column: int) -> np.ndarray:
        """The last block's distinct labels, by their order in the whole table."""
        known = self._codes[column]
        numbers = [known.setdefault(name, len(known)) for name in self._block[column].names]
        return np.array(numbers, dtype=np.int32)


def _rules(header: Header, texts: Sequence[str], keyword: str) -> list[_Rule]:
    parts = [(text, *text.split("=", 1)) for text in texts]
    return [
        _Rule(keyword, text, find_column(header.table, name, keyword), value.strip().lower())
        for text, name, value in parts
    ]
