"""Decide which columns of a matrix are samples, which one names the features, and what is left."""

from dataclasses import dataclass

import pandas as pd

from nonnull.formats.matrices import (
    FLAG_COLUMNS,
    is_annotation,
    is_identifier,
    is_position,
    is_unnamed,
    quantities,
)
from nonnull.io.column_names import plain
from nonnull.matrices.sources import ArraySource, FileSource, Source

_FLAGS = set(map(plain, FLAG_COLUMNS))


@dataclass(frozen=True)
class Columns:
    """`samples` has every column that must be one, whether or not the sheet lists it."""

    samples: list[int]
    names: int | None
    flags: list[int]
    others: list[int]
    quantity: str | None


def sort_columns(source: Source, matched: list[int], quantity: str | None) -> Columns:
    """`matched` are the columns that a sample sheet names."""
    if isinstance(source, ArraySource):
        return Columns(source.numeric, None, [], [], None)
    headings = source.headings
    by_quantity = quantities(headings)
    if not matched:
        quantity = next(iter(by_quantity), None)
    known = set(matched) | set(by_quantity[quantity] if quantity else ())
    rest = [i for i in range(len(headings)) if i not in known]
    names = _name_column(source, rest)
    rest = [i for i in rest if i != names]
    if not quantity:
        numeric = set(source.numeric)
        known |= {i for i in rest if i in numeric and not _describes_rows(source, i)}
    flags = [i for i in rest if quantity and plain(headings[i]) in _FLAGS]
    others = [i for i in rest if i not in known and (headings[i] or any(source.opening(i)))]
    return Columns(sorted(known), names, flags, others, quantity)


def _name_column(source: Source, candidates: list[int]) -> int | None:
    index = source.index
    if index is not None and (index.name or not pd.api.types.is_integer_dtype(index)):
        return None
    numeric = set(source.numeric)
    usable = [
        i
        for i in candidates
        if (i not in numeric or is_identifier(source.headings[i]) or _may_be_names(source, i))
        and any(source.opening(i))
    ]
    return min(
        usable,
        key=lambda i: (is_position(source.headings[i]), _numbers_the_rows(source, i)),
        default=None,
    )


def _may_be_names(source: Source, column: int) -> bool:
    """A first column of different whole numbers, such as Entrez's."""
    heading, cells = source.headings[column], source.opening(column)
    if column > 0 or not source.has_names or is_annotation(heading):
        return False
    if is_unnamed(heading) and (heading != "X" or _numbers_the_rows(source, column)):
        return True
    is_distinct = all(map(str.isdecimal, cells)) and len(set(cells)) > 0.98 * len(cells)
    return (
        isinstance(source, FileSource)
        and is_distinct
        and len(source.numeric) == len(source.headings)
    )


def _numbers_the_rows(source: Source, column: int) -> bool:
    if not (source.has_names and is_unnamed(source.headings[column])) or column > 0:
        return False
    return all(map(str.isdecimal, source.opening(column)))


def _describes_rows(source: Source, column: int) -> bool:
    heading = source.headings[column]
    return is_annotation(heading) or plain(heading) in _FLAGS or _numbers_the_rows(source, column)
