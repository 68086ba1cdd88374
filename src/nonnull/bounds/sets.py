"""Bounds for every set of rows at once, from limits on how many of the strongest rows are false."""

from dataclasses import dataclass

import numpy as np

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

    def true_in_top(self) -> Integers:
        """`within` the top 1, 2, 3... rows."""
        lengths = np.arange(1, self.rows.size + 1)
        by_shorter = np.maximum.accumulate(lengths - self.most_false)
        by_longer = lengths - np.minimum.accumulate(self.most_false[::-1])[::-1]
        return np.maximum(np.maximum(by_shorter, by_longer), 0)


@dataclass(frozen=True)
class TopList:
    """At least `true` of these `rows` are beyond the threshold."""

    threshold: float
    rows: Integers
    true: int


@dataclass(frozen=True)
class SetBounds:
    """A `Ranking` of `n` rows for each threshold. One statement of confidence covers them all."""

    n: int
    thresholds: Floats
    side: str
    rankings: tuple[Ranking, ...]

    def within(self, rows: Integers) -> Integers:
        """At least so many of these rows are beyond each threshold. A repeated row counts once."""
        is_member = np.zeros(self.n, dtype=bool)
        is_member[rows] = True
        counts = np.array([ranking.within(is_member) for ranking in self.rankings])
        rising = np.argsort(self.thresholds)
        counts[rising] = SIDES[self.side].at_least(counts[rising])
        return counts

    def top_list(self, index: int) -> TopList:
        """The longest that is at least `PERCENT_TRUE` per cent true, at one of the thresholds."""
        ranking = self.rankings[index]
        true = np.append(0, ranking.true_in_top())
        length = np.flatnonzero(100 * true >= PERCENT_TRUE * np.arange(true.size))[-1]
        return TopList(float(self.thresholds[index]), ranking.rows[:length], int(true[length]))
