"""Find a table's separator, its header and its first row of data, from its opening rows."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import TypeVar

from nonnull.io.cells import (
    decimal_mark,
    is_number,
    is_text,
    mostly_numbers,
    without_limit,
    without_limits,
)
from nonnull.io.column_names import LABELS, role_of
from nonnull.io.streams import MOST_LINE_BYTES

# The number of the line that a row starts on, and its cells.
Row = tuple[int, list[str]]
_MOST_TITLE_ROWS = 100
_SAMPLE_CELLS = 20_000
_LAYOUT_ROWS = 200
_T = TypeVar("_T")
# A spreadsheet's #DIV/0! is a bad value, and no comment.
_COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?])|//|```)")
SPACES = " "
# The separator of a table with one column: no text holds it.
_ONE_COLUMN = "\x1f"
_BATCH_LINES = 500
_DECIMAL_COMMA = re.compile(r"\s*(?:[+\-\u2212]|[<>\u2264\u2265]=? ?)?\d+(,\d+([eE][+-]?\d+)?)?\s*")


@dataclass(frozen=True)
class Layout:
    """Where a table's data start, and what its columns are.

    Attributes
    ----------
    names : the columns' headings, which are empty where there are none.
    first_line : the first line after the header.
    numeric : the columns that hold mostly numbers.
    decimal : the decimal mark, if the cells show it.
    header_fits : whether the header has a cell for each column.
    titles : how many lines above the header are skipped, other than comments.
    """

    names: list[str]
    first_line: int
    numeric: list[int]
    decimal: str | None
    header_fits: bool
    titles: int


def is_blank(cells: list[str]) -> bool:
    return not any(map(str.strip, cells))


def is_comment(cells: list[str]) -> bool:
    return bool(_COMMENT.match(cells[0])) and is_text(cells[0])


def filled_width(cells: list[str]) -> int:
    """How many cells there are, up to the last that is not blank."""
    return next((n for n in range(len(cells), 0, -1) if cells[n - 1].strip()), 0)


def _spread(rows: list[_T], size: int) -> list[_T]:
    """Sample the rows: the first `size`, and up to as many from all over the rest."""
    return rows if len(rows) <= 2 * size else rows[:size] + rows[size :: 1 + len(rows) // size]


def find_layout(rows: list[Row]) -> Layout | None:
    """Find the header and the columns of numbers. None if there is no such column."""
    rows = [row for row in rows if not is_blank(row[1])]
    body = [row for row in rows if not is_comment(row[1])]
    size = min(max(_SAMPLE_CELLS // max((len(c) for _, c in body), default=1), 4), _LAYOUT_ROWS)
    sample = [without_limits(cells) for _, cells in _spread(body, size)]
    with_numbers = [cells for cells in sample if any(map(is_number, cells))]
    if not with_numbers or 4 * len(with_numbers) < sum(all(map(is_text, c)) for c in sample) - 8:
        return None
    width = Counter(map(len, reversed(with_numbers))).most_common(1)[0][0]
    columns = list(zip(*(cells for cells in with_numbers if len(cells) == width), strict=True))
    numeric = [i for i, c in enumerate(columns) if mostly_numbers(c)]
    if not numeric:
        return None
    decimal = decimal_mark(chain.from_iterable(columns[i] for i in numeric))
    filled = [i for i, column in enumerate(columns) if not is_blank(list(column))]

    opening = body[: min(_MOST_TITLE_ROWS, 2 * size)]
    is_data = [
        len(cells) == width and any(is_number(without_limit(cells[i])) for i in numeric)
        for _, cells in opening
    ]
    header = _header(opening, is_data, len(filled))
    if header is None:
        start = next((line for line, cells in body if not _is_title(cells, len(filled))), 0)
        # The header may be written as a comment, just above the data.
        above = [row for row in rows if row[0] < start]
        if not (above and is_comment(above[-1][1]) and len(above[-1][1]) == width > 1):
            titles = sum(line < start for line, _ in body)
            return Layout([""] * width, start, numeric, decimal, not titles, titles)
        header = above[-1]
    line, cells = header
    names = [cell.strip() for cell in [cells[0].lstrip("# "), *cells[1:]]]
    # R leaves out the header of its row names, and a spreadsheet keeps that shift.
    misplaced = 0 not in numeric and role_of(names[0]) not in (None, *LABELS, "locus")
    if filled_width(names) == width - 1 and (misplaced or len(names) == filled[-1]):
        names = ["", *names]
    names = (names + [""] * width)[: max(width, filled_width(names))]
    titles = sum(earlier < line for earlier, _ in body)
    return Layout(names, line + 1, numeric, decimal, len(cells) == width, titles)


def _is_title(cells: list[str], filled: int) -> bool:
    texts = [cell for cell in cells if cell.strip()]
    return len(texts) < filled and all(map(is_text, without_limits(texts)))


def _header(rows: list[Row], is_data: list[bool], filled: int) -> Row | None:
    """The row with most known headings, of those that come before the data and are wide enough.

    In doubt it is the earliest, so that a bad cell is reported and not taken for a name.
    """
    ranked = []
    for index, (line, cells) in enumerate(rows):
        if sum(is_data[:index]) >= 3:
            break
        after_data = any(is_data[:index])
        if is_data[index] and after_data:
            continue
        roles = [role_of(cell) for cell in cells]
        known = sum(role is not None for role in roles)
        if is_data[index]:
            # Names can be numbers: `gene,1,2,3`, or pandas' `,0`.
            if len(cells) > 1 and (roles[0] in LABELS or cells == ["", "0"]):
                ranked.append(((known, True, True, -index), index))
            continue
        named = sum(bool(cell.strip()) for cell in cells)
        wide_enough = named >= filled - 1 or known > 1
        if wide_enough and any(map(is_text, cells)) and (not after_data or (known and filled > 1)):
            leads_on = index + 1 < len(rows) and rows[index + 1][0] == line + 1
            ranked.append(((known, named >= filled, leads_on, -index), index))
    return rows[max(ranked)[1]] if ranked else None


def split_rows(text: str, separator: str, first_line: int = 1) -> Iterator[Row]:
    """Split a batch of lines at once if its quotes allow that, and otherwise row by row."""
    lines = _lines(text, separator)
    index = 0
    while index < len(lines):
        end = min(index + _BATCH_LINES, len(lines))
        if rows := _split_each(lines[index:end], separator):
            yield from enumerate(rows, first_line + index)
            index = end
        while index < end:
            cells, taken = _split(lines, index, separator)
            yield first_line + index, cells
            index += taken


def _lines(text: str, separator: str) -> list[str]:
    lines = text.removesuffix("\n").split("\n")
    if max(map(len, lines)) > MOST_LINE_BYTES:
        raise ValueError(f"a line is longer than the limit of {MOST_LINE_BYTES:,} bytes")
    return [line.replace("\t", " ").strip() for line in lines] if separator == SPACES else lines


def _split_each(lines: list[str], separator: str) -> list[list[str]] | None:
    """A row for each line, unless the quotes of some line do not close properly."""
    quoted = [line for line in lines if '"' in line]
    try:
        rows = list(csv.reader(quoted, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return None
    if len(rows) != len(quoted):
        return None
    unquoted, mark = iter(rows), None if separator == SPACES else separator
    return [next(unquoted) if '"' in line else line.split(mark) for line in lines]


def _split(lines: list[str], index: int, separator: str) -> tuple[list[str], int]:
    """One row, and how many lines it takes. A quote that does not pair up is just a character."""
    line = lines[index]
    plain = line.split() if separator == SPACES else line.split(separator)
    if '"' not in line:
        return plain, 1
    following = (lines[i] + "\n" for i in range(index, min(index + 50, len(lines))))
    for strict in (True, False):
        reader = csv.reader(
            following if strict else [line],
            delimiter=separator,
            skipinitialspace=True,
            strict=strict,
        )
        try:
            cells = next(reader)
        except csv.Error:
            continue
        # A cell that spans lines and holds as many fields as its row has swallowed other rows.
        swallowed = any("\n" in c and c.count(separator) >= len(cells) - 1 for c in cells)
        if not swallowed and (strict or line.count('"') % 2 == 0):
            return cells, reader.line_num
    return plain, 1


def find_separator(text: str, decimal: str | None) -> str:
    """A tab if tabs make a table of the text, and otherwise the one that makes the best table."""
    lines = [
        line
        for line in text.split("\n")
        if line.lstrip()[:1] not in "#/`" or (line.strip() and not is_comment([line]))
    ]
    lines = _spread(lines, _LAYOUT_ROWS)
    if _is_column_with_decimal_commas(lines, decimal):
        return _ONE_COLUMN
    found = {}
    for separator in ("\t", ";", ",", "|", SPACES):
        if separator != SPACES and not any(separator in line for line in lines):
            continue
        rows = list(split_rows("\n".join(lines), separator))
        splits = sum(len(cells) > 1 for _, cells in rows) > len(rows) / 2
        if splits and (layout := find_layout(rows)):
            if separator == "\t":
                return separator
            found[separator] = rows, layout
    if len(found) < 2:
        return next(iter(found), _ONE_COLUMN)
    return max(found, key=lambda separator: _score(*found[separator]))


def _score(rows: list[Row], layout: Layout) -> tuple[bool, float, bool]:
    """Rank a separator: by whether most rows are as wide as the header, then by their digits."""
    body = [cells for line, cells in rows if line >= layout.first_line and not is_blank(cells)]
    regular = [cells for cells in body if len(cells) == len(layout.names)]
    sample = regular[: 1 + 50_000 // len(layout.names)]
    cells = (without_limit(row[i]) for row in sample for i in layout.numeric)
    digits = [len(cell.strip()) for cell in cells if is_number(cell)]
    return len(regular) > 0.8 * len(body), sum(digits) / max(len(sample), 1), layout.header_fits


def _is_column_with_decimal_commas(lines: list[str], decimal: str | None) -> bool:
    """`1,5` is one number or two. A header of one name, or a `-0,5` or `1,05`, settles it."""
    numbers = [line.strip() for line in lines if _DECIMAL_COMMA.fullmatch(line)]
    others = [line for line in lines if not _DECIMAL_COMMA.fullmatch(line)]
    if decimal == "." or not any("," in line for line in numbers):
        return False
    if sum("," in line for line in others) > len(numbers) / 10:
        return False
    headers = lines[: next(i for i, line in enumerate(lines) if _DECIMAL_COMMA.fullmatch(line))]
    if headers:
        counts_rows = all(n.startswith(f"{i},") for i, n in enumerate(numbers[:100], start=1))
        return "," not in headers[-1] and not counts_rows
    return decimal == "," or any(re.search(r"^[-\u2212]0,|,0\d", line) for line in numbers)


class Kind:
    """How to find the layout of a table of results: long, narrow, and perhaps without a header.

    `MatrixKind` overrides this for wide tables. `row` is what messages call a row.
    """

    row = "hypothesis"

    def head_lines(self, start: bytes) -> int:
        """How many lines to find the layout from."""
        return 20_000

    def separator(self, text: str, decimal: str | None) -> str:
        return find_separator(text, decimal)

    def rows(self, text: str, separator: str, first_line: int) -> list[Row]:
        """Split only the rows that `find_layout` would look at."""
        lines = _lines(text, separator)
        if '"' in text and any(line.count('"') % 2 for line in lines):
            return list(split_rows(text, separator, first_line))
        may_be_no_row = re.compile(rf"[\s\"{separator}]*+(?:[#/`]|$)").match

        def cells(index: int) -> list[str]:
            return _split([lines[index]], 0, separator)[0]

        body = [
            index
            for index, line in enumerate(lines)
            if not (may_be_no_row(line) and (is_blank(cells(index)) or is_comment(cells(index))))
        ]
        chosen = _spread(body, _LAYOUT_ROWS)
        # A header may be among the opening comments.
        opening = range(max(chosen[:_LAYOUT_ROWS], default=0))
        return [(first_line + index, cells(index)) for index in sorted({*opening, *chosen})]

    def layout(self, rows: list[Row]) -> Layout | None:
        return find_layout(rows)

    def is_sought(self, layout: Layout) -> bool:
        """Whether to prefer this sheet of a workbook to the others."""
        return True


RESULTS = Kind()
