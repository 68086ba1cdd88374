"""Open whatever holds a table."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from nonnull.io.cells import quoted
from nonnull.io.containers import opened_part
from nonnull.io.frames import FrameTable
from nonnull.io.h5ad import AnnDataTable
from nonnull.io.kinds import RESULTS, Kind
from nonnull.io.parquet import ParquetTable
from nonnull.io.sheets import SheetTable
from nonnull.io.signatures import HDF5, PARQUET, WORKBOOK
from nonnull.io.streams import Stream
from nonnull.io.table import Table
from nonnull.io.text import TextTable


def name_of(source: Any) -> str:
    if not isinstance(source, str | os.PathLike):
        return "the data"
    return "standard input" if source == "-" else os.fsencode(source).decode(errors="replace")


@contextmanager
def open_table(
    source: Any, sheet: str | None, decimal: str | None, skip: int, kind: Kind = RESULTS
) -> Iterator[tuple[Table, Callable[[], str]]]:
    """The table, and a function that gives the file's SHA-256 once it is read, if it is a file."""
    if not isinstance(source, str | os.PathLike):
        yield FrameTable(_as_frame(source), decimal), str
        return
    with opened_part(source, sheet) as (stream, member, sheet):
        try:
            table = _table_in(stream, sheet, decimal, skip, kind)
        except ValueError as error:
            if member is None:
                raise
            within = f" (to choose a part of it, give --sheet {member + '/NAME'!r})"
            has_parts = stream.form in (WORKBOOK, HDF5) and "--sheet" in str(error)
            raise ValueError(f"in {quoted(member)}: {error}{within * has_parts}") from None
        table.sheet = "/".join(filter(None, [member, table.sheet])) or None
        yield table, lambda: stream.sha256


def _table_in(
    stream: Stream, sheet: str | None, decimal: str | None, skip: int, kind: Kind
) -> Table:
    if stream.form == WORKBOOK:
        return SheetTable(stream, sheet, decimal, skip, kind)
    if skip and stream.form in (PARQUET, HDF5):
        raise ValueError("--skip is for text and workbooks, and this is neither; leave it out")
    if stream.form == HDF5:
        if kind is not RESULTS:
            raise ValueError(
                "a matrix is not read from an .h5ad file; in Python, give nonnull.compare the "
                'AnnData itself, or run adata.to_df().T.to_csv("matrix.csv") and '
                'adata.obs.to_csv("samples.csv")'
            )
        return AnnDataTable(stream, sheet, decimal)
    if sheet:
        raise ValueError(
            "--sheet is for .xlsx workbooks, .h5ad files and zip archives of several tables, and "
            "this is not one; leave it out"
        )
    if stream.form == PARQUET:
        return ParquetTable(stream, decimal)
    return TextTable(stream, decimal, skip, kind)


def _as_frame(source: Any) -> pd.DataFrame:
    if isinstance(source, pd.DataFrame | pd.Series | dict | list | tuple | np.ndarray):
        frame = pd.DataFrame(source)
        if frame.empty:
            raise ValueError("it is empty; give one row for each hypothesis")
        unnamed = isinstance(frame.columns, pd.RangeIndex) and frame.shape[1] == 1
        return frame.set_axis([""], axis=1) if unnamed else frame
    raise ValueError(f"give a path, a DataFrame or an array, not {type(source).__name__}")
