"""Delimited text. Ordinary lines go through pandas, and any other is read cell by cell."""

import io
from collections import Counter, deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from nonnull.arrays import Integers
from nonnull.io.cells import MISSING
from nonnull.io.layout import SPACES, Kind, Row, split_rows
from nonnull.io.streams import Stream, count_bytes, last_row_end
from nonnull.io.table import Block, Table, Wanted, check_row_count

_SPELLINGS = sorted({form for word in MISSING for form in (word, word.upper(), word.title())})
_THREADS = 2
# Past this, as with a column for each cell, pandas is slower than reading cell by cell.
_MOST_PANDAS_COLUMNS = 5000
# Before 3.1, pandas drops all but 17 digits, even of 0.000000000000000000123, unless it is asked.
_EXACTLY: dict[str, Any] = (
    {"float_precision": "round_trip"}
    if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
    else {}
)
_LINE_FEED, _QUOTE, _SPACE = b'\n" '


@dataclass(frozen=True)
class _Lines:
    """For each line of a block: its start and end, and two reasons to look at it closely.

    A line `is_odd` if pandas would misread it: it has too few or too many fields, or it may be
    empty, a comment or a total. It `may_be_blank` if its first cell may be empty.
    """

    starts: Integers
    ends: Integers
    is_odd: np.ndarray
    may_be_blank: np.ndarray


class TextTable(Table):
    def __init__(self, stream: Stream, decimal: str | None, skip: int, kind: Kind) -> None:
        blocks = stream.blocks()
        first = next(blocks, b"")
        head = first[: _after_lines(first, kind.head_lines(first) + skip)]
        text = head[_after_lines(head, skip) : last_row_end(head)].decode()
        if not text.strip():
            raise ValueError(f"it is empty; give a table with one row for each {kind.row}")
        self._separator = kind.separator(text, decimal)
        layout = kind.layout(kind.rows(text, self._separator, skip + 1))
        if layout is None:
            raise ValueError(
                f"no column of numbers was found; give a table with one row for each {kind.row}, "
                "separated by commas, tabs, semicolons or spaces"
            )
        super().__init__(layout, split_rows(text, self._separator, skip + 1), decimal)
        # A header with a line break in a name ends later than the line after its start.
        rows = split_rows(text, self._separator, skip + 1)
        self._next_line = next((n for n, _ in rows if n >= layout.first_line), layout.first_line)
        self._rest = chain([first[_after_lines(first, self._next_line - 1) :]], blocks)

    def blocks(self, wanted: Wanted) -> Iterator[Block]:
        def parsed(block: bytes, first: int) -> Block:
            if not block or block.isspace():
                return self._block_of([], wanted)
            return self._quick_block(block, first, wanted) or self._block_of(
                split_rows(block.decode(), self._separator, first), wanted
            )

        # pandas lets other threads run. Only a few blocks wait at a time, to bound the memory.
        waiting: deque[Future[Block]] = deque()
        with ThreadPoolExecutor(_THREADS) as pool:
            for block in self._rest:
                # The context tells the thread how to spell an option in a fault.
                waiting.append(pool.submit(copy_context().run, parsed, block, self._next_line))
                self._next_line += count_bytes(block, b"\n")
                check_row_count(self._next_line - self.layout.first_line)
                if len(waiting) > 2 * _THREADS:
                    yield waiting.popleft().result()
            yield from (future.result() for future in waiting)

    def _quick_block(self, block: bytes, first: int, wanted: Wanted) -> Block | None:
        """Read the ordinary lines with pandas, and the odd ones cell by cell.

        The result is what `_block_of` would give. It is None if pandas cannot help.
        """
        if len(wanted.numbers) > _MOST_PANDAS_COLUMNS:
            return self._wide_block(block, first, wanted)
        lines = _find_lines(block, self._separator, len(self.names))
        if lines is None or lines.is_odd.all():
            return None
        ordinary = np.flatnonzero(~lines.is_odd)
        frame = self._frame(_without_odd(block, lines), wanted)
        if frame is None or len(frame) != ordinary.size:
            return None
        faults: dict[int, str] = {}
        limited: dict[int, np.ndarray] = {}
        numbers = [
            cells.to_numpy(float)
            if (cells := frame[column]).dtype.kind in "if"
            else self._parsed(list(map(str, cells.tolist())), column, wanted, faults, limited)
            for column in wanted.numbers
        ]
        texts = [frame[column].to_numpy(object) for column in wanted.texts]
        if self._may_be_padded(block):
            texts = [np.array(list(map(str.strip, cells)), dtype=object) for cells in texts]

        # Rows that seem blank or have a fault are read again, cell by cell.
        again = lines.may_be_blank[ordinary]
        for values in numbers:
            again &= np.isnan(values)
        again[list(faults)] = True
        others: list[Row] = []
        for row in np.union1d(np.flatnonzero(lines.is_odd), ordinary[again]).tolist():
            line = block[lines.starts[row] : lines.ends[row]].decode()
            others += split_rows(line, self._separator, first + row)
        quick = Block(first + ordinary, numbers, texts, limited=limited)
        return self._mended(quick, ~again, others, wanted)

    def _wide_block(self, block: bytes, first: int, wanted: Wanted) -> Block | None:
        """NumPy is quick at any width. None unless all is ordinary lines of plain numbers."""
        lines = _find_lines(block, self._separator, len(self.names))
        if lines is None or lines.is_odd.any() or self._separator == SPACES:
            return None
        if "," in (self.stated_decimal, self.layout.decimal):
            return None
        try:
            numbers = np.loadtxt(
                io.StringIO(block.decode()),
                delimiter=self._separator,
                usecols=wanted.numbers,
                comments=None,
                quotechar='"',
                ndmin=2,
            )
        except ValueError:
            return None
        if len(numbers) != lines.ends.size:
            return None
        rows = split_rows(block.decode(), self._separator, first)
        texts = np.array([[cells[i].strip() for i in wanted.texts] for _, cells in rows], object)
        return Block(first + np.arange(len(numbers)), numbers.T, list(texts.T))

    def _frame(self, block: bytes, wanted: Wanted) -> pd.DataFrame | None:
        """A column stays text unless all of it is plain numbers, with the usual decimal mark."""
        marks = {column: self.decimal(column) or "." for column in wanted.numbers}
        mark = max(".,", key=Counter(marks.values()).__getitem__)
        texts = {*wanted.texts, *(column for column in marks if marks[column] != mark)}
        missing = (*_SPELLINGS, "NaN", *wanted.missing)
        try:
            frame: Any = pd.read_csv(
                io.BytesIO(block),
                sep=r"\s+" if self._separator == SPACES else self._separator,
                header=None,
                usecols=sorted({*texts, *marks}),
                dtype=dict.fromkeys(texts, object),
                na_values=dict.fromkeys(set(marks) - texts, missing),  # type: ignore[arg-type]
                keep_default_na=False,
                decimal=mark,
                # Looking for spaces at each cell takes a tenth of the time.
                skipinitialspace=b" " in block,
                skip_blank_lines=False,
                low_memory=False,
                **_EXACTLY,
            )
        except (ValueError, OverflowError):
            return None
        return frame

    def _may_be_padded(self, block: bytes) -> bool:
        """Whether a cell of text may have white space to strip."""
        if self._separator == SPACES:
            return b'"' in block
        return b" " in block or (self._separator != "\t" and b"\t" in block) or not block.isascii()


def _after_lines(block: bytes, count: int) -> int:
    """The position after so many lines, or the end."""
    position = 0
    for _ in range(count):
        position = block.find(b"\n", position) + 1
        if not position:
            return len(block)
    return position


def _without_odd(block: bytes, lines: _Lines) -> bytes:
    odd = np.flatnonzero(lines.is_odd)
    starts, ends = [0, *(lines.ends[odd] + 1)], [*lines.starts[odd], len(block)]
    return b"".join(block[start:end] for start, end in zip(starts, ends, strict=True))


def _find_lines(block: bytes, separator: str, width: int) -> _Lines | None:
    """Scan a block whose rows should have `width` fields. None if a row may span lines."""
    codes = np.frombuffer(block, np.uint8)
    ends = np.flatnonzero(codes == _LINE_FEED)
    starts = np.append(0, ends[:-1] + 1)
    if separator == SPACES:
        blank = codes <= _SPACE
        is_mark = np.append(blank[1:] > blank[:-1], False)
    else:
        is_mark = codes == ord(separator)
    widths = _count_in_lines(is_mark, starts) + (separator != SPACES)
    is_odd = np.zeros(ends.size, dtype=bool)
    if separator == SPACES and not block.isascii():
        # Unicode has more kinds of space than pandas knows.
        is_odd[ends.searchsorted(np.flatnonzero(codes > 127))] = True
    if _QUOTE in block:
        marks, quotes = np.flatnonzero(is_mark), np.flatnonzero(codes == _QUOTE)
        opening, closing = quotes[::2], quotes[1::2]
        line = ends.searchsorted(opening)
        if quotes.size % 2 or (closing > ends[line]).any():
            return None
        inside = marks.searchsorted(closing) - marks.searchsorted(opening)
        widths -= np.bincount(line, inside, ends.size).astype(int)
        # A quote in the middle of a cell is only a character, and hides no separator.
        is_stray = ~_among(codes[opening - 1], b'\n"' + separator.encode())
        is_odd[line[is_stray & (inside > 0)]] = True
        # The quote after it may then open a cell, which ends on another line.
        if _among(codes[closing[is_stray] - 1], b" " + separator.encode()).any():
            return None
    firsts = _first_letters(codes, starts, separator)
    is_odd |= (widths != width) | _among(codes[firsts], b"#/`\n")
    for word in (b"total", b"grand"):
        # Narrow the lines down a letter at a time. Setting bit 0x20 gives lower case.
        rows = np.arange(ends.size)
        for offset, letter in enumerate(word):
            rows = rows[codes[firsts[rows] + offset] | 0x20 == letter]
        is_odd[rows] = True
    return _Lines(starts, ends, is_odd, (codes[firsts] == ord(separator)) | (codes[firsts] > 127))


def _count_in_lines(is_mark: np.ndarray, starts: Integers) -> Integers:
    """Sums in single bytes are the quickest. If one of them overflows, the total shows it."""
    counts = np.add.reduceat(is_mark.view(np.uint8), starts, dtype=np.uint8).astype(np.int64)
    if counts.sum() == np.count_nonzero(is_mark):
        return counts
    return np.diff(np.flatnonzero(is_mark).searchsorted(starts), append=np.count_nonzero(is_mark))


def _among(codes: np.ndarray, characters: bytes) -> np.ndarray:
    table = np.zeros(256, dtype=bool)
    table[list(characters)] = True
    return table[codes]


def _first_letters(codes: np.ndarray, starts: Integers, separator: str) -> Integers:
    """The position in each line of its first character that is no space and no quote."""
    padding = b' "' if separator == "\t" else b' "\t'
    firsts, rows = starts.copy(), np.arange(starts.size)
    while (rows := rows[_among(codes[firsts[rows]], padding)]).size:
        firsts[rows] += 1
    return firsts
