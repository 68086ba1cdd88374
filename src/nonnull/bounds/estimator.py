"""The estimator: statistics in, a certified bound out."""

import numpy as np
from numpy.typing import ArrayLike

from nonnull.arrays import (
    Floats,
    check_choice,
    check_flag,
    frozen,
)
from nonnull.bounds.arguments import STANDARD_NORMAL, checked_inputs, is_relaxed, widest_sigma
from nonnull.bounds.mismatch import explaining_mismatch
from nonnull.bounds.narrow_noise import least_of_each
from nonnull.bounds.one_threshold import bound_one
from nonnull.bounds.results import Bound, Interval
from nonnull.bounds.sides import SIDES
from nonnull.bounds.simes import HOLM_SHARE, ROWS, simes_counts, simes_interval
from nonnull.bounds.tail_tests import FamilyTests
from nonnull.families import Family
from nonnull.regions import REGIONS, Focus
from nonnull.regions.shapes import UPPER_BOUNDS
from nonnull.solver.back_ends import new_solver
from nonnull.solver.base import Solution
from nonnull.solver.targets import Beyond

SOLVERS = ("highs", "cvxpy")


def lower_bound(
    x: ArrayLike,
    family: Family = STANDARD_NORMAL,
    thresholds: ArrayLike | None = None,
    alpha: float = 0.05,
    method: str = "sharp",
    *,
    side: str = "above",
    simultaneous: bool = True,
    noise: str = "exact",
    solver: str = "highs",
    rows: str = "independent",
) -> Bound:
    """Bound from below the fraction of effects beyond each threshold.

    With probability at least 1 - alpha, the bound is at most the truth at every threshold at once.

    Parameters
    ----------
    x : the statistics, one for each hypothesis.
    family : how a statistic is distributed, given its effect.
    thresholds : the effect sizes to ask about (the paper's gamma). By default, a curve that
        covers the data.
    alpha : the chance that the bound may be too high.
    method : "sharp", or "ks" for the paper's estimator.
    side : count the effects "above" each threshold, "below" it, or above it in "absolute" size.
    simultaneous : if False, spend all of alpha on each threshold separately. That is sharper, but
        holds only for one threshold that was chosen before seeing the data. It needs `thresholds`.
    noise : "exact", or "at_most" for Gaussian noise that may be narrower than sigma in any row.
        That fits any data, and gives no least favourable distribution.
    solver : "highs", or "cvxpy" for the paper's slower bisection. Both are certified.
    rows : "independent", or "correlated" for statistics that share samples. That gives Simes'
        bound in place of `method`'s; at one threshold it is closed testing with Simes' test.

    Raises
    ------
    ModelMismatchError : if no distribution of effects fits the statistics.
    ValueError : if an argument is invalid.

    Notes
    -----
    For independent rows, the effects are a draw from one distribution, and the bound is on its
    mass: `count` bounds how many of n such effects are expected beyond the threshold. For
    correlated rows, it bounds how many of these n are. Noise wider than stated inflates either.

    References
    ----------
    Brennan, Korlakai Vinayak and Jamieson, "Estimating the Number and Effect Sizes of Non-null
    Hypotheses", ICML 2020.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> x = np.random.default_rng(0).normal([0] * 9000 + [3] * 1000)
    >>> nonnull.lower_bound(x, nonnull.Gaussian(sigma=1), thresholds=[0, 1]).count
    array([918, 877])
    """
    check_options(method, side, simultaneous, solver, rows)
    check_in_advance(thresholds, simultaneous)
    ordered, cutoffs = checked_inputs(x, family, thresholds, alpha, side)
    if rows == "correlated":
        tests = FamilyTests.of(ordered, family, is_relaxed(family, noise))
        scope = {"in_advance": thresholds is not None, "simultaneous": bool(simultaneous)}
        counts = simes_counts(tests, cutoffs, side, alpha, holm_alpha=HOLM_SHARE * alpha, **scope)
        found = frozen(cutoffs), frozen(counts / tests.n), tests.n, alpha, "simes"
        return Bound(*found, side=side, simultaneous=bool(simultaneous), noise=noise)
    sigma = widest_sigma(family, noise, solver)
    distinct, positions = np.unique(cutoffs, return_inverse=True)
    targets = [SIDES[side].target(threshold) for threshold in distinct]
    solutions: list[Solution] = []
    if sigma:
        least = least_of_each(ordered, sigma, targets, alpha, method, (Focus(side),))
        fraction = SIDES[side].at_least(least)
    elif method == "sharp" and not simultaneous:
        solutions = [bound_one(ordered, family, t, side, alpha, solver) for t in targets]
        fraction = _bounds(solutions)
    else:
        region = REGIONS[method](ordered, family, alpha, (Focus(side),))
        with explaining_mismatch(ordered, family):
            solutions = new_solver(family, region, solver).minimise_each(targets)
        fraction = SIDES[side].at_least(_bounds(solutions))
    return Bound(
        thresholds=frozen(cutoffs),
        fraction=frozen(fraction[positions]),
        n=ordered.size,
        alpha=alpha,
        method=method,
        least_favourable=tuple(solutions[i].least_favourable for i in positions if solutions),
        side=side,
        simultaneous=bool(simultaneous),
        noise=noise,
    )


def interval(
    x: ArrayLike,
    family: Family = STANDARD_NORMAL,
    thresholds: ArrayLike | None = None,
    alpha: float = 0.05,
    method: str = "sharp",
    *,
    side: str = "above",
    simultaneous: bool = True,
    noise: str = "exact",
    solver: str = "highs",
    rows: str = "independent",
) -> Interval:
    """Bound the fraction of effects beyond each threshold from both sides.

    With probability at least 1 - alpha, both ends hold at every threshold at once. The arguments
    and errors are those of `lower_bound`.

    Notes
    -----
    At the null value the upper bound is near 1: no data can tell an effect of 0 from one just
    above it. Ask about the smallest effect that would matter.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> x = np.random.default_rng(0).normal(size=10_000)
    >>> nonnull.interval(x, thresholds=[0, 2]).upper_count
    array([10000,    34])
    """
    check_options(method, side, simultaneous, solver, rows)
    check_in_advance(thresholds, simultaneous)
    ordered, cutoffs = checked_inputs(x, family, thresholds, alpha, side)
    if rows == "correlated":
        tests = FamilyTests.of(ordered, family, is_relaxed(family, noise))
        scope = {"in_advance": thresholds is not None, "simultaneous": bool(simultaneous)}
        ends = simes_interval(tests, cutoffs, side, alpha, holm_alpha=HOLM_SHARE * alpha, **scope)
        low, high = (frozen(counts / tests.n) for counts in ends)
        return Interval(
            frozen(cutoffs), low, high, tests.n, alpha, "simes", side, bool(simultaneous), noise
        )
    distinct, positions = np.unique(cutoffs, return_inverse=True)
    question, from_above = SIDES[side], Focus(side, UPPER_BOUNDS, upper=True)
    targets = [question.target(threshold) for threshold in distinct]
    rests = [question.target(threshold, complement=True) for threshold in distinct]
    sigma = widest_sigma(family, noise, solver)

    def least(wanted: list[Beyond], level: float, *focuses: Focus) -> Floats:
        if sigma:
            return least_of_each(ordered, sigma, wanted, level, method, focuses)
        region = REGIONS[method](ordered, family, level, focuses)
        with explaining_mismatch(ordered, family):
            return _bounds(new_solver(family, region, solver).minimise_each(wanted))

    if method == "sharp" and not simultaneous and not sigma:
        lower = _bounds([bound_one(ordered, family, t, side, alpha / 2, solver) for t in targets])
        upper = question.at_most(1 - least(rests, alpha / 2, from_above))
    else:
        lower = question.at_least(least(targets, alpha, Focus(side), from_above))
        upper = question.at_most(1 - least(rests, alpha, Focus(side), from_above))
    return Interval(
        thresholds=frozen(cutoffs),
        lower=frozen(np.minimum(lower, upper)[positions]),
        upper=frozen(np.maximum(lower, upper)[positions]),
        n=ordered.size,
        alpha=alpha,
        method=method,
        side=side,
        simultaneous=bool(simultaneous),
        noise=noise,
    )


def check_options(method: str, side: str, simultaneous: bool, solver: str, rows: str) -> None:
    check_choice(method, "method", REGIONS)
    check_choice(side, "side", SIDES)
    check_flag(simultaneous, "simultaneous")
    check_choice(solver, "solver", SOLVERS)
    check_choice(rows, "rows", ROWS)


def check_in_advance(thresholds: ArrayLike | None, simultaneous: bool) -> None:
    if thresholds is None and not simultaneous:
        raise ValueError(
            "a bound that is not simultaneous holds for a threshold chosen in advance, and the "
            "default ones follow the data; give it as thresholds (--thresholds)"
        )


def _bounds(solutions: list[Solution]) -> Floats:
    return np.array([solution.bound for solution in solutions])
