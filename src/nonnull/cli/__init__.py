"""The `nonnull` command."""

import gc
import io
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, redirect_stderr, suppress

from nonnull.cli.arguments import parse
from nonnull.cli.reproduce import reproduce
from nonnull.errors import ModelMismatchError
from nonnull.spelling import as_flags


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    # With standard error closed, print would send its messages to standard output.
    with redirect_stderr(sys.stderr or io.StringIO()):
        try:
            if words[:1] == ["reproduce"]:
                return reproduce(words[1:])
            return _answer(words, owns_process=arguments is None)
        finally:
            _close_broken_streams()


def _answer(words: list[str], *, owns_process: bool) -> int:
    options = parse(words)
    try:
        # Loaded late, so that help and usage errors come at once.
        with _without_collecting() if owns_process else nullcontext():
            from nonnull.cli.commands import run

        with as_flags():
            run(options)
    except BrokenPipeError:
        return 141
    except KeyboardInterrupt:
        return 130
    except (ValueError, OSError, MemoryError) as error:
        with suppress(OSError):
            print(f"nonnull: {str(error) or 'out of memory; use fewer rows'}", file=sys.stderr)
        return 3 if isinstance(error, ModelMismatchError) else 2
    return 0


def _close_broken_streams() -> None:
    """Otherwise Python tries them again as it exits, complains, and changes the exit status."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            with suppress(OSError):
                stream.close()


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Imports leave no garbage, and searching them for it takes a fifth of a quick command."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
