"""Write files whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def written_whole(path: str | Path) -> Iterator[Path]:
    """A temporary path that replaces `path` only if the block ends without an error."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.stem[:100]}.{os.getpid()}.partial{path.suffix}")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def check_output(path: str | os.PathLike[str], sources: list[str]) -> None:
    """Refuse a path that is an input, under any name, or that cannot become a file."""
    target = Path(path)
    try:
        if target.exists():
            if any(os.path.samestat(target.stat(), _status(source)) for source in sources):
                raise ValueError(f"{path} is the input; choose another name for the output")
            if not target.is_file():
                raise ValueError(f"{path} is not an ordinary file; give the name of one")
    except FileNotFoundError:
        return
    folder = next(parent for parent in target.absolute().parents if parent.exists())
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise ValueError(f"cannot write {path}, because {folder} is not a writable folder")


def _status(source: str) -> os.stat_result:
    return os.fstat(0) if source == "-" else Path(source).expanduser().stat()


def write_text(path: str | Path, text: str) -> None:
    with written_whole(path) as partial:
        partial.write_text(text, encoding="utf-8")
