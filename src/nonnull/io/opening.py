"""Open a table: an object in memory, standard input, a file, one in a zip archive, or a folder."""

import os
import re
import sys
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from nonnull.io.annotated import anndata_table, h5ad_table
from nonnull.io.arrays import is_anndata, matrix_in_memory
from nonnull.io.cells import some_of
from nonnull.io.frames import FrameTable, ParquetTable
from nonnull.io.h5ad import AnnDataTable
from nonnull.io.hdf5 import open_hdf5, reading_hdf5
from nonnull.io.layout import RESULTS, Kind
from nonnull.io.streams import DAMAGE, HDF5, PARQUET, SAVE_AS_XLSX, WORKBOOK, ZIP, Stream, on_disk
from nonnull.io.table import SheetChoiceError, Table
from nonnull.io.tenx import TenxTable, open_tenx, run_in_h5
from nonnull.io.tenx_files import is_tenx
from nonnull.io.text import TextTable
from nonnull.io.workbooks import SheetTable
from nonnull.spelling import either, option, quoted

_CLUTTER = re.compile(r"(^|/)(__MACOSX/|\.[^./]|~\$|Thumbs\.db$|desktop\.ini$)|/$", re.IGNORECASE)
_NO_TABLE = re.compile(
    r"(^|/)(readme|licen[cs]e|md5sums?|sha256sums?)(\.\w+)?$"
    r"|\.(md|pdf|docx?|html?|png|jpe?g|svg|log|json|ya?ml|md5|tbi|r|py|sh)$",
    re.IGNORECASE,
)
_ZIP_DAMAGE = (*DAMAGE, UnicodeError, NotImplementedError, OverflowError)


def name_of(source: Any) -> str:
    """What to call a table's source in a message."""
    if not isinstance(source, str | os.PathLike):
        return "the data"
    return "standard input" if source == "-" else os.fsencode(source).decode(errors="replace")


@contextmanager
def open_table(
    source: Any,
    sheet: str | None,
    decimal: str | None,
    skip: int,
    kind: Kind = RESULTS,
    layer: str | None = None,
) -> Iterator[tuple[Table, Callable[[], str]]]:
    """Yield the table, and a function for its file's SHA-256 once it is read ("" for no file)."""
    if not isinstance(source, str | os.PathLike):
        if kind is RESULTS:
            yield FrameTable(_as_frame(source), decimal), lambda: ""
        elif is_anndata(source):
            yield anndata_table(source, layer), lambda: ""
        else:
            _refuse_layer(layer)
            yield matrix_in_memory(source, decimal), lambda: ""
        return
    with ExitStack() as stack:
        path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path's raises for an unknown user)
        if kind is not RESULTS and os.fspath(source) not in ("-", "") and is_tenx(path):
            _refuse_sheet_and_skip(sheet, skip, "a 10x matrix")
            _refuse_layer(layer)
            cells = open_tenx(path, stack)
            cells.source = name_of(source)
            yield cells, lambda: ""
            return
        advice = f"choose one with {option('sheet')}"
        stream, member, sheet = _open_file(source, stack, sheet, advice)
        try:
            if stream.form == HDF5 and kind is not RESULTS:
                _refuse_sheet_and_skip(sheet, skip, "the matrix of an .h5ad or .h5 file")
                table = _matrix_in_hdf5(stack.enter_context(open_hdf5(stream)), layer)
            else:
                _refuse_layer(layer)
                table = _table_in(stream, sheet, decimal, skip, kind)
        except ValueError as error:
            if member is None:
                raise
            message = f"in {quoted(member)}: {error}"
            if isinstance(error, SheetChoiceError):
                part = f"{member}/NAME"
                example = either(command=f"--sheet {part!r}", python=option("sheet", part))
                message += f" (to choose a part of it, give {example})"
            raise ValueError(message) from None
        table.source = name_of(source)
        table.sheet = "/".join(filter(None, [member, table.sheet])) or None
        yield table, lambda: stream.sha256


def _matrix_in_hdf5(file: Any, layer: str | None) -> Table:
    with reading_hdf5():
        is_h5ad = "obs" in file and "mod" not in file
    if not is_h5ad:
        _refuse_layer(layer)
        return TenxTable([run_in_h5(file)])
    table = h5ad_table(file, layer)
    table.in_file = True
    return table


def _refuse_layer(layer: str | None) -> None:
    if layer is not None:
        raise ValueError(
            f"{option('layer')} is for an AnnData or an .h5ad file, and this is neither; "
            "leave it out"
        )


def _refuse_sheet_and_skip(sheet: str | None, skip: int, what: str) -> None:
    if sheet or skip:
        raise ValueError(f"{option('sheet' if sheet else 'skip')} is not for {what}; leave it out")


def _table_in(
    stream: Stream, sheet: str | None, decimal: str | None, skip: int, kind: Kind
) -> Table:
    if stream.form == WORKBOOK:
        return SheetTable(stream, sheet, decimal, skip, kind)
    if skip and stream.form in (PARQUET, HDF5):
        raise ValueError(
            f"{option('skip')} is for text and workbooks, and this is neither; leave it out"
        )
    if stream.form == HDF5:
        return AnnDataTable(stream, sheet, decimal)
    if sheet:
        raise ValueError(
            f"{option('sheet')} is for .xlsx workbooks, .h5ad files and zip archives of several "
            "tables, and this is not one; leave it out"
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


@contextmanager
def opened(path: str | os.PathLike[str]) -> Iterator[Stream]:
    """Open a file that has no option to choose a part of it, such as a sample sheet."""
    with ExitStack() as stack:
        yield _open_file(path, stack, None, "unzip it, and give the right one")[0]


def _open_file(
    path: str | os.PathLike[str], stack: ExitStack, sheet: str | None, advice: str
) -> tuple[Stream, str | None, str | None]:
    """Open a file, or in a zip archive the file that `sheet` names. "-" is standard input.

    Returns its stream, its name if the archive offered a choice, and what is left of `sheet`.
    The `advice` is given if a choice is needed and none was made.
    """
    if path == "-" and sys.stdin.isatty():
        raise ValueError("nothing is piped in; give a file's name")
    file = sys.stdin.buffer if path == "-" else stack.enter_context(on_disk(path))
    stream = Stream(file, stack)
    if not (archive := _archive(stream)):
        return stream, None, sheet
    names = [name for name in archive.namelist() if not _CLUTTER.search(name)]
    if not names:
        raise ValueError("the zip archive holds no file; give the table itself")
    name, sheet = _chosen_member(names, sheet, advice)
    stream = Stream(stack.enter_context(_member(archive, name)), stack, stream)
    if _archive(stream):
        raise ValueError("it is a zip archive inside another; unzip it first")
    return stream, name if len(names) > 1 else None, sheet


def _archive(stream: Stream) -> zipfile.ZipFile | None:
    """None unless it is a zip archive. A workbook is a zip file too, and gets its `form` here."""
    if stream.form != ZIP:
        return None
    file = stream.whole()
    try:
        archive = zipfile.ZipFile(file)
    except _ZIP_DAMAGE as error:
        raise ValueError(
            f"it is not a readable .xlsx workbook or zip archive ({error}): it is damaged or cut "
            "short; copy it again"
        ) from None
    names = set(archive.namelist())
    if names & {"xl/workbook.bin", "Index/Document.iwa"} or names >= {"mimetype", "content.xml"}:
        raise ValueError(f"it is an .xlsb, .ods or Numbers file; {SAVE_AS_XLSX}")
    if "[Content_Types].xml" in names:
        stream.form = WORKBOOK
        return None
    return archive


def _chosen_member(names: list[str], sheet: str | None, advice: str) -> tuple[str, str | None]:
    """Split "book.xlsx/Results" into a file of the archive and a sheet of that file.

    The file is sought by its exact name, then in any case, then without its folder.
    """
    tables = [name for name in names if not _NO_TABLE.search(name)] or names
    asked = (sheet or "").strip()
    for spelled in (str, str.casefold, lambda name: name.rpartition("/")[2].casefold()):
        given = asked if spelled is str else asked.casefold()
        found = [name for name in names if f"{given}/".startswith(f"{spelled(name)}/")]
        if len(found) == 1:
            return found[0], asked[len(spelled(found[0])) + 1 :] or None
    if len(tables) == 1:
        return tables[0], sheet
    if sheet:
        raise ValueError(
            f"no one file is called {quoted(sheet)}; give {option('sheet')} one of "
            + some_of(tables)
        )
    raise ValueError(f"the zip archive holds several files: {some_of(tables)}; {advice}")


def _member(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    if archive.getinfo(name).flag_bits & 1:
        raise ValueError("the zip archive has a password; unzip it, and give the table")
    try:
        return archive.open(name)
    except _ZIP_DAMAGE as error:
        raise ValueError(
            f"the zip archive cannot be read ({error}); unzip it, or if that fails copy it again"
        ) from None
