"""Split text into rows, and find the separator that makes a table of them."""

import csv
import re
from collections.abc import Iterator

from nonnull.io.cells import is_number, without_limit
from nonnull.io.layout import LAYOUT_ROWS, Layout, Row, find_layout, is_blank, is_comment, spread
from nonnull.io.streams import MOST_LINE_BYTES

SPACES = " "
# For a single column: no text holds it.
NONE = "\x1f"
_BATCH_LINES = 500
_DECIMAL_COMMA = re.compile(r"\s*(?:[+\-\u2212]|[<>\u2264\u2265]=? ?)?\d+(,\d+([eE][+-]?\d+)?)?\s*")


def split_rows(text: str, separator: str, first_line: int = 1) -> Iterator[Row]:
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


def rows_for_layout(text: str, separator: str, first_line: int) -> list[Row]:
    """Those that `find_layout` would look at, without splitting the others."""
    lines = _lines(text, separator)
    if '"' in text and any(line.count('"') % 2 for line in lines):
        return list(split_rows(text, separator, first_line))
    doubtful = re.compile(rf"[\s\"{separator}]*+(?:[#/`]|$)").match

    def cells(index: int) -> list[str]:
        return _split([lines[index]], 0, separator)[0]

    body = [
        index
        for index, line in enumerate(lines)
        if not (doubtful(line) and (is_blank(cells(index)) or is_comment(cells(index))))
    ]
    chosen = spread(body, LAYOUT_ROWS)
    # A header may be among the opening comments.
    opening = range(max(chosen[:LAYOUT_ROWS], default=0))
    return [(first_line + index, cells(index)) for index in sorted({*opening, *chosen})]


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
    lines = [
        line
        for line in text.split("\n")
        if line.lstrip()[:1] not in "#/`" or (line.strip() and not is_comment([line]))
    ]
    lines = spread(lines, LAYOUT_ROWS)
    if _is_column_with_decimal_commas(lines, decimal):
        return NONE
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
        return next(iter(found), NONE)
    return max(found, key=lambda separator: _score(*found[separator]))


def _score(rows: list[Row], layout: Layout) -> tuple[bool, float, bool]:
    """Whether most rows are as wide as the header, then how much of the text is numbers."""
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
