"""The estimator: statistics in, a certified bound out."""

import numpy as np
from numpy.typing import ArrayLike

from nonnull.arrays import (
    Floats,
    check_choice,
    check_flag,
    frozen,
)
from nonnull.bounds.arguments import STANDARD_NORMAL, checked_inputs, widest_sigma
from nonnull.bounds.mismatch import explaining_mismatch
from nonnull.bounds.narrow_noise import least_of_each
from nonnull.bounds.one_threshold import bound_one
from nonnull.bounds.results import Bound, Interval
from nonnull.bounds.sides import SIDES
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
        holds only for one threshold that was chosen before seeing the data.
    noise : "exact", or "at_most" for Gaussian noise that may be narrower than sigma in any row.
        That fits any data, and gives no least favourable distribution.
    solver : "highs", or "cvxpy" for the paper's slower bisection. Both are certified.

    Raises
    ------
    ModelMismatchError : if no distribution of effects fits the statistics.
    ValueError : if an argument is invalid.

    Notes
    -----
    The statistics must be independent, with effects drawn from one distribution. The bound is on
    that distribution's mass. Noise wider than the family states inflates it.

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
    check_options(method, side, simultaneous, solver)
    ordered, cutoffs = checked_inputs(x, family, thresholds, alpha, side)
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
    check_options(method, side, simultaneous, solver)
    ordered, cutoffs = checked_inputs(x, family, thresholds, alpha, side)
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


def check_options(method: str, side: str, simultaneous: bool, solver: str) -> None:
    check_choice(method, "method", REGIONS)
    check_choice(side, "side", SIDES)
    check_flag(simultaneous, "simultaneous")
    check_choice(solver, "solver", SOLVERS)


def _bounds(solutions: list[Solution]) -> Floats:
    return np.array([solution.bound for solution in solutions])
