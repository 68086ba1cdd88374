"""pandas DataFrames, and files that are read as their columns."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from nonnull.arrays import Floats
from nonnull.io.cells import decimal_mark, mostly_numbers, without_limits
from nonnull.io.layout import Layout
from nonnull.io.table import SAMPLE_ROWS, Block, Table, Wanted, check_row_count


class ColumnTable(Table):
    """Columns with types. Rows are counted from 0, as `iloc` counts them.

    `columns` need hold only the sample. The first `labels` of them name the rows.
    """

    row_word = "row"

    def __init__(
        self, names: list[str], columns: list[pd.Series], decimal: str | None, labels: int = 0
    ) -> None:
        self._columns = columns
        self._heads = [column.iloc[:SAMPLE_ROWS] for column in columns]
        numeric = [
            index
            for index, head in enumerate(self._heads)
            if (index >= labels or head.dtype.kind == "f")
            and (_holds_numbers(head) or mostly_numbers(without_limits(as_cells(head.iloc[:200]))))
        ]
        written = [self._heads[i] for i in numeric if not _holds_numbers(self._heads[i])]
        mark = decimal_mark(cell for head in written for cell in as_cells(head))
        super().__init__(Layout(names, 0, numeric, mark, True, 0), [], decimal)

    def has_numbers(self, column: int) -> bool:
        # pandas gives an empty column the type of numbers.
        return super().has_numbers(column) and bool(self._columns[column].notna().any())

    def sample_texts(self, column: int) -> list[str]:
        return [cell.strip() for cell in as_cells(self._heads[column])]

    def sample_numbers(self, column: int) -> Floats:
        if not _holds_numbers(self._heads[column]):
            return super().sample_numbers(column)
        values = _as_floats(self._heads[column])
        return np.where(np.isfinite(values), values, np.nan)

    def _block_from(self, columns: dict[int, pd.Series], rows: range, wanted: Wanted) -> Block:
        faults: dict[int, str] = {}
        limited: dict[int, np.ndarray] = {}

        def values(index: int) -> Floats:
            column = columns[index]
            if not _holds_numbers(column):
                return self._parsed(as_cells(column), index, wanted, faults, limited)
            numbers, short = _as_floats(column), _short_type(column)
            if short and index in wanted.limits and (numbers == 0).any():
                # In single precision, a p-value of 0 says only that it is below 1.4e-45.
                limited[index] = numbers == 0
                return np.where(limited[index], float(np.finfo(short).smallest_subnormal), numbers)
            return numbers

        return Block(
            np.arange(rows.start, rows.stop),
            [values(index) for index in wanted.numbers],
            [np.array(as_cells(columns[index]), dtype=object) for index in wanted.texts],
            faults,
            limited,
        )


class FrameTable(ColumnTable):
    """An index of labels is the first column."""

    def __init__(self, frame: pd.DataFrame, decimal: str | None, labels: int = 0) -> None:
        check_row_count(len(frame))
        columns = [frame.iloc[:, index] for index in range(frame.shape[1])]
        names = [str(name).strip() for name in frame.columns]
        if frame.index.nlevels == 1 and not pd.api.types.is_numeric_dtype(frame.index):
            columns.insert(0, frame.index.to_series())
            names.insert(0, str(frame.index.name or ""))
        super().__init__(names, columns, decimal, labels)

    def blocks(self, wanted: Wanted) -> Iterator[Block]:
        yield self._block_from(dict(enumerate(self._columns)), range(len(self._columns[0])), wanted)


def as_cells(column: pd.Series) -> list[str]:
    return column.astype("string").fillna("").to_numpy(object).tolist()


def _holds_numbers(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf"


def _short_type(column: pd.Series) -> Any:
    is_float = column.dtype.kind == "f"
    return {2: np.float16, 4: np.float32}.get(getattr(column.dtype, "itemsize", 8) * is_float)


def _as_floats(column: pd.Series) -> Floats:
    """A float32 becomes the shortest decimal that gives it, as in a CSV file. Otherwise 0.05
    would be 0.05000000075, and a rounded column would pass for an exact one.
    """
    values, short = column.to_numpy(float, na_value=np.nan), _short_type(column)
    if short is None:
        return values
    values = values.copy()
    rows = np.flatnonzero(np.isfinite(values) & (values != 0))
    stored = values[rows]
    places = np.finfo(short).precision - 1 - np.floor(np.log10(np.abs(stored))).astype(int)
    # Only whole powers of ten are exact, so large values are divided and small ones multiplied.
    powers = np.array([float(10**power) for power in range(60)])
    with np.errstate(over="ignore"):
        for _ in range(4):
            up, down = powers[np.maximum(places, 0)], powers[np.maximum(-places, 0)]
            rounded = np.round(stored * up / down) * down / up
            values[rows] = rounded
            differs = rounded.astype(short) != stored
            rows, stored, places = rows[differs], stored[differs], places[differs] + 1
    return values
