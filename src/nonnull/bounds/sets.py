"""Bounds for every set of rows at once, from limits on how many of the strongest rows are false."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nonnull.arrays import Floats, Integers
from nonnull.bounds.sides import SIDES

# The top list is the longest of which at least this many rows in a hundred are true.
PERCENT_TRUE = 90


@dataclass(frozen=True)
class Ranking:
    """The rows in order of their evidence at one threshold, strongest first.

    Of `rows[: j + 1]`, at most `most_false[j]` are not beyond the threshold. Rows with too little
    evidence to add to any bound may be left off the end.
    """

    rows: Integers
    most_false: Integers

    def within(self, is_member: np.ndarray) -> int:
        """At least so many members are beyond the threshold."""
        return int(np.max(np.cumsum(is_member[self.rows]) - self.most_false, initial=0))

    def within_each(self, sets: Integers, rows: Integers, set_count: int, n: int) -> Integers:
        """`within` many sets, in time that follows their sizes. See `SetBounds.within_each`."""
        ranks = np.full(n, -1)
        ranks[self.rows] = np.arange(self.rows.size)
        is_ranked = ranks[rows] >= 0
        sets, ranks = np.divmod(np.sort(sets[is_ranked] * n + ranks[rows[is_ranked]]), n)
        members_so_far = np.arange(1, sets.size + 1) - sets.searchsorted(sets)
        counts = np.zeros(set_count, np.int64)
        np.maximum.at(counts, sets, members_so_far - self._tightened()[ranks])
        return counts

    def true_in_top(self) -> Integers:
        """`within` the top 1, 2, 3... rows."""
        lengths = np.arange(1, self.rows.size + 1)
        by_shorter = np.maximum.accumulate(lengths - self.most_false)
        return np.maximum(np.maximum(by_shorter, lengths - self._tightened()), 0)

    def _tightened(self) -> Integers:
        """A top list has no more false rows than a longer one."""
        return np.minimum.accumulate(self.most_false[::-1])[::-1]


@dataclass(frozen=True)
class TopList:
    """At least `true` of these `rows` are beyond the threshold."""

    threshold: float
    rows: Integers
    true: int


@dataclass(frozen=True)
class SetBounds:
    """A `Ranking` of `n` rows for each threshold.

    One statement of confidence covers them all or, unless `simultaneous`, each by itself.
    """

    n: int
    thresholds: Floats
    side: str
    rankings: tuple[Ranking, ...]
    simultaneous: bool = True

    def within(self, rows: Integers) -> Integers:
        """At least so many of these rows are beyond each threshold. A repeated row counts once."""
        is_member = np.zeros(self.n, dtype=bool)
        is_member[rows] = True
        return self._carried_inwards([ranking.within(is_member) for ranking in self.rankings])

    def within_each(self, sets: Integers, rows: Integers, set_count: int) -> Integers:
        """`within`, with a row for each set. Set `sets[i]` has `rows[i]`, and no pair repeats."""
        counts = [ranking.within_each(sets, rows, set_count, self.n) for ranking in self.rankings]
        return self._carried_inwards(counts).T

    def top_list(self, index: int) -> TopList:
        """The longest that is at least `PERCENT_TRUE` per cent true, at one of the thresholds."""
        ranking = self.rankings[index]
        true = np.append(0, ranking.true_in_top())
        length = np.flatnonzero(100 * true >= PERCENT_TRUE * np.arange(true.size))[-1]
        return TopList(float(self.thresholds[index]), ranking.rows[:length], int(true[length]))

    def _carried_inwards(self, by_threshold: ArrayLike) -> Integers:
        counts, rising = np.array(by_threshold), np.argsort(self.thresholds)
        if self.simultaneous:
            counts[rising] = SIDES[self.side].at_least(counts[rising])
        return counts
