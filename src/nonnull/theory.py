"""How many statistics the paper's estimator needs, by the paper's theorems.

All but `sample_size` assume Gaussian noise and a two-point distribution of effects: a `fraction`
of them equal `effect`, and the rest are 0.

Examples
--------
>>> import nonnull
>>> nonnull.theory.detection_sample_size(fraction=0.1, effect=2)
1583
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr

from nonnull.arrays import check_positive, check_probability
from nonnull.bounds.arguments import STANDARD_NORMAL
from nonnull.families import Family
from nonnull.families.effects import EffectDistribution
from nonnull.regions.fixed import FixedBand
from nonnull.solver.exchange import ExchangeSolver
from nonnull.solver.targets import Beyond

__all__ = [
    "PilotRequirement",
    "detection_sample_size",
    "estimation_sample_size",
    "pilot_requirement",
    "sample_size",
    "testing_lower_bound",
]

_SMALLEST_DISTANCE = 1e-8
# The appendix proves a distance of at least this times fraction * (effect / sigma)^2.
_ESTIMATION_DISTANCE = 0.01


def sample_size(
    effects: Any,
    family: Family = STANDARD_NORMAL,
    *,
    threshold: float = 0.0,
    error: float,
    alpha: float = 0.05,
    delta: float = 0.05,
) -> int:
    """Find how many statistics bring the KS bound within `error` of the truth.

    This is the paper's Theorem 2.1.

    Parameters
    ----------
    effects : scipy.stats distribution or list of tuple
        The distribution of effects. A list holds (weight, effect) pairs, in which each effect is a
        number or a distribution.
    family : Family, default Gaussian(sigma=1)
        The distribution of a statistic, given its effect.
    threshold : float, default 0.0
        The bound is on the fraction of effects above this.
    error : float
        How far below the true fraction the bound may be.
    alpha : float, default 0.05
        The largest allowed probability that the bound is too high.
    delta : float, default 0.05
        The largest allowed probability of falling short.

    Returns
    -------
    int
        A number of statistics that suffices with probability 1 - delta.

    Raises
    ------
    ValueError
        If `error` exceeds the true fraction, or would need more than 10^16 statistics.

    References
    ----------
    Brennan, Korlakai Vinayak and Jamieson (2020). "Estimating the number and effect sizes of
    non-null hypotheses." ICML. https://arxiv.org/abs/2002.07297

    Examples
    --------
    >>> round(sample_size([(0.9, 0), (0.1, 2)], error=0.05), -2)
    9200
    """
    check_probability(alpha, "alpha")
    check_probability(delta, "delta")
    distance = separation(EffectDistribution.of(effects), family, threshold, error)
    return math.ceil(math.log(4 / (alpha * delta)) / distance**2)


def separation(truth: EffectDistribution, family: Family, threshold: float, error: float) -> float:
    """The least sup-distance to a CDF with `error` less mass above the threshold, rounded down."""
    truth.check_within(family)
    check_positive(error, "error")
    mass = truth.mass_above(threshold)
    if error > mass * (1 + 1e-9):
        raise ValueError(f"error must be at most the mass above the threshold, {mass:g}")
    points, values = truth.statistic_cdf(family, ndtr(np.linspace(-4.5, 4.5, 1500)))

    def excludes(radius: float) -> bool:
        solver = ExchangeSolver(family, FixedBand(points, values, radius))
        return solver.minimise(Beyond(high=threshold)).bound > max(mass - error, 0)

    low = error
    while not excludes(low := low / 4):
        if low < _SMALLEST_DISTANCE:
            raise ValueError("this error needs more than 10^16 statistics; allow a larger one")
    high = 4 * low
    for _ in range(14):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if excludes(middle) else (low, middle)
    return low


def detection_sample_size(
    fraction: float, effect: float, *, sigma: float = 1.0, delta: float = 0.05
) -> int:
    """Find how many statistics make the KS bound at threshold 0 positive.

    This is the paper's corollary on detection.

    Parameters
    ----------
    fraction : float
        The fraction of effects that are not 0 (the paper's zeta).
    effect : float
        The size of those effects (the paper's gamma).
    sigma : float, default 1.0
        The standard deviation of the Gaussian noise.
    delta : float, default 0.05
        The largest allowed probability of falling short. It is also the bound's alpha.

    Returns
    -------
    int
        A number of statistics that suffices with probability 1 - delta.

    References
    ----------
    Brennan, Korlakai Vinayak and Jamieson (2020). "Estimating the number and effect sizes of
    non-null hypotheses." ICML. https://arxiv.org/abs/2002.07297

    Examples
    --------
    >>> detection_sample_size(0.1, 1)
    5032
    """
    _check(fraction, effect, sigma, delta)
    distance = fraction * math.erf(effect / sigma / math.sqrt(8))
    return math.ceil(2 * math.log(2 / delta) / distance**2)


def estimation_sample_size(
    fraction: float, effect: float, *, sigma: float = 1.0, delta: float = 0.05
) -> int:
    """Find how many statistics make the KS bound at threshold 0 exceed half the true fraction.

    This is the paper's corollary on estimation, which gives only the order of magnitude. The
    constant here is the one that its proof yields, and is generous. `sample_size` is far tighter.

    Parameters
    ----------
    fraction : float
        The fraction of effects that are not 0 (the paper's zeta).
    effect : float
        The size of those effects (the paper's gamma). It must be at most `sigma`.
    sigma : float, default 1.0
        The standard deviation of the Gaussian noise.
    delta : float, default 0.05
        The largest allowed probability of falling short. It is also the bound's alpha.

    Returns
    -------
    int
        A number of statistics that suffices with probability 1 - delta.

    References
    ----------
    Brennan, Korlakai Vinayak and Jamieson (2020). "Estimating the number and effect sizes of
    non-null hypotheses." ICML. https://arxiv.org/abs/2002.07297

    Examples
    --------
    >>> estimation_sample_size(0.1, 1)
    7377759
    """
    _check(fraction, effect, sigma, delta, small_effect=True)
    distance = _ESTIMATION_DISTANCE * fraction * (effect / sigma) ** 2
    return math.ceil(2 * math.log(2 / delta) / distance**2)


def testing_lower_bound(
    fraction: float, effect: float, *, sigma: float = 1.0, delta: float = 0.05
) -> float:
    """Find how many statistics any test needs to tell these effects from none.

    This is the lower bound that the paper cites.

    Parameters
    ----------
    fraction : float
        The fraction of effects that are not 0 (the paper's zeta).
    effect : float
        The size of those effects (the paper's gamma). It must be at most `sigma`.
    sigma : float, default 1.0
        The standard deviation of the Gaussian noise.
    delta : float, default 0.05
        The largest allowed probability that the test errs.

    Returns
    -------
    float
        A lower bound on the expected number of statistics.

    References
    ----------
    Brennan, Korlakai Vinayak and Jamieson (2020). "Estimating the number and effect sizes of
    non-null hypotheses." ICML. https://arxiv.org/abs/2002.07297

    Examples
    --------
    >>> round(testing_lower_bound(0.1, 1))
    150
    """
    _check(fraction, effect, sigma, delta, small_effect=True)
    return max((1 - delta) / fraction, math.log(1 / delta) * (sigma / fraction / effect) ** 2 / 2)


@dataclass(frozen=True)
class PilotRequirement:
    """The size of a pilot that is sure to detect the effects, by the paper's Proposition 3.1.

    Attributes
    ----------
    hypotheses : int
        The least number of hypotheses to sample.
    budget : int
        The least number of replicates, summed over the hypotheses.

    Examples
    --------
    >>> needed = pilot_requirement(0.1, 0.5)
    >>> needed.budget // needed.hypotheses
    15
    """

    hypotheses: int
    budget: int


def pilot_requirement(
    fraction: float, effect: float, *, sigma: float = 1.0, delta: float = 0.05
) -> PilotRequirement:
    """Find the size of a pilot that detects the effects with probability 1 - delta.

    This is the paper's Proposition 3.1.

    Parameters
    ----------
    fraction : float
        The fraction of effects that are not 0 (the paper's zeta).
    effect : float
        The size of those effects (the paper's gamma).
    sigma : float, default 1.0
        The standard deviation of one replicate's Gaussian noise.
    delta : float, default 0.05
        The largest allowed probability of falling short. It is also the bound's alpha.

    Returns
    -------
    PilotRequirement
        The `hypotheses` and the `budget` that suffice.

    References
    ----------
    Brennan, Korlakai Vinayak and Jamieson (2020). "Estimating the number and effect sizes of
    non-null hypotheses." ICML. https://arxiv.org/abs/2002.07297

    Examples
    --------
    >>> pilot_requirement(0.1, 0.5)
    PilotRequirement(hypotheses=1476, budget=23609)
    """
    _check(fraction, effect, sigma, delta)
    unit = math.log(2 / delta) / fraction**2
    hypotheses = math.ceil(4 * unit)
    budget = math.ceil(16 * unit * (sigma / effect) ** 2)
    return PilotRequirement(hypotheses, max(budget, hypotheses))


def _check(
    fraction: float, effect: float, sigma: float, delta: float, small_effect: bool = False
) -> None:
    if fraction != 1:
        check_probability(fraction, "fraction")
    check_positive(effect, "effect")
    check_positive(sigma, "sigma")
    check_probability(delta, "delta")
    if small_effect and effect > sigma:
        raise ValueError(
            f"this result is proved for effect <= sigma only, got effect={effect:g} and "
            f"sigma={sigma:g}; use sample_size for larger effects"
        )
