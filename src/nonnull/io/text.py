"""Delimited text. Regular blocks go through pandas, and any other is read cell by cell."""

import io
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain

import numpy as np
import pandas as pd

from nonnull.io.cells import MISSING
from nonnull.io.kinds import Kind
from nonnull.io.separators import SPACES, split_rows
from nonnull.io.streams import Stream, last_row_end
from nonnull.io.table import Block, Table, Wanted, check_row_count

_SPELLINGS = sorted({form for word in MISSING for form in (word, word.upper(), word.title())})
_THREADS = 2
# Past this, as in a transposed matrix, pandas is slower than reading cell by cell.
_MOST_PANDAS_COLUMNS = 5000
_LINE_FEED, _QUOTE = b'\n"'


class TextTable(Table):
    def __init__(self, stream: Stream, decimal: str | None, skip: int, kind: Kind) -> None:
        blocks = stream.blocks()
        first = next(blocks, b"")
        head = kind.head_lines(first) + skip
        unsampled = b"".join(first.split(b"\n", head)[head:])
        end = last_row_end(first[: len(first) - len(unsampled)])
        self._rest = filter(None, chain([first[end:]], blocks))
        text = first[:end].decode()
        self._next_line = text.count("\n") + 1
        text = text.split("\n", skip)[-1]
        if not text.strip():
            raise ValueError(f"it is empty; give a table with one row for each {kind.row}")
        self._separator = kind.separator(text, decimal)
        self._first = list(split_rows(text, self._separator, skip + 1))
        layout = kind.layout(self._first)
        if layout is None:
            raise ValueError(
                f"no column of numbers was found; give a table with one row for each {kind.row}, "
                "separated by commas, tabs, semicolons or spaces"
            )
        super().__init__(layout, self._first, decimal)

    def blocks(self, wanted: Wanted) -> Iterator[Block]:
        yield self._block_of(self._first, wanted)
        self._first = []

        def parsed(block: bytes, first: int) -> Block:
            if block.isspace():
                return self._block_of([], wanted)
            return self._regular_block(block, first, wanted) or self._block_of(
                split_rows(block.decode(), self._separator, first), wanted
            )

        # pandas lets other threads run. Only a few blocks wait at a time, to bound the memory.
        waiting: deque[Future[Block]] = deque()
        with ThreadPoolExecutor(_THREADS) as pool:
            for block in self._rest:
                waiting.append(pool.submit(parsed, block, self._next_line))
                self._next_line += block.count(b"\n")
                check_row_count(self._next_line - self.layout.first_line)
                if len(waiting) > _THREADS:
                    yield waiting.popleft().result()
            yield from (future.result() for future in waiting)

    def _regular_block(self, block: bytes, first: int, wanted: Wanted) -> Block | None:
        """None unless every line is one whole row, with a plain number wherever one is needed."""
        numbers, texts = wanted.numbers, wanted.texts
        if len(numbers) > _MOST_PANDAS_COLUMNS:
            return None
        widths, starts = _widths_and_starts(block, self._separator)
        if (widths != len(self.names)).any() or np.isin(starts, list(b"#/")).any():
            return None
        mark, *others = {self.decimal(column) or "." for column in numbers}
        if others or set(numbers) & set(texts) or b"otal" in block[-2000:]:
            return None
        try:
            frame = pd.read_csv(
                io.BytesIO(block),
                sep=r"\s+" if self._separator == SPACES else self._separator,
                header=None,
                usecols=numbers + texts,
                dtype=dict.fromkeys(texts, object),
                na_values=dict.fromkeys(numbers, (*_SPELLINGS, "NaN", *wanted.missing)),  # type: ignore[arg-type]
                keep_default_na=False,
                decimal=mark,
                skipinitialspace=True,
                skip_blank_lines=False,
                low_memory=False,
            )
        except ValueError:
            return None
        irregular = {column for column in numbers if frame[column].dtype.kind not in "if"}
        if len(frame) != widths.size or irregular - wanted.optional - wanted.limits:
            return None
        faults: dict[int, str] = {}
        limited: dict[int, np.ndarray] = {}
        for column in irregular:
            cells = list(map(str, frame[column]))
            frame[column] = self._parsed(cells, column, wanted, faults, limited)
        if faults:
            return None
        return Block(
            first + np.arange(widths.size),
            [frame[column].to_numpy(float) for column in numbers],
            [frame[column].to_numpy(object) for column in texts],
            limited=limited,
        )


def _widths_and_starts(block: bytes, separator: str) -> tuple[np.ndarray, np.ndarray]:
    """Each line's number of fields and first byte. pandas would pad or cut a ragged row."""
    codes = np.frombuffer(block, np.uint8)
    ends = np.flatnonzero(codes == _LINE_FEED)
    if separator == SPACES:
        blank = codes <= ord(SPACES)
        marks = np.flatnonzero(blank[1:] > blank[:-1])
    else:
        marks = np.flatnonzero(codes == ord(separator))
    if _QUOTE in block:
        marks = marks[np.flatnonzero(codes == _QUOTE).searchsorted(marks, "right") % 2 == 0]
    widths = np.diff(marks.searchsorted(ends), prepend=0) + (separator != SPACES)
    return widths, codes[np.append(0, ends[:-1] + 1)]
