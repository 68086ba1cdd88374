"""The JSON of an answer. Its text and its page are made from the same record."""

from typing import Any

from nonnull import __version__

FORMAT_VERSION = 1
Record = dict[str, Any]


def record(kind: str, answer: dict[str, Any]) -> Record:
    return {"format_version": FORMAT_VERSION, "kind": kind, "nonnull": __version__} | answer
