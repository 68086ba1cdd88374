"""A column of labels for the samples, however it is given: by heading, by name or in order."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from nonnull.io.arrays import as_text, as_texts
from nonnull.io.cells import listed
from nonnull.matrices.matching import (
    MatchedTable,
    best_match,
    check_distinct,
    check_length,
    keys_are_positions,
    pair_up,
)
from nonnull.matrices.metadata import (
    NO_LABEL,
    Column,
    SampleSheet,
    is_categorical,
    is_keyed,
    sheet_from_frame,
    sheet_from_mapping,
)
from nonnull.spelling import option, quoted


def label_column(matched: MatchedTable, given: Any, argument: str, named_by: str) -> Column:
    """One that is not from the sheet is headed by its own name, or else by the `argument`'s."""
    if isinstance(given, str):
        return sheet_column(matched, given, named_by)
    heading = as_text(given.name) if isinstance(given, pd.Series) else ""
    return Column(heading or argument, _labels(matched, given, argument, named_by))


def by_column(matched: MatchedTable, given: Any) -> Column:
    """Several columns give one, of their combinations."""
    if not _name_columns(matched, given):
        return label_column(matched, given, "by", option("by"))
    columns = named_columns(matched, given, option("by"))
    if len(columns) < 2:
        return columns[0] if columns else sheet_column(matched, "", option("by"))
    rows = zip(*(column.cells for column in columns), strict=True)
    cells = [", ".join(row) if NO_LABEL.isdisjoint(row) else "" for row in rows]
    return Column(",".join(column.heading for column in columns), cells)


def block_columns(matched: MatchedTable, given: Any) -> list[Column]:
    """Headings or a DataFrame give several. Anything else is one column of labels."""
    named_by = option("block")
    if isinstance(given, pd.DataFrame):
        return _columns_in_frame(matched, sheet_from_frame(given, "block"))
    if _name_columns(matched, given):
        return named_columns(matched, given, named_by)
    return [label_column(matched, given, "block", named_by)]


def _name_columns(matched: MatchedTable, given: Any) -> bool:
    """It could instead be labels, of which a wrong number is not to be taken for headings."""
    if not isinstance(given, list | tuple) or not all(isinstance(one, str) for one in given):
        return isinstance(given, str)
    known = set() if matched.sheet is None else set(matched.sheet.headings)
    names = {name for text in given for name in (text, *text.split(","))}
    return len(given) == 1 or (len(given) != len(matched.names) and bool(names & known))


def named_columns(matched: MatchedTable, given: Any, named_by: str) -> list[Column]:
    """Each text is a heading, or several with commas between them."""
    known = [] if matched.sheet is None else matched.sheet.headings
    headings = [
        name
        for text in ([given] if isinstance(given, str) else given)
        for name in ([text] if text in known else filter(str.strip, text.split(",")))
    ]
    return [sheet_column(matched, heading, named_by) for heading in headings]


def _labels(matched: MatchedTable, given: Any, argument: str, named_by: str) -> list[str]:
    """A label for each sample, from a column's name, a mapping or a sequence."""
    if isinstance(given, str):
        return sheet_column(matched, given, named_by).cells
    if is_keyed(given):
        return _aligned(matched, sheet_from_mapping(given, argument), 0)[1].cells
    is_sequence = isinstance(given, list | tuple | range) or np.ndim(given) == 1
    if not is_sequence or any(isinstance(label, list | np.ndarray) for label in given):
        raise ValueError(
            f"{argument} must be a column's name, a Series or dict keyed by sample, or one label "
            f"for each sample; got {type(given).__name__}"
        )
    _check_positional(matched, argument, len(given))
    return as_texts(given)


def sheet_column(matched: MatchedTable, heading: str, named_by: str) -> Column:
    if matched.sheet is None:
        raise ValueError(
            f"{named_by} names the column {quoted(heading)}, but there is no sample sheet; "
            f"give one with {option('samples')}"
        )
    return matched.sheet.columns[matched.sheet.find(heading, named_by)]


def covariate_columns(matched: MatchedTable, given: Any) -> list[Column]:
    named_by = option("covariates")
    if isinstance(given, str):
        return named_columns(matched, given, named_by)
    if isinstance(given, list | tuple | pd.Index) and _are_headings(list(given), matched.names):
        return [sheet_column(matched, heading, named_by) for heading in given]
    if isinstance(given, pd.DataFrame):
        return _columns_in_frame(matched, sheet_from_frame(given, "covariates"))
    if isinstance(given, Mapping) and all(np.ndim(v) or is_keyed(v) for v in given.values()):
        named = {as_text(name): cells for name, cells in given.items()}
    elif isinstance(given, Mapping | pd.Series | pd.Categorical):
        named = {as_text(getattr(given, "name", None)) or "covariate": given}
    else:
        array: np.ndarray = np.ma.asarray(given, dtype=object)
        if array.ndim not in (1, 2):
            raise ValueError("covariates must be names of columns, or a row for each sample")
        columns = array.T if array.ndim == 2 else [array]
        named = {f"covariate {i}": cells for i, cells in enumerate(columns, start=1)}
    return [
        Column(name, _labels(matched, cells, "covariates", named_by), is_categorical(cells))
        for name, cells in named.items()
    ]


def _are_headings(given: list[Any], samples: list[str]) -> bool:
    """They could instead be one covariate of text, with a cell for each sample and some repeats."""
    if not all(isinstance(item, str) for item in given):
        return False
    return len(given) != len(samples) or len(set(given)) == len(given)


def _columns_in_frame(matched: MatchedTable, given: SampleSheet) -> list[Column]:
    keys = 0 if given.has_index else None
    if matched.table.layout.header_fits:
        match = best_match(given, matched.names)
        # Whole numbers in a covariate can chance to be the names of some samples.
        is_text = not all(map(str.isdecimal, given.columns[match.name_column].cells))
        if is_text and 2 * len(match.rows) > len(matched.names):
            keys = match.name_column
    if keys is None:
        _check_positional(matched, given.name, len(given))
        return given.columns
    columns = _aligned(matched, given, keys)
    return [column for i, column in enumerate(columns) if i != keys and i >= given.has_index]


def _aligned(matched: MatchedTable, given: SampleSheet, key_column: int) -> list[Column]:
    """The given columns in the samples' order, with empty cells for a sample that they lack."""
    table, names, keys = matched.table, matched.names, given.columns[key_column].cells
    check_distinct(keys, given.name)
    are_unnamed = not table.layout.header_fits and matched.name_column is None
    if are_unnamed and not keys_are_positions(given, table):
        _check_positional(matched, given.name, len(given))
        return given.columns
    headings = [table.names[column] for column in matched.format.samples]
    rows = pair_up(keys, dict(enumerate(headings))) | pair_up(keys, dict(enumerate(names)))
    if not rows:
        raise ValueError(
            f"{given.name} is keyed by {listed(keys, 3)}, but the samples are called "
            f"{listed(names, 3)}; use their names, or give a plain list in their order"
        )
    places = range(len(names))
    return [
        replace(column, cells=[column.cells[rows[i]] if i in rows else "" for i in places])
        for column in given.columns
    ]


def _check_positional(matched: MatchedTable, argument: str, length: int) -> None:
    if matched.table.in_file:
        raise ValueError(
            f"the samples of {matched.table.source} are matched by name, never by position; give "
            f"{argument} as a column of the sample sheet ({option('samples')}), or keyed by "
            "sample name"
        )
    check_length(argument, length, matched.table, matched.names)
