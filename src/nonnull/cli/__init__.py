"""The `nonnull` command."""

import gc
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext

from nonnull.cli.arguments import parse
from nonnull.cli.reproduce import reproduce
from nonnull.errors import ModelMismatchError
from nonnull.spelling import as_flags


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    if words[:1] == ["reproduce"]:
        return reproduce(words[1:])
    options = parse(words)
    try:
        # Loaded late, so that help and usage errors come at once.
        with _without_collecting() if arguments is None else nullcontext():
            from nonnull.cli.commands import run

        with as_flags():
            run(options)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
    except (ValueError, OSError, MemoryError) as error:
        print(f"nonnull: {error or 'out of memory; use fewer rows'}", file=sys.stderr)
        return 3 if isinstance(error, ModelMismatchError) else 2
    return 0


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Imports leave no garbage, and searching them for it takes a fifth of a quick command."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
