"""Options as the user would type them: `--control wt` for the command, `control="wt"` in Python."""

import json
import re
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_FOR_COMMAND = ContextVar("for_command", default=False)


@contextmanager
def as_flags() -> Iterator[None]:
    """Sentences that are worded within this block name the command's flags."""
    token = _FOR_COMMAND.set(True)
    try:
        yield
    finally:
        _FOR_COMMAND.reset(token)


def option(name: str, value: object = None) -> str:
    """An option, by its keyword, with the value to give it if there is one.

    >>> option("control"), option("family", "t"), option("drop_invalid", True)
    ('control=', 'family="t"', 'drop_invalid=True')
    >>> with as_flags():
    ...     option("control"), option("only", "term=day 7"), option("drop_invalid", True)
    ('--control', '--only "term=day 7"', '--drop-invalid')
    """
    if not _FOR_COMMAND.get():
        return f"{name}={'' if value is None else _literal(value)}"
    flag = "--" + name.replace("_", "-")
    if value is None or value is True:
        return flag
    parts = value if isinstance(value, list | tuple) else [value]
    return f"{flag} {_shell_word(','.join(map(str, parts)))}"


def either(*, command: str, python: str) -> str:
    """For advice that differs by more than an option's spelling."""
    return command if _FOR_COMMAND.get() else python


def quoted(text: str) -> str:
    """Text from a file, made short and safe to print."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def _literal(value: object) -> str:
    return str(value) if isinstance(value, bool) else json.dumps(value, ensure_ascii=False)


def _shell_word(word: str) -> str:
    """In double quotes where those will do, since Windows knows no others."""
    if shlex.quote(word) == word or re.search(r'["$`\\!]', word):
        return shlex.quote(word)
    return f'"{word}"'
