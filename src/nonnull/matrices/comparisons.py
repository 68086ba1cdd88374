"""What `compare` returns for several contrasts, or for each value of a column."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd
from numpy.typing import ArrayLike

from nonnull.answers import Reported
from nonnull.matrices.comparison import Comparison
from nonnull.planning.matrices.plans import MatrixPlan
from nonnull.report import record
from nonnull.report.comparisons import GroupComparisons
from nonnull.report.document import Document
from nonnull.results.by_group import ByGroup, stacked
from nonnull.results.messages import Kind

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class ComparisonsByGroup(ByGroup[Comparison], Reported):
    """A mapping from each contrast, or each value of a column, to its `Comparison`.

    They share alpha equally, so that their counts hold together. With both, a key is
    "VALUE: CONTRAST".

    Attributes
    ----------
    by : str
        The column, or "contrast".
    alpha : float
        The largest probability that a count in any of them is too high.
    left_out : mapping
        The values that could not be analysed, each with the reason.
    finding : str
        What the command says first.
    sentence : str
        The same.
    warnings : tuple of str
        Those of the comparisons. One that several share is said once.
    directions : pandas.DataFrame or None
        The comparisons' own tables, one under another, with a `group` column.
    features : pandas.DataFrame
        Likewise. A comparison has no value in a column that only others have.
    sets : pandas.DataFrame or None
        Likewise.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> values = np.random.default_rng(0).normal(size=(1000, 30))
    >>> values[:200, 20:] += 3
    >>> result = nonnull.compare(values, list("a" * 10 + "b" * 10 + "c" * 10), control="a")
    >>> {contrast: int(found.count[0]) for contrast, found in result.items()}
    {'groups,b,a': 0, 'groups,c,a': 197}
    """

    left_out: Mapping[str, str]
    _inputs: tuple[str, ...]

    @property
    def finding(self) -> str:
        return self._worded.finding()

    @property
    def sentence(self) -> str:
        return self.finding

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self._worded.warnings(Kind.WARNING, Kind.REMARK))

    @property
    def directions(self) -> pd.DataFrame | None:
        return _stacked_if_any({name: one.directions for name, one in self.items()})

    @property
    def features(self) -> pd.DataFrame:
        return stacked({name: one.features for name, one in self.items()})

    @property
    def shown_features(self) -> pd.DataFrame:
        return stacked({name: one.shown_features for name, one in self.items()})

    @property
    def sets(self) -> pd.DataFrame | None:
        return _stacked_if_any({name: one.sets for name, one in self.items()})

    def plan(
        self,
        replicates: ArrayLike | None = None,
        *,
        correction: str = "bonferroni",
        level: float = 0.05,
        cost_per_sample: float = 1.0,
    ) -> dict[str, MatrixPlan]:
        """Plan a follow-up for each comparison. All of the promises hold together.

        Parameters
        ----------
        replicates : array_like of int, optional
            The designs, as in `Comparison.plan`.
        correction : {"bonferroni", "bh"}, default "bonferroni"
            The follow-up's multiple test, within each comparison.
        level : float, default 0.05
            The level of that test.
        cost_per_sample : float, default 1
            The cost of one sample.

        Returns
        -------
        dict
            A `MatrixPlan` for each key.
        """
        return {
            name: one.plan(
                replicates, correction=correction, level=level, cost_per_sample=cost_per_sample
            )
            for name, one in self.items()
        }

    def to_frame(self) -> pd.DataFrame:
        return stacked({name: one.to_frame() for name, one in self.items()})

    def to_dict(self) -> dict[str, Any]:
        said = self.finding, list(self.warnings)
        keys = record.by_group_record("comparisons_by_group", self, Comparison.to_dict, *said)
        return keys | {"left_out": dict(self.left_out)}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        from nonnull.report.plots.counts import plot_group_counts

        worded = self._worded
        return plot_group_counts(self.by, worded.counts, f"{worded.rows_are} {worded.claim}", ax)

    def document(self, *, full: bool = True, top_lists: bool = False) -> Document:
        are_wanted = full or top_lists or self.sets is not None
        lists = {name: one.lists for name, one in self.items() if are_wanted}
        return self._worded.document(self.plot, lists, top_lists)

    @cached_property
    def _worded(self) -> GroupComparisons:
        results = {name: one.result for name, one in self.items()}
        return GroupComparisons(ByGroup(self.by, self.alpha, results), self.left_out)


def _stacked_if_any(tables: dict[str, pd.DataFrame | None]) -> pd.DataFrame | None:
    present = {name: table for name, table in tables.items() if table is not None}
    return stacked(present) if present else None
