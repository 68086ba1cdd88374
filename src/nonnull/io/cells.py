"""Turn the text of a cell into a number."""

import math
import re
from collections.abc import Iterable

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "-nan", "null", "none", "missing", "nd", "n.d.", "\\n"}
    | {"#n/a", "#na", "<na>", ".", "-", "--", "?"}
)
_DASHES = "\u2212\u2010\u2011\u2012\u2013\u2014\uff0d"
_TIDY = str.maketrans(dict.fromkeys(_DASHES, "-") | dict.fromkeys("\u200b\u200e\u200f", ""))
_EXPONENT = r"([eE][+-]?\d+)?"
_PLAIN = {m: re.compile(rf"[+-]?(\d+([{m}]\d*)?|[{m}]\d+){_EXPONENT}", re.ASCII) for m in ".,"}
# With a decimal comma, a lone 1.234 is more likely a stray decimal point than a thousand.
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([, '\xa0\u202f]\d{3})+(\.\d*)?", re.ASCII),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}((\.\d{3})+,\d*|([ '\xa0\u202f]\d{3})+(,\d*)?)", re.ASCII),
}
_INFINITE = re.compile(r"[+-]?(inf|infinity|\u221e)", re.IGNORECASE)
_MAYBE_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def to_number(cell: str, decimal: str | None) -> float | None:
    """NaN if the value is missing, and None if it is text. `decimal` is None while unknown."""
    mark = decimal or "."
    if not _PLAIN[mark].fullmatch(cell):
        cell = cell.translate(_TIDY).strip()
        if cell.lower() in MISSING:
            return math.nan
        if _INFINITE.fullmatch(cell):
            return -math.inf if cell[0] == "-" else math.inf
        if (decimal or "," not in cell) and _GROUPED[mark].fullmatch(cell):
            cell = re.sub(rf"[^\d{mark}+-]", "", cell)
        elif not _PLAIN[mark].fullmatch(cell):
            return None
    return float(cell.replace(",", "."))


def is_number(cell: str) -> bool:
    """With either decimal mark."""
    values = (to_number(cell, mark) for mark in ".,")
    return any(value is not None and not math.isnan(value) for value in values)


def is_text(cell: str) -> bool:
    return all(to_number(cell, mark) is None for mark in ".,")


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most cells use. One such as 1,234 is no evidence for either."""
    votes = {".": 0, ",": 0}
    for cell in (cell.translate(_TIDY).strip() for cell in cells):
        mark = max(".,", key=cell.rfind)
        if mark in cell and not _MAYBE_GROUPED.fullmatch(cell) and is_number(cell):
            votes[mark] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def quoted(text: str) -> str:
    """Text from a file, made short and safe to print."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
