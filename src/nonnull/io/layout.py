"""Find the header, and the first row of data, among the opening rows of a table."""

import re
from collections import Counter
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

# The number of the line that a row starts on, and its cells.
Row = tuple[int, list[str]]
_MOST_TITLE_ROWS = 100
_SAMPLE_CELLS = 20_000
LAYOUT_ROWS = 200
_T = TypeVar("_T")
# A spreadsheet's #DIV/0! is a bad value, and no comment.
_COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?])|//|```)")


@dataclass(frozen=True)
class Layout:
    """Columns without a header have empty `names`. `header_fits` if it has a cell for each."""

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
    return next((n for n in range(len(cells), 0, -1) if cells[n - 1].strip()), 0)


def spread(rows: list[_T], size: int) -> list[_T]:
    """The first `size`, and up to as many from all over the rest."""
    return rows if len(rows) <= 2 * size else rows[:size] + rows[size :: 1 + len(rows) // size]


def find_layout(rows: list[Row]) -> Layout | None:
    """None if no column holds numbers."""
    rows = [row for row in rows if not is_blank(row[1])]
    body = [row for row in rows if not is_comment(row[1])]
    size = min(max(_SAMPLE_CELLS // max((len(c) for _, c in body), default=1), 4), LAYOUT_ROWS)
    sample = [without_limits(cells) for _, cells in spread(body, size)]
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
        before = [row for row in rows if row[0] < start][-1:]
        if not (before and is_comment(before[0][1]) and len(before[0][1]) == width > 1):
            titles = sum(line < start for line, _ in body)
            return Layout([""] * width, start, numeric, decimal, not titles, titles)
        header = before[0]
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
    """In doubt the earliest candidate, so that a bad cell is reported and not taken for a name."""
    ranked = []
    for index, (line, cells) in enumerate(rows):
        if sum(is_data[:index]) >= 3:
            break
        if is_data[index] and any(is_data[:index]):
            continue
        roles = [role_of(cell) for cell in cells]
        known = sum(role is not None for role in roles)
        after_data = any(is_data[:index])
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
