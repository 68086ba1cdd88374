"""Turn the text of a cell into a number."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import cache, partial
from itertools import islice

from nonnull.spelling import quoted

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "-nan", "null", "none", "missing", "nd", "n.d.", "\\n"}
    | {"#n/a", "#na", "<na>", ".", "-", "--", "?"}
)
_MOST_LISTED = 20
_DASHES = "\u2212\u2010\u2011\u2012\u2013\u2014\uff0d"
_TIDY = str.maketrans(dict.fromkeys(_DASHES, "-") | dict.fromkeys("\u200b\u200e\u200f", ""))
_PLAIN = {
    mark: re.compile(rf"[+-]?(?:[0-9]++[{mark}]?[0-9]*+|[{mark}][0-9]++)(?:[eE][+-]?[0-9]++)?")
    for mark in ".,"
}
_is_plain = _PLAIN["."].fullmatch
# With a decimal comma, a lone 1.234 is more likely a stray decimal point than a thousand.
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([, '\xa0\u202f]\d{3})+(\.\d*)?", re.ASCII),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}((\.\d{3})+,\d*|([ '\xa0\u202f]\d{3})+(,\d*)?)", re.ASCII),
}
_INFINITE = re.compile(r"[+-]?(inf|infinity|\u221e)", re.IGNORECASE)
# All but the "e" of an exponent, and those of "infinity".
_LETTER_IN_NO_NUMBER = re.compile(r"[a-dghj-mo-su-xz]", re.IGNORECASE | re.ASCII)
_MAYBE_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_LESS, _MORE = "<\u2264\u2a7d\uff1c", ">\u2265\u2a7e\uff1e"
_LIMIT = re.compile(rf"\s*(?:([{_LESS}])|[{_MORE}])=?")
_LIMIT_SIGN = re.compile(f"[{_LESS}{_MORE}]")


def to_number(cell: str, decimal: str | None) -> float | None:
    """A cell's number: NaN if it is missing, and None if it is text. `decimal` may be unknown."""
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


def to_numbers(cells: list[str], decimal: str | None) -> list[float | None]:
    """`to_number` of each, quickly."""
    other = cache(partial(to_number, decimal=decimal))
    # Of cells that hold only these characters, `float` takes just the plain numbers.
    usual = "0123456789e-+E" + (decimal or ".")
    try:
        return [
            other(cell) if len(cell) < 2 or cell.strip(usual) else float(cell.replace(",", "."))
            for cell in cells
        ]
    except ValueError:
        return list(map(other, cells))


def to_limit(cell: str, decimal: str | None) -> float | None:
    """The most that a p-value such as <0.001 or >0.05 can be. None for any other cell."""
    sign = _LIMIT.match(cell)
    value = to_number(cell[sign.end() :], decimal) if sign else None
    if sign is None or value is None or not 0 <= value <= 1:
        return None
    return value if sign[1] else 1.0


def without_limit(cell: str) -> str:
    """0.001 for <0.001, and any other cell as it is."""
    sign = _LIMIT.match(cell)
    is_limit = sign and any(to_limit(cell, mark) is not None for mark in ".,")
    return cell[sign.end() :] if sign and is_limit else cell


def without_limits(cells: list[str]) -> list[str]:
    return list(map(without_limit, cells)) if _LIMIT_SIGN.search("".join(cells)) else cells


def is_number(cell: str) -> bool:
    """Whether the cell is a number, with either decimal mark."""
    if _is_plain(cell) or _PLAIN[","].fullmatch(cell):
        return True
    if _LETTER_IN_NO_NUMBER.search(cell):
        return False
    values = (to_number(cell, mark) for mark in ".,")
    return any(value is not None and not math.isnan(value) for value in values)


def is_text(cell: str) -> bool:
    return not _is_plain(cell) and all(to_number(cell, mark) is None for mark in ".,")


def mostly_numbers(cells: Sequence[str]) -> bool:
    """Whether more of the cells are numbers than are text."""
    most = len(cells) // 2 + 1
    numbers = len(list(islice(filter(is_number, cells), most)))
    return numbers == most or (numbers > 0 and numbers > sum(map(is_text, cells)))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most cells use. One such as 1,234 is no evidence for either."""
    votes = {".": 0, ",": 0}
    cells = [cell for cell in cells if "." in cell or "," in cell]
    text = "".join(cells)
    enough = len(cells) / 2 if "." in text and "," in text else 0
    for cell in cells:
        cell = without_limit(cell).translate(_TIDY).strip()
        mark = max(".,", key=cell.rfind)
        if mark in cell and not _MAYBE_GROUPED.fullmatch(cell) and is_number(cell):
            votes[mark] += 1
            if votes[mark] > enough:
                return mark
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def listed(names: Iterable[str], most: int = 8) -> str:
    """The first few names, each made short."""
    names = list(names)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + more


def some_of(names: list[str]) -> str:
    """List the first few names. They are not shortened, since the user is to type one."""
    more = f" and {len(names) - _MOST_LISTED:,} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(repr(name[:300]) for name in names[:_MOST_LISTED]) + more
