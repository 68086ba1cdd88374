"""Open a file, a DataFrame, an array or an AnnData, and read only the columns that are wanted."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from nonnull.arrays import Floats
from nonnull.errors import naming_errors
from nonnull.formats.matrices import SUMMARY_ROWS, Header, is_identifier
from nonnull.io.cells import decimal_mark, quoted, to_number
from nonnull.io.matrix import NOT_MEASURED, MatrixKind, holds_numbers, is_word, may_group_thousands
from nonnull.io.opening import name_of, open_table
from nonnull.io.table import TOTALS, Table, Wanted
from nonnull.matrices.metadata import as_text, as_texts, is_anndata
from nonnull.progress import progress
from nonnull.report import matrix_messages as say
from nonnull.results.messages import Message
from nonnull.spelling import option

MOST_SAMPLES = 2_000
MOST_FEATURES = 2_000_000
MOST_VALUES = 100_000_000
TOP_ROWS = 200
_VALUES_BETWEEN_REPORTS = 5_000_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Frame(Header):
    """A matrix whose values are not read yet.

    Attributes
    ----------
    data : an open `Table`, a DataFrame, or a dense, masked or sparse array.
    rows : how many there are, which is 0 for a file until it is read.
    sha256 : gives a file's hash once it is read, and is empty for anything else.
    """

    name: str
    data: Any
    rows: int = 0
    decimal: str | None = None
    worksheet: str | None = None
    sha256: Callable[[], str] = str
    messages: tuple[Message, ...] = ()


def check_size(features: int, samples: int) -> None:
    if samples > MOST_SAMPLES:
        raise ValueError(
            f"it has {samples:,} samples, and the limit is {MOST_SAMPLES:,}. If they are features, "
            "transpose it; if they are single cells, add up the cells of each sample first"
        )
    if features > MOST_FEATURES:
        raise ValueError(
            f"it has over {MOST_FEATURES:,} features, which is the limit; "
            "keep fewer, by a rule that does not look at the groups"
        )
    if features * samples > MOST_VALUES:
        raise ValueError(
            f"it has over {MOST_VALUES:,} values, which is the limit; with {samples:,} samples, "
            f"keep at most {MOST_VALUES // samples:,} features, by a rule that does not look at "
            "the groups"
        )


@contextmanager
def open_frame(
    values: Any,
    worksheet: str | None,
    decimal: str | None,
    skip: int,
    count_samples: Callable[[list[str]], int],
) -> Iterator[Frame]:
    """`count_samples` says how many of a line's cells name samples, which shows a file's header."""
    name = name_of(values)
    with ExitStack() as stack:
        with naming_errors(name):
            if isinstance(values, str | os.PathLike):
                kind = MatrixKind(count_samples, is_identifier)
                opened = stack.enter_context(open_table(values, worksheet, decimal, skip, kind))
                frame = _from_table(name, *opened, decimal)
            elif isinstance(values, pd.DataFrame):
                frame = _from_data_frame(name, values, decimal)
            elif is_anndata(values):
                frame = _from_anndata(name, values)
            else:
                frame = _from_array(name, values)
        yield frame


def _from_table(name: str, table: Table, sha256: Callable[[], str], decimal: str | None) -> Frame:
    def first_cells(column: int) -> list[str]:
        return table.sample_texts(column)[:TOP_ROWS]

    layout, with_numbers = table.layout, set(table.layout.numeric)
    messages = [say.titles_skipped(layout.titles)] if layout.titles else []
    if not layout.header_fits:
        messages.append(say.no_header())
    return Frame(
        name=name,
        data=table,
        headings=table.names,
        has_names=layout.header_fits,
        numeric=[
            i
            for i, heading in enumerate(table.names)
            if i in with_numbers or (heading and not any(map(is_word, first_cells(i))))
        ],
        first_cells=first_cells,
        in_file=True,
        decimal=decimal,
        worksheet=table.sheet,
        sha256=sha256,
        messages=tuple(messages),
    )


def _from_data_frame(name: str, data: pd.DataFrame, decimal: str | None) -> Frame:
    def first_cells(column: int) -> list[str]:
        return as_texts(data.iloc[:TOP_ROWS, column])

    def may_be_numbers(cells: list[str]) -> bool:
        return holds_numbers(cells) or not any(map(is_word, cells))

    columns, positions = data.columns, pd.RangeIndex(data.shape[1])
    return Frame(
        name=name,
        data=data,
        rows=len(data),
        headings=as_texts(columns),
        has_names=not (isinstance(columns, pd.RangeIndex) and columns.equals(positions)),
        numeric=[
            i
            for i, dtype in enumerate(data.dtypes)
            if dtype.kind in "iufc" or (dtype.kind in "OU" and may_be_numbers(first_cells(i)))
        ],
        first_cells=first_cells,
        index=data.index,
        decimal=decimal,
    )


def _from_anndata(name: str, data: Any) -> Frame:
    array = data.X
    if array is None:
        raise ValueError("its X is empty; put the layer to compare there")
    # One that is backed by a file has no transpose until it is read.
    array = array.to_memory() if hasattr(array, "to_memory") else array
    array = array if sparse.issparse(array) else np.asanyarray(array)
    return _from_array(name, array.T, pd.Index(data.var_names), as_texts(data.obs.index))


def _from_array(
    name: str, array: Any, index: pd.Index | None = None, headings: list[str] | None = None
) -> Frame:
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
    rows, width = array.shape
    check_size(rows, width)
    return Frame(
        name=name,
        data=array,
        rows=rows,
        headings=headings or list(map(str, range(width))),
        has_names=headings is not None,
        numeric=list(range(width)),
        index=index,
    )


def row_labels(frame: Frame, rows: int) -> np.ndarray:
    """The index, or else positions. Integers stay integers, and any other label becomes text."""
    index = frame.index
    if index is None:
        return np.arange(rows, dtype=np.int64)
    if index.nlevels == 1 and not index.hasnans:
        if pd.api.types.is_integer_dtype(index):
            return index.to_numpy(np.int64)
        if index.inferred_type == "string":
            return index.to_numpy(object)
    return np.array(as_texts(index), dtype=object)


def read_columns(
    frame: Frame, numbers: list[int], texts: list[int], check_rows: Callable[[int], None]
) -> tuple[Floats, list[np.ndarray]]:
    """The `numbers` as one array, and each of the `texts` as an array of str.

    `check_rows` is told how many rows there are at least, before they take up memory.
    """
    if isinstance(frame.data, Table):
        values, cells = _read_table(frame, numbers, texts, check_rows)
    else:
        check_rows(frame.rows)
        read = _read_data_frame if isinstance(frame.data, pd.DataFrame) else _read_array
        values, cells = read(frame, numbers), [as_texts(frame.data.iloc[:, i]) for i in texts]
    return values, [np.array(column, dtype=object) for column in cells]


def _read_table(
    frame: Frame, numbers: list[int], texts: list[int], check_rows: Callable[[int], None]
) -> tuple[Floats, list[list[str]]]:
    table = frame.data
    top = [] if frame.decimal else [cell for i in numbers[:20] for cell in frame.top(i)]
    if cell := may_group_thousands(top):
        raise ValueError(
            f"{quoted(cell)} may be a whole number with a point between its thousands; if so, "
            f"save the file without such points, and if not, set {option('decimal', '.')}"
        )
    # The first column tells a total from a fault.
    with_first = texts if 0 in texts + numbers else [*texts, 0]
    parts: list[Floats] = []
    words: list[list[str]] = [[] for _ in texts]
    rows = reported = 0
    for block in table.blocks(Wanted(numbers, with_first, frozenset(), NOT_MEASURED)):
        cells = [[cell.strip() for cell in column] for column in block.texts]
        first = cells[with_first.index(0)] if 0 in with_first else [""] * block.lines.size
        for position, fault in sorted(block.faults.items()):
            if first[position] not in SUMMARY_ROWS and first[position].lower() not in TOTALS:
                raise ValueError(
                    f"{table.row_word} {block.lines[position]}: {fault}; correct it, and write NA "
                    "or nothing for a missing value"
                )
        rows += block.lines.size
        check_rows(rows)
        parts.append(np.array(block.numbers))
        for kept, column in zip(words, cells, strict=False):
            kept += column
        if (rows - reported) * len(numbers) >= _VALUES_BETWEEN_REPORTS:
            progress.info(f"Read {rows:,} rows of the matrix")
            reported = rows
    values = np.empty((rows, len(numbers)))
    # Each part is freed as it is copied, so the matrix is not held twice.
    while parts:
        part = parts.pop().T
        values[rows - len(part) : rows] = part
        rows -= len(part)
    return values, words


def _read_data_frame(frame: Frame, numbers: list[int]) -> Floats:
    data = frame.data
    chosen = data if len(numbers) == data.shape[1] else data.iloc[:, numbers]
    if all(isinstance(dtype, np.dtype) and dtype.kind in "iuf" for dtype in chosen.dtypes):
        return chosen.to_numpy(float)
    return np.column_stack([_parse_column(frame, column) for column in numbers])


def _parse_column(frame: Frame, column: int) -> Floats:
    series = frame.data.iloc[:, column]
    if series.dtype.kind in "iuf":
        return series.to_numpy(float, na_value=np.nan)
    cells = as_texts(series)
    mark = frame.decimal or decimal_mark(cells[:1000])
    numbers = [np.nan if cell in NOT_MEASURED else to_number(cell, mark) for cell in cells]
    if None in numbers:
        row = numbers.index(None)
        raise ValueError(
            f"row {quoted(as_text(series.index[row]))}: column {quoted(frame.headings[column])} "
            f"holds {quoted(cells[row])}, which is not a number; correct it, and use NaN for a "
            "missing value"
        )
    return np.array(numbers, dtype=float)


def _read_array(frame: Frame, numbers: list[int]) -> Floats:
    array = frame.data
    if len(numbers) < array.shape[1]:
        array = (array.tocsc() if sparse.issparse(array) else array)[:, numbers]
    if array.dtype.kind in "cMmV":
        raise ValueError(f"it must hold real numbers, not {array.dtype}")
    if sparse.issparse(array):
        return array.astype(float).toarray()
    try:
        if np.ma.is_masked(array):
            array = array.astype(float).filled(np.nan)
        return np.asarray(array, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"it must hold numbers only ({error}); to name the features, give a DataFrame"
        ) from None
