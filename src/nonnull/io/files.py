"""Write files whole or not at all, and never over an input."""

import os
import stat
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from nonnull.io.tenx_files import files_of_tenx, is_tenx

AnyPath = str | os.PathLike[str]


def destination(path: AnyPath) -> Path:
    """Where `path` leads, through `~`, links and `..`, even by folders that do not exist.

    Checking and writing both go by this, so that they cannot mean different files.
    """
    given = Path(os.path.expanduser(path))  # noqa: PTH111 (Path's raises for an unknown user)
    # The pipe that a shell makes for >(command) has no other name.
    return given.absolute() if given.is_fifo() else Path(os.path.realpath(given))


def input_paths(*sources: object) -> tuple[str, ...]:
    """Those that are files, named so that a later change of folder does not lose them."""
    paths = (source for source in sources if isinstance(source, str | os.PathLike))
    return tuple("-" if path == "-" else str(destination(path)) for path in paths)


def check_output(path: AnyPath, sources: Iterable[str]) -> None:
    """Refuse a path that is an input, under any name, or that cannot be written."""
    if os.fspath(path) == "-":
        raise ValueError("- is not the name of a file; give one")
    target, sources = destination(path), list(sources)
    if any(is_same_file(target, sys.stdin if s == "-" else destination(s)) for s in sources):
        raise ValueError(f"{path} is the input; choose another name for the output")
    if target.is_file() and any(_is_part_of(target, destination(s)) for s in sources if s != "-"):
        raise ValueError(f"{path} is among the input's files; choose another name for the output")
    if os.path.lexists(target):
        if not (target.is_file() or target.is_fifo()):
            raise ValueError(f"{path} is not an ordinary file; give the name of one")
        # The system lets root write anything.
        if not (os.access(target, os.W_OK) and target.stat().st_mode & 0o222):
            raise ValueError(f"{path} is read-only; choose another name, or make it writable")
    folder = next(parent for parent in target.parents if os.path.lexists(parent))
    if not (target.is_fifo() or (folder.is_dir() and os.access(folder, os.W_OK))):
        raise ValueError(f"cannot write {path}, because {folder} is not a writable folder")


def _is_part_of(file: Path, source: Path) -> bool:
    """Whether it is in a 10x folder, or is one of a 10x matrix's files under any name."""
    if not is_tenx(source):
        return False
    return file.is_relative_to(source) or any(is_same_file(file, f) for f in files_of_tenx(source))


def is_same_file(path: Path, other: Path | IO[str] | None) -> bool:
    """False if either is missing, or if a stream is closed or has no file behind it."""
    if other is None:
        return False
    try:
        status = other.stat() if isinstance(other, Path) else os.fstat(other.fileno())
        return os.path.samestat(path.stat(), status)
    except (OSError, ValueError):
        return False


def write_text(path: AnyPath, text: str) -> None:
    write_files({os.fspath(path): text.encode()})


def write_files(contents: Mapping[str, bytes]) -> None:
    """All or none. Pipes come last, since what they are sent cannot be taken back."""
    pipes = [path for path in contents if destination(path).is_fifo()]
    with ExitStack() as files:
        for path, content in contents.items():
            if path not in pipes:
                with _naming(path):
                    files.enter_context(written_whole(path)).write_bytes(content)
    for path in pipes:
        with _naming(path):
            destination(path).write_bytes(contents[path])


@contextmanager
def written_whole(path: AnyPath) -> Iterator[Path]:
    """A temporary path that replaces `path` only if the block ends without an error."""
    target = destination(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    old = target.stat() if target.exists() else None
    # Writers tell the format by the suffix, which a link's target may not share.
    partial = target.with_name(f".{target.stem[:50]}.{os.getpid()}.partial{Path(path).suffix}")
    try:
        partial.unlink(missing_ok=True)
        partial.touch(0o666 if old is None else old.st_mode & 0o400 | 0o200, exist_ok=False)
        yield partial
        if old is not None:
            _copy_access(old, partial)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def _copy_access(old: os.stat_result, path: Path) -> None:
    """As far as the user and the file system allow. Another group gets no more than everyone."""
    if sys.platform != "win32":
        with suppress(OSError):
            os.chown(path, -1, old.st_gid)
            os.chown(path, old.st_uid, -1)
    mode = stat.S_IMODE(old.st_mode)
    if path.stat().st_gid != old.st_gid:
        mode &= ~0o070 | mode << 3
    with suppress(OSError):
        path.chmod(mode)


@contextmanager
def _naming(path: str) -> Iterator[None]:
    """The system's message would name the temporary file, or none."""
    try:
        yield
    except OSError as error:
        raise type(error)(f"cannot write {path}: {error.strerror}") from None
