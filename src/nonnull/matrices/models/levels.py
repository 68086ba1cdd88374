"""The levels of a factor: their order, the one that a user means, and the one that is a control."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from nonnull.io.arrays import as_text
from nonnull.io.cells import listed, to_number
from nonnull.io.column_names import plain
from nonnull.matrices.metadata import NO_LABEL
from nonnull.spelling import quoted

_CONTROLS = re.compile(
    "controls?|ctrl|ctl|untreated|untrt|wt|wildtype|vehicle|veh|dmso|mock|placebo|sham|baseline"
    "|reference|normal|healthy"
)


def levels_of(cells: Iterable[str]) -> list[str]:
    """In R's order: by value if all are numbers, and otherwise as in a dictionary."""
    levels = sorted(set(cells) - NO_LABEL, key=lambda level: (level.casefold(), level))
    numbers = {level: number for level in levels if (number := to_number(level, ".")) is not None}
    return sorted(levels, key=numbers.__getitem__) if len(numbers) == len(levels) else levels


def find_level(given: Any, levels: list[str], named_by: str, what: str = "group") -> str:
    name = as_text(given)
    for form in (str, str.casefold, _value):
        found = [level for level in levels if form(level) == form(name)]
        if len(found) == 1:
            return found[0]
    raise ValueError(
        f"no {what} is called {quoted(name)}; give {named_by} one of {listed(levels, 12)}"
    )


def evident_control(levels: list[str]) -> str | None:
    # `WT+` is no plain wild type, so only spaces and joining marks are ignored.
    found = [
        level
        for level in levels
        if _value(level) == 0 or (_CONTROLS.fullmatch(plain(level)) and level[-1].isalpha())
    ]
    return found[0] if len(found) == 1 else None


def spelled_alike(level: str, levels: Iterable[str]) -> list[str]:
    return [other for other in levels if other != level and _spelling(other) == _spelling(level)]


def _value(label: str) -> float | str:
    """The same for 0, 0.0 and False."""
    number = {"false": 0.0, "true": 1.0}.get(label.lower(), to_number(label, "."))
    return label if number is None else number


def _spelling(label: str) -> str:
    return re.sub(r"[\s_]|\.$", "", unicodedata.normalize("NFKC", label).casefold())
