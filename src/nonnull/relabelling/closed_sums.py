"""Closed testing of a sum of scores, from a table of how the rows score under each labelling.

A set of rows passes against a relabelling if its scores sum to no more under the real labels. The
rows that score higher when relabelled give a budget, which the others spend, cheapest first. Those
that it cannot pay for are in no set that passes (Vesely, Finos and Goeman 2023).
"""

import numpy as np

from nonnull.arrays import Floats, Integers


class ClosedSum:
    """`tally[b, k, l]` rows are on step k with the real labels, and on step l with labelling b."""

    def __init__(self, tally: np.ndarray, scores: Floats) -> None:
        cells = tally.reshape(len(tally), -1)
        costs = (scores[:, None] - scores).ravel()
        gaining = np.flatnonzero((costs < 0) & cells.any(axis=0))
        self._budgets = cells[:, gaining] @ -costs[gaining]
        costly = np.flatnonzero((costs > 0) & cells.any(axis=0))
        costly = costly[np.argsort(costs[costly], kind="stable")]
        self._costs, self._steps = costs[costly], costly // scores.size
        self._rows = np.ascontiguousarray(cells[:, costly].T)

    def unpaid(self, rank: int, least_step: int = 0) -> int:
        """A set that passes against `rank` labellings lacks so many rows from this step up."""
        cells = np.flatnonzero(self._steps >= least_step)
        if not cells.size:
            return 0
        rows, costs = self._rows[cells], self._costs[cells]
        spent = rows * costs[:, None]
        for cell in range(1, cells.size):
            # Row by row is several times quicker than `cumsum` down the columns.
            spent[cell] += spent[cell - 1]
        is_over = spent > self._budgets
        first = np.minimum(cells.size - is_over.sum(axis=0, dtype=np.int16), cells.size - 1)
        at_first = first, np.arange(first.size)
        short = np.ceil(np.maximum(spent[at_first] - self._budgets, 0) / costs[first])
        is_over[at_first] = False
        unpaid = short + np.einsum("cb,cb->b", rows, is_over)
        return int(np.partition(unpaid, rank - 1)[rank - 1])


def most_within_budget(scores: Floats, budget: float) -> Integers:
    """Of the first 1, 2, 3... of these falling scores, the most whose sum is within the budget."""
    sums = np.append(0, np.cumsum(scores))
    return np.arange(1, scores.size + 1) - np.searchsorted(sums, sums[1:] - budget)
