"""pandas DataFrames."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from nonnull.io.cells import decimal_mark, mostly_numbers, without_limits
from nonnull.io.layout import Layout
from nonnull.io.table import SAMPLE_ROWS, Block, Table, Wanted, check_row_count


class FrameTable(Table):
    """Rows are counted from 0, as `iloc` counts them. An index of labels is the first column."""

    row_word = "row"

    def __init__(self, frame: pd.DataFrame, decimal: str | None) -> None:
        check_row_count(len(frame))
        self._columns = [frame.iloc[:, index] for index in range(frame.shape[1])]
        names = [str(name).strip() for name in frame.columns]
        if frame.index.nlevels == 1 and not pd.api.types.is_numeric_dtype(frame.index):
            self._columns.insert(0, frame.index.to_series())
            names.insert(0, str(frame.index.name or ""))
        sample = [_texts(column.iloc[:SAMPLE_ROWS]) for column in self._columns]
        numeric = [
            index
            for index, cells in enumerate(sample)
            if _holds_numbers(self._columns[index]) or mostly_numbers(without_limits(cells[:200]))
        ]
        mark = decimal_mark(
            cell for i in numeric if not _holds_numbers(self._columns[i]) for cell in sample[i]
        )
        rows = enumerate(map(list, zip(*sample, strict=True)))
        super().__init__(Layout(names, 0, numeric, mark, True, 0), rows, decimal)

    def sample_numbers(self, column: int) -> np.ndarray:
        if not _holds_numbers(self._columns[column]):
            return super().sample_numbers(column)
        values = self._columns[column].iloc[:SAMPLE_ROWS].to_numpy(float, na_value=np.nan)
        return np.where(np.isfinite(values), values, np.nan)

    def blocks(self, wanted: Wanted) -> Iterator[Block]:
        faults: dict[int, str] = {}
        limited: dict[int, np.ndarray] = {}

        def values(index: int) -> np.ndarray:
            column = self._columns[index]
            if _holds_numbers(column):
                return column.to_numpy(float, na_value=np.nan)
            return self._parsed(_texts(column), index, wanted, faults, limited)

        yield Block(
            np.arange(len(self._columns[0])),
            [values(index) for index in wanted.numbers],
            [np.array(_texts(self._columns[index]), dtype=object) for index in wanted.texts],
            faults,
            limited,
        )


def _holds_numbers(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf"


def _texts(column: pd.Series) -> list[str]:
    return column.astype("string").fillna("").tolist()
