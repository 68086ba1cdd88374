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


def for_each(groups: ByGroup[T], function: Callable[[T], U]) -> ByGroup[U]:
    found = {}
    for index, (name, one) in enumerate(groups.items()):
        progress.info(f"Group {index + 1} of {len(groups)}")
        found[name] = function(one)
    return ByGroup(groups.by, groups.alpha, found)


def stacked(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The groups' tables, one under another, after a column that names the group."""
    return pd.concat(dict(tables), names=["group"]).reset_index(level=0).reset_index(drop=True)
