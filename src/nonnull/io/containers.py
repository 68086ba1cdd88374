"""Open a file or standard input, and find the table's file if it is in a zip archive."""

import os
import re
import sys
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

from nonnull.io.cells import quoted, some_of
from nonnull.io.compression import DAMAGE
from nonnull.io.signatures import SAVE_AS_XLSX, WORKBOOK, ZIP
from nonnull.io.streams import Stream

_CLUTTER = re.compile(r"(^|/)(__MACOSX/|\.[^./]|~\$|Thumbs\.db$|desktop\.ini$)|/$", re.IGNORECASE)
_NO_TABLE = re.compile(
    r"(^|/)(readme|licen[cs]e|md5sums?|sha256sums?)(\.\w+)?$"
    r"|\.(md|pdf|docx?|html?|png|jpe?g|svg|log|json|ya?ml|md5|tbi|r|py|sh)$",
    re.IGNORECASE,
)
_ZIP_DAMAGE = (*DAMAGE, UnicodeError, NotImplementedError, OverflowError)


@contextmanager
def opened(path: str | os.PathLike[str]) -> Iterator[Stream]:
    """For files that have no option to choose a part. The path "-" is standard input."""
    with opened_part(path, None, "unzip it, and give the right one") as (stream, _, _):
        yield stream


@contextmanager
def opened_part(
    path: str | os.PathLike[str], sheet: str | None, advice: str = "choose one with --sheet"
) -> Iterator[tuple[Stream, str | None, str | None]]:
    """The stream, its name if an archive offered a choice, and what is left of `sheet` for it."""
    if path == "-" and sys.stdin.isatty():
        raise ValueError("nothing is piped in; give a file's name")
    with ExitStack() as stack:
        try:
            file = (
                sys.stdin.buffer
                if path == "-"
                else stack.enter_context(Path(path).expanduser().open("rb"))
            )
        except OSError as error:
            raise ValueError(f"cannot open it: {error.strerror}; check the path") from None
        stream, name = Stream(file, stack), None
        if archive := _archive(stream):
            names = _files_in(archive)
            name, sheet = _chosen(names, sheet, advice)
            stream = Stream(stack.enter_context(_member(archive, name)), stack, stream)
            if _archive(stream):
                raise ValueError("it is a zip archive inside another; unzip it first")
            name = name if len(names) > 1 else None
        yield stream, name, sheet


def _archive(stream: Stream) -> zipfile.ZipFile | None:
    """A workbook is a zip file too, and is told apart here."""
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


def _files_in(archive: zipfile.ZipFile) -> list[str]:
    names = [name for name in archive.namelist() if not _CLUTTER.search(name)]
    if not names:
        raise ValueError("the zip archive holds no file; give the table itself")
    return names


def _chosen(names: list[str], sheet: str | None, advice: str) -> tuple[str, str | None]:
    """A file's folder may be left out, and a sheet of its own may follow, after a slash."""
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
            f"no one file is called {quoted(sheet)}; give --sheet one of {some_of(tables)}"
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
