"""What is known about the samples: a sample sheet, or labels that were given directly."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from nonnull.errors import naming_errors
from nonnull.io.cells import quoted
from nonnull.io.column_names import plain
from nonnull.io.opening import name_of
from nonnull.io.sample_sheet import MOST_LINES, read_sample_sheet
from nonnull.matrices.labels import NO_LABEL, as_text, as_texts, listed

_GROUP_HEADINGS = ("group", "condition")
# The likeliest first.
SAMPLE_HEADINGS = ("sample", "sampleid", "samplename", "samples", "name", "names", "id", "run")


@dataclass(frozen=True)
class Sheet:
    """Columns of text. Those in `categorical` are labels, even if they look like numbers.
    `has_index` says that the first column was a DataFrame's index.
    """

    name: str
    headings: list[str]
    columns: list[list[str]]
    categorical: frozenset[int] = field(default_factory=frozenset)
    has_index: bool = False
    path: str | None = None
    sha256: str | None = None

    def __len__(self) -> int:
        return len(self.columns[0])

    def find(self, heading: object, flag: str) -> int:
        """By its name, and then by that without case or punctuation."""
        name = as_text(heading)
        for form in (str, str.casefold, plain):
            found = [i for i, h in enumerate(self.headings) if form(h) and form(h) == form(name)]
            if len(found) == 1:
                return found[0]
            if found:
                raise ValueError(
                    f"{self.name}: several columns are called {quoted(name)}; rename all but one"
                )
        raise ValueError(
            f"{self.name}: no column is called {quoted(name)}; "
            f"give {flag} one of {listed(filter(None, self.headings), 24)}"
        )

    def group_column(self) -> int:
        """For when none is named."""
        found = [i for i, heading in enumerate(self.headings) if plain(heading) in _GROUP_HEADINGS]
        if len(found) == 1:
            return found[0]
        candidates = [self.headings[i] for i in found] or [
            heading
            for heading, cells in zip(self.headings, self.columns, strict=True)
            if heading and 0 < len(set(cells) - NO_LABEL) < len(cells)
        ]
        raise ValueError(
            f"{self.name}: it is not clear which column holds the groups; "
            + (
                f"give --group one of {listed(candidates, 24)}, from its header"
                if candidates
                else "give it a header such as sample,group and a row for each sample"
            )
        )


def open_sheet(samples: Any, groups: Any) -> Sheet:
    if isinstance(samples, pd.DataFrame):
        return frame_sheet(samples, "the sample sheet")
    if not isinstance(samples, str | os.PathLike):
        raise ValueError(f"samples must be a path or a DataFrame, not {type(samples).__name__}")
    sought = [groups] if isinstance(groups, str) else _GROUP_HEADINGS
    with naming_errors(name_of(samples)):
        cells = read_sample_sheet(samples, [*sought, *SAMPLE_HEADINGS[:3]])
    columns = [list(column) for column in zip(*cells.rows, strict=True)]
    return Sheet(
        name_of(samples), cells.names, columns, path=os.fspath(samples), sha256=cells.sha256
    )


def frame_sheet(frame: pd.DataFrame, name: str) -> Sheet:
    if not 0 < len(frame) <= MOST_LINES:
        raise ValueError(f"{name} has {len(frame):,} rows; give one for each sample")
    headings = as_texts(frame.columns)
    columns: list[Any] = [column for _, column in frame.items()]
    has_index = not has_default_index(frame) or not columns
    if has_index:
        headings, columns = [as_text(frame.index.name), *headings], [frame.index, *columns]
    categorical = [i for i, c in enumerate(columns) if isinstance(c.dtype, pd.CategoricalDtype)]
    return Sheet(name, headings, list(map(as_texts, columns)), frozenset(categorical), has_index)


def has_default_index(labelled: pd.Series | pd.DataFrame) -> bool:
    index = labelled.index
    is_plain = isinstance(index, pd.RangeIndex) and index.name is None
    return is_plain and index.equals(pd.RangeIndex(len(index)))


def is_keyed(labels: Any) -> bool:
    """Whether each label comes with the name of its sample."""
    if isinstance(labels, pd.Series):
        return not has_default_index(labels)
    return isinstance(labels, Mapping)


def keyed_sheet(labels: Any, name: str) -> Sheet:
    """The names, and then the labels."""
    if not len(labels):
        raise ValueError(f"{name} is empty; give a label for each sample")
    items = list(labels.items())
    if isinstance(labels, Mapping) and all(isinstance(key, Integral) for key in labels):
        items.sort(key=lambda item: item[0])
    names, values = zip(*items, strict=True)
    return Sheet(name, ["sample", name], [as_texts(names), as_texts(values)], has_index=True)


def plain_labels(labels: Any, name: str) -> list[str]:
    is_sequence = isinstance(labels, list | tuple | range) or np.ndim(labels) == 1
    if not is_sequence or any(isinstance(label, list | np.ndarray) for label in labels):
        raise ValueError(
            f"{name} must be a column's name, a Series or dict keyed by sample, or one label for "
            f"each sample; got {type(labels).__name__}"
        )
    return as_texts(labels)
