"""A table's counts up, down and either way, which hold together."""

from dataclasses import replace

import numpy as np

from nonnull.arrays import Floats, Integers, frozen
from nonnull.bounds.directions import region_directions, simes_directed_sets, simes_directions
from nonnull.bounds.results import whole_count
from nonnull.bounds.sets import SetBounds
from nonnull.bounds.sides import SIDES
from nonnull.bounds.simes import ranked, split_alpha
from nonnull.progress import progress
from nonnull.results.counts import Counts, LowerBounds
from nonnull.tables import counting
from nonnull.tables.dataset import Dataset
from nonnull.tables.models.base import Model, PerThresholdModel, Question
from nonnull.tables.models.estimates import Estimates
from nonnull.tables.models.statistics import Statistics

# Of a long curve of default sizes: each takes three solves, and a line of the screen.
_STEPS_KEPT = (0, 1, 2, 4, 8, 16)


def has_directions(dataset: Dataset, question: Question) -> bool:
    """Whether effects have signs, and the thresholds can be read as sizes."""
    return dataset.signed and (question.thresholds is None or bool(question.cutoffs.min() >= 0))


def count(dataset: Dataset, question: Question) -> Counts:
    n, sizes = dataset.model.n, counting.thresholds_of(dataset, question)
    sizes = sizes[sizes >= 0]
    if question.thresholds is None and sizes.size > len(_STEPS_KEPT):
        sizes = sizes[[step for step in _STEPS_KEPT if step < sizes.size]]
    counts, listed = np.zeros((3, sizes.size), np.int64), np.ones((3, sizes.size), bool)
    upper = np.ones(sizes.size) if question.interval else None
    if not dataset.doubt:
        counts, listed = _lower(dataset, question, sizes)
        if question.interval:
            upper = np.maximum(_upper(dataset, question, sizes), counts[2] / n)
    up, down = (LowerBounds(frozen(counts[way]), ~listed[way]) for way in (0, 1))
    either = counting.as_counts(question, sizes, n, counts[2] / n, upper, ~listed[2])
    return replace(either, up=up, down=down)


def count_at(dataset: Dataset, question: Question, sizes: Floats, index: int) -> int:
    """Either way, at one of the answer's sizes."""
    counts, _ = _lower(dataset, question, sizes, only=[index])
    return int(counts[2, 0])


def count_in_sets(dataset: Dataset, question: Question, sizes: Floats) -> SetBounds:
    tests, alpha = dataset.model.tests(dataset.relaxed), _alpha(dataset, question)
    return simes_directed_sets(tests, sizes, alpha, **counting.simes_scope(dataset, question))


def direction_of_rows(dataset: Dataset) -> np.ndarray:
    """The way that each row's own test leans: "up", "down", or "" if neither."""
    tests, n = dataset.model.tests(dataset.relaxed), dataset.model.n
    up, down = np.empty(n), np.empty(n)
    for p_values, side in ((up, "above"), (down, "below")):
        rows, p = ranked(tests, 0.0, side, n)
        p_values[rows] = p
    return np.select([up < down, down < up], ["up", "down"], "")


def _alpha(dataset: Dataset, question: Question) -> float:
    """For the lower bounds. An upper bound takes the other half."""
    return dataset.alpha / (1 + question.interval)


def _lower(
    dataset: Dataset, question: Question, sizes: Floats, only: list[int] | slice = slice(None)
) -> tuple[Integers, np.ndarray]:
    """The counts up, down and either, and whether each is of the table's own effects."""
    model, relaxed, alpha = dataset.model, dataset.relaxed, _alpha(dataset, question)
    is_independent = dataset.rows == "independent"
    if is_independent:
        for_population, alpha = split_alpha(alpha, model.n, question.method)
    scope = counting.simes_scope(dataset, question)
    singles = simes_directions(model.tests(relaxed), sizes, alpha, **scope)[:, only]
    if not is_independent:
        return singles, np.ones(singles.shape, bool)
    asked = replace(question, alpha=for_population, interval=False)
    expected = whole_count(_fractions(model, asked, sizes[only], relaxed), model.n)
    expected[2] = np.maximum(expected[2], expected[0] + expected[1]).clip(max=model.n)
    listed = (singles >= expected) & (singles > 0)
    counts = np.maximum(singles, expected)
    # A count of the table's and one of the population's may not be added. If they would seem to
    # exceed the count for either way, the second gives way.
    counts[:2] -= np.maximum(counts[0] + counts[1] - counts[2], 0) * ~listed[:2]
    return counts.clip(min=0), listed


def _upper(dataset: Dataset, question: Question, sizes: Floats) -> Floats:
    half = replace(dataset.with_model(alpha_spent=0.0), share=_alpha(dataset, question))
    found = counting.count(half, question)
    assert found.upper is not None
    return found.upper[np.isin(found.thresholds, sizes)]


def _fractions(model: Model, question: Question, sizes: Floats, relaxed: bool) -> Floats:
    """Of the population, for independent rows."""
    if not isinstance(model, PerThresholdModel):
        return _at_once(model, question, sizes, relaxed)
    model.check(question, relaxed)
    distinct, positions = np.unique(sizes, return_inverse=True)
    found = np.zeros((3, distinct.size))
    for index, size in enumerate(distinct.tolist()):
        progress.info(f"Threshold {index + 1} of {distinct.size}")
        alpha = model.alpha_at(question, size)
        if size == 0:
            # Here the two tails together show much more than the sum of their own counts.
            scores = model.standardised(keep_order=False) if isinstance(model, Estimates) else model
            at_zero = replace(question, alpha=alpha, simultaneous=False, thresholds=[0])
            found[:, index] = _at_once(scores, at_zero, np.zeros(1), relaxed)[:, 0]
        else:
            tails = [model.one_sided(s * size, s, alpha / 2, question, relaxed) for s in (1, -1)]
            found[:, index] = *tails, min(sum(tails), 1)
    if question.simultaneous:
        found = np.array([SIDES["absolute"].at_least(row) for row in found])
    return found[:, positions]


def _at_once(model: Model, question: Question, sizes: Floats, relaxed: bool) -> Floats:
    """From one region, if the model has one for all sides. If not, either takes half of alpha."""
    alpha, method = question.alpha, question.method
    if isinstance(model, Statistics) and not model.by_p_values(relaxed):
        how = ("at_most", "highs") if relaxed else ("exact", question.solver)
        return region_directions(model.values, model.family, sizes, alpha, method, *how)
    each = (
        replace(question, side="above", thresholds=sizes, alpha=alpha / 4),
        replace(question, side="below", thresholds=0.0 - sizes, alpha=alpha / 4),
        replace(question, side="absolute", thresholds=sizes, alpha=alpha / 2),
    )
    return np.array([model.bounds(asked, relaxed).lower for asked in each])
