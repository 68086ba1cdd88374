"""Open whatever holds a table."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from nonnull.io.frames import FrameTable
from nonnull.io.kinds import RESULTS, Kind
from nonnull.io.streams import opened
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
    with opened(source) as stream:
        table: Table
        if stream.is_workbook:
            from nonnull.io.sheets import SheetTable

            table = SheetTable(stream, sheet, decimal, skip, kind)
        elif sheet:
            raise ValueError("--sheet is for .xlsx workbooks, and this is not one; leave it out")
        else:
            table = TextTable(stream, decimal, skip, kind)
        yield table, lambda: stream.sha256


def _as_frame(source: Any) -> pd.DataFrame:
    if isinstance(source, pd.DataFrame | pd.Series | dict | list | tuple | np.ndarray):
        frame = pd.DataFrame(source)
        if frame.empty:
            raise ValueError("it is empty; give one row for each hypothesis")
        unnamed = isinstance(frame.columns, pd.RangeIndex) and frame.shape[1] == 1
        return frame.set_axis([""], axis=1) if unnamed else frame
    raise ValueError(f"give a path, a DataFrame or an array, not {type(source).__name__}")
