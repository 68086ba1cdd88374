"""Find the columns that the user named, and those that name the rows."""

import difflib
from collections.abc import Iterable

import numpy as np

from nonnull.formats.header import Header
from nonnull.io.cells import quoted
from nonnull.io.column_names import LABELS, plain, role_of
from nonnull.io.table import Table

_MOST_LISTED = 24
# Entrez ids run far past this, and the row numbers of a table of genes do not.
_MOST_ROW_NUMBER = 100_000


def find_column(table: Table, wanted: object, flag: str) -> int:
    """By its name, then by that without case or punctuation, then by its position from 1."""
    name = str(wanted).strip()
    for form in (str, str.casefold, plain):
        found = [i for i, other in enumerate(table.names) if other and form(other) == form(name)]
        if len(found) == 1 and form(name):
            return found[0]
        if found and form(name):
            places = " or ".join(str(index + 1) for index in found)
            raise ValueError(
                f"several columns are called {quoted(name)}; give {flag} its position: {places}"
            )
    if name.isdecimal() and 1 <= int(name) <= len(table.names):
        return int(name) - 1
    close = difflib.get_close_matches(name, table.names, n=1)
    advice = f"did you mean {quoted(close[0])}? " if close else ""
    raise ValueError(
        f"{flag}: no column is called {quoted(name)}; {advice}"
        f"the columns are {listed(table, range(len(table.names)))}"
    )


def _with_role(table: Table, role: str) -> list[int]:
    return [index for index, name in enumerate(table.names) if role_of(name) == role]


def value_columns(table: Table) -> list[int]:
    """The columns of numbers, other than labels and row numbers."""
    numeric = table.layout.numeric
    return [i for i in numeric if len(numeric) == 1 or not _is_label(table, i)] or numeric


def identifier_column(header: Header, used: set[int]) -> int | None:
    """The column that names the hypotheses, if one seems to."""
    if known := header.having("name"):
        return known[0]
    table = header.table
    others = [index for index in range(len(table.names)) if index not in used]
    texts = [index for index in others if index not in table.layout.numeric]
    row_names = [index for index in texts[:1] if not table.names[index]]
    named = _with_role(table, "identifier")
    for index in _with_role(table, "variant") + row_names + named + texts[:1]:
        cells = table.sample_texts(index)
        is_named = role_of(table.names[index]) in LABELS
        if index in others and (is_named or len(set(cells)) > max(len(cells) / 5, 4)):
            return index
    return None


def naming_column(header: Header, used: set[int]) -> int | None:
    """The `identifier_column`, or else a first column of distinct names that may be numbers."""
    if (identifier := identifier_column(header, used)) is not None:
        return identifier
    table = header.table
    cells, heading = table.sample_texts(0), plain(table.names[0])
    if 0 in used or len(set(cells)) < len(cells):
        return None
    if 0 not in table.layout.numeric or "entrez" in heading or heading.endswith("id"):
        return 0
    are_whole = all(cell.isdecimal() for cell in cells)
    return 0 if not heading and are_whole and max(map(float, cells)) > _MOST_ROW_NUMBER else None


def _is_label(table: Table, index: int) -> bool:
    if role_of(table.names[index]) in LABELS:
        return True
    unnamed = plain(table.names[index]) in ("", "x", "unnamed0")
    return index == 0 and unnamed and bool((np.diff(table.sample_numbers(0)) == 1).all())


def listed(table: Table, columns: Iterable[int]) -> str:
    is_repeated = [bool(name) and table.names.count(name) > 1 for name in table.names]
    labels = [table.label(i) + f" (number {i + 1})" * is_repeated[i] for i in columns]
    more = f" and {len(labels) - _MOST_LISTED:,} more" if len(labels) > _MOST_LISTED else ""
    return ", ".join(labels[:_MOST_LISTED]) + more
