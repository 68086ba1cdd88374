"""What `estimate` returns for a table of several groups."""

import os
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from nonnull.io.files import check_output, write_text
from nonnull.progress import progress
from nonnull.report.document import Document
from nonnull.report.groups import Groups
from nonnull.report.record import record
from nonnull.tables.result import Estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class EstimatesByGroup(Mapping[str, Estimate]):
    """An `Estimate` for each value of a column. They share alpha equally, and so hold together.

    Attributes
    ----------
    by, alpha : the column, and the chance that a count in any group is too high.
    finding, sentence : what the command says first, and the same about each group's `count`.
    warnings : those of the groups, with any that several share said once.
    directions, features, sets : the groups' own tables, under a `group` column.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> z = np.random.default_rng(0).normal([6] * 100 + [0] * 1900)
    >>> table = {"z": z, "tissue": ["liver"] * 1000 + ["skin"] * 1000}
    >>> result = nonnull.estimate(table, by="tissue", thresholds=0, rows="correlated")
    >>> {tissue: int(found.count[0]) for tissue, found in result.items()}
    {'liver': 98, 'skin': 0}
    """

    def __init__(
        self, groups: dict[str, Estimate], by: str, alpha: float, sources: tuple[str, ...]
    ) -> None:
        self._groups, self._sources = groups, sources
        self.by, self.alpha = by, alpha

    def __getitem__(self, group: str) -> Estimate:
        return self._groups[group]

    def __iter__(self) -> Iterator[str]:
        return iter(self._groups)

    def __len__(self) -> int:
        return len(self._groups)

    def __repr__(self) -> str:
        return f"EstimatesByGroup(by={self.by!r}, groups={list(self)!r})"

    @property
    def finding(self) -> str:
        return self.as_shown.report.finding()

    @property
    def sentence(self) -> str:
        return self.report.finding()

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self.report.warnings())

    @property
    def directions(self) -> pd.DataFrame | None:
        return self._stacked({name: one.directions for name, one in self.items()})

    @property
    def sets(self) -> pd.DataFrame | None:
        return self._stacked({name: one.sets for name, one in self.items()})

    @property
    def features(self) -> pd.DataFrame:
        """A group has no value under a top list at a threshold that is not among its own."""
        tables = {name: one.features for name, one in self.items()}
        return pd.concat(tables, names=["group"]).reset_index(level=0).reset_index(drop=True)

    @cached_property
    def as_shown(self) -> "EstimatesByGroup":
        """The answers that people are shown: those for either direction, if all have one."""
        shown = {}
        for index, (name, one) in enumerate(self.items()):
            progress.info(f"Group {index + 1} of {len(self)}")
            shown[name] = one.as_shown
            if shown[name] is one:
                return self
        return EstimatesByGroup(shown, self.by, self.alpha, self._sources)

    def to_frame(self) -> pd.DataFrame:
        """One row for each group and threshold. Counts that are withheld are missing."""
        table = self._stacked({name: one.to_frame() for name, one in self.items()})
        assert table is not None
        return table

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as `--format json` prints them."""
        return record(
            "estimates_by_group",
            {"by": self.by, "alpha": self.alpha, "joint": True, "finding": self.finding}
            | {"warnings": list(self.warnings)}
            | {"groups": {name: one.to_dict() for name, one in self.items()}},
        )

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each group's counts at its mildest threshold, on `ax` or on a new figure."""
        from nonnull.report.plots.groups import plot_groups

        return plot_groups(self.as_shown.report, ax)

    def document(self, *, full: bool = True, top_lists: bool = False) -> Document:
        """The finding as people read it, with arguments as in `Estimate.document`."""
        lists = {
            name: one.lists_record()
            for name, one in self.as_shown.items()
            if (full or top_lists or one.sets is not None) and not one.dataset.doubt
        }
        return self.as_shown.report.document(self.plot, lists, top_lists=top_lists)

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML page that needs no network."""
        check_output(path, list(self._sources))
        write_text(os.fspath(path), self.document().html())

    @cached_property
    def report(self) -> Groups:
        """The wording of these answers."""
        records = {name: one.brief() for name, one in self.items()}
        doubts = {name: doubt for name, one in self.items() if (doubt := one.dataset.doubt)}
        models = {name: one.dataset.model_in_words for name, one in self.items()}
        return Groups(self.by, self.alpha, records, doubts, models)

    def _stacked(self, tables: dict[str, pd.DataFrame | None]) -> pd.DataFrame | None:
        parts = {}
        for name, table in tables.items():
            if table is None:
                return None
            counts = [c for c in table.columns if c not in ("threshold", "set", "size", "tested")]
            whole = {c: "Int64" for c in counts if pd.api.types.is_integer_dtype(table[c])}
            parts[name] = table = table.astype(whole)
            if self[name].dataset.doubt:
                table[counts] = table[counts].mask(table[counts].notna())
        return pd.concat(parts, names=["group"]).reset_index(level=0).reset_index(drop=True)
