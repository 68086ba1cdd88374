"""Find the lines of a block of text that pandas would not read as this package does."""

from dataclasses import dataclass

import numpy as np

from nonnull.arrays import Integers
from nonnull.io.separators import SPACES

_LINE_FEED, _QUOTE, _SPACE = b'\n" '


@dataclass(frozen=True)
class Lines:
    """Where each starts and ends, whether it is odd, and whether its first cell may be empty."""

    starts: Integers
    ends: Integers
    is_odd: np.ndarray
    may_be_blank: np.ndarray


def find_lines(block: bytes, separator: str, width: int) -> Lines | None:
    """None if a row may span lines. A line is odd if it does not have `width` fields, which
    pandas would pad or cut, or if it may be empty, a comment or a total.
    """
    codes = np.frombuffer(block, np.uint8)
    ends = np.flatnonzero(codes == _LINE_FEED)
    starts = np.append(0, ends[:-1] + 1)
    if separator == SPACES:
        blank = codes <= _SPACE
        marks = np.flatnonzero(blank[1:] > blank[:-1])
    else:
        marks = np.flatnonzero(codes == ord(separator))
    widths = np.diff(marks.searchsorted(ends), prepend=0) + (separator != SPACES)
    is_odd = np.zeros(ends.size, dtype=bool)
    if separator == SPACES and not block.isascii():
        # Unicode has more kinds of space than pandas knows.
        is_odd[ends.searchsorted(np.flatnonzero(codes > 127))] = True
    if _QUOTE in block:
        quotes = np.flatnonzero(codes == _QUOTE)
        opening, closing = quotes[::2], quotes[1::2]
        line = ends.searchsorted(opening)
        if quotes.size % 2 or (closing > ends[line]).any():
            return None
        inside = marks.searchsorted(closing) - marks.searchsorted(opening)
        widths -= np.bincount(line, inside, ends.size).astype(int)
        # A quote in the middle of a cell is only a character, and hides no separator.
        is_stray = ~_among(codes[opening - 1], b'\n"' + separator.encode())
        is_odd[line[is_stray & (inside > 0)]] = True
        # The quote after it may then open a cell, which ends on another line.
        if _among(codes[closing[is_stray] - 1], b" " + separator.encode()).any():
            return None
    firsts = _first_letters(codes, starts, separator)
    is_odd |= (widths != width) | _among(codes[firsts], b"#/`\n")
    for word in (b"total", b"grand"):
        rows = np.arange(ends.size)
        for offset, letter in enumerate(word):
            rows = rows[codes[firsts[rows] + offset] | 0x20 == letter]
        is_odd[rows] = True
    return Lines(starts, ends, is_odd, (codes[firsts] == ord(separator)) | (codes[firsts] > 127))


def _among(codes: np.ndarray, characters: bytes) -> np.ndarray:
    table = np.zeros(256, dtype=bool)
    table[list(characters)] = True
    return table[codes]


def _first_letters(codes: np.ndarray, starts: Integers, separator: str) -> Integers:
    """Past the spaces and quotes at the start of each line."""
    padding = b' "' if separator == "\t" else b' "\t'
    firsts, rows = starts.copy(), np.arange(starts.size)
    while (rows := rows[_among(codes[firsts[rows]], padding)]).size:
        firsts[rows] += 1
    return firsts
