"""The table in an .xlsx workbook, read a row at a time.

Only the cells are parsed. `openpyxl.load_workbook` also validates every font, margin and print
setting, and so refuses sound tables that programs other than Excel wrote.
"""

import io
import math
import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import chain, islice
from typing import IO, Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from nonnull.io.layout import Kind, Layout, Row, filled_width, is_comment
from nonnull.io.streams import MOST_RATIO, SMALL_BYTES, Stream
from nonnull.io.table import SAMPLE_ROWS, TOTALS, Block, SheetChoiceError, Table, Wanted
from nonnull.spelling import option, quoted

_BLOCK_ROWS = 5000
MOST_WORKBOOK_BYTES = 10**9
MOST_SHEET_ROWS = 2**20
_ESCAPED_CHARACTER = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
# The number of a row, and its values: a float for a number, and text for any other cell.
Values = tuple[int, list[Any]]


@dataclass(frozen=True)
class _Sheet:
    """Nothing is read until `rows` is. It has the empty rows too."""

    title: str
    is_visible: bool
    rows: Iterator[Values]


class SheetTable(Table):
    """The sheet that is named, or else the one visible sheet that holds numbers."""

    row_word = "row"

    def __init__(
        self, stream: Stream, sheet: str | None, decimal: str | None, skip: int, kind: Kind
    ) -> None:
        found: dict[str, tuple[Layout, list[Row], Iterator[Values]]] = {}
        for candidate in _sheets(stream, sheet):
            rest = islice(candidate.rows, skip, None)
            first = list(islice(rest, SAMPLE_ROWS))
            cells = list(map(_as_row, first))
            cells = _padded(cells, max((len(row) for _, row in cells), default=0))
            if layout := kind.layout(cells):
                found[candidate.title] = layout, cells, chain(first, rest)
        if not found:
            raise ValueError(
                "no column of numbers was found; if they are formulas, open the workbook and save "
                "it, which stores their values"
            )
        found = {title: f for title, f in found.items() if kind.is_sought(f[0])} or found
        if len(found) > 1:
            raise SheetChoiceError(
                f"several sheets hold numbers: {', '.join(map(quoted, found))}; "
                f"choose one with {option('sheet')}"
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
    return {sheet.title: map(_as_row, sheet.rows) for sheet in _sheets(stream, None)}


def _sheets(stream: Stream, name: str | None) -> list[_Sheet]:
    """The sheet of that name, or with no name all the visible ones."""
    archive = _unzipped(stream)
    with _reading():
        sheets = _Workbook(archive).sheets()
    if name is None:
        return [sheet for sheet in sheets if sheet.is_visible]
    named = [s for s in sheets if s.title.strip().casefold() == name.strip().casefold()]
    if not named:
        titles = ", ".join(quoted(sheet.title) for sheet in sheets)
        raise SheetChoiceError(
            f"no sheet is called {quoted(name)}; give {option('sheet')} one of {titles}"
        )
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


def _unzipped(stream: Stream) -> zipfile.ZipFile:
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
    return archive


class _Workbook:
    """Tags are matched in any namespace, since Excel's "strict" form has its own."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        # Loaded late, since most tables are text.
        from openpyxl.utils import cell, datetime

        self._column_number, self._dates = cell.column_index_from_string, datetime
        self._archive = archive
        self._paths = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        main = dict(self._links("").values()).get("officeDocument", "xl/workbook.xml")
        self._book, self._parts = self._tree(main), self._links(main)
        if self._book.find("{*}sheets") is None:
            raise ValueError("File contains no valid workbook part")
        paths = dict(self._parts.values())
        strings = self._elements(paths.get("sharedStrings", "xl/sharedStrings.xml"), "si")
        self._strings = list(map(_text_in, strings))
        self._date_styles = _date_styles(self._tree(paths.get("styles", "xl/styles.xml")))
        settings = self._book.iterfind("{*}workbookPr")
        from_1904 = any(setting.get("date1904") in ("1", "true") for setting in settings)
        self._epoch = datetime.MAC_EPOCH if from_1904 else datetime.WINDOWS_EPOCH

    def sheets(self) -> list[_Sheet]:
        sheets = []
        for sheet in self._book.iterfind("{*}sheets/{*}sheet"):
            link = next((value for name, value in sheet.items() if name.endswith("}id")), "")
            kind, path = self._parts.get(link, ("", ""))
            if kind == "worksheet" and path.lower() in self._paths:
                is_visible = sheet.get("state", "visible") == "visible"
                sheets.append(_Sheet(sheet.get("name", ""), is_visible, self._rows(path)))
        return sheets

    def _open(self, path: str) -> IO[bytes]:
        """A part that is absent reads as an empty one."""
        name = self._paths.get(path.lower())
        return self._archive.open(name) if name else io.BytesIO(b"<absent/>")

    def _tree(self, path: str) -> Element:
        with self._open(path) as part:
            return ElementTree.parse(part).getroot()

    def _elements(self, path: str, tag: str) -> Iterator[Element]:
        """The elements with this tag in a large part. Each is emptied once it has been used."""
        ending = "}" + tag
        with self._open(path) as part:
            for _, element in ElementTree.iterparse(part):
                if element.tag.endswith(ending) or element.tag == tag:
                    yield element
                    element.clear()

    def _links(self, path: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one refers to, by the link's id."""
        folder, name = posixpath.split(path)
        links = {}
        for link in self._tree(posixpath.join(folder, "_rels", f"{name}.rels")):
            target = posixpath.join(folder, link.get("Target", "").replace("\\", "/"))
            kind = posixpath.basename(link.get("Type", ""))
            links[link.get("Id", "")] = kind, posixpath.normpath(target).lstrip("/")
        return links

    def _rows(self, path: str) -> Iterator[Values]:
        """The size that a sheet declares is ignored, since some programs get it wrong."""
        last_filled = 0
        for count, (number, values) in enumerate(self._stored_rows(path), start=1):
            if max(count, number) > MOST_SHEET_ROWS:
                raise ValueError(f"the sheet has over {MOST_SHEET_ROWS:,} rows; save it as CSV")
            if not values:
                continue
            if number <= last_filled:
                raise _unreadable(f"row {number} comes after row {last_filled}")
            yield from ((empty, []) for empty in range(last_filled + 1, number))
            yield number, values
            last_filled = number

    def _stored_rows(self, path: str) -> Iterator[Values]:
        number = 0
        with _reading():
            for row in self._elements(path, "row"):
                number = int(float(row.get("r", number + 1)))
                yield number, self._values(row)

    def _values(self, row: Element) -> list[Any]:
        """Up to the last cell that is not empty."""
        values: list[Any] = []
        column, value_tag = 0, row.tag.removesuffix("row") + "v"
        for cell in row:
            letters = cell.get("r", "").rstrip("0123456789")
            column = self._column_number(letters) if letters else column + 1
            if (value := self._value(cell, cell.findtext(value_tag))) != "":
                values += [""] * (column - len(values))
                values[column - 1] = value
        return values

    def _value(self, cell: Element, stored: str | None) -> float | str:
        """A formula gives the value that was saved with it, and an error its text."""
        kind = cell.get("t", "n")
        if kind == "inlineStr":
            return "".join(map(_text_in, cell.iterfind("{*}is")))
        if not stored:
            return ""
        if kind == "s":
            return self._strings[int(stored)]
        if kind == "b":
            return str(stored not in ("0", "false"))
        with suppress(ValueError):
            if kind == "n":
                return self._number(float(stored), cell.get("s"))
            if kind == "d":
                return str(self._dates.from_ISO8601(stored))
        return stored

    def _number(self, number: float, style: str | None) -> float | str:
        """A date is stored as a number, and must not pass for one: 1.5 may have become 1 May."""
        if style in self._date_styles:
            with suppress(OverflowError):
                return str(self._dates.from_excel(number, self._epoch))
        return number


def _date_styles(styles: Element) -> set[str]:
    """The numbers of the cell styles that show a date or a time."""
    from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format

    codes = {str(number): code for number, code in BUILTIN_FORMATS.items()}
    for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[custom.get("numFmtId", "")] = custom.get("formatCode")
    return {
        str(number)
        for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if is_date_format(codes.get(style.get("numFmtId", "")))
    }


def _text_in(string: Element) -> str:
    """Its text, which may be in several runs, without any phonetic guide."""
    namespace = string.tag[: string.tag.find("}") + 1]
    runs = [string, *string.findall(namespace + "r")]
    text = "".join(run.findtext(namespace + "t", "") for run in runs)
    return _ESCAPED_CHARACTER.sub(lambda code: chr(int(code[1], 16)), text)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    # A damaged part can raise almost anything, in zipfile or in the XML parser.
    except Exception as error:
        raise _unreadable(error) from None


def _unreadable(cause: object) -> ValueError:
    return ValueError(
        f"it is not a readable .xlsx workbook ({cause}); copy it again, or save it as .xlsx or CSV"
    )
