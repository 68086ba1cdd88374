"""The samples of a matrix, each with its name and its row of the sample sheet."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from nonnull.io.cells import quoted
from nonnull.matrices.columns import Columns, sort_columns
from nonnull.matrices.labels import NO_LABEL, as_text, listed, repeated
from nonnull.matrices.matching import (
    Match,
    best_match,
    mismatch,
    pair_up,
    renamed_repeats,
)
from nonnull.matrices.sheet import Sheet, frame_sheet, is_keyed, keyed_sheet, plain_labels
from nonnull.matrices.sources import ArraySource, Source
from nonnull.tables.notes import Notes


@dataclass(frozen=True)
class Roster:
    """`names`, and the sheet's `rows`, follow `columns.samples`. `matrix` is the matrix's name."""

    matrix: str
    source: Source
    columns: Columns
    names: list[str]
    in_file: bool
    sheet: Sheet | None = None
    rows: tuple[int, ...] = ()
    name_column: int | None = None

    def column(self, index: int) -> list[str]:
        assert self.sheet is not None
        return [self.sheet.columns[index][row] for row in self.rows]

    def labels(self, given: Any, argument: str, flag: str) -> list[str]:
        """One for each sample, from a column's name, a mapping or a sequence."""
        if isinstance(given, str):
            return self.column(self.find(given, flag))
        if is_keyed(given):
            return self._aligned(keyed_sheet(given, argument))[1]
        return self._in_order(plain_labels(given, argument), argument)

    def find(self, heading: str, flag: str) -> int:
        if self.sheet is None:
            raise ValueError(
                f"{flag} names the column {quoted(heading)}, but there is no sample sheet; "
                "give one with --samples"
            )
        return self.sheet.find(heading, flag)

    def covariates(self, given: Any) -> list[tuple[str, list[str], bool]]:
        """Each one's name, its cells, and whether it is declared to be categorical."""
        if isinstance(given, str):
            is_heading = self.sheet is not None and given in self.sheet.headings
            given = [given] if is_heading else [name for name in given.split(",") if name.strip()]
        if isinstance(given, list | tuple | pd.Index) and self._are_headings(list(given)):
            found = [self.find(heading, "--covariates") for heading in given]
            sheet = self.sheet
            return [
                (sheet.headings[i], self.column(i), i in sheet.categorical) for i in found if sheet
            ]
        if isinstance(given, pd.DataFrame):
            return self._frame_covariates(given)
        if isinstance(given, Mapping) and all(np.ndim(v) or is_keyed(v) for v in given.values()):
            named = {as_text(name): cells for name, cells in given.items()}
        elif isinstance(given, Mapping | pd.Series | pd.Categorical):
            named = {as_text(getattr(given, "name", None)) or "covariate": given}
        else:
            array: np.ndarray = np.ma.asarray(given, dtype=object)
            if array.ndim not in (1, 2):
                raise ValueError("covariates must be names of columns, or a row for each sample")
            columns = array.T if array.ndim == 2 else [array]
            named = {f"covariate {i}": cells for i, cells in enumerate(columns, start=1)}
        return [
            (
                name,
                self.labels(cells, "covariates", "--covariates"),
                isinstance(getattr(cells, "dtype", None), pd.CategoricalDtype),
            )
            for name, cells in named.items()
        ]

    def _are_headings(self, given: list[Any]) -> bool:
        """Rather than one text covariate, which has a cell for each sample and repeats some."""
        if not all(isinstance(item, str) for item in given):
            return False
        return len(given) != len(self.names) or len(set(given)) == len(given)

    def _frame_covariates(self, frame: pd.DataFrame) -> list[tuple[str, list[str], bool]]:
        sheet = frame_sheet(frame, "covariates")
        keys = None
        if self.source.has_names:
            match = best_match(sheet, self.names)
            # Whole numbers in a covariate can chance to be the names of some samples.
            is_named = not all(map(str.isdecimal, sheet.columns[match.name_column]))
            keys = match.name_column if is_named and 2 * len(match.rows) > len(self.names) else None
        keys = 0 if keys is None and sheet.has_index else keys
        if keys is None:
            columns = [self._in_order(cells, "covariates") for cells in sheet.columns]
        else:
            columns = self._aligned(sheet, keys)
        return [
            (sheet.headings[i], cells, i in sheet.categorical)
            for i, cells in enumerate(columns)
            if i != keys and i >= sheet.has_index
        ]

    def _aligned(self, sheet: Sheet, keys: int = 0) -> list[list[str]]:
        """Its columns in the samples' order, with empty cells for a sample that it lacks."""
        names = sheet.columns[keys]
        _check_distinct(names, sheet.name)
        is_unnamed = not self.source.has_names and self.name_column is None
        if is_unnamed and not keys_are_positions(sheet, self.source):
            return [self._in_order(cells, sheet.name) for cells in sheet.columns]
        headings = [self.source.headings[column] for column in self.columns.samples]
        rows = pair_up(names, dict(enumerate(headings))) | pair_up(
            names, dict(enumerate(self.names))
        )
        if not rows:
            raise ValueError(
                f"{sheet.name} is keyed by {listed(names, 3)}, but the samples are called "
                f"{listed(self.names, 3)}; use their names, or give a plain list in their order"
            )
        places = range(len(self.names))
        return [[cells[rows[i]] if i in rows else "" for i in places] for cells in sheet.columns]

    def _in_order(self, cells: list[str], argument: str) -> list[str]:
        if self.in_file:
            raise ValueError(
                f"the samples of {self.matrix} are matched by name, never by position; give "
                f"{argument} as a column of the sample sheet (--samples), or keyed by sample name"
            )
        if len(cells) != len(self.names):
            raise _wrong_length(argument, len(cells), self.source, self.names)
        return cells


def unlisted_roster(matrix: str, source: Source, in_file: bool, notes: Notes) -> Roster:
    """With no sheet, every column of numbers that does not describe the features is a sample."""
    columns = sort_columns(source, [], None)
    names = [source.headings[i] or f"column {i + 1}" for i in columns.samples]
    _check_distinct(names, matrix)
    if copies := renamed_repeats(names, names):
        notes.warnings.append(
            f"The sample name(s) {listed(copies)} look like repeats that pandas or R renamed. "
            "Check that no sample is there twice."
        )
    return Roster(matrix, source, columns, names, in_file)


def positional_roster(matrix: str, source: Source, sheet: Sheet, notes: Notes) -> Roster:
    """For an array, whose columns have no names."""
    columns = sort_columns(source, [], None)
    names = [source.headings[i] for i in columns.samples]
    if len(sheet) != len(names):
        raise _wrong_length(sheet.name, len(sheet), source, names)
    if sheet.has_index:
        names = sheet.columns[0]
        _check_distinct(names, sheet.name)
    notes.read.append(f"The columns have no names, so they are taken in the order of {sheet.name}.")
    keys = 0 if sheet.has_index else None
    return Roster(matrix, source, columns, names, False, sheet, tuple(range(len(names))), keys)


def matched_roster(
    matrix: str,
    source: Source,
    in_file: bool,
    sheet: Sheet,
    match: Match,
    group_column: int | None,
    notes: Notes,
) -> Roster:
    listed_names = sheet.columns[match.name_column]
    groups = ["any"] * len(sheet) if group_column is None else sheet.columns[group_column]
    wanted = [row for row, group in enumerate(groups) if group not in NO_LABEL]
    columns = sort_columns(source, list(match.rows), match.quantity)
    headings = {i: source.headings[i] or f"column {i + 1}" for i in columns.samples}
    if not match.rows and len(set(listed_names) - {""}) <= len(sheet) / 2:
        raise ValueError(
            f"{sheet.name}: no column holds the names of the samples in {matrix}; add one, "
            f"with {listed(headings.values())}"
        )
    _check_distinct(list(filter(None, listed_names)), sheet.name)
    twice = set(repeated(source.headings)) & set(headings.values())
    _check_distinct([h for h in source.headings if h in twice], matrix)
    unlisted = [heading for i, heading in headings.items() if i not in match.rows]
    found = set(match.rows.values())
    absent = [listed_names[row] for row in wanted if row not in found]
    if copies := renamed_repeats(unlisted, (headings[i] for i in match.rows)):
        raise ValueError(
            f"{matrix}: {listed(copies)} is not in {sheet.name}, and looks like a repeated sample "
            "name that pandas or R renamed; give each sample a name of its own, in both"
        )
    if "" in absent:
        row = next(row for row in wanted if not listed_names[row])
        raise ValueError(
            f"{sheet.name}: row {row + 1} after the header has a group but no sample name; "
            "fill it in, or remove the row"
        )
    if absent or unlisted:
        raise mismatch(matrix, sheet.name, absent, unlisted)
    rows = tuple(match.rows.values())
    names = [listed_names[row] for row in rows]
    changed = [(h, name) for h, name in zip(headings.values(), names, strict=True) if h != name]
    if sheet.path or changed:
        heading = sheet.headings[match.name_column]
        place = f"column {quoted(heading)}" if heading else "the row names"
        example = f", as {quoted(changed[0][0])} to {quoted(changed[0][1])}" if changed else ""
        notes.read.append(f"Samples are matched by name to {place} of {sheet.name}{example}.")
    return Roster(matrix, source, columns, names, in_file, sheet, rows, match.name_column)


def keys_are_positions(sheet: Sheet, source: Source) -> bool:
    """Whether its index is 0, 1, 2, ... in some order, as a matrix's unnamed columns are."""
    keys = sheet.columns[0]
    if not sheet.has_index or sorted(keys) != sorted(source.headings):
        return False
    # After sort_values, an array's columns may or may not have been put in the same order.
    if isinstance(source, ArraySource) and keys != source.headings:
        raise ValueError(
            f"the index of {sheet.name} is shuffled, and the array's columns have no names, so its "
            "order is in doubt; use .sort_index() to go by the index, or .reset_index(drop=True) "
            "to go by the present order"
        )
    return True


def _check_distinct(names: list[str], where: str) -> None:
    if twice := repeated(names):
        raise ValueError(
            f"{where}: the sample name(s) {listed(twice)} occur more than once; give each sample a "
            "name of its own, and add up or average technical replicates first"
        )


def _wrong_length(argument: str, length: int, source: Source, names: list[str]) -> ValueError:
    shown = f" ({listed(names, 4)})" if source.has_names else ""
    return ValueError(
        f"{argument} has {length:,} entries, but the matrix has {len(names):,} samples{shown}; "
        + (
            "it seems to be transposed, since it has that many rows. Give a row for each feature, "
            "as with values.T"
            if length == source.rows
            else "give one for each column, in their order"
        )
    )
