"""Tables whose columns have types: pandas DataFrames and Parquet files."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from nonnull.arrays import Floats
from nonnull.io.cells import decimal_mark, mostly_numbers, without_limits
from nonnull.io.layout import Layout
from nonnull.io.streams import Stream, check_size, library
from nonnull.io.table import SAMPLE_ROWS, Block, Table, Wanted, check_row_count

_BATCH_ROWS = 100_000
_BATCH_CELLS = 2_000_000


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
            and (_holds_numbers(head) or mostly_numbers(without_limits(_as_cells(head.iloc[:200]))))
        ]
        written = [self._heads[i] for i in numeric if not _holds_numbers(self._heads[i])]
        mark = decimal_mark(cell for head in written for cell in _as_cells(head))
        super().__init__(Layout(names, 0, numeric, mark, True, 0), [], decimal)

    def has_numbers(self, column: int) -> bool:
        # pandas gives an empty column the type of numbers.
        return super().has_numbers(column) and bool(self._columns[column].notna().any())

    def sample_texts(self, column: int) -> list[str]:
        return [cell.strip() for cell in _as_cells(self._heads[column])]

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
                return self._parsed(_as_cells(column), index, wanted, faults, limited)
            numbers, short = _as_floats(column), _short_type(column)
            if short and index in wanted.limits and (numbers == 0).any():
                # In single precision, a p-value of 0 says only that it is below 1.4e-45.
                limited[index] = numbers == 0
                return np.where(limited[index], float(np.finfo(short).smallest_subnormal), numbers)
            return numbers

        return Block(
            np.arange(rows.start, rows.stop),
            [values(index) for index in wanted.numbers],
            [np.array(_as_cells(columns[index]), dtype=object) for index in wanted.texts],
            faults,
            limited,
        )


class FrameTable(ColumnTable):
    """A DataFrame. Its index is the first column, unless it is numbers."""

    in_file = False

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


def _as_cells(column: pd.Series) -> list[str]:
    return column.astype("string").fillna("").to_numpy(object).tolist()


def _holds_numbers(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf"


def _short_type(column: pd.Series) -> Any:
    """The type of a column of half or single precision. None for any other column."""
    if column.dtype.kind != "f":
        return None
    return {2: np.float16, 4: np.float32}.get(getattr(column.dtype, "itemsize", 8))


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


class ParquetTable(ColumnTable):
    """A Parquet file, read by batches of rows, and only in the columns that are wanted.

    The index that pandas stored comes first, as in a CSV file. Nested columns are left out.
    """

    def __init__(self, stream: Stream, decimal: str | None) -> None:
        parquet = library("pyarrow.parquet", "a Parquet file")
        self._arrow = library("pyarrow", "a Parquet file")
        self._stream, content = stream, stream.whole()
        with self._reading():
            self._file = parquet.ParquetFile(
                content, buffer_size=2**16, pre_buffer=False, page_checksum_verification=True
            )
            schema = self._file.schema_arrow
            index = (schema.pandas_metadata or {}).get("index_columns", [])
            flat = [field.name for field in schema if not self._arrow.types.is_nested(field.type)]
        self._stored = sorted(flat, key=lambda name: name not in index)
        self.rows = self._file.metadata.num_rows
        check_row_count(self.rows)
        if not (self.rows and flat):
            raise ValueError("it is empty; give a table with rows, and a column of numbers")
        every = list(range(len(flat)))
        _, head = next(self._batches(every, min(SAMPLE_ROWS, 20 + _BATCH_CELLS // len(flat))))
        names = ["" if name.startswith("__index_level_") else name.strip() for name in self._stored]
        super().__init__(names, list(head.values()), decimal, sum(name in index for name in flat))

    def blocks(self, wanted: Wanted) -> Iterator[Block]:
        columns = sorted({*wanted.numbers, *wanted.texts})
        for rows, batch in self._batches(
            columns, min(_BATCH_ROWS, 1 + _BATCH_CELLS // len(columns))
        ):
            yield self._block_from(batch, rows, wanted)

    def _batches(
        self, columns: list[int], size: int
    ) -> Iterator[tuple[range, dict[int, pd.Series]]]:
        names = list(dict.fromkeys(self._stored[column] for column in columns))
        self._check_unpacked_size(set(names))
        # Two columns may have one name, and both are then read.
        repeats = pd.Series(self._stored).groupby(self._stored).cumcount().tolist()
        with self._reading():
            batches = self._file.iter_batches(size, columns=names, use_threads=False)
        start = unpacked = 0
        while True:
            with self._reading():
                if (batch := next(batches, None)) is None:
                    break
                batch.validate(full=True)
                places = batch.schema.get_all_field_indices
                series = {
                    i: self._series(batch.column(places(self._stored[i])[repeats[i]]))
                    for i in columns
                }
            unpacked += batch.nbytes
            check_size(unpacked)
            yield range(start, start + batch.num_rows), series
            start += batch.num_rows
        if start != self.rows:
            raise ValueError(_damaged(f"it has {start:,} of its {self.rows:,} rows"))

    def _series(self, array: Any) -> pd.Series:
        types = self._arrow.types
        if types.is_dictionary(array.type):
            array = array.dictionary_decode()
        if types.is_binary(array.type) or types.is_large_binary(array.type):
            return pd.Series([c and c.decode(errors="replace") for c in array.to_pylist()])
        # Whole numbers with gaps would become floats, and cluster 1 would be called 1.0.
        keeps_whole = types.is_integer(array.type) and array.null_count
        return array.to_pandas(types_mapper=pd.ArrowDtype if keeps_whole else None)

    def _check_unpacked_size(self, names: set[str]) -> None:
        with self._reading():
            metadata = self._file.metadata
            read = [
                i for i in range(metadata.num_columns) if metadata.schema.column(i).path in names
            ]
            groups = map(metadata.row_group, range(metadata.num_row_groups))
            size = sum(group.column(i).total_uncompressed_size for group in groups for i in read)
        self._stream.check_unpacked(size)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (self._arrow.ArrowException, OSError, ValueError, IndexError) as error:
            raise ValueError(_damaged(" ".join(str(error).split())[:200])) from None


def _damaged(cause: str) -> str:
    return f"the Parquet file is damaged or cut short ({cause}); copy it again"
