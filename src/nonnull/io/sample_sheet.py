"""A sample sheet: a table whose cells all stay text. With a row for each cell, it is long."""

import io
import os
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np
import pandas as pd

from nonnull.io.column_names import plain
from nonnull.io.frames import ParquetTable
from nonnull.io.layout import SPACES, Row, filled_width, is_blank, is_comment, split_rows
from nonnull.io.matrix import MOST_COLUMNS
from nonnull.io.opening import opened
from nonnull.io.streams import HDF5, PARQUET, WORKBOOK, Stream, count_bytes, last_row_end
from nonnull.io.table import Wanted
from nonnull.io.workbooks import rows_of_sheets
from nonnull.spelling import quoted

_MOST_CELLS = 100_000_000
_OPENING_BYTES = 200_000
_LONG_LINE_BYTES, _MOST_BYTES_OF_LONG_LINES = 4000, 32 * 10**6
_MOST_TITLE_ROWS = 100
_RULE = re.compile(r"[-=:+ ]{3,}")


@dataclass(frozen=True)
class Cells:
    """A column for each name."""

    names: list[str]
    columns: list[list[str]]
    sha256: str


def read_sample_sheet(path: str | os.PathLike[str], sought: Collection[str]) -> Cells:
    """`sought` are headings to expect. They tell the header from a title, and sheets apart."""
    sought = set(map(plain, sought)) - {""}
    with opened(path) as stream:
        if stream.form == PARQUET:
            return _parquet_cells(stream)
        if stream.form == HDF5:
            raise ValueError(
                "it is an .h5ad file; give it as the matrix, and its obs is the sheet. To use its "
                'obs for another matrix, run adata.obs.to_csv("samples.csv") in Python'
            )
        if stream.form == WORKBOOK:
            rows = _workbook_rows(stream, sought)
            return Cells(*_named_columns(rows, sought, is_workbook=True), stream.sha256)
        return Cells(*_text_columns(stream, sought), stream.sha256)


def _named_columns(
    rows: list[Row], sought: set[str], is_workbook: bool = False
) -> tuple[list[str], list[list[str]]]:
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
    return (names + [""] * width)[:width], _columns(body, width)


def _columns(body: list[Row], width: int) -> list[list[str]]:
    _check_size(len(body), width)
    for number, cells in body:
        if filled_width(cells) > width:
            raise ValueError(
                f"line {number} has {filled_width(cells)} fields, where the header has {width}; "
                "put quotes around a cell that holds the separator"
            )
    return [[cells[i] if i < len(cells) else "" for _, cells in body] for i in range(width)]


def _check_size(rows: int, width: int) -> None:
    if rows > MOST_COLUMNS or rows * width > _MOST_CELLS:
        raise ValueError(
            f"it has over {MOST_COLUMNS:,} lines or {_MOST_CELLS:,} fields; is it the matrix? If "
            "not, keep only the columns that are needed"
        )


def _parquet_cells(stream: Stream) -> Cells:
    table = ParquetTable(stream, None)
    _check_size(table.rows, len(table.names))
    columns: list[list[str]] = [[] for _ in table.names]
    for block in table.blocks(Wanted([], list(range(len(columns))), frozenset())):
        for column, cells in zip(columns, block.texts, strict=True):
            column += _stripped(cells)
    return Cells(table.names, columns, stream.sha256)


def _text_columns(stream: Stream, sought: set[str]) -> tuple[list[str], list[list[str]]]:
    """The opening lines show the layout, and the rest follow it."""
    blocks = stream.blocks()
    first = next(blocks, b"")
    end = last_row_end(first[:_OPENING_BYTES]) if len(first) > _OPENING_BYTES else len(first)
    opening = first[:end].decode() if first.count(b"\n", 0, end) > 300 else first.decode()
    separator = _separator(opening, sought)
    names, columns = _named_columns(list(split_rows(opening, separator)), sought)
    line, size = opening.count("\n") + 1, 0
    for block in filter(None, chain([first[len(opening.encode()) :]], blocks)):
        lines, size = count_bytes(block, b"\n"), size + len(block)
        _check_size(line + lines, len(names))
        if size > max(_MOST_BYTES_OF_LONG_LINES, _LONG_LINE_BYTES * (line + lines)):
            raise ValueError("its lines are very many and very long; is it the matrix?")
        more = _quick_columns(block, separator, lines, len(names))
        if more is None:
            rows = split_rows(block.decode(), separator, line)
            body = [(n, [c.strip() for c in cells]) for n, cells in rows if not is_blank(cells)]
            more = _columns([row for row in body if not _is_aside(row[1])], len(names))
        for column, cells in zip(columns, more, strict=True):
            column += cells
        line += lines
    return names, columns


def _quick_columns(block: bytes, separator: str, lines: int, width: int) -> list[list[str]] | None:
    """None unless each line is a plain row that starts with a letter or a digit."""
    if separator == SPACES:
        return None
    try:
        frame = pd.read_csv(
            io.BytesIO(block),
            sep=separator,
            header=None,
            dtype=object,
            na_filter=False,
            skipinitialspace=True,
        )
    except ValueError:
        return None
    if frame.shape != (lines, width):
        return None
    columns = [_stripped(cells.to_numpy()) for _, cells in frame.items()]
    return columns if all(cell[:1].isalnum() for cell in columns[0]) else None


def _stripped(cells: np.ndarray) -> list[str]:
    return list(map(str.strip, cells.tolist()))


def _separator(text: str, sought: set[str]) -> str:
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
    return max(separators, key=fit)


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
    return [*heads[found[0]], *islice(rest, MOST_COLUMNS)] if found else []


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
