"""The estimator: statistics in, a certified lower bound out."""

import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from nonnull.arrays import (
    Floats,
    check_choice,
    check_probability,
    finite_vector,
    frozen,
    sorted_statistics,
)
from nonnull.families import Family, Gaussian
from nonnull.mismatch import explain_mismatch
from nonnull.regions import REGIONS, Region
from nonnull.results import Bound
from nonnull.solver import SOLVERS, Beyond, Infeasible, Solution, Target, solver_class
from nonnull.thresholds import default_thresholds

STANDARD_NORMAL = Gaussian()


def lower_bound(
    x: ArrayLike,
    family: Family = STANDARD_NORMAL,
    thresholds: ArrayLike | None = None,
    alpha: float = 0.05,
    method: str = "ks",
    *,
    solver: str = "highs",
) -> Bound:
    """Bound from below the fraction of effects above each threshold.

    With probability at least 1 - alpha, the bound is at most the truth at every threshold at once.

    Parameters
    ----------
    x : the statistics, one for each hypothesis.
    family : how a statistic is distributed, given its effect.
    thresholds : the effect sizes to ask about (the paper's gamma). By default, a curve that
        covers the data.
    alpha : the chance that the bound may be too high.
    method : "ks", the paper's estimator.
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
    array([893, 448])
    """
    ordered, cutoffs = checked_inputs(x, family, thresholds, alpha)
    check_choice(method, "method", REGIONS)
    check_choice(solver, "solver", SOLVERS)
    distinct, positions = np.unique(cutoffs, return_inverse=True)
    region = REGIONS[method](ordered, family, alpha)
    targets = [Beyond(high=threshold) for threshold in distinct]
    solutions = minimise_each(ordered, family, region, targets, solver)
    # What lies above a higher threshold lies above a lower one too.
    fraction = np.maximum.accumulate([solution.bound for solution in solutions][::-1])[::-1]
    return Bound(
        thresholds=frozen(cutoffs),
        fraction=frozen(fraction[positions]),
        n=ordered.size,
        alpha=alpha,
        method=method,
        least_favourable=tuple(solutions[i].least_favourable for i in positions),
    )


def checked_inputs(
    x: ArrayLike, family: Family, thresholds: ArrayLike | None, alpha: float
) -> tuple[Floats, Floats]:
    """The sorted statistics and the thresholds, or a ValueError that names what is wrong."""
    if not isinstance(family, Family):
        raise ValueError(
            f"family must be an instance such as nonnull.Gaussian(sigma=1), got {family!r}"
        )
    check_probability(alpha, "alpha")
    ordered = sorted_statistics(x)
    family._check(ordered)
    if thresholds is None:
        return ordered, default_thresholds(ordered, family)
    return ordered, finite_vector(thresholds, "thresholds")


def minimise_each(
    ordered: Floats,
    family: Family,
    region: Region,
    targets: Sequence[Target],
    solver: str = "highs",
) -> list[Solution]:
    try:
        with np.errstate(over="ignore"):
            back_end = solver_class(solver)(family, region)
            solutions = [back_end.minimise(target) for target in targets]
    except Infeasible as infeasible:
        raise explain_mismatch(ordered, family, infeasible.closest) from None
    if not all(solution.converged for solution in solutions):
        warnings.warn(
            "The solver stopped short of the optimum. The bound is valid if the model holds, but "
            "may be lower than it could be, and the model's fit was not confirmed.",
            RuntimeWarning,
            stacklevel=3,
        )
    return solutions
