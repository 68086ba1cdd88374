"""A sample sheet: a short table whose cells all stay text."""

import os
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from itertools import islice

from nonnull.io.cells import quoted
from nonnull.io.column_names import plain
from nonnull.io.frames import ParquetTable
from nonnull.io.layout import SPACES, Row, filled_width, is_blank, is_comment, split_rows
from nonnull.io.opening import opened
from nonnull.io.streams import HDF5, PARQUET, WORKBOOK, Stream
from nonnull.io.table import Wanted
from nonnull.io.workbooks import rows_of_sheets

MOST_LINES = 20_000
_MOST_BYTES = 32 * 10**6
_MOST_TITLE_ROWS = 100
_RULE = re.compile(r"[-=:+ ]{3,}")
_TOO_LONG = f"it has over {MOST_LINES:,} lines or {_MOST_BYTES // 10**6} MB; is it the matrix?"


@dataclass(frozen=True)
class Cells:
    """Each row has a cell for each name."""

    names: list[str]
    rows: list[list[str]]
    sha256: str


def read_sample_sheet(path: str | os.PathLike[str], sought: Collection[str]) -> Cells:
    """`sought` are headings to expect. They tell the header from a title, and sheets apart."""
    sought = set(map(plain, sought)) - {""}
    with opened(path) as stream:
        if stream.form == PARQUET:
            return _parquet_cells(stream)
        if stream.form == HDF5:
            raise ValueError('it is an .h5ad file; in Python, run adata.obs.to_csv("samples.csv")')
        is_workbook = stream.form == WORKBOOK
        rows = _workbook_rows(stream, sought) if is_workbook else _text_rows(stream, sought)
    if len(rows) > MOST_LINES:
        raise ValueError(_TOO_LONG)
    rows = [(n, [cell.strip() for cell in cells]) for n, cells in rows if not is_blank(cells)]
    if len(rows) < 2:
        raise ValueError("it has no samples; give a header, and then one row for each sample")
    line, header = _header(rows, sought)
    body = [row for row in rows if row[0] > line and not _is_aside(row[1])]
    if not body:
        raise ValueError("it has no samples; give a header, and then one row for each sample")
    names = [header[0].lstrip("# "), *header[1:]][: filled_width(header)]
    # R leaves out the heading of its row names.
    if names[0] and sum(filled_width(c) == len(names) + 1 for _, c in body) > len(body) / 2:
        names = ["", *names]
    width = len(names) if not is_workbook else max(len(c) for _, c in [*body, (0, names)])
    width = max(width, len(header))
    for number, cells in body:
        if filled_width(cells) > width:
            raise ValueError(
                f"line {number} has {filled_width(cells)} fields, where the header has {width}; "
                "put quotes around a cell that holds the separator"
            )
    padded = [(cells + [""] * width)[:width] for cells in [names, *(cells for _, cells in body)]]
    return Cells(padded[0], padded[1:], stream.sha256)


def _parquet_cells(stream: Stream) -> Cells:
    table = ParquetTable(stream, None)
    if table.rows > MOST_LINES:
        raise ValueError(_TOO_LONG)
    blocks = table.blocks(Wanted([], list(range(len(table.names))), frozenset()))
    rows = [[c.strip() for c in row] for block in blocks for row in zip(*block.texts, strict=True)]
    return Cells(table.names, rows, stream.sha256)


def _text_rows(stream: Stream, sought: set[str]) -> list[Row]:
    content = b""
    for block in stream.blocks():
        content += block
        if len(content) > _MOST_BYTES or content.count(b"\n") > MOST_LINES:
            raise ValueError(_TOO_LONG)
    text = content.decode()
    opening = "\n".join(text.split("\n")[:300])

    def fit(separator: str) -> tuple[bool, bool, float]:
        """Whether it splits at all, whether it shows a heading, and how many rows agree."""
        rows = [row for row in split_rows(opening, separator) if not is_blank(row[1])]
        widths = Counter(len(cells) for _, cells in rows if not is_comment(cells))
        agreeing = max((count for width, count in widths.items() if width > 1), default=0)
        splits = sum(widths.values()) - widths[1] > widths[1] / 2
        # Names and titles hold spaces, so spaces must do clearly better than a real separator.
        handicap = 0.5 if separator == SPACES else 0
        if separator == SPACES and sum(c[0][-1:] in ",;|" for _, c in rows) > len(rows) / 2:
            splits = False
        return splits, _has_heading(rows, sought), agreeing - handicap

    separators = [s for s in ("\t", ";", ",", "|") if s in opening] + [SPACES]
    return list(split_rows(text, max(separators, key=fit)))


def _workbook_rows(stream: Stream, sought: set[str]) -> list[Row]:
    sheets = rows_of_sheets(stream)
    heads = {title: list(islice(rows, _MOST_TITLE_ROWS)) for title, rows in sheets.items()}
    filled = [title for title, rows in heads.items() if any(cells for _, cells in rows)]
    found = [title for title in filled if _has_heading(heads[title], sought)] or filled
    if len(found) > 1:
        raise ValueError(
            f"several sheets could list the samples: {', '.join(map(quoted, found))}; "
            "save the right one as a file of its own"
        )
    rest = (row for row in sheets[found[0]] if row[1]) if found else ()
    return [*heads[found[0]], *islice(rest, MOST_LINES)] if found else []


def _has_heading(rows: list[Row], sought: set[str]) -> bool:
    return any(plain(cell) in sought for _, cells in rows[:_MOST_TITLE_ROWS] for cell in cells)


def _is_aside(cells: list[str]) -> bool:
    return is_comment(cells) or all(_RULE.fullmatch(cell) for cell in cells if cell)


def _header(rows: list[Row], sought: set[str]) -> Row:
    """The first row that is as wide as most, unless another shows more of the headings."""
    filled = Counter(filled_width(c) for _, c in reversed(rows) if not _is_aside(c))
    usual = filled.most_common(1)[0][0] if filled else 0

    def rank(row: Row) -> tuple[int, bool, bool]:
        cells = row[1]
        is_wide = filled_width(cells) >= usual - 1
        headings = len(sought & set(map(plain, cells))) if is_wide else 0
        return headings, not is_comment(cells), is_wide and filled_width(cells) > 1

    return max(rows[:-1][:_MOST_TITLE_ROWS], key=rank)
