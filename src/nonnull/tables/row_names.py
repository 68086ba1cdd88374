"""The names of a table's rows, kept in little memory."""

from copy import copy
from dataclasses import dataclass

import numpy as np
import pandas as pd

from nonnull.arrays import Integers

_PACK_ROWS = 4096


class PackedNames:
    """Joined into long strings, since a string for each name takes six times the memory."""

    def __init__(self) -> None:
        self._packs: list[str] = []
        self._starts = [0]

    def __len__(self) -> int:
        return self._starts[-1]

    def extend(self, names: np.ndarray) -> None:
        for start in range(0, names.size, _PACK_ROWS):
            part = names[start : start + _PACK_ROWS].tolist()
            pack = "\0".join(part)
            if pack.count("\0") >= len(part):
                pack = "\0".join(name.replace("\0", "\ufffd") for name in part)
            self._packs.append(pack)
            self._starts.append(len(self) + len(part))

    def padded(self, count: int) -> "PackedNames":
        """With so many more rows, which have no name."""
        longer = copy(self)
        longer._packs, longer._starts = list(self._packs), list(self._starts)  # noqa: SLF001
        longer.extend(np.full(count, "", dtype=object))
        return longer

    def __getitem__(self, positions: Integers) -> np.ndarray:
        """Only the packs that hold them are opened."""
        names, order = np.empty(positions.size, dtype=object), np.argsort(positions)
        edges = positions[order].searchsorted(self._starts)
        for index in np.flatnonzero(np.diff(edges)).tolist():
            wanted, pack = order[edges[index] : edges[index + 1]], self._packs[index].split("\0")
            places = (positions[wanted] - self._starts[index]).tolist()
            names[wanted] = [pack[place].strip() for place in places]
        return names


@dataclass(frozen=True)
class RowNames:
    """For each of a table's rows, used or not. Without a `column` of names they have numbers."""

    names: PackedNames | pd.Index
    is_used: np.ndarray
    column: str | None

    @property
    def advice(self) -> str:
        """For when they are not the names that were looked for."""
        if self.column is None:
            return "If a column has them, give it with --names"
        return f"Those of the rows are from column {self.column}; for another, give --names"
