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
from nonnull.spelling import option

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
    """Compute a lower confidence bound on the fraction of effects beyond each threshold.

    With probability at least 1 - alpha, the bound is at most the true fraction at every threshold
    at once.

    Parameters
    ----------
    x : array_like
        The test statistics, one for each hypothesis.
    family : Family, default Gaussian(sigma=1)
        The distribution of a statistic, given its effect.
    thresholds : array_like, optional
        The effect sizes to ask about (the paper's gamma). The default is a grid that covers the
        data.
    alpha : float, default 0.05
        The largest allowed probability that the bound is too high.
    method : {"sharp", "ks"}, default "sharp"
        The confidence region for the statistics' CDF. "ks" is the paper's Kolmogorov-Smirnov band.
    side : {"above", "below", "absolute"}, default "above"
        Whether to count the effects that are above each threshold, below it, or above it in
        absolute value.
    simultaneous : bool, default True
        If False, all of `alpha` is spent on each threshold separately. That is sharper, but holds
        only for one threshold that was chosen before seeing the data, so it needs `thresholds`.
    noise : {"exact", "at_most"}, default "exact"
        With "at_most", the Gaussian noise of any row may be narrower than sigma. That model fits
        any data, and gives no least favourable distribution.
    solver : {"highs", "cvxpy"}, default "highs"
        "cvxpy" is the paper's slower bisection. The result of either is certified.
    rows : {"independent", "correlated"}, default "independent"
        Use "correlated" for statistics that share samples. The bound then comes from Simes'
        inequality, and not from `method`. At one threshold it is closed testing with Simes' test.

    Returns
    -------
    Bound
        The bound at each threshold, as a `fraction` and as a `count`.

    Raises
    ------
    ModelMismatchError
        If no distribution of effects fits the statistics.
    ValueError
        If an argument is invalid.

    See Also
    --------
    interval : Lower and upper bounds together.

    Notes
    -----
    For independent rows, the effects are taken to be drawn from one mixing distribution, and the
    bound is on its mass beyond the threshold. `count` then bounds the expected number of such
    effects among n. For correlated rows, it bounds the number among these n rows. Noise that is
    wider than stated inflates either bound.

    References
    ----------
    Brennan, Korlakai Vinayak and Jamieson (2020). "Estimating the number and effect sizes of
    non-null hypotheses." ICML. https://arxiv.org/abs/2002.07297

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
    """Compute a confidence interval for the fraction of effects beyond each threshold.

    With probability at least 1 - alpha, both ends hold at every threshold at once.

    Parameters
    ----------
    x : array_like
        The test statistics, one for each hypothesis.
    family : Family, default Gaussian(sigma=1)
        The distribution of a statistic, given its effect.
    thresholds : array_like, optional
        The effect sizes to ask about (the paper's gamma). The default is a grid that covers the
        data.
    alpha : float, default 0.05
        The largest allowed probability that either end is wrong.
    method : {"sharp", "ks"}, default "sharp"
        The confidence region for the statistics' CDF. "ks" is the paper's Kolmogorov-Smirnov band.
    side : {"above", "below", "absolute"}, default "above"
        Whether to count the effects that are above each threshold, below it, or above it in
        absolute value.
    simultaneous : bool, default True
        If False, all of `alpha` is spent on each threshold separately. That is sharper, but holds
        only for one threshold that was chosen before seeing the data, so it needs `thresholds`.
    noise : {"exact", "at_most"}, default "exact"
        With "at_most", the Gaussian noise of any row may be narrower than sigma.
    solver : {"highs", "cvxpy"}, default "highs"
        "cvxpy" is the paper's slower bisection. The result of either is certified.
    rows : {"independent", "correlated"}, default "independent"
        Use "correlated" for statistics that share samples. The bound then comes from Simes'
        inequality, and not from `method`. At one threshold it is closed testing with Simes' test.

    Returns
    -------
    Interval
        The lower and upper bounds at each threshold, as fractions and as counts.

    Raises
    ------
    ModelMismatchError
        If no distribution of effects fits the statistics.
    ValueError
        If an argument is invalid.

    See Also
    --------
    lower_bound : The lower end alone.

    Notes
    -----
    At the null value the upper bound is near 1, because no data can tell an effect of 0 from one
    just above it. Ask about the smallest effect that would matter.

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
            f"default ones follow the data; give it with {option('thresholds')}"
        )


def _bounds(solutions: list[Solution]) -> Floats:
    return np.array([solution.bound for solution in solutions])
