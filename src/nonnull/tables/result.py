"""What `estimate` returns."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from nonnull.answers import Listed, Reported
from nonnull.arrays import Floats, Integers
from nonnull.errors import ModelMismatchError
from nonnull.features.sets import Lists, Sets
from nonnull.report import record
from nonnull.report import tables as report
from nonnull.report.by_group import GroupCounts
from nonnull.report.document import Document
from nonnull.results.by_group import ByGroup, for_each, stacked
from nonnull.results.messages import Kind
from nonnull.tables.answer import Answer
from nonnull.tables.dataset import Dataset
from nonnull.tables.models.base import Question

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Estimate(Reported, Listed):
    """The bounds from a result table, with what they rest on.

    It answers up to two questions, each with its own statement of confidence:

    - *How many effects are on one side of each threshold?* `count` answers this, for `side`, and
      so do `sentence`, `to_frame`, the sets and the top lists.
    - *How many go up, down and either way?* `directions` answers this, and so do `finding`, the
      plot and the page. It is asked only if no side was given and effects have signs.

    `count` for "above" spends all of alpha on one direction, so it can differ from the column `up`.
    Give a `side` to have one question and one number.

    Attributes
    ----------
    side : {"above", "below", "absolute"}
        Which effects `count` is of.
    thresholds : ndarray of float
        The effect sizes that were asked about.
    count : ndarray of int
        At least so many effects are on that side of each threshold.
    fraction : ndarray of float
        The same, as a share of the rows.
    n : int
        The rows that were used.
    upper : ndarray of float or None
        Upper bounds on that share, if an interval was asked for.
    upper_count : ndarray of int or None
        The same, as counts.
    count_among : tuple of str
        For each count, "table" if it is of the table's own effects, or "population" if it is the
        number expected among n rows from the population that they were drawn from.
    sentence : str
        The finding about `count` in full, for a paper.
    directions : pandas.DataFrame or None
        How many effects go `up`, `down` and `either` way by more than each `threshold`.
    finding : str
        What the command says first, in plain words. It speaks of `directions`, if there are any.
    rows : {"independent", "correlated"}
        Which bound was used.
    noise : {"exact", "at_most"}
        Whether the noise was taken to be as stated, or only no wider.
    warnings : tuple of str
        What to read before quoting the answer.
    assumptions : tuple of str
        What the answer rests on.
    count_if_independent : ndarray of int or None
        The count by the bound for independent rows. None if its model is rejected.
    count_if_correlated : ndarray of int
        The count by the bound for correlated rows.
    sensitivity : pandas.DataFrame
        The count at the mildest threshold, had the noise been stated wider.
    count_if_narrower : int or None
        That count if the noise is only at most as stated. None if it was taken to be so already.
    features : pandas.DataFrame
        For correlated rows, those that were used, in the input's order: each one's name, its rank
        and p-value at the mildest threshold, and the top lists that it is in.
    sets : pandas.DataFrame or None
        A row for each of the given sets and each threshold.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> z = np.random.default_rng(0).normal([5] * 300 + [-5] * 100 + [0] * 1600)
    >>> result = nonnull.estimate({"z": z}, thresholds=[0, 2], rows="correlated")
    >>> result.directions
       threshold   up  down  either
    0        0.0  270    88     367
    1        2.0   77    18     116
    """

    _dataset: Dataset
    _question: Question
    _has_directions: bool
    _members: Sets | None
    _inputs: tuple[str, ...]

    def __repr__(self) -> str:
        return (
            f"Estimate(side={self.side!r}, thresholds={self.thresholds!r}, count={self.count!r}, "
            f"rows={self.rows!r})"
        )

    @cached_property
    def one_side(self) -> Answer:
        """The answer to the first question."""
        return Answer.to(self._question, self._dataset, self._members)

    @cached_property
    def shown(self) -> Answer:
        """The answer to the second question, if there is one, and otherwise to the first."""
        if self._has_directions:
            question = replace(self._question, side="absolute", directed=True)
            # Its region is another, and may reject a model that the first question's does not.
            with suppress(ModelMismatchError):
                return Answer.to(question, self._dataset, self._members)
        return self.one_side

    @property
    def side(self) -> str:
        return self._question.side

    @property
    def thresholds(self) -> Floats:
        return self.one_side.counts.thresholds

    @property
    def count(self) -> Integers:
        return self.one_side.counts.count.copy()

    @property
    def fraction(self) -> Floats:
        return self.one_side.counts.fraction

    @property
    def n(self) -> int:
        return self._dataset.model.n

    @property
    def upper(self) -> Floats | None:
        return self.one_side.counts.upper

    @property
    def upper_count(self) -> Integers | None:
        found = self.one_side.counts.upper_count
        return None if found is None else found.copy()

    @property
    def count_among(self) -> tuple[str, ...]:
        return tuple(record.count_among(self.one_side.counts.lower.of_population))

    @property
    def sentence(self) -> str:
        return report.sentence(self.one_side.result)

    @property
    def directions(self) -> pd.DataFrame | None:
        return self.shown.counts.directions_frame()

    @property
    def finding(self) -> str:
        return report.finding(self.shown.result)

    @property
    def rows(self) -> str:
        return self._dataset.rows

    @property
    def noise(self) -> str:
        return self.one_side.result.basis.noise

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.one_side.result.basis.account.warnings

    @property
    def assumptions(self) -> tuple[str, ...]:
        return self.one_side.result.basis.account.assumptions

    @property
    def count_if_independent(self) -> Integers | None:
        return self.one_side.count_if_independent

    @property
    def count_if_correlated(self) -> Integers:
        return self.one_side.count_if_correlated

    @property
    def sensitivity(self) -> pd.DataFrame:
        return self.one_side.sensitivity

    @property
    def count_if_narrower(self) -> int | None:
        return self.one_side.count_if_narrower

    @property
    def features(self) -> pd.DataFrame:
        return self.one_side.features

    @property
    def shown_features(self) -> pd.DataFrame:
        return self.shown.features

    @property
    def sets(self) -> pd.DataFrame | None:
        return self.one_side.sets

    @property
    def _lists(self) -> Lists:
        return self.one_side.lists

    def to_frame(self) -> pd.DataFrame:
        return self.one_side.counts.to_frame()

    def to_dict(self) -> dict[str, Any]:
        first, shown = self.one_side, self.shown
        keys = record.table_keys(first.result, first.alternatives(), first.list_counts())
        second = (
            None if shown is first else record.direction_keys(shown.result, shown.list_counts())
        )
        return record.record("estimate", keys | {"finding": self.finding, "directions": second})

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        return self.shown.plot(ax)

    def document(self, *, full: bool = True, top_lists: bool = False) -> Document:
        return self.shown.document(full=full, top_lists=top_lists)


@dataclass(frozen=True, eq=False, repr=False)
class EstimatesByGroup(ByGroup[Estimate], Reported):
    """A mapping from each value of a column to its `Estimate`.

    The groups share alpha equally, so that their counts hold together.

    Attributes
    ----------
    by : str
        The column.
    alpha : float
        The largest probability that a count in any group is too high.
    finding : str
        What the command says first. It speaks of the groups' `directions`, if all have them.
    sentence : str
        The same about each group's `count`.
    warnings : tuple of str
        Those of the groups. One that several share is said once.
    directions : pandas.DataFrame or None
        The groups' own tables, one under another, with a `group` column.
    features : pandas.DataFrame
        Likewise. A group has no value under a top list at a threshold that is not among its own.
    sets : pandas.DataFrame or None
        Likewise.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> z = np.random.default_rng(0).normal([6] * 100 + [0] * 1900)
    >>> table = {"z": z, "tissue": ["liver"] * 1000 + ["skin"] * 1000}
    >>> result = nonnull.estimate(table, by="tissue", thresholds=0, rows="correlated")
    >>> {tissue: int(found.count[0]) for tissue, found in result.items()}
    {'liver': 98, 'skin': 0}
    """

    _inputs: tuple[str, ...]

    @property
    def finding(self) -> str:
        return _worded(self._shown).finding()

    @property
    def sentence(self) -> str:
        return _worded(self._one_side).finding()

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(_worded(self._one_side).warnings(Kind.WARNING, Kind.REMARK))

    @property
    def directions(self) -> pd.DataFrame | None:
        return _stacked_counts(self._shown, lambda one: one.counts.directions_frame())

    @property
    def features(self) -> pd.DataFrame:
        return stacked(for_each(self._one_side, lambda one: one.features))

    @property
    def shown_features(self) -> pd.DataFrame:
        return stacked(for_each(self._shown, lambda one: one.features))

    @property
    def sets(self) -> pd.DataFrame | None:
        return _stacked_counts(self._one_side, lambda one: one.sets)

    def to_frame(self) -> pd.DataFrame:
        table = _stacked_counts(self._one_side, lambda one: one.counts.to_frame())
        assert table is not None
        return table

    def to_dict(self) -> dict[str, Any]:
        said = self.finding, list(self.warnings)
        return record.by_group_record("estimates_by_group", self, Estimate.to_dict, *said)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        from nonnull.report.plots.counts import plot_group_counts

        worded = _worded(self._shown)
        counts = {name: worded.answered.get(name) for name in self}
        claim = worded.claim if worded.answered else "can be counted"
        return plot_group_counts(
            self.by, counts, f"{worded.first.basis.terms.rows_are} {claim}", ax
        )

    def document(self, *, full: bool = True, top_lists: bool = False) -> Document:
        each = for_each(self._shown, lambda one: one.lists_to_show(are_wanted=full or top_lists))
        lists = {name: found for name, found in each.items() if found}
        return _worded(self._shown).document(self.plot, lists, top_lists)

    @cached_property
    def _one_side(self) -> ByGroup[Answer]:
        return for_each(self, lambda one: one.one_side)

    @cached_property
    def _shown(self) -> ByGroup[Answer]:
        """The groups are shown by direction only if all of them can be."""
        shown = for_each(self, lambda one: one.shown)
        return shown if all(one.counts.directions for one in shown.values()) else self._one_side


def _worded(answers: ByGroup[Answer]) -> GroupCounts:
    return GroupCounts(for_each(answers, lambda one: one.result))


def _stacked_counts(
    answers: ByGroup[Answer], table_of: Callable[[Answer], pd.DataFrame | None]
) -> pd.DataFrame | None:
    """The counts of a group that is in doubt are missing. None unless each group has a table."""
    tables = {}
    for name, answer in answers.items():
        if (table := table_of(answer)) is None:
            return None
        counts = [c for c in table.columns if c not in ("threshold", "set", "size", "tested")]
        whole = [c for c in counts if pd.api.types.is_integer_dtype(table[c])]
        tables[name] = table = table.astype(dict.fromkeys(whole, "Int64"))
        if answer.dataset.doubt:
            table[counts] = table[counts].mask(table[counts].notna())
    return stacked(tables)
