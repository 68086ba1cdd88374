"""A sparse matrix in a Matrix Market file. SciPy parses it, a block of lines at a time."""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from itertools import chain

import numpy as np

from nonnull.io.pieces import Piece, StoredMatrix
from nonnull.io.streams import Stream, count_bytes
from nonnull.spelling import quoted

_HEADER = re.compile(
    rb"\s*%%?MatrixMarket[ \t]+matrix[ \t]+coordinate[ \t]+(?:integer|real|double)[ \t]+general"
    rb"\s*\n(?:[ \t]*(?:%.*)?\n)*+[ \t]*(\d{1,18})[ \t]+(\d{1,18})[ \t]+(\d{1,18})[ \t]*\n",
    re.IGNORECASE,
)
_ENTRY = re.compile(rb"\s*(\d+)\s+(\d+)\s+-?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?\s*")
_WITHOUT_DIGITS = re.compile(rb"(?:  \.?(?:[eE][+-]?)?\n)*+")
_AS_SPACES = bytes.maketrans(b"\t", b" ")


def read_matrix_market(opened: Callable[[], AbstractContextManager[Stream]]) -> StoredMatrix:
    """The file is `opened` now for its header, and again whenever its pieces are wanted."""
    with opened() as stream:
        rows, columns, size = map(int, _header(next(stream.blocks(), b"")).groups())

    def pieces() -> Iterator[Piece]:
        with opened() as stream:
            blocks = stream.blocks()
            first = next(blocks, b"")
            end = _header(first).end()
            line, entries = first.count(b"\n", 0, end) + 1, 0
            for block in chain([first[end:]], blocks):
                if block.strip():
                    piece, count = _piece(block, line, rows, columns)
                    entries += count
                    yield piece
                line += count_bytes(block, b"\n")
            if entries != size:
                raise ValueError(
                    f"it has {entries:,} entries, where its header says {size:,}: it is damaged or "
                    "cut short; copy it again"
                )

    return StoredMatrix((rows, columns), size, pieces)


def _header(start: bytes) -> re.Match[bytes]:
    if header := _HEADER.match(start):
        return header
    raise ValueError(
        "it does not start as a sparse Matrix Market file of counts does, with the line "
        '"%%MatrixMarket matrix coordinate integer general", and then one with the numbers of '
        "rows, columns and entries; write it again"
    )


def _piece(block: bytes, line: int, rows: int, columns: int) -> tuple[Piece, int]:
    """The block's entries, and how many they are. It starts on this `line`."""
    from scipy.io import mmread
    from scipy.sparse import coo_array

    text = block if _is_plain(block) else _tidied(block, line, rows, columns)
    count = count_bytes(text, b"\n")
    header = f"%%MatrixMarket matrix coordinate real general\n{rows} {columns} {count}\n"
    try:
        found = mmread(io.BytesIO(header.encode() + text), spmatrix=False)
    except (ValueError, OverflowError) as error:
        _tidied(block, line, rows, columns)
        raise ValueError(f"it is damaged ({error}); copy it again") from None
    # The entries are usually in order, so a block spans only a few columns, or a few rows.
    top, left = int(found.row.min()), int(found.col.min())
    part = coo_array((found.data, (found.row - np.int32(top), found.col - np.int32(left))))
    is_by_column = part.shape[1] / columns <= part.shape[0] / rows
    return Piece(part.tocsc() if is_by_column else part.tocsr(), top, left), count


def _is_plain(block: bytes) -> bool:
    """Whether each line is three numbers. SciPy would pass over the rest, as in `2 7 1,5`."""
    gaps = block.translate(_AS_SPACES, b"0123456789")
    return gaps == b"  \n" * (len(gaps) // 3) or bool(_WITHOUT_DIGITS.fullmatch(gaps))


def _tidied(block: bytes, first: int, rows: int, columns: int) -> bytes:
    """Without blank lines and padding. This is slow, but says exactly what is wrong where."""
    lines = []
    for number, line in enumerate(block.split(b"\n"), start=first):
        if not line.strip():
            continue
        entry = _ENTRY.fullmatch(line)
        if not (entry and 0 < int(entry[1]) <= rows and 0 < int(entry[2]) <= columns):
            raise ValueError(
                f"line {number} is {quoted(line.decode())}, and not a row from 1 to {rows:,}, a "
                f"column from 1 to {columns:,} and a number; correct it, or copy the file again"
            )
        lines.append(b" ".join(line.split()) + b"\n")
    return b"".join(lines)
