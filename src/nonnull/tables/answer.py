"""The answer to one question about a table: its counts, and the further bounds beside them."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from nonnull.arrays import Integers
from nonnull.bounds.sets import Ranking, SetBounds
from nonnull.bounds.simes import ranked
from nonnull.errors import ModelMismatchError, naming_errors
from nonnull.features.names import UnknownNamesError
from nonnull.features.sets import Lists, Sets
from nonnull.progress import progress
from nonnull.report import tables as report
from nonnull.report.document import Document
from nonnull.report.lists import add_lists
from nonnull.results.counts import Alternatives, Counts, ListCounts, TableResult
from nonnull.spelling import option
from nonnull.tables import counting, directions
from nonnull.tables.dataset import Dataset, RowNames, Solved, solve
from nonnull.tables.models.base import Question

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDER = (1.1, 1.25, 1.5)


@dataclass(frozen=True, eq=False)
class Answer:
    """`result` is known at once. Each further bound is worked out when it is first wanted."""

    result: TableResult
    question: Question
    solved: Solved[Counts]
    members: Sets | None

    @classmethod
    def to(cls, question: Question, dataset: Dataset, members: Sets | None) -> "Answer":
        if members is not None:
            with naming_errors(dataset.subject):
                _names_of(dataset)
        count = directions.count if question.directed else counting.count
        solved = solve(dataset, question.noise, partial(count, question=question))
        is_chosen = question.thresholds is not None
        result = TableResult(solved.found, solved.dataset.basis(), question.method, is_chosen)
        return cls(result, question, solved, members)

    @property
    def counts(self) -> Counts:
        return self.result.counts

    @property
    def dataset(self) -> Dataset:
        return self.solved.dataset

    @property
    def count_if_independent(self) -> Integers | None:
        """None if that model is rejected."""
        counts = self.counts if self.dataset.rows == "independent" else self.solved.if_other()
        return None if counts is None else counts.count.copy()

    @property
    def count_if_correlated(self) -> Integers:
        counts = self.counts if self.dataset.rows == "correlated" else self.solved.if_other()
        assert counts is not None
        return counts.count.copy()

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        """The first count, had the noise been stated wider."""
        dataset, counts, rows = self.dataset, self.counts, []
        threshold, least = float(counts.thresholds[counts.mildest]), self._first_count
        if (spread := dataset.spread) is not None:
            matching = [spread.ratio] if 1.02 < spread.ratio < 1e6 else []
            for factor in sorted({1, *_WIDER, *matching}):
                progress.info(f"Trying {factor:.3g} times the noise")
                if factor > 1 and least > 0:
                    dataset = dataset.with_model(model=self.dataset.model.widened(factor))
                    try:
                        least = min(least, self._first_count_from(dataset))
                    except ModelMismatchError:
                        dataset = dataset.with_model(relaxed=True)
                        least = min(least, self._first_count_from(dataset))
                noise = "at_most" if dataset.relaxed else "exact"
                rows.append((factor, factor * spread.stated, noise, threshold, least))
        return pd.DataFrame(rows, columns=["factor", "sigma", "noise", "threshold", "count"])

    @cached_property
    def count_if_narrower(self) -> int | None:
        if self.dataset.relaxed or not self.dataset.model.has_noise_scale:
            return None
        relaxed = self.dataset.with_model(relaxed=True)
        return min(self._first_count_from(relaxed), self._first_count)

    def alternatives(self) -> Alternatives:
        others = self.count_if_independent, self.count_if_correlated, self.count_if_narrower
        return Alternatives(*others, self.sensitivity, self.dataset.spread)

    @cached_property
    def lists(self) -> Lists:
        dataset, question, thresholds = self.dataset, self.question, self.counts.thresholds
        named = _names_of(dataset)
        if dataset.doubt:
            nothing = (Ranking(np.zeros(0, np.int64), np.zeros(0, np.int64)),) * thresholds.size
            bounds = SetBounds(self.counts.n, thresholds, question.side, nothing)
        else:
            count = directions.count_in_sets if question.directed else counting.count_in_sets
            bounds = count(dataset, question, thresholds)
        return Lists(bounds, self.counts, named.names, np.flatnonzero(named.is_used))

    @cached_property
    def features(self) -> pd.DataFrame:
        lists, dataset, counts = self.lists, self.dataset, self.counts
        tests, threshold = dataset.model.tests(dataset.relaxed), counts.thresholds[counts.mildest]
        rows, p = ranked(tests, float(threshold), counts.side, counts.n)
        places = np.argsort(rows)
        ways = {"direction": directions.direction_of_rows(dataset)} if counts.directions else {}
        return lists.features(ways | {"rank": places + 1, "p_value": p[places]})

    @cached_property
    def sets(self) -> pd.DataFrame | None:
        if self.members is None:
            return None
        with naming_errors(self.dataset.subject):
            try:
                return self.lists.sets(self.members)
            except UnknownNamesError as error:
                column, names = _names_of(self.dataset).column, option("names")
                advice = f"Those of the rows are from column {column}; for another, give {names}"
                if column is None:
                    advice = f"If a column has them, give it with {names}"
                raise ValueError(f"{error}. {advice}") from None

    def list_counts(self) -> ListCounts | None:
        """None if the rows cannot be named."""
        return None if self.dataset.names is None else self.lists.counts(self.sets)

    def lists_to_show(self, *, are_wanted: bool) -> ListCounts | None:
        """Sets that were asked for are always shown, and nothing is from a table in doubt."""
        are_shown = (are_wanted or self.members is not None) and not self.dataset.doubt
        return self.list_counts() if are_shown else None

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        from nonnull.report.plots.counts import plot_table_counts

        dataset, counts = self.dataset, self.counts
        named = dataset.model.bonferroni(
            counts.thresholds, counts.side, counts.alpha, dataset.relaxed
        )
        other = self.solved.if_other()
        return plot_table_counts(self.result, named, None if other is None else other.count, ax)

    def document(self, *, full: bool, top_lists: bool) -> Document:
        basis = self.result.basis
        others = self.alternatives() if full and not basis.doubt else None
        document = report.counts_document(self.result, others, self.plot)
        if lists := self.lists_to_show(are_wanted=full or top_lists):
            draw = partial(self.lists.plot, has_sizes=basis.terms.unit is not None)
            caveat = report.caveat_on_lists(basis)
            add_lists(
                document, lists, self.counts, basis.terms, draw, in_short=top_lists, caveat=caveat
            )
        document.add_context(basis.account.read, basis.account.assumptions)
        report.add_rows(document, self.dataset.plot, has_fit=self.dataset.model.family is not None)
        return document

    @property
    def _first_count(self) -> int:
        return int(self.counts.count[self.counts.mildest])

    def _first_count_from(self, dataset: Dataset) -> int:
        count_at = directions.count_at if self.question.directed else counting.count_at
        return count_at(dataset, self.question, self.counts.thresholds, self.counts.mildest)


def _names_of(dataset: Dataset) -> RowNames:
    if dataset.rows != "correlated":
        raise ValueError(
            "sets and top lists come from the bound for correlated rows, which holds for "
            f"independent ones too; give {option('rows', 'correlated')}"
        )
    if dataset.names is None:
        raise ValueError(
            f"with {option('frequency')} a row stands for many hypotheses, so there are none to "
            "name in sets or top lists; give a row for each"
        )
    return dataset.names
