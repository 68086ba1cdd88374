"""The table in an Excel workbook."""

import math
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import numpy as np

from nonnull.io.cells import quoted
from nonnull.io.kinds import Kind
from nonnull.io.layout import Layout, Row, filled_width, is_comment
from nonnull.io.streams import Stream
from nonnull.io.table import SAMPLE_ROWS, TOTALS, Block, Table, Wanted
from nonnull.io.workbooks import Sheet, Values, sheets_of

_BLOCK_ROWS = 5000


class SheetTable(Table):
    row_word = "row"

    def __init__(
        self, stream: Stream, sheet: str | None, decimal: str | None, skip: int, kind: Kind
    ) -> None:
        found: dict[str, tuple[Layout, list[Row], Iterator[Values]]] = {}
        for candidate in _chosen(sheets_of(stream), sheet):
            rest = islice(candidate.rows, skip, None)
            first = list(islice(rest, SAMPLE_ROWS))
            cells = list(map(_as_row, first))
            cells = _padded(cells, max((len(row) for _, row in cells), default=0))
            if layout := kind.layout(cells):
                found[candidate.title] = layout, cells, chain(first, rest)
        found = {title: f for title, f in found.items() if kind.is_sought(f[0])} or found
        if len(found) != 1:
            raise ValueError(
                f"several sheets hold numbers: {', '.join(map(quoted, found))}; "
                "choose one with --sheet"
                if found
                else "no column of numbers was found; if they are formulas, open the workbook "
                "and save it, which stores their values"
            )
        ((self.sheet, (layout, cells, self._rows)),) = found.items()
        super().__init__(layout, cells, decimal)

    def blocks(self, wanted: Wanted) -> Iterator[Block]:
        while rows := list(islice(self._rows, _BLOCK_ROWS)):
            yield self._block_from(rows, wanted)

    def _block_from(self, rows: list[Values], wanted: Wanted) -> Block:
        """Numbers are taken as they are stored. A row with anything else is read cell by cell."""
        width = len(self.names)
        cells = [row for _, row in _padded(rows, width)]
        lines = np.array([line for line, _ in rows], dtype=np.int64)
        numbers = [np.array([_as_number(row[i]) for row in cells]) for i in wanted.numbers]
        texts = [np.array([_as_text(r[i]).strip() for r in cells], object) for i in wanted.texts]
        keep = np.array([_is_ordinary(row, width) for row in cells])
        keep &= lines >= self.layout.first_line
        keep &= np.isfinite(numbers).any(axis=0) & ~np.isinf(numbers).any(axis=0)
        others = _padded([_as_row(rows[row]) for row in np.flatnonzero(~keep)], width)
        return self._mended(Block(lines, numbers, texts), keep, others, wanted)


def rows_of_sheets(stream: Stream) -> dict[str, Iterator[Row]]:
    """Each visible sheet's title, and its rows without their empty ends."""
    return {sheet.title: map(_as_row, sheet.rows) for sheet in _chosen(sheets_of(stream), None)}


def _chosen(sheets: list[Sheet], name: str | None) -> list[Sheet]:
    if name is None:
        return [sheet for sheet in sheets if sheet.is_visible]
    named = [s for s in sheets if s.title.strip().casefold() == name.strip().casefold()]
    if not named:
        titles = ", ".join(quoted(sheet.title) for sheet in sheets)
        raise ValueError(f"no sheet is called {quoted(name)}; give --sheet one of {titles}")
    return named[:1]


def _is_ordinary(row: list[Any], width: int) -> bool:
    """Whether it has a value for each column, and is neither a comment nor a total."""
    first = row[0]
    if isinstance(first, str) and (is_comment([first]) or first.strip().lower() in TOTALS):
        return False
    return len(row) == width


def _as_number(value: float | str) -> float:
    """Infinity marks a cell that needs a closer look."""
    if isinstance(value, float):
        return value
    return math.nan if value in ("", "NA") else math.inf


def _as_text(value: float | str) -> str:
    return repr(value).removesuffix(".0") if isinstance(value, float) else value


def _as_row(row: Values) -> Row:
    cells = list(map(_as_text, row[1]))
    return row[0], cells[: filled_width(cells)]


def _padded(rows: list[Row], width: int) -> list[Row]:
    return [(number, cells + [""] * (width - len(cells))) for number, cells in rows]
