"""The plug-in estimate from the nonparametric maximum-likelihood distribution of effects."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from nonnull.arrays import Floats, frozen
from nonnull.baselines.likelihood import binned, fit_weights
from nonnull.bounds.arguments import STANDARD_NORMAL, checked_inputs
from nonnull.bounds.results import Bound
from nonnull.families import Family, Gaussian
from nonnull.families.mixtures import Mixture

_GRID_PER_SIGMA = 20
_MOST_VALUES = 2000


def mle(
    x: ArrayLike,
    family: Family = STANDARD_NORMAL,
    thresholds: ArrayLike | None = None,
    alpha: float = 0.05,
) -> Bound:
    """Estimate the fraction of effects above each threshold by nonparametric maximum likelihood.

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
        Recorded in the result. It does not affect the estimate.

    Returns
    -------
    Bound
        The fitted mass above each threshold. It is a point estimate, with no guarantee.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> x = np.random.default_rng(0).normal([0] * 900 + [4] * 100)
    >>> nonnull.baselines.mle(x, thresholds=[2]).fraction.round(2)
    array([0.1])
    """
    ordered, cutoffs = checked_inputs(x, family, thresholds, alpha)
    mixture = fit_npmle(ordered, family)
    fraction = np.minimum((mixture.effects > cutoffs[:, None]) @ mixture.weights, 1)
    return Bound(frozen(cutoffs), frozen(fraction), ordered.size, alpha, "mle")


def fit_npmle(ordered: Floats, family: Family) -> Mixture:
    if isinstance(family, Gaussian):
        # Further out, squares overflow. Such a value is an atom of its own in any case.
        ordered = ordered.clip(-1e100 * family.sigma, 1e100 * family.sigma)
        values, sizes = binned(ordered, family.sigma)
        # The grid holds 0 exactly, so that null mass is not forced above a threshold of 0.
        steps = np.unique(np.round(values * _GRID_PER_SIGMA / family.sigma))
        steps = np.unique(steps[:, None] + np.arange(-_GRID_PER_SIGMA, _GRID_PER_SIGMA + 1))
        effects = steps * family.sigma / _GRID_PER_SIGMA
        if effects.size > _MOST_VALUES:
            values, sizes = _grouped(ordered)
            effects = values
        likelihoods = np.exp(-0.5 * ((values[:, None] - effects) / family.sigma) ** 2)
    else:
        values, sizes = _grouped(ordered)
        marks = family.starting_effects(values)
        effects = np.interp(np.arange(10 * marks.size - 9) / 10, np.arange(marks.size), marks)
        likelihoods = _cell_probabilities(values, effects, family)
    return Mixture.of_support(effects, fit_weights(likelihoods, sizes))


def _grouped(ordered: Floats) -> tuple[Floats, Floats]:
    """The distinct values or, if there are many, the medians of groups that shrink in the tails."""
    values, sizes = np.unique(ordered, return_counts=True)
    if values.size > _MOST_VALUES:
        edges = np.round(ordered.size * ndtr(np.linspace(-6.5, 6.5, _MOST_VALUES)))
        ranks = np.unique(np.concatenate([[0], edges, [ordered.size]])).astype(int)
        values, sizes = ordered[(ranks[:-1] + ranks[1:]) // 2], np.diff(ranks)
    return values, sizes.astype(float)


def _cell_probabilities(values: Floats, effects: Floats, family: Family) -> Floats:
    """Proportional, in each row, to the likelihood of that value."""
    if family.discrete:
        low, high = values - 1, values
    else:
        half_width = 1e-4 * (np.subtract(*np.quantile(values, [0.75, 0.25])) or 1)
        low, high = values - half_width, values + half_width
    return family.checked_cdf(high[:, None], effects) - family.checked_cdf(low[:, None], effects)
