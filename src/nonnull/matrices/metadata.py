"""Sample metadata as columns of text, from a file, a DataFrame, an AnnData or a mapping."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import pandas as pd

from nonnull.errors import naming_errors
from nonnull.io.arrays import as_text, as_texts
from nonnull.io.cells import is_number, listed
from nonnull.io.column_names import plain
from nonnull.io.matrix import MOST_COLUMNS, MOST_SAMPLES
from nonnull.io.opening import name_of
from nonnull.io.sample_sheet import read_sample_sheet
from nonnull.report.matrix_messages import groups_option
from nonnull.spelling import option, quoted

# Fewer than for numbers: `none`, `ND` and `-` are names of real treatments.
NO_LABEL = frozenset({"", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null"})
# The likeliest first.
SAMPLE_HEADINGS = ("sample", "sampleid", "samplename", "samples", "name", "names", "id", "run")
_GROUP_HEADINGS = ("group", "condition")
_PROBED = 10_000


@dataclass(frozen=True)
class Column:
    """If it `is_categorical`, its cells are labels even where they look like numbers."""

    heading: str
    cells: list[str]
    is_categorical: bool = False

    def take(self, rows: Iterable[int]) -> "Column":
        return replace(self, cells=[self.cells[row] for row in rows])


@dataclass(frozen=True)
class SampleSheet:
    """A row for each sample. With `has_index`, the first column was an index or a dict's keys."""

    name: str
    columns: list[Column]
    has_index: bool = False
    group_column: int | None = None
    path: str | None = None
    sha256: str | None = None

    def __len__(self) -> int:
        return len(self.columns[0].cells)

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]

    def take(self, rows: list[int]) -> "SampleSheet":
        if rows == list(range(len(self))):
            return self
        return replace(self, columns=[column.take(rows) for column in self.columns])

    def find(self, heading: str, named_by: str) -> int:
        """The column that an option names, exactly or else without case or punctuation."""
        name = as_text(heading)
        for form in (str, str.casefold, plain):
            found = [i for i, h in enumerate(self.headings) if form(h) and form(h) == form(name)]
            if len(found) == 1:
                return found[0]
            if found:
                raise ValueError(
                    f"{self.name}: several columns are called {quoted(name)}; rename all but one"
                )
        raise ValueError(
            f"{self.name}: no column is called {quoted(name)}; "
            f"give {named_by} one of {listed(filter(None, self.headings), 24)}"
        )


@dataclass(frozen=True, eq=False)
class SheetOptions:
    """What `compare`'s arguments say about the sheet. `others` may name columns of it."""

    groups: Any
    needs_groups: bool
    others: tuple[Any, ...]

    @property
    def has_own_groups(self) -> bool:
        return not (self.groups is None or isinstance(self.groups, str))

    def read(self, samples: Any) -> SampleSheet | None:
        """Its column of groups is not yet sought, since the matrix's own metadata may have it."""
        if isinstance(samples, pd.DataFrame):
            return self.from_frame(samples, "the sample sheet")
        if isinstance(samples, str | os.PathLike):
            sought = [self.groups] if isinstance(self.groups, str) else _GROUP_HEADINGS
            sheet = _sheet_from_file(samples, sought)
            first, *others = sheet.columns
            kept = [one for one in others if self._is_needed(one.heading, one.cells[:_PROBED])]
            return replace(sheet, columns=[first, *kept])
        if samples is not None:
            raise ValueError(f"samples must be a path or a DataFrame, not {type(samples).__name__}")
        return None

    def from_frame(self, frame: pd.DataFrame, name: str) -> SampleSheet:
        is_kept = [
            cells.dtype.kind != "f" or self._is_needed(as_text(h), as_texts(cells.iloc[:_PROBED]))
            for h, cells in frame.items()
        ]
        return sheet_from_frame(frame.loc[:, is_kept], name)

    def _is_needed(self, heading: str, first_cells: list[str]) -> bool:
        """What was measured on each cell describes no pool, and is slow to carry along as text."""
        distinct = set(first_cells) - NO_LABEL
        if len(distinct) <= MOST_SAMPLES or plain(heading) in SAMPLE_HEADINGS:
            return True
        is_measured = all(map(is_number, distinct)) and not all(map(str.isdecimal, distinct))
        named = plain(" ".join(_texts_in([self.groups, *self.others])))
        return not is_measured or plain(heading) in named

    def keyed_groups(self) -> SampleSheet | None:
        """Groups that are keyed by sample can serve as the sheet."""
        if not is_keyed(self.groups):
            return None
        return replace(sheet_from_mapping(self.groups, "groups"), group_column=1)

    def with_groups(self, sheet: SampleSheet) -> SampleSheet:
        if sheet.group_column is not None or (self.groups is None and not self.needs_groups):
            return sheet
        return replace(sheet, group_column=_group_column(sheet, self.groups))


def _texts_in(given: Any) -> set[str]:
    """Whatever in an argument could be a heading."""
    if isinstance(given, list | tuple | Mapping | pd.Index):
        return {text for one in given for text in _texts_in(one)}
    return {given} if isinstance(given, str) else set()


def _sheet_from_file(path: str | os.PathLike[str], group_headings: Iterable[str]) -> SampleSheet:
    with naming_errors(name_of(path)):
        table = read_sample_sheet(path, [*group_headings, *SAMPLE_HEADINGS[:3]])
    columns = [Column(*column) for column in zip(table.names, table.columns, strict=True)]
    return SampleSheet(name_of(path), columns, path=os.fspath(path), sha256=table.sha256)


def sheet_from_frame(frame: pd.DataFrame, name: str) -> SampleSheet:
    if not 0 < len(frame) <= MOST_COLUMNS:
        raise ValueError(f"{name} has {len(frame):,} rows; give one for each sample")
    has_index = not _has_default_index(frame) or not frame.shape[1]
    named = [(frame.index.name, frame.index), *frame.items()] if has_index else frame.items()
    columns = [Column(as_text(h), as_texts(cells), is_categorical(cells)) for h, cells in named]
    return SampleSheet(name, columns, has_index)


def sheet_from_mapping(labels: Any, name: str) -> SampleSheet:
    """The keys of a dict or Series, and then its labels."""
    if not len(labels):
        raise ValueError(f"{name} is empty; give a label for each sample")
    items = list(labels.items())
    if isinstance(labels, Mapping) and all(isinstance(key, Integral) for key in labels):
        items.sort(key=lambda item: item[0])
    keys, cells = map(as_texts, zip(*items, strict=True))
    return SampleSheet(name, [Column("sample", keys), Column(name, cells)], has_index=True)


def _group_column(sheet: SampleSheet, groups: Any) -> int | None:
    """None if the groups are given apart from the sheet."""
    if groups is None:
        return _evident_group_column(sheet)
    if isinstance(groups, str):
        return sheet.find(groups, groups_option())
    # A column taken from the sheet is in the sheet's order, which need not be the matrix's.
    if isinstance(groups, pd.Series) and not is_keyed(groups):
        for position, column in enumerate(sheet.columns):
            if column.heading == as_text(groups.name) and column.cells == as_texts(groups):
                return position
    return None


def _evident_group_column(sheet: SampleSheet) -> int:
    found = [i for i, heading in enumerate(sheet.headings) if plain(heading) in _GROUP_HEADINGS]
    if len(found) == 1:
        return found[0]
    candidates = [sheet.columns[i].heading for i in found] or [
        column.heading
        for column in sheet.columns
        if column.heading and 0 < len(set(column.cells) - NO_LABEL) < len(sheet)
    ]
    advice = "give it a header such as sample,group and a row for each sample"
    if candidates:
        advice = (
            f"give {groups_option()} one of {listed(candidates, 24)}, from its header, or a "
            f"formula to {option('design')}"
        )
    raise ValueError(f"{sheet.name}: it is not clear which column holds the groups; {advice}")


def naming_the_sheet(path: str | None) -> AbstractContextManager[None]:
    """Put the sample sheet's name in front of errors, if it is a file."""
    return nullcontext() if path is None else naming_errors(name_of(path))


def is_keyed(labels: Any) -> bool:
    """Whether each label comes with the name of its sample."""
    if isinstance(labels, pd.Series):
        return not _has_default_index(labels)
    return isinstance(labels, Mapping)


def is_categorical(labels: Any) -> bool:
    return isinstance(getattr(labels, "dtype", None), pd.CategoricalDtype)


def _has_default_index(labelled: pd.Series | pd.DataFrame) -> bool:
    index = labelled.index
    is_plain = isinstance(index, pd.RangeIndex) and index.name is None
    return is_plain and index.equals(pd.RangeIndex(len(index)))


def repeated(names: Iterable[str]) -> list[str]:
    return sorted(name for name, count in Counter(names).items() if count > 1)
