"""Choose rows by their labels: as the user asks, and as the tool's format does."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from nonnull.formats.columns import find_column
from nonnull.formats.header import Header
from nonnull.formats.options import TableOptions
from nonnull.io.cells import quoted

_MOST_LISTED = 8


@dataclass(frozen=True)
class Labels:
    """Row i has the label `names[codes[i]]`."""

    names: list[str]
    codes: np.ndarray


@dataclass
class _Rule:
    flag: str
    text: str
    column: int
    value: str
    has_matched: bool = False

    def applies(self, label: str) -> bool:
        found = label.lower() == self.value
        self.has_matched |= found
        return found


class Selection:
    """Takes a table's blocks in turn, and keeps the labels in the `grouping` columns."""

    def __init__(self, header: Header, options: TableOptions, grouping: list[int]) -> None:
        self._header, self._grouping = header, grouping
        self._excluded = _rules(header, options.exclude, "--exclude")
        self._only = _rules(header, options.only, "--only")
        # Rows that are asked for by name are wanted, whatever they are.
        self.asked = {rule.column for rule in self._only}
        self._skips = [
            (column, skip)
            for skip in header.tool.skips
            for column in header.named(skip.column)
            if column not in self.asked
        ]
        rules = self._excluded + self._only
        self.columns = {*grouping, *(r.column for r in rules), *(c for c, _ in self._skips)}
        self._block: dict[int, Labels] = {}
        self._codes: dict[int, dict[str, int]] = {column: {} for column in self.columns}
        self._kept: dict[int, list[np.ndarray]] = {column: [] for column in grouping}

    def sort_out(
        self, cells: dict[int, np.ndarray], size: int
    ) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """A block's rows that the user left out, and those that are no hypotheses, by reason."""
        for column in self.columns:
            codes, distinct = pd.factorize(cells[column], use_na_sentinel=False)
            self._block[column] = Labels([str(label).strip() for label in distinct], codes)
        excluded = np.zeros(size, dtype=bool)
        for rule in self._excluded:
            excluded |= self._where(rule.column, rule.applies)
        for column in self.asked:
            wanted = [self._where(column, r.applies) for r in self._only if r.column == column]
            excluded |= ~np.any(wanted, axis=0)
            self._numbered(column)
        skipped: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(size, dtype=bool))
        for column, skip in self._skips:
            # A line that could not be split has no labels, and must be reported as invalid.
            skipped[skip.reason] |= self._where(column, skip.applies) & self._where(column, bool)
        return excluded, dict(skipped)

    def keep_labels(self, used: np.ndarray) -> None:
        """Of these rows of the last block."""
        for column in self._grouping:
            self._kept[column].append(self._numbered(column)[self._block[column].codes[used]])

    def labels(self) -> dict[int, Labels]:
        return {
            column: Labels(list(self._codes[column]), np.concatenate(parts))
            for column, parts in self._kept.items()
        }

    def check_all_matched(self) -> None:
        for rule in self._excluded + self._only:
            if not rule.has_matched:
                labels = list(self._codes[rule.column])
                advice = f"that column has {some_of(labels)}" if labels else "check it"
                raise ValueError(f"{rule.flag} {rule.text} matches no row; {advice}")

    def _where(self, column: int, applies: Callable[[str], bool]) -> np.ndarray:
        labels = self._block[column]
        return np.array(list(map(applies, labels.names)), dtype=bool)[labels.codes]

    def _numbered(self, column: int) -> np.ndarray:
        """The last block's distinct labels, by their order in the whole table."""
        known = self._codes[column]
        numbers = [known.setdefault(name, len(known)) for name in self._block[column].names]
        return np.array(numbers, dtype=np.int32)


def some_of(labels: list[str]) -> str:
    more = f" and {len(labels) - _MOST_LISTED:,} more" if len(labels) > _MOST_LISTED else ""
    return ", ".join(map(quoted, labels[:_MOST_LISTED])) + more


def _rules(header: Header, texts: Sequence[str], flag: str) -> list[_Rule]:
    parts = [(text, *text.split("=", 1)) for text in texts]
    return [
        _Rule(flag, text, find_column(header.table, name, flag), value.strip().lower())
        for text, name, value in parts
    ]
