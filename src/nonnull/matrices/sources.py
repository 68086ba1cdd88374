"""A matrix in a file, a DataFrame or an array, behind one interface."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from nonnull.arrays import Floats
from nonnull.formats.matrices import SUMMARY_ROWS
from nonnull.io.cells import decimal_mark, quoted, to_number
from nonnull.io.matrix import NOT_MEASURED, holds_numbers, is_word, may_group_thousands
from nonnull.io.table import TOTALS, Table, Wanted
from nonnull.matrices.labels import as_text, as_texts
from nonnull.matrices.limits import check_size
from nonnull.progress import progress

_OPENING_ROWS = 200
_VALUES_BETWEEN_REPORTS = 5_000_000


@dataclass(frozen=True)
class Content:
    """The columns that were asked for. `texts` are object arrays of str."""

    values: Floats
    texts: list[np.ndarray]


class Source(ABC):
    """`numeric` are the columns that hold numbers, or nothing but missing values. `index` has the
    rows' own labels, if they stand apart from the columns. `rows` is 0 until it is known.
    """

    headings: list[str]
    numeric: list[int]
    has_names = True
    index: pd.Index | None = None
    rows = 0

    @abstractmethod
    def opening(self, column: int) -> list[str]:
        """A column's first cells."""

    @abstractmethod
    def read(self, numbers: list[int], texts: list[int], check: Callable[[int], None]) -> Content:
        """`check` is told how many rows there are at least, before they take up memory."""


class FileSource(Source):
    def __init__(self, table: Table, decimal: str | None) -> None:
        self._table, self._decimal = table, decimal
        self.has_names = table.layout.header_fits
        self.headings = table.names
        numeric = set(table.layout.numeric)
        self.numeric = [
            i
            for i, heading in enumerate(self.headings)
            if i in numeric or (heading and not any(map(is_word, self.opening(i))))
        ]

    def opening(self, column: int) -> list[str]:
        return self._table.sample_texts(column)[:_OPENING_ROWS]

    def read(self, numbers: list[int], texts: list[int], check: Callable[[int], None]) -> Content:
        opening = [] if self._decimal else [c for i in numbers[:20] for c in self.opening(i)]
        if cell := may_group_thousands(opening):
            raise ValueError(
                f"{quoted(cell)} may be a whole number with a point between its thousands; if so, "
                "save the file without such points, and if not, set --decimal ."
            )
        # The first column tells a total from a fault.
        with_first = texts if 0 in texts + numbers else [*texts, 0]
        parts: list[Floats] = []
        words: list[list[str]] = [[] for _ in texts]
        reported = 0
        for block in self._table.blocks(Wanted(numbers, with_first, frozenset(), NOT_MEASURED)):
            cells = [[cell.strip() for cell in column] for column in block.texts]
            first = cells[with_first.index(0)] if 0 in with_first else [""] * block.lines.size
            for position, fault in sorted(block.faults.items()):
                if first[position] not in SUMMARY_ROWS and first[position].lower() not in TOTALS:
                    raise ValueError(
                        f"{self._table.row_word} {block.lines[position]}: {fault}; correct it, and "
                        "write NA or nothing for a missing value"
                    )
            self.rows += block.lines.size
            check(self.rows)
            parts.append(np.array(block.numbers))
            for kept, column in zip(words, cells, strict=False):
                kept += column
            if (self.rows - reported) * len(numbers) >= _VALUES_BETWEEN_REPORTS:
                progress.info(f"Read {self.rows:,} rows of the matrix")
                reported = self.rows
        values = np.empty((self.rows, len(numbers)))
        end = self.rows
        # Each part is freed as it is copied, so the matrix is not held twice.
        while parts:
            part = parts.pop().T
            values[end - len(part) : end] = part
            end -= len(part)
        return Content(values, [np.array(column, dtype=object) for column in words])


class FrameSource(Source):
    def __init__(self, frame: pd.DataFrame, decimal: str | None) -> None:
        self._frame, self._decimal = frame, decimal
        self.rows, self.index = len(frame), frame.index
        self.headings = as_texts(frame.columns)
        self.has_names = not (
            isinstance(frame.columns, pd.RangeIndex)
            and frame.columns.equals(pd.RangeIndex(frame.shape[1]))
        )
        self._kinds = [dtype.kind for dtype in frame.dtypes]
        self.numeric = [
            i
            for i, kind in enumerate(self._kinds)
            if kind in "iufc" or (kind in "OU" and _may_be_numbers(self.opening(i)))
        ]

    def opening(self, column: int) -> list[str]:
        return as_texts(self._frame.iloc[:_OPENING_ROWS, column])

    def read(self, numbers: list[int], texts: list[int], check: Callable[[int], None]) -> Content:
        check(self.rows)
        frame = self._frame
        chosen = frame if len(numbers) == frame.shape[1] else frame.iloc[:, numbers]
        if all(isinstance(dtype, np.dtype) and dtype.kind in "iuf" for dtype in chosen.dtypes):
            values = chosen.to_numpy(float)
        else:
            values = np.column_stack([self._parsed(i) for i in numbers])
        return Content(values, [np.array(as_texts(frame.iloc[:, i]), dtype=object) for i in texts])

    def _parsed(self, column: int) -> Floats:
        series = self._frame.iloc[:, column]
        if self._kinds[column] in "iuf":
            return series.to_numpy(float, na_value=np.nan)
        cells = as_texts(series)
        mark = self._decimal or decimal_mark(cells[:1000])
        numbers = [np.nan if cell in NOT_MEASURED else to_number(cell, mark) for cell in cells]
        if None in numbers:
            row = numbers.index(None)
            raise ValueError(
                f"row {quoted(as_text(self._frame.index[row]))}: column "
                f"{quoted(self.headings[column])} holds {quoted(cells[row])}, which is not a "
                "number; correct it, and use NaN for a missing value"
            )
        return np.array(numbers, dtype=float)


class ArraySource(Source):
    """Dense, masked or sparse."""

    def __init__(
        self, array: Any, index: pd.Index | None = None, headings: list[str] | None = None
    ) -> None:
        if not sparse.issparse(array):
            try:
                array = np.asanyarray(array)
            except ValueError:
                raise ValueError("its rows differ in length; use NaN for a missing value") from None
        if array.ndim != 2:
            got = f"shape {array.shape}" if array.ndim else type(array.item()).__name__
            raise ValueError(
                "give a path, a DataFrame, an AnnData, or an array with a row for each feature and "
                f"a column for each sample; got {got}"
            )
        self._array, self.index = array, index
        self.rows, width = array.shape
        check_size(self.rows, width)
        self.has_names = headings is not None
        self.headings = headings or list(map(str, range(width)))
        self.numeric = list(range(width))

    def opening(self, column: int) -> list[str]:
        return []

    def read(self, numbers: list[int], texts: list[int], check: Callable[[int], None]) -> Content:
        array = self._array
        if len(numbers) < array.shape[1]:
            array = (array.tocsc() if sparse.issparse(array) else array)[:, numbers]
        if array.dtype.kind in "cMmV":
            raise ValueError(f"it must hold real numbers, not {array.dtype}")
        if sparse.issparse(array):
            return Content(array.astype(float).toarray(), [])
        try:
            if np.ma.is_masked(array):
                array = array.astype(float).filled(np.nan)
            return Content(np.asarray(array, dtype=float), [])
        except (TypeError, ValueError) as error:
            raise ValueError(
                f"it must hold numbers only ({error}); to name the features, give a DataFrame"
            ) from None


def is_anndata(values: Any) -> bool:
    return not isinstance(values, pd.DataFrame) and all(
        hasattr(type(values), name) or name in getattr(values, "__dict__", ())
        for name in ("X", "obs", "var_names")
    )


def memory_source(values: Any, decimal: str | None) -> Source:
    if isinstance(values, pd.DataFrame):
        return FrameSource(values, decimal)
    if not is_anndata(values):
        return ArraySource(values)
    check_size(len(values.var_names), len(values.obs))
    array = values.X
    if array is None:
        raise ValueError("its X is empty; put the layer to compare there")
    # One that is backed by a file has no transpose until it is read.
    array = array.to_memory() if hasattr(array, "to_memory") else array
    array = array if sparse.issparse(array) else np.asanyarray(array)
    return ArraySource(array.T, pd.Index(values.var_names), as_texts(values.obs.index))


def _may_be_numbers(cells: list[str]) -> bool:
    return holds_numbers(cells) or not any(map(is_word, cells))
