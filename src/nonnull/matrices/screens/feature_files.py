"""Read a list of features, or a library that gives each feature's gene.

Neither need have a header, so the names that the matrix has show which column is which.
"""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, zip_longest

from nonnull.errors import naming_errors
from nonnull.formats.matrices import is_identifier
from nonnull.io.cells import listed
from nonnull.io.column_names import plain
from nonnull.io.files import AnyPath
from nonnull.io.gene_sets import read_gene_sets
from nonnull.io.layout import SPACES, Row, filled_width, is_blank, is_comment, split_rows
from nonnull.io.opening import name_of, opened
from nonnull.io.streams import TEXT, WORKBOOK, Stream
from nonnull.io.workbooks import rows_of_sheets
from nonnull.spelling import quoted

# How many of some names are known.
Matches = Callable[[Iterable[str]], int]

_MOST_BYTES = 200 * 10**6
_TRIAL_ROWS = 5000
# No text holds the first, which so leaves whole a name with commas or spaces in it.
_WHOLE_LINE = "\x1f"
_SEPARATORS = ("\t", ",", ";", "|", SPACES)
_GMT = re.compile(r"\.gmt(\.\w+)?$", re.IGNORECASE)
# The best first.
_GENE_HEADINGS = (
    re.compile(r"(target)?(gene|protein)s?"),
    re.compile(r"(target)?(gene|protein)?symbols?|(target)?(gene|protein)names?"),
    re.compile(r"(target|majority|pg|leadingrazor)?(gene|protein)(group|id|accession)?s?|target"),
)
_FEATURE_HEADING = re.compile(r"(sgrna|grna|shrna|guide|control|sequence)(id|name)?s?")


@dataclass(frozen=True)
class Library:
    """Each of the `features` has its entry in `genes`, a column that may have no `heading`."""

    features: list[str]
    genes: list[str]
    heading: str


@dataclass(frozen=True)
class _Columns:
    """The column at `key` has the most known names. Without a header, `headings` are empty."""

    headings: list[str]
    cells: list[list[str]]
    key: int


def read_names(path: AnyPath, matches: Matches) -> list[str]:
    """One to a line, with or without a header and further columns; all on one line; or a GMT."""
    if _GMT.search(os.fspath(path)):
        sets = read_gene_sets(path)
        if len(sets) > 1:
            raise ValueError(
                f"{name_of(path)}: it has {len(sets):,} sets, {listed(sets)}; keep only the one "
                "whose members do not change"
            )
        return next(iter(sets.values()))
    with naming_errors(name_of(path)):
        rows = _rows(path, matches)
    if len(rows) == 1:
        return [cell for cell in rows[0] if cell]
    columns = _columns(rows, matches)
    return [cell for cell in columns.cells[columns.key] if cell]


def read_library(path: AnyPath, matches: Matches) -> Library:
    with naming_errors(name_of(path)):
        columns = _columns(_rows(path, matches), matches)
        features = columns.cells[columns.key]
        if not matches(features):
            # The caller says what names were expected.
            return Library(features, features, "")
        genes = _gene_column(columns)
    return Library(features, columns.cells[genes], columns.headings[genes])


def _gene_column(columns: _Columns) -> int:
    others = [i for i, cells in enumerate(columns.cells) if i != columns.key and any(cells)]
    if not others:
        raise ValueError(
            "it has only the features' names; put each one's gene or protein beside it"
        )
    for pattern in _GENE_HEADINGS:
        if headed := [i for i in others if pattern.fullmatch(plain(columns.headings[i]))]:
            return headed[0]
    # A sequence or an id differs in every row, and a gene does not.
    repeating = [i for i in others if 1 < len(set(columns.cells[i])) < 0.9 * len(columns.cells[i])]
    for candidates in (others, repeating):
        if len(candidates) == 1:
            return candidates[0]
    names = (columns.headings[i] or f"column {i + 1}" for i in others)
    raise ValueError(
        f"any of {listed(names)} could hold the genes; give the right one the heading "
        f"{quoted('gene')} or {quoted('protein')}, or keep only two columns"
    )


def _columns(rows: list[list[str]], matches: Matches) -> _Columns:
    cells = _by_column(rows)
    found = [matches(column) for column in cells]
    key = found.index(max(found))
    header = _header(rows, key, matches)
    if header is None:
        return _Columns([""] * len(cells), cells, key)
    headings = rows[header]
    # R leaves out the heading of its row names.
    lacks_first = len(headings) == len(cells) - 1 == len(rows[-1]) - 1
    headings = ([""] * lacks_first + headings + [""] * len(cells))[: len(cells)]
    return _Columns(headings, [column[header + 1 :] for column in cells], key)


def _header(rows: list[list[str]], key: int, matches: Matches) -> int | None:
    """The last row to hold a usual heading, of those that come before any known name."""
    header = None
    for number, row in enumerate(islice(rows, 20)):
        if matches(row[key : key + 1]):
            break
        if any(map(_is_heading, row)):
            header = number
    return header


def _is_heading(cell: str) -> bool:
    patterns = (*_GENE_HEADINGS, _FEATURE_HEADING)
    return is_identifier(cell) or any(pattern.fullmatch(plain(cell)) for pattern in patterns)


def _by_column(rows: list[list[str]]) -> list[list[str]]:
    return [list(column) for column in zip_longest(*rows, fillvalue="")]


def _rows(path: AnyPath, matches: Matches) -> list[list[str]]:
    """By the separator, or from the sheet, that gives the most known names."""

    def known(rows: list[list[str]]) -> int:
        return matches(cell for row in rows for cell in row)

    with opened(path) as stream:
        if stream.form == WORKBOOK:
            sheets = [list(_filled(rows)) for rows in rows_of_sheets(stream).values()]
            rows = max(sheets, key=known, default=[])
        else:
            text = _text(stream)
            separator = max(
                [*(mark for mark in _SEPARATORS if mark in text), _WHOLE_LINE],
                key=lambda mark: known(list(islice(_filled(split_rows(text, mark)), _TRIAL_ROWS))),
            )
            rows = list(_filled(split_rows(text, separator)))
    if not rows:
        raise ValueError("it is empty; give a line for each feature")
    return rows


def _text(stream: Stream) -> str:
    if stream.form != TEXT:
        raise ValueError("it is neither text nor a workbook; save it as CSV")
    blocks, size = [], 0
    for block in stream.blocks():
        blocks.append(block)
        if (size := size + len(block)) > _MOST_BYTES:
            raise ValueError(
                f"it is over the limit of {_MOST_BYTES // 10**6} MB; is it the matrix?"
            )
    return b"".join(blocks).decode()


def _filled(rows: Iterable[Row]) -> Iterator[list[str]]:
    """Without blank rows, comments and empty ends. A header may be written as a comment."""
    for _, cells in rows:
        if is_blank(cells):
            continue
        cells = [cell.strip() for cell in cells[: filled_width(cells)]]
        if not is_comment(cells) or _is_heading(cells[0]):
            yield cells
