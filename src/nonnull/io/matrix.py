"""A matrix: a wide table whose header may itself be numbers, and that is read as one array."""

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from itertools import pairwise

import numpy as np

from nonnull.arrays import Floats
from nonnull.io.cells import decimal_mark, is_text, to_number
from nonnull.io.layout import (
    Kind,
    Layout,
    Row,
    filled_width,
    find_separator,
    is_blank,
    is_comment,
    split_rows,
)
from nonnull.io.table import TOTALS, Table, Wanted
from nonnull.progress import progress
from nonnull.spelling import option, quoted

MOST_SAMPLES = 2_000
# Before they are pooled.
MOST_COLUMNS = 10_000_000
MOST_FEATURES = 2_000_000
MOST_VALUES = 100_000_000
TOP_ROWS = 200
_VALUES_BETWEEN_REPORTS = 5_000_000
# What Perseus and Spectronaut write for a value that was not measured.
NOT_MEASURED = ("Filtered", "filtered", "FILTERED")
_HEAD_BYTES = 100_000
_SNIFFED_BYTES = 15_000
_SAMPLE_CELLS = 10_000
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}(\.\d{3})+")
_OPENING_COMMENTS = re.compile(rb"(?:[ \t]*(?:#.*)?\n)*")


class MatrixKind(Kind):
    """How to find the layout of a matrix.

    `count_samples` says how many of some cells are known names of samples, and `is_label` whether
    a cell is a usual heading for the names of rows.
    """

    row = "feature"

    def __init__(
        self, count_samples: Callable[[list[str]], int], is_label: Callable[[str], bool]
    ) -> None:
        self._count_samples = count_samples
        self._is_label = is_label

    def head_lines(self, start: bytes) -> int:
        comments = _OPENING_COMMENTS.match(start)
        lines = _HEAD_BYTES * start.count(b"\n") // max(len(start), 1)
        return max(lines, 20) + (comments[0].count(b"\n") if comments else 0)

    def separator(self, text: str, decimal: str | None) -> str:
        lines = [line for line in text.split("\n") if line.strip() and not is_comment([line])]
        # The last lines, since titles come first.
        enough = max(_SNIFFED_BYTES * len(lines) // len(text), 6)
        return find_separator("\n".join(lines[-enough:]), decimal)

    def rows(self, text: str, separator: str, first_line: int) -> list[Row]:
        return list(split_rows(text, separator, first_line))

    def is_sought(self, layout: Layout) -> bool:
        return self._count_samples(layout.names) > 0

    def layout(self, rows: list[Row]) -> Layout | None:
        rows = [(n, [c.strip() for c in cells]) for n, cells in rows if not is_blank(cells)]
        body = [row for row in rows if not is_comment(row[1])]
        with_numbers = [cells for _, cells in body if any(map(_is_value, reversed(cells)))]
        if not with_numbers:
            return None
        width = Counter(map(len, reversed(with_numbers))).most_common(1)[0][0]
        regular = [cells for cells in with_numbers if len(cells) == width]
        # The first may be a header of numbers, and would pass a column of text for a mixed one.
        sample = regular[1:][-max(_SAMPLE_CELLS // width, 5) :] or regular
        columns = list(zip(*sample, strict=True))
        numeric = [i for i, column in enumerate(columns) if holds_numbers(column)]
        filled = [i for i, column in enumerate(columns) if any(column)]
        if not numeric:
            return None
        decimal = decimal_mark(cell for i in numeric for cell in columns[i])

        def is_wide(cells: list[str]) -> bool:
            return sum(map(bool, cells)) >= max(len(filled) - 1, 1)

        def is_data(cells: list[str]) -> bool:
            values = [cells[i] for i in numeric if i < len(cells)]
            has_room = len(cells) >= width - 1 and (is_wide(cells) or len(cells) == width)
            return has_room and any(map(_is_value, values)) and not any(map(is_word, values))

        start = next((row for row in body if is_data(row[1])), body[-1])
        header = self._header([r for r in rows if r[0] < start[0] and is_wide(r[1])], start, width)
        line, cells = header or (start[0] - 1, [])
        titles = sum(earlier < line + (header is None) for earlier, _ in body)
        names = [cells[0].lstrip("# "), *cells[1:]] if cells else []
        # R leaves out the heading of its row names, and a spreadsheet keeps that shift.
        is_short = names and names[0] and not self._is_label(names[0])
        if is_short and (
            filled_width(names) == filled[-1]
            or (0 not in numeric and len(names) == width - 1 > 0 and self._count_samples(names[:1]))
        ):
            names = ["", *names]
        names = (names + [""] * width)[: max(width, filled_width(names))]
        return Layout(names, line + 1, numeric, decimal, header is not None, titles)

    def _header(self, above: list[Row], start: Row, width: int) -> Row | None:
        """`start` is the first row of numbers, and `above` are the wide rows before it."""
        cells = start[1]
        titled = [row for row in above if not is_comment(row[1])]
        # As in QIIME's `#OTU ID`.
        commented = [row for row in above[-1:] if len(row[1]) == width]
        candidates = titled or commented
        is_named = len(cells) == width - 1 or not cells[0] or self._is_label(cells[0])
        if not candidates:
            known = self._count_samples(cells)
            is_header = is_named or _counts_up(cells[1:]) or known >= max(len(cells) - 1, 2)
            return start if is_header else None
        # In doubt the earliest, so that a bad cell is reported and not taken for a name.
        best = max(
            candidates,
            key=lambda row: (self._count_samples(row[1]), width - 1 <= len(row[1]) <= width),
        )
        if is_named and self._count_samples(cells) > self._count_samples(best[1]) == 0:
            return start
        return best


def check_shape(features: int, columns: int) -> None:
    """The limits that hold before any pooling."""
    if columns > MOST_COLUMNS:
        raise ValueError(
            f"it has {columns:,} cells or samples, and the limit is {MOST_COLUMNS:,}; give only "
            "those that are to be compared"
        )
    if features > MOST_FEATURES:
        raise ValueError(
            f"it has over {MOST_FEATURES:,} features, which is the limit; "
            "keep fewer, by a rule that does not look at the groups"
        )


def check_size(features: int, samples: int) -> None:
    """The limits on what is held as a dense array."""
    check_shape(features, samples)
    if features * samples > MOST_VALUES:
        raise ValueError(
            f"it has over {MOST_VALUES:,} values, which is the limit; with {samples:,} samples, "
            f"keep at most {MOST_VALUES // samples:,} features, by a rule that does not look at "
            "the groups"
        )


def top_cells(table: Table, column: int) -> list[str]:
    return table.sample_texts(column)[:TOP_ROWS]


def read_blocks(
    table: Table,
    numbers: list[int],
    texts: list[int],
    check_rows: Callable[[int], None],
    summaries: Collection[str],
) -> Iterator[tuple[Floats, list[np.ndarray]]]:
    """Some rows at a time: the `numbers` as one array, and each of the `texts` as an array of str.

    `check_rows` is told how many rows there are at least, before they take up memory. Totals, and
    the rows that are named among the `summaries`, may hold anything.
    """
    check_rows(table.rows)
    if table.in_file and not table.stated_decimal:
        _refuse_grouped_thousands([cell for i in numbers[:20] for cell in top_cells(table, i)])
    # The first column tells a total from a fault.
    with_first = texts if 0 in texts + numbers else [*texts, 0]
    rows = reported = 0
    for block in table.blocks(Wanted(numbers, with_first, frozenset(), NOT_MEASURED)):
        if not table.in_file:
            # A matrix in memory comes whole, and is not copied.
            yield np.asarray(block.numbers).T, block.texts[: len(texts)]
            return
        cells = [[cell.strip() for cell in column] for column in block.texts]
        first = cells[with_first.index(0)] if 0 in with_first else [""] * block.lines.size
        for position, fault in sorted(block.faults.items()):
            if first[position] not in summaries and first[position].lower() not in TOTALS:
                raise ValueError(
                    f"{table.row_word} {block.lines[position]}: {fault}; correct it, and write NA "
                    "or nothing for a missing value"
                )
        rows += block.lines.size
        check_rows(rows)
        words = [np.array(column, dtype=object) for column in cells[: len(texts)]]
        yield np.asarray(block.numbers).T, words
        if (rows - reported) * len(numbers) >= _VALUES_BETWEEN_REPORTS:
            progress.info(f"Read {rows:,} rows of the matrix")
            reported = rows


def stacked(parts: list[Floats], columns: int) -> Floats:
    """The rows of all the `parts`. Each is dropped as it is copied, so none is held twice."""
    rows = sum(map(len, parts))
    values = np.empty((rows, columns))
    while parts:
        part = parts.pop()
        values[rows - len(part) : rows] = part
        rows -= len(part)
    return values


def joined_texts(blocks: list[list[np.ndarray]], columns: int) -> list[np.ndarray]:
    empty = np.array([], dtype=object)
    return [np.concatenate([empty, *(block[i] for block in blocks)]) for i in range(columns)]


def holds_numbers(cells: tuple[str, ...] | list[str]) -> bool:
    """Whether the cells are mostly numbers, leaving aside those that are missing."""
    values = sum(map(_is_value, cells))
    return 2 * values > len(cells) or (values > 0 and values >= sum(map(is_word, cells)))


def _refuse_grouped_thousands(cells: list[str]) -> None:
    """1.234 among short whole numbers may be a whole number itself."""
    pointed = [cell for cell in cells if "." in cell and _is_value(cell)]
    whole = [len(cell) for cell in cells if cell.isdecimal() and cell != "0"]
    if pointed and all(map(_THOUSANDS.fullmatch, pointed)) and len(whole) >= 3 and max(whole) <= 3:
        raise ValueError(
            f"{quoted(pointed[0])} may be a whole number with a point between its thousands; if "
            f"so, save the file without such points, and if not, set {option('decimal', '.')}"
        )


def _is_value(cell: str) -> bool:
    number = to_number(cell, ".")
    number = to_number(cell, ",") if number is None else number
    return number is not None and not math.isnan(number)


def is_word(cell: str) -> bool:
    return cell not in NOT_MEASURED and is_text(cell)


def _counts_up(cells: list[str]) -> bool:
    if len(cells) < 3 or not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
        return False
    return all(int(b) == int(a) + 1 for a, b in pairwise(cells))
