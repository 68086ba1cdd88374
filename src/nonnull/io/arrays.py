"""A matrix in memory as a `Table`: a DataFrame, or a dense, masked or sparse array."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from nonnull.arrays import Floats
from nonnull.io.cells import decimal_mark, to_number
from nonnull.io.layout import Layout
from nonnull.io.matrix import NOT_MEASURED, TOP_ROWS, check_shape, holds_numbers, is_word
from nonnull.io.pieces import StoredMatrix, is_sparse, stored_matrix
from nonnull.io.table import Block, Table, Wanted
from nonnull.spelling import quoted


def matrix_in_memory(values: Any, decimal: str | None) -> Table:
    if isinstance(values, pd.DataFrame):
        dtypes = set(values.dtypes)
        if dtypes and all(isinstance(d, pd.SparseDtype) and d.fill_value == 0 for d in dtypes):
            matrix = stored_matrix(values.sparse.to_coo())  # type: ignore[attr-defined]
            return ArrayTable(matrix, values.index, _headings(values))
        return _FrameMatrix(values, decimal)
    if not is_sparse(values):
        try:
            values = np.asanyarray(values)
        except ValueError:
            raise ValueError("its rows differ in length; use NaN for a missing value") from None
    if values.ndim != 2:
        got = f"shape {values.shape}" if values.ndim else type(values.item()).__name__
        raise ValueError(
            "give a path, a DataFrame, an AnnData, or an array with a row for each feature and "
            f"a column for each sample; got {got}"
        )
    check_shape(*values.shape)
    return ArrayTable(stored_matrix(values))


class ArrayTable(Table):
    """Every column holds values, so there are no cells to recognise it by."""

    in_file = False

    def __init__(
        self, matrix: StoredMatrix, index: pd.Index | None = None, names: list[str] | None = None
    ) -> None:
        self.matrix, self.index, self.rows = matrix, index, matrix.shape[0]
        columns = list(range(matrix.shape[1]))
        layout = Layout(names or list(map(str, columns)), 0, columns, None, names is not None, 0)
        super().__init__(layout, [], None)

    def blocks(self, wanted: Wanted) -> Iterator[Block]:
        texts = [np.full(self.rows, "", dtype=object) for _ in wanted.texts]
        yield Block(np.arange(self.rows), self.matrix.dense(wanted.numbers).T, texts)


class _FrameMatrix(Table):
    """Unlike a table of results, its index stays apart, and its numbers are taken as they are."""

    in_file = False

    def __init__(self, frame: pd.DataFrame, decimal: str | None) -> None:
        self._frame, self.index, self.rows = frame, frame.index, len(frame)
        numeric = [
            column
            for column, dtype in enumerate(frame.dtypes)
            if dtype.kind in "iufc" or (dtype.kind in "OU" and self._may_be_numbers(column))
        ]
        has_names = _headings(frame) is not None
        layout = Layout(as_texts(frame.columns), 0, numeric, None, has_names, 0)
        super().__init__(layout, [], decimal)

    def sample_texts(self, column: int) -> list[str]:
        return as_texts(self._frame.iloc[:TOP_ROWS, column])

    def blocks(self, wanted: Wanted) -> Iterator[Block]:
        frame, columns = self._frame, wanted.numbers
        chosen = frame if len(columns) == frame.shape[1] else frame.iloc[:, columns]
        if all(isinstance(dtype, np.dtype) and dtype.kind in "iuf" for dtype in chosen.dtypes):
            values = chosen.to_numpy(float)
        else:
            values = np.column_stack([self._numbers(column) for column in columns])
        texts = [np.array(as_texts(frame.iloc[:, column]), object) for column in wanted.texts]
        yield Block(np.arange(self.rows), values.T, texts)

    def _may_be_numbers(self, column: int) -> bool:
        cells = self.sample_texts(column)
        return holds_numbers(cells) or not any(map(is_word, cells))

    def _numbers(self, column: int) -> Floats:
        series = self._frame.iloc[:, column]
        if series.dtype.kind in "iuf":
            return series.to_numpy(float, na_value=np.nan)
        cells = as_texts(series)
        mark = self.stated_decimal or decimal_mark(cells[:1000])
        numbers = [np.nan if cell in NOT_MEASURED else to_number(cell, mark) for cell in cells]
        if None in numbers:
            row = numbers.index(None)
            raise ValueError(
                f"row {quoted(as_text(series.index[row]))}: column {quoted(self.names[column])} "
                f"holds {quoted(cells[row])}, which is not a number; correct it, and use NaN for "
                "a missing value"
            )
        return np.array(numbers, dtype=float)


def _headings(frame: pd.DataFrame) -> list[str] | None:
    """None if its columns are only numbered."""
    columns, positions = frame.columns, pd.RangeIndex(frame.shape[1])
    are_numbered = isinstance(columns, pd.RangeIndex) and columns.equals(positions)
    return None if are_numbered else as_texts(columns)


def row_labels(index: pd.Index | None, rows: int) -> np.ndarray:
    """The index, or else positions. Integers stay integers, and any other label becomes text."""
    if index is None:
        return np.arange(rows, dtype=np.int64)
    if index.nlevels == 1 and not index.hasnans:
        if pd.api.types.is_integer_dtype(index):
            return index.to_numpy(np.int64)
        if index.inferred_type == "string":
            return index.to_numpy(object)
    return np.array(as_texts(index), dtype=object)


def is_anndata(values: Any) -> bool:
    return not isinstance(values, pd.DataFrame) and all(
        hasattr(type(values), name) or name in getattr(values, "__dict__", ())
        for name in ("X", "obs", "var_names")
    )


def as_text(label: Any) -> str:
    """Empty if it is missing. 1.0 is `1`, since one missing value turns integers into floats."""
    if isinstance(label, str):
        return str(label).strip()
    if isinstance(label, bytes):
        return label.decode(errors="replace").strip()
    if isinstance(label, tuple):
        return "|".join(map(as_text, label))
    if isinstance(label, float | np.floating):
        return "" if np.isnan(label) else repr(float(label)).removesuffix(".0")
    is_missing = label is None or label is pd.NA or label is pd.NaT or label is np.ma.masked
    return "" if is_missing else str(label)


def as_texts(labels: Any) -> list[str]:
    if isinstance(labels, pd.Series | pd.Index) and (
        labels.dtype.kind in "biuf" or isinstance(labels.dtype, pd.CategoricalDtype)
    ):
        # A column with a row for each cell has few distinct labels. A missing one's code is -1.
        codes, distinct = labels.factorize()
        return np.array([*map(as_text, distinct.tolist()), ""], dtype=object)[codes].tolist()
    cells = labels.tolist() if hasattr(labels, "tolist") else list(labels)
    try:
        return list(map(str.strip, cells))
    except TypeError:
        return list(map(as_text, cells))
