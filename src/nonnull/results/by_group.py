"""One answer for each group of a table's rows, such as each cluster or contrast."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeVar

import pandas as pd

from nonnull.progress import progress

T = TypeVar("T")
U = TypeVar("U")


@dataclass(frozen=True, eq=False, repr=False)
class ByGroup(Mapping[str, T]):
    """The groups of column `by` share `alpha` equally, so that their answers hold together."""

    by: str
    alpha: float
    groups: Mapping[str, T]

    def __getitem__(self, group: str) -> T:
        return self.groups[group]

    def __iter__(self) -> Iterator[str]:
        return iter(self.groups)

    def __len__(self) -> int:
        return len(self.groups)

    def __repr__(self) -> str:
        return f"{type(self).__name__}(by={self.by!r}, groups={list(self)!r})"

    def map(self, function: Callable[[T], U]) -> "ByGroup[U]":
        found = {}
        for index, (name, one) in enumerate(self.items()):
            progress.info(f"Group {index + 1} of {len(self)}")
            found[name] = function(one)
        return ByGroup(self.by, self.alpha, found)

    def stacked(self, table_of: Callable[[T], pd.DataFrame]) -> pd.DataFrame:
        """The groups' tables, one under another, after a column that names the group."""
        tables = pd.concat(dict(self.map(table_of)), names=["group"])
        return tables.reset_index(level=0).reset_index(drop=True)
