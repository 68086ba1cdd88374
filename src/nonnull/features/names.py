"""The names of features: how they are kept in little memory, and how they are looked up."""

import re
from collections.abc import Sequence
from copy import copy
from numbers import Real

import numpy as np
import pandas as pd

from nonnull.arrays import Integers
from nonnull.spelling import quoted

_PACK_ROWS = 4096
_VERSIONED = re.compile(r"(ENS[A-Z]*\d{11})\.\d+")


class UnknownNamesError(ValueError):
    """Not one of the names is a row's."""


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


class Lookup:
    """Finds rows by `names`, which are text or whole numbers. One may stand for several."""

    def __init__(self, names: np.ndarray) -> None:
        self._names = names
        self._are_numbers = names.dtype.kind in "iu"
        # Row numbers stay dense through sorting and filtering, and Entrez ids are not.
        self._are_positions = self._are_numbers and names.max() < 10 * names.size
        codes, distinct = pd.factorize(names)
        self._keys, self._drops_versions = pd.Index(distinct, dtype=distinct.dtype), False
        if not self._are_numbers:
            bare = pd.Index([_unversioned(name) for name in distinct], dtype=object)
            # Rows that differ only by their versions must stay apart.
            if bare.is_unique:
                self._keys, self._drops_versions = bare, True
        self._rows = np.argsort(codes, kind="stable")
        self._repeats = np.bincount(codes)
        self._starts = np.cumsum(self._repeats) - self._repeats

    def find(self, sets: Sequence[Sequence[object]]) -> tuple[Integers, Integers, Integers]:
        """Each set's number of distinct names; then a set and a row for each of their matches."""
        members = np.fromiter((member for members in sets for member in members), object)
        owners = np.repeat(np.arange(len(sets)), [len(members) for members in sets])
        try:
            codes, distinct = pd.factorize(members, use_na_sentinel=False)
        except TypeError:
            raise ValueError("give a flat collection of names, with no list inside it") from None
        # Two spellings may be one name, as 7157 and "7157" are.
        respelled, keys = pd.factorize(np.fromiter(map(self._key, distinct), object))
        pairs = np.sort(owners * keys.size + respelled[codes])
        owners, codes = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], max(keys.size, 1))
        sizes = np.bincount(owners, minlength=len(sets))
        found = self._keys.get_indexer(pd.Index(keys, dtype=object))
        found[keys == ""] = -1
        if members.size and (found < 0).all():
            raise UnknownNamesError(self._none_known(distinct))
        owners, found = owners[found[codes] >= 0], found[codes][found[codes] >= 0]
        repeats = self._repeats[found]
        offsets = np.arange(repeats.sum()) - np.repeat(np.cumsum(repeats) - repeats, repeats)
        rows = self._rows[np.repeat(self._starts[found], repeats) + offsets]
        return sizes, np.repeat(owners, repeats), rows

    def _key(self, name: object) -> str | int:
        """The empty key matches no row."""
        if isinstance(name, bool | np.bool_):
            raise ValueError("True and False are not names; give the names, or a mask of all rows")
        if isinstance(name, Real) and float(name).is_integer():
            whole = int(name)  # type: ignore[call-overload]
            return whole if self._are_numbers else str(whole)
        if name is None or name is pd.NA or name != name:
            return ""
        text = str(name).strip()
        # Text is never a position: a file's Entrez ids would match rows by chance.
        if self._are_numbers and not self._are_positions and text.isdecimal():
            return int(text)
        return _unversioned(text) if self._drops_versions else text

    def _none_known(self, wanted: np.ndarray) -> str:
        start = f"none of the names, such as {_examples(wanted)}, is that of a row"
        if self._are_positions:
            return (
                f"{start}: the rows have no names, only the numbers {self._names.min():,} to "
                f"{self._names.max():,}. Give them names, as text"
            )
        return (
            f"{start}: the rows have names such as {_examples(self._names)}. Use the same kind of "
            "identifier, and the same species, in both"
        )


def _unversioned(name: str) -> str:
    match = _VERSIONED.fullmatch(name) if name.startswith("ENS") else None
    return match[1] if match else name


def _examples(names: np.ndarray) -> str:
    return ", ".join(quoted(n) if isinstance(n, str) else str(n) for n in names[:3].tolist())
