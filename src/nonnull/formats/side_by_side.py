"""Tables of several contrasts side by side, whose names have each contrast's prefix or suffix."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from nonnull.formats.header import usual_role
from nonnull.io.column_names import plain
from nonnull.io.table import Table

_FOLD_CHANGE = re.compile(
    r"(.*?[\W_])??(log2FoldChange|logFC|avg_log2FC|log2FC|logfoldchanges)([\W_].*)?", re.IGNORECASE
)


@dataclass(frozen=True)
class Contrast:
    """The column of its fold changes, and the `names` that the tool gave each of its columns."""

    fold_changes: int
    names: dict[int, str]


def contrasts_in(table: Table) -> list[Contrast]:
    """Those that have p-values of their own."""
    contrasts = []
    for index, name in enumerate(table.names):
        found = _FOLD_CHANGE.fullmatch(name)
        if not found or not (found[1] or found[3]):
            continue
        before, after = found[1] or "", found[3] or ""
        names = {
            column: other.removeprefix(before).removesuffix(after)
            for column, other in enumerate(table.names)
            if other.startswith(before) and other.endswith(after)
        }
        if "p" in map(usual_role, names.values()):
            contrasts.append(Contrast(index, names))
    return contrasts


@contextmanager
def seen_alone(table: Table, contrast: Contrast) -> Iterator[None]:
    """For a while, its columns have the tool's own names, and no others have those."""
    written, taken = table.names, set(map(plain, contrast.names.values()))
    table.name_columns(
        contrast.names.get(column, f"other {name}" if plain(name) in taken else name)
        for column, name in enumerate(written)
    )
    try:
        yield
    finally:
        table.name_columns(written)
