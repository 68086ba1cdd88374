"""Split text into rows, and find the separator that makes a table of them."""

import csv
import re
from collections.abc import Iterator

from nonnull.io.cells import is_number, without_limit
from nonnull.io.layout import Layout, Row, find_layout, is_blank, is_comment
from nonnull.io.streams import MOST_LINE_BYTES

SPACES = " "
# For a single column: no text holds it.
NONE = "\x1f"
_SNIFFED_LINES = 400
_DECIMAL_COMMA = re.compile(r"\s*(?:[+\-\u2212]|[<>\u2264\u2265]=? ?)?\d+(,\d+([eE][+-]?\d+)?)?\s*")


def split_rows(text: str, separator: str, first_line: int = 1) -> Iterator[Row]:
    lines = text.removesuffix("\n").split("\n")
    if max(map(len, lines)) > MOST_LINE_BYTES:
        raise ValueError(f"a line is longer than the limit of {MOST_LINE_BYTES:,} bytes")
    if separator == SPACES:
        lines = [line.replace("\t", " ").strip() for line in lines]
    index = 0
    while index < len(lines):
        cells, taken = _split(lines, index, separator)
        yield first_line + index, cells
        index += taken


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
    lines = [line for line in text.split("\n") if line.strip() and not is_comment([line])]
    half = _SNIFFED_LINES // 2
    lines = lines[:half] + lines[half :: 1 + len(lines) // half]
    if _is_column_with_decimal_commas(lines, decimal):
        return NONE
    scores = {}
    for separator in ("\t", ";", ",", "|", SPACES):
        if separator != SPACES and not any(separator in line for line in lines):
            continue
        rows = list(split_rows("\n".join(lines), separator))
        layout = find_layout(rows)
        if layout and sum(len(cells) > 1 for _, cells in rows) > len(rows) / 2:
            if separator == "\t":
                return separator
            scores[separator] = _score(rows, layout)
    return max(scores, key=scores.__getitem__, default=NONE)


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
