"""The values in the sheets of an .xlsx file.

python-calamine is several times faster than openpyxl, but holds a whole sheet in memory, with
its empty cells. So it reads the workbooks that are small and dense.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import IO, Any

from nonnull.io.streams import MOST_RATIO, SMALL_BYTES, Stream

MOST_WORKBOOK_BYTES = 10**9
MOST_SHEET_ROWS = 2**20
_MOST_CALAMINE_BYTES = 10**8
_LAST_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"')
_ERROR, _TEXT = b' t="e"', b' t="str"'
# The number of a row, and its values. An empty cell is "" or None.
Values = tuple[int, Any]


@dataclass(frozen=True)
class Sheet:
    """Nothing is read until `rows` is."""

    title: str
    is_visible: bool
    rows: Iterator[Values]


def sheets_of(stream: Stream) -> list[Sheet]:
    content = stream.whole()
    with _reading():
        archive = zipfile.ZipFile(content)
        size = sum(part.file_size for part in archive.infolist())
    stored = content.seek(0, io.SEEK_END)
    if max(size, stored) > min(MOST_WORKBOOK_BYTES, max(SMALL_BYTES, MOST_RATIO * stored)):
        raise ValueError(
            f"the workbook unpacks to over {MOST_WORKBOOK_BYTES / 1e9:g} GB or {MOST_RATIO} times "
            "its size, which are the limits; save the sheet as CSV"
        )
    with _reading():
        prepared = _for_calamine(archive, content) if size <= _MOST_CALAMINE_BYTES else None
        return _calamine_sheets(prepared) if prepared else _openpyxl_sheets(content)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            yield
    # openpyxl lets through whatever a damaged part happens to raise.
    except Exception as error:
        raise ValueError(
            f"it is not a readable .xlsx workbook ({error}); copy it again, or save it as .xlsx or "
            "CSV"
        ) from None


def _numbered(rows: Iterator[Any]) -> Iterator[Values]:
    numbered = enumerate(rows, start=1)
    while True:
        with _reading():
            part = list(islice(numbered, 1000))
        if not part:
            return
        if part[-1][0] > MOST_SHEET_ROWS:
            raise ValueError(f"the sheet has over {MOST_SHEET_ROWS:,} rows; save it as CSV")
        yield from part


def _openpyxl_sheets(content: IO[bytes]) -> list[Sheet]:
    import openpyxl

    def rows(sheet: Any) -> Iterator[Any]:
        # Some programs record a wrong size, and rows past it would be lost.
        sheet.reset_dimensions()
        yield from sheet.iter_rows(values_only=True)

    sheets = openpyxl.load_workbook(content, read_only=True, data_only=True).worksheets
    return [Sheet(s.title, s.sheet_state == "visible", _numbered(rows(s))) for s in sheets]


def _calamine_sheets(content: IO[bytes]) -> list[Sheet]:
    import python_calamine as calamine

    content.seek(0)
    book = calamine.CalamineWorkbook.from_filelike(content)

    def rows(title: str) -> Iterator[Any]:
        sheet = book.get_sheet_by_name(title)
        if sheet.end is None:
            return
        width = sheet.end[1] + 1
        # It keeps the empty rows above the values, but not the empty columns before them.
        for row in sheet.iter_rows():
            yield [""] * (width - len(row)) + row

    return [
        Sheet(s.name, s.visible == calamine.SheetVisibleEnum.Visible, _numbered(rows(s.name)))
        for s in book.sheets_metadata
        if s.typ == calamine.SheetTypeEnum.WorkSheet
    ]


def _for_calamine(archive: zipfile.ZipFile, content: IO[bytes]) -> IO[bytes] | None:
    """None unless every sheet is dense. Errors such as #DIV/0! are made text, or would be lost."""
    names = [name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)]
    with_errors = set()
    for name in names:
        xml = archive.read(name)
        if not _is_dense(xml):
            return None
        if _ERROR in xml:
            with_errors.add(name)
    if not with_errors:
        return content if names else None
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=0) as rewritten:
        for name in archive.namelist():
            part = archive.read(name)
            rewritten.writestr(name, part.replace(_ERROR, _TEXT) if name in with_errors else part)
    return copy


def _is_dense(xml: bytes) -> bool:
    """Whether the rectangle around the cells would take no more than a few times their room."""
    height = start = 0
    last_columns = {b"A"}
    while (end := xml.find(b"</row>", start)) >= 0:
        if (at := xml.rfind(b"<c ", start, end)) >= 0:
            if not (cell := _LAST_CELL.match(xml, at)):
                return False
            last_columns.add(cell[1])
            height = max(height, int(cell[2]))
        start = end + 1
    letters = max(last_columns, key=lambda column: (len(column), column))
    width = sum((letter - ord("@")) * 26**place for place, letter in enumerate(reversed(letters)))
    is_understood = height > 0 or b"<sheetData" in xml
    return is_understood and height * width <= max(len(xml) // 8, 10**6)
