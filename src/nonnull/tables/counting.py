"""A table's counts on one side of each threshold, for independent rows and for correlated ones."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from nonnull.arrays import Floats, frozen
from nonnull.bounds.results import whole_count
from nonnull.bounds.sets import SetBounds
from nonnull.bounds.simes import (
    HOLM_SHARE,
    simes_count_at,
    simes_counts,
    simes_interval,
    simes_sets,
    split_alpha,
)
from nonnull.results.counts import Counts, LowerBounds
from nonnull.tables.dataset import Dataset
from nonnull.tables.models.base import Question

T = TypeVar("T")


def count(dataset: Dataset, question: Question) -> Counts:
    model, n, thresholds = dataset.model, dataset.model.n, thresholds_of(dataset, question)
    upper, of_population = None, np.zeros(thresholds.size, dtype=bool)
    if dataset.doubt:
        lower = np.zeros(thresholds.size)
        upper = np.ones(thresholds.size) if question.interval else None
    elif dataset.rows == "independent":
        found = model.bounds(_for_population(dataset, question), dataset.relaxed)
        # A few strong effects say little of the population, but are plainly in the table.
        singles = _simes(simes_counts, dataset, question, thresholds)
        of_population = (singles < whole_count(found.lower, n)) | (singles == 0)
        lower = np.where(of_population, found.lower, singles / n)
        upper = None if found.upper is None else np.maximum(found.upper, lower)
    elif question.interval:
        ends = _simes(simes_interval, dataset, question, thresholds, both_ends=True)
        lower, upper = ends[0] / n, ends[1] / n
    else:
        lower = _simes(simes_counts, dataset, question, thresholds) / n
    return as_counts(question, thresholds, n, lower, upper, of_population)


def count_at(dataset: Dataset, question: Question, thresholds: Floats, index: int) -> int:
    """The lower count at one of the answer's thresholds, without solving for the others."""
    model = dataset.model
    singles = _simes(partial(simes_count_at, index=index), dataset, question, thresholds)
    if dataset.rows == "correlated":
        return singles
    asked = _for_population(dataset, question)
    fraction = model.lower_at(asked, float(thresholds[index]), dataset.relaxed)
    return max(int(whole_count(np.array(fraction), model.n)), singles)


def count_in_sets(dataset: Dataset, question: Question, thresholds: Floats) -> SetBounds:
    """For correlated rows."""
    return _simes(simes_sets, dataset, question, thresholds)


def thresholds_of(dataset: Dataset, question: Question) -> Floats:
    """They are the same for both choices of rows, though replicates give each its own model."""
    return dataset.with_rows("independent").model.thresholds(question)


def simes_scope(dataset: Dataset, question: Question) -> dict[str, Any]:
    """Every use of Simes' test gets these keywords, so that all of them rest on one event."""
    return {
        "in_advance": dataset.with_rows("independent").model.fixed_in_advance(question),
        "simultaneous": question.simultaneous,
        "holm_alpha": HOLM_SHARE * question.alpha,
    }


def as_counts(
    question: Question,
    thresholds: Floats,
    n: int,
    lower: Floats,
    upper: Floats | None,
    of_population: np.ndarray,
) -> Counts:
    """From bounds on the fraction of effects."""
    return Counts(
        thresholds=frozen(thresholds),
        n=n,
        side=question.side,
        alpha=question.alpha,
        simultaneous=question.simultaneous,
        lower=LowerBounds(frozen(whole_count(lower, n)), of_population),
        fraction=frozen(lower),
        upper=None if upper is None else frozen(upper),
        upper_count=None if upper is None else frozen(-whole_count(-upper, n)),
    )


def _for_population(dataset: Dataset, question: Question) -> Question:
    alpha, _ = split_alpha(dataset.alpha, dataset.model.n, question.method)
    return replace(question, alpha=alpha)


def _simes(
    bound: Callable[..., T],
    dataset: Dataset,
    question: Question,
    thresholds: Floats,
    both_ends: bool = False,
) -> T:
    alpha = dataset.alpha
    if dataset.rows == "independent":
        _, alpha = split_alpha(alpha, dataset.model.n, question.method)
    elif question.interval and not both_ends:
        alpha /= 2
    tests = dataset.model.tests(dataset.relaxed)
    return bound(tests, thresholds, question.side, alpha, **simes_scope(dataset, question))
