"""Parquet files, by batches of rows, and only the columns that are wanted."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd

from nonnull.io.frames import ColumnTable
from nonnull.io.optional import library
from nonnull.io.streams import Stream, check_size
from nonnull.io.table import SAMPLE_ROWS, Block, Wanted, check_row_count

_BATCH_ROWS = 100_000
_BATCH_CELLS = 2_000_000


class ParquetTable(ColumnTable):
    """The index that pandas stored comes first, as in a CSV file. Nested columns are left out."""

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
            check_size(unpacked := unpacked + batch.nbytes)
            yield range(start, start := start + batch.num_rows), series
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
