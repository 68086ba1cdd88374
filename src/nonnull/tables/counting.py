"""A table's counts, for independent rows and for correlated ones."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np

from nonnull.arrays import Floats
from nonnull.bounds.results import whole_count
from nonnull.bounds.sets import Ranking, SetBounds
from nonnull.bounds.simes import (
    HOLM_SHARE,
    simes_count_at,
    simes_counts,
    simes_interval,
    simes_sets,
    split_alpha,
)
from nonnull.tables.dataset import Dataset
from nonnull.tables.models import Question

T = TypeVar("T")


@dataclass(frozen=True)
class Counted:
    """Bounds on the fraction of effects beyond each threshold.

    Where `of_these_rows`, a lower bound is on the table's own effects, and elsewhere on the
    population's. Upper bounds are on the table's own only for correlated rows.
    """

    thresholds: Floats
    lower: Floats
    upper: Floats | None
    of_these_rows: np.ndarray


def count(dataset: Dataset, relaxed: bool, *, question: Question) -> Counted:
    model, n = dataset.model, dataset.model.n
    # Both counts stand at the same thresholds, though replicates give each its own model.
    thresholds = dataset.with_rows("independent").model.thresholds(question)
    everywhere = np.ones(thresholds.size, dtype=bool)
    if dataset.doubt:
        upper = np.ones(thresholds.size) if question.interval else None
        return Counted(thresholds, np.zeros(thresholds.size), upper, everywhere)
    if dataset.rows == "correlated":
        if not question.interval:
            counts = _simes(simes_counts, dataset, question, thresholds, relaxed)
            return Counted(thresholds, counts / n, None, everywhere)
        ends = _simes(simes_interval, dataset, question, thresholds, relaxed, both_ends=True)
        return Counted(thresholds, ends[0] / n, ends[1] / n, everywhere)
    found = model.bounds(_for_population(dataset, question), relaxed)
    # A few strong effects say little of the population, but are plainly in the table.
    singles = _simes(simes_counts, dataset, question, thresholds, relaxed)
    wins = (singles >= whole_count(found.lower, n)) & (singles > 0)
    lower = np.where(wins, singles / n, found.lower)
    upper = None if found.upper is None else np.maximum(found.upper, lower)
    return Counted(thresholds, lower, upper, wins)


def count_at(
    dataset: Dataset, question: Question, thresholds: Floats, index: int, relaxed: bool
) -> int:
    """The lower count at one of the answer's thresholds, without solving for the others."""
    model = dataset.model
    singles = _simes(partial(simes_count_at, index=index), dataset, question, thresholds, relaxed)
    if dataset.rows == "correlated":
        return singles
    fraction = model.lower_at(_for_population(dataset, question), float(thresholds[index]), relaxed)
    return max(int(whole_count(np.array(fraction), model.n)), singles)


def count_in_sets(dataset: Dataset, question: Question, thresholds: Floats) -> SetBounds:
    """For correlated rows, once `count` has settled their model."""
    if dataset.doubt:
        nothing = Ranking(np.zeros(0, np.int64), np.zeros(0, np.int64))
        return SetBounds(dataset.model.n, thresholds, question.side, (nothing,) * thresholds.size)
    return _simes(simes_sets, dataset, question, thresholds, dataset.notes.relaxed)


def _for_population(dataset: Dataset, question: Question) -> Question:
    alpha, _ = split_alpha(dataset.notes.alpha, dataset.model.n, question.method)
    return replace(question, alpha=alpha)


def _simes(
    bound: Callable[..., T],
    dataset: Dataset,
    question: Question,
    thresholds: Floats,
    relaxed: bool,
    both_ends: bool = False,
) -> T:
    """Every use gets its level and scope here, so that they all rest on one event."""
    alpha = dataset.notes.alpha
    if dataset.rows == "independent":
        _, alpha = split_alpha(alpha, dataset.model.n, question.method)
    elif question.interval and not both_ends:
        alpha /= 2
    return bound(
        dataset.model.tests(relaxed),
        thresholds,
        question.side,
        alpha,
        in_advance=dataset.with_rows("independent").model.fixed_in_advance(question),
        simultaneous=question.simultaneous,
        holm_alpha=HOLM_SHARE * question.alpha,
    )
