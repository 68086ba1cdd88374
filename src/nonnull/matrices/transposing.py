"""Recognise a matrix with a row for each sample, and turn it round."""

import pandas as pd

from nonnull.matrices.columns import sort_columns
from nonnull.matrices.features import names_in
from nonnull.matrices.labels import as_texts, listed
from nonnull.matrices.limits import check_size
from nonnull.matrices.matching import Match, best_match
from nonnull.matrices.sheet import Sheet
from nonnull.matrices.sources import ArraySource, Source
from nonnull.tables.notes import Notes


def is_transposed(source: Source, sheet: Sheet, match: Match, group_column: int | None) -> bool:
    """Whether the sheet names most of the first rows, and few of the columns."""
    if 2 * len(match.rows) >= len(sheet) and len(match.rows) + 1 >= len(source.numeric) / 2:
        return False
    column = sort_columns(source, [], None).names
    if column is not None:
        names = source.opening(column)
    elif source.index is not None and not isinstance(source.index, pd.RangeIndex):
        names = as_texts(source.index[:200])
    else:
        return False
    return 2 * len(best_match(sheet, names, group_column).rows) > len(names) > 1


def transposed(source: Source, sheet: Sheet, notes: Notes) -> Source:
    names = sort_columns(source, [], None).names
    # Such a table often carries some of the sheet's columns too, and an age is no feature.
    described = set(filter(None, sheet.headings))
    features = [i for i in source.numeric if i != names and source.headings[i] not in described]
    if not features:
        raise ValueError(
            "it has no column of numbers that the sample sheet lacks; is it the sheet?"
        )
    content = source.read(
        features, [] if names is None else [names], lambda rows: check_size(len(features), rows)
    )
    samples = names_in(source.index, source.rows) if names is None else content.texts[0]
    notes.read.append("The matrix has a row for each sample, so it was transposed.")
    used = {names, *features}
    if others := [h for i, h in enumerate(source.headings) if h and i not in used]:
        notes.read.append(f"Columns that are not features: {listed(others)}.")
    index = pd.Index([source.headings[i] for i in features], dtype=object)
    return ArraySource(content.values.T, index, as_texts(samples))
