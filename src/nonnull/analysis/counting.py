"""A table's counts, for independent rows and for correlated ones."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nonnull.analysis.dataset import Dataset
from nonnull.analysis.models import Question
from nonnull.arrays import Floats, Integers
from nonnull.bounds.results import whole_count
from nonnull.bounds.simes import HOLM_SHARE, simes_counts, simes_interval, split_alpha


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
        arguments = model.tests(relaxed), thresholds, question.side, dataset.notes.alpha
        if not question.interval:
            counts = simes_counts(*arguments, **_scope(dataset, question))
            return Counted(thresholds, counts / n, None, everywhere)
        ends = simes_interval(*arguments, **_scope(dataset, question))
        return Counted(thresholds, ends[0] / n, ends[1] / n, everywhere)
    found = model.bounds(_for_population(dataset, question), relaxed)
    singles = _singles(dataset, question, thresholds, relaxed)
    wins = (singles >= whole_count(found.lower, n)) & (singles > 0)
    lower = np.where(wins, singles / n, found.lower)
    upper = None if found.upper is None else np.maximum(found.upper, lower)
    return Counted(thresholds, lower, upper, wins)


def count_at(
    dataset: Dataset, question: Question, thresholds: Floats, index: int, relaxed: bool
) -> int:
    """The lower count at one of the answer's thresholds, without solving for the others."""
    model = dataset.model
    if dataset.rows == "correlated":
        alpha = dataset.notes.alpha / (1 + question.interval)
        arguments = model.tests(relaxed), thresholds, question.side, alpha
        return int(simes_counts(*arguments, **_scope(dataset, question))[index])
    fraction = model.lower_at(_for_population(dataset, question), float(thresholds[index]), relaxed)
    singles = _singles(dataset, question, thresholds, relaxed)
    return int(max(whole_count(np.array(fraction), model.n), singles[index]))


def _for_population(dataset: Dataset, question: Question) -> Question:
    alpha, _ = split_alpha(dataset.notes.alpha, dataset.model.n, question.method)
    return replace(question, alpha=alpha)


def _singles(dataset: Dataset, question: Question, thresholds: Floats, relaxed: bool) -> Integers:
    """A few strong effects say little of the population, but are plainly in the table."""
    _, alpha = split_alpha(dataset.notes.alpha, dataset.model.n, question.method)
    tests = dataset.model.tests(relaxed)
    return simes_counts(tests, thresholds, question.side, alpha, **_scope(dataset, question))


def _scope(dataset: Dataset, question: Question) -> dict[str, Any]:
    return {
        "in_advance": dataset.with_rows("independent").model.fixed_in_advance(question),
        "simultaneous": question.simultaneous,
        "holm_alpha": HOLM_SHARE * question.alpha,
    }
