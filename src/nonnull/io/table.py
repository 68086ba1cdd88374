"""What every kind of table offers: names, a sample to recognise it by, and blocks of values."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

import numpy as np
import pandas as pd

from nonnull.arrays import Floats, Integers
from nonnull.io.cells import decimal_mark, is_number, is_text, to_limit, to_numbers
from nonnull.io.column_names import plain
from nonnull.io.layout import Layout, Row, filled_width, is_blank, is_comment
from nonnull.spelling import option, quoted

MOST_ROWS = 30_000_000
SAMPLE_ROWS = 5000
TOTALS = ("total", "totals", "grand total")


class SheetChoiceError(ValueError):
    """The user must say which of the tables in a workbook or an .h5ad file is meant."""


@dataclass(frozen=True)
class Wanted:
    """Which columns to read, and how.

    Attributes
    ----------
    numbers, texts : the columns to read as numbers, and as text.
    optional : columns of numbers in which any text counts as missing.
    missing : further words that count as missing, in every column of numbers.
    limits : columns in which <0.001 is read as 0.001, and >0.05 as 1.
    """

    numbers: list[int]
    texts: list[int]
    optional: frozenset[int]
    missing: tuple[str, ...] = ()
    limits: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Block:
    """Some rows of a table.

    Attributes
    ----------
    lines : each row's number in the file.
    numbers, texts : an array for each column that was `Wanted`.
    faults : what is wrong with each invalid row, by its position in the block.
    limited : for each column that has limits such as <0.001, the rows that hold one.
    """

    lines: Integers
    numbers: list[Floats] | Floats
    texts: list[np.ndarray]
    faults: dict[int, str] = field(default_factory=dict)
    limited: dict[int, np.ndarray] = field(default_factory=dict)


class Table(ABC):
    """Any input. Its first `SAMPLE_ROWS` rows can be looked at freely, and `blocks` reads all.

    Attributes
    ----------
    source, sheet : what to call it in a message, and which part of a workbook or archive it is.
    rows : how many it has, or 0 if that is not known until they are read.
    index : the rows' own labels, where a matrix in memory keeps them apart from its columns.
    """

    row_word = "line"
    source = "the data"
    sheet: str | None = None
    in_file = True
    rows = 0
    index: pd.Index | None = None

    def __init__(self, layout: Layout, rows: Iterable[Row], decimal: str | None) -> None:
        self.layout = layout
        self.names = layout.names
        # What the file itself says about the analysis, such as scanpy's method.
        self.facts: dict[str, str] = {}
        self.stated_decimal = decimal
        self._decimals: dict[int, str | None] = {}
        self._sample_texts: dict[int, list[str]] = {}
        self._sample_numbers: dict[int, Floats] = {}
        body = (cells for line, cells in rows if line >= layout.first_line and not is_blank(cells))
        self._sample = list(islice(body, SAMPLE_ROWS))

    @cached_property
    def plain_names(self) -> set[str]:
        return set(map(plain, self.names))

    @abstractmethod
    def blocks(self, wanted: Wanted) -> Iterator[Block]:
        """Read all the rows. This can be done only once."""

    def name_columns(self, names: Iterable[str]) -> None:
        """Rename the columns, as when a known tool's header is missing or changed."""
        self.names = [name for name, _ in zip(names, self.names, strict=True)]
        self.plain_names = set(map(plain, self.names))
        self.layout = replace(self.layout, names=self.names)

    def has_numbers(self, column: int) -> bool:
        return column in self.layout.numeric

    def label(self, column: int) -> str:
        return quoted(self.names[column]) if self.names[column] else f"number {column + 1}"

    def decimal(self, column: int) -> str | None:
        """A column's decimal mark: as stated, or as its own cells show, or as the table's do."""
        if column not in self._decimals:
            own = self.stated_decimal or decimal_mark(self.sample_texts(column)[:500])
            self._decimals[column] = own or self.layout.decimal
        return self._decimals[column]

    def sample_texts(self, column: int) -> list[str]:
        if column not in self._sample_texts:
            texts = [cells[column].strip() if column < len(cells) else "" for cells in self._sample]
            self._sample_texts[column] = texts
        return self._sample_texts[column].copy()

    def sample_numbers(self, column: int) -> Floats:
        """A column's first values, with NaN wherever there is no finite number."""
        if column not in self._sample_numbers:
            values = to_numbers(self.sample_texts(column), self.decimal(column))
            self._sample_numbers[column] = np.array(values, dtype=float)
        numbers = self._sample_numbers[column]
        return np.where(np.isfinite(numbers), numbers, np.nan)

    def _block_of(self, rows: Iterable[Row], wanted: Wanted) -> Block:
        """Read rows cell by cell, which is slow but says exactly what is wrong where."""
        width, faults = len(self.names), {}
        needed = set(wanted.numbers) - wanted.optional
        kept: list[Row] = []
        for line, cells in rows:
            if line < self.layout.first_line or is_blank(cells):
                continue
            fits = filled_width(cells) <= width <= len(cells)
            # A name may start as a comment does, but then its row has numbers.
            if is_comment(cells) and not (fits and _has_numbers([cells[i] for i in needed])):
                continue
            if not fits:
                faults[len(kept)] = f"it has {len(cells)} field(s), where the table has {width}"
                cells = [""] * width
            elif cells[0].strip().lower() in TOTALS:
                faults[len(kept)] = "it is a total, not a hypothesis"
            kept.append((line, cells))
        limited: dict[int, np.ndarray] = {}
        return Block(
            np.array([line for line, _ in kept], dtype=np.int64),
            [
                self._parsed([cells[i] for _, cells in kept], i, wanted, faults, limited)
                for i in wanted.numbers
            ],
            [np.array([cells[i].strip() for _, cells in kept], dtype=object) for i in wanted.texts],
            faults,
            limited,
        )

    def _mended(self, block: Block, keep: np.ndarray, others: list[Row], wanted: Wanted) -> Block:
        """Merge the rows to `keep` of a quickly read block with `others`, read cell by cell."""
        if not others:
            return block
        exact = self._block_of(others, wanted)
        order = np.argsort(np.concatenate([block.lines[keep], exact.lines]), kind="stable")

        def joined(first: np.ndarray, second: np.ndarray) -> np.ndarray:
            return np.concatenate([first[keep], second])[order]

        def limits(part: Block, column: int) -> np.ndarray:
            return part.limited.get(column, np.zeros(part.lines.size, dtype=bool))

        lines = joined(block.lines, exact.lines)
        limited = {
            column: joined(limits(block, column), limits(exact, column))
            for column in block.limited | exact.limited
        }
        return Block(
            lines,
            list(map(joined, block.numbers, exact.numbers)),
            list(map(joined, block.texts, exact.texts)),
            {int(lines.searchsorted(exact.lines[row])): why for row, why in exact.faults.items()},
            {column: mask for column, mask in limited.items() if mask.any()},
        )

    def _parsed(
        self,
        cells: list[str],
        column: int,
        wanted: Wanted,
        faults: dict[int, str],
        limited: dict[int, np.ndarray],
    ) -> Floats:
        """Convert a column's cells to numbers, adding to the block's `faults` and `limited`."""
        mark = self.decimal(column)
        values = to_numbers(cells, mark)
        for position in (p for p, value in enumerate(values) if value is None):
            cell = cells[position]
            if column in wanted.limits and (limit := to_limit(cell, mark)) is not None:
                if column not in limited:
                    limited[column] = np.zeros(len(cells), dtype=bool)
                values[position], limited[column][position] = limit, True
                continue
            if column in wanted.optional or cell.strip() in wanted.missing:
                continue
            kind = f"a number whose decimal mark is in doubt (set {option('decimal')})"
            faults.setdefault(
                position,
                f"column {self.label(column)} holds {quoted(cell)}, which is "
                + (kind if is_number(cell) else "not a number"),
            )
        return np.array(values, dtype=float)


def check_row_count(count: float) -> None:
    if count > MOST_ROWS:
        raise ValueError(
            f"it has over {MOST_ROWS:,} rows, which is the limit; use a random subset of them"
        )


def _has_numbers(cells: list[str]) -> bool:
    return any(map(str.strip, cells)) and not any(map(is_text, cells))
