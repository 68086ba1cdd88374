"""What the scripts in `scripts/` share: a log, and the cores that a job was given."""

import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")


def log_to(path: str) -> None:
    """Send all that the job prints, and the traceback if it fails, to this file."""
    sys.stdout = sys.stderr = Path(path).open("w", buffering=1, encoding="utf-8")  # noqa: SIM115


def parallel_map(
    function: Callable[..., T], arguments: Iterable[tuple[Any, ...]], threads: int
) -> list[T]:
    if threads == 1:
        return [function(*each) for each in arguments]
    from joblib import Parallel, delayed

    return Parallel(n_jobs=threads)(delayed(function)(*each) for each in arguments)
