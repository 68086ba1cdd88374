"""Excel workbooks."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

import openpyxl

from nonnull.io.cells import quoted
from nonnull.io.kinds import Kind
from nonnull.io.layout import Layout, Row, filled_width
from nonnull.io.streams import MOST_RATIO, SMALL_BYTES, Stream
from nonnull.io.table import SAMPLE_ROWS, Block, Table, Wanted

MOST_WORKBOOK_BYTES = 10**9
MOST_SHEET_ROWS = 2**20
_BLOCK_ROWS = 20_000


class SheetTable(Table):
    row_word = "row"

    def __init__(
        self, stream: Stream, sheet: str | None, decimal: str | None, skip: int, kind: Kind
    ) -> None:
        sheets = _chosen(_worksheets(stream), sheet)
        found: dict[str, tuple[Layout, list[Row], Iterator[Row]]] = {}
        for candidate in sheets:
            rest = islice(_rows(candidate), skip, None)
            first = list(islice(rest, SAMPLE_ROWS))
            first = _padded(first, max((len(cells) for _, cells in first), default=0))
            if layout := kind.layout(first):
                found[candidate.title] = layout, first, rest
        found = {title: f for title, f in found.items() if kind.is_sought(f[0])} or found
        if len(found) != 1:
            raise ValueError(
                f"several sheets hold numbers: {', '.join(map(quoted, found))}; "
                "choose one with --sheet"
                if found
                else "no column of numbers was found; if they are formulas, open the workbook "
                "and save it, which stores their values"
            )
        ((self.sheet, (layout, self._first, self._rest)),) = found.items()
        super().__init__(layout, self._first, decimal)

    def blocks(self, wanted: Wanted) -> Iterator[Block]:
        rows = self._first
        while rows:
            yield self._block_of(_padded(rows, len(self.names)), wanted)
            rows = list(islice(self._rest, _BLOCK_ROWS))


def rows_of_sheets(stream: Stream) -> dict[str, Iterator[Row]]:
    """Each visible sheet's title, and its rows without their empty ends."""
    return {sheet.title: _rows(sheet) for sheet in _chosen(_worksheets(stream), None)}


@contextmanager
def _reading() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            yield
    # openpyxl lets through whatever a damaged part happens to raise.
    except Exception as error:
        raise ValueError(
            f"it is not a readable .xlsx workbook ({error}); unzip it, or save it as .xlsx or CSV"
        ) from None


def _worksheets(stream: Stream) -> list[Any]:
    too_large = ValueError(
        f"the workbook unpacks to over {MOST_WORKBOOK_BYTES / 1e9:g} GB or {MOST_RATIO} times its "
        "size, which are the limits; save the sheet as CSV"
    )
    content = io.BytesIO()
    for chunk in stream.chunks():
        if content.write(chunk) + content.tell() > MOST_WORKBOOK_BYTES:
            raise too_large
    stored = content.tell()
    with _reading():
        size = sum(part.file_size for part in zipfile.ZipFile(content).infolist())
    if size > min(MOST_WORKBOOK_BYTES, max(SMALL_BYTES, MOST_RATIO * stored)):
        raise too_large
    with _reading():
        return openpyxl.load_workbook(content, read_only=True, data_only=True).worksheets


def _chosen(sheets: list[Any], name: str | None) -> list[Any]:
    if name is None:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    named = [s for s in sheets if s.title.strip().casefold() == name.strip().casefold()]
    if not named:
        titles = ", ".join(quoted(sheet.title) for sheet in sheets)
        raise ValueError(f"no sheet is called {quoted(name)}; give --sheet one of {titles}")
    return named[:1]


def _rows(sheet: Any) -> Iterator[Row]:
    # Some programs record a wrong size, and rows past it would be lost.
    sheet.reset_dimensions()
    rows = enumerate(sheet.iter_rows(values_only=True), start=1)
    while True:
        with _reading():
            part = list(islice(rows, 1000))
        if not part:
            return
        if part[-1][0] > MOST_SHEET_ROWS:
            raise ValueError(f"the sheet has over {MOST_SHEET_ROWS:,} rows; save it as CSV")
        for number, values in part:
            cells = ["" if value is None else str(value) for value in values]
            yield number, cells[: filled_width(cells)]


def _padded(rows: list[Row], width: int) -> list[Row]:
    return [(number, cells + [""] * (width - len(cells))) for number, cells in rows]
