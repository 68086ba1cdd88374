"""Adaptive shrinkage (Stephens, 2017): a point mass at 0 plus uniforms with their mode at 0."""

import bisect
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, softmax

from nonnull.arrays import Floats, check_choice, frozen
from nonnull.baselines.likelihood import binned, fit_weights
from nonnull.bounds.arguments import STANDARD_NORMAL, checked_inputs
from nonnull.bounds.results import Bound
from nonnull.families import Family, Gaussian

COMPONENTS = ("halfuniform", "uniform")
# ashr's Dirichlet prior of 10 on the null acts as this many observations known to be null.
_NULL_PSEUDO_COUNT = 9


def ashr_plugin(
    x: ArrayLike,
    family: Family = STANDARD_NORMAL,
    thresholds: ArrayLike | None = None,
    alpha: float = 0.05,
    *,
    components: str = "halfuniform",
) -> Bound:
    """Estimate the fraction of effects above each threshold from ashr's fitted prior.

    Parameters
    ----------
    x : array_like
        The test statistics, one for each hypothesis.
    family : Gaussian, default Gaussian(sigma=1)
        The noise, which must be Gaussian.
    thresholds : array_like, optional
        The effect sizes to ask about (the paper's gamma). The default is a grid that covers the
        data.
    alpha : float, default 0.05
        Recorded in the result. It does not affect the estimate.
    components : {"halfuniform", "uniform"}, default "halfuniform"
        The components of the unimodal prior. "uniform" makes it symmetric about 0, and
        "halfuniform" lets its two sides differ.

    Returns
    -------
    Bound
        The fitted mass above each threshold. It is a point estimate, with no guarantee.

    References
    ----------
    Stephens (2017). "False discovery rates: a new deal." Biostatistics 18, 275-294.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> x = np.random.default_rng(0).normal([0] * 900 + [4] * 100)
    >>> nonnull.baselines.ashr_plugin(x, thresholds=[2]).fraction.round(2)
    array([0.09])
    """
    ordered, cutoffs = checked_inputs(x, family, thresholds, alpha)
    prior = fit_ashr(ordered, family, components)
    fraction = [prior.mass_above(threshold) for threshold in cutoffs]
    return Bound(frozen(cutoffs), frozen(fraction), ordered.size, alpha, "ashr_plugin")


def ashr_lower_bound(
    x: ArrayLike,
    family: Family = STANDARD_NORMAL,
    thresholds: ArrayLike | None = None,
    alpha: float = 0.05,
    *,
    components: str = "halfuniform",
) -> Bound:
    """Count the hypotheses whose lower credible bound under ashr is above each threshold.

    Parameters
    ----------
    x : array_like
        The test statistics, one for each hypothesis.
    family : Gaussian, default Gaussian(sigma=1)
        The noise, which must be Gaussian.
    thresholds : array_like, optional
        The effect sizes to ask about (the paper's gamma). The default is a grid that covers the
        data.
    alpha : float, default 0.05
        Each one-sided credible bound has a posterior probability of 1 - alpha.
    components : {"halfuniform", "uniform"}, default "halfuniform"
        The components of the unimodal prior. "uniform" makes it symmetric about 0, and
        "halfuniform" lets its two sides differ.

    Returns
    -------
    Bound
        The count at each threshold. It has no frequentist guarantee.

    References
    ----------
    Stephens (2017). "False discovery rates: a new deal." Biostatistics 18, 275-294.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> x = np.random.default_rng(0).normal([0] * 900 + [4] * 100)
    >>> nonnull.baselines.ashr_lower_bound(x, thresholds=[2]).fraction.round(2)
    array([0.04])
    """
    ordered, cutoffs = checked_inputs(x, family, thresholds, alpha)
    prior, n = fit_ashr(ordered, family, components), ordered.size

    def count(threshold: float) -> int:
        # The posterior rises with the statistic, so one cut-off separates the hypotheses.
        return n - bisect.bisect_left(
            range(n), True, key=lambda i: prior.posterior_above(ordered[i], threshold) > 1 - alpha
        )

    fraction = [count(threshold) / n for threshold in cutoffs]
    return Bound(frozen(cutoffs), frozen(fraction), n, alpha, "ashr_lower_bound")


@dataclass(frozen=True)
class AshrPrior:
    """The first weight is the null's; the rest belong to uniforms from `lows` to `highs`."""

    lows: Floats
    highs: Floats
    weights: Floats
    sigma: float

    def mass_above(self, threshold: float) -> float:
        above = np.clip((self.highs - threshold) / (self.highs - self.lows), 0, 1)
        return min(1.0, float(self.weights @ np.append(threshold < 0, above)))

    def posterior_above(self, statistic: Floats | float, threshold: float) -> float:
        x = np.array([statistic])
        whole = log_likelihoods(x, self.lows, self.highs, self.sigma)[0]
        starts = np.clip(threshold, self.lows, self.highs)
        with np.errstate(divide="ignore"):
            posterior = softmax(whole + np.log(self.weights))
            part = _log_mass((x - self.highs) / self.sigma, (x - starts) / self.sigma)
        above = np.exp(np.minimum(part - np.log(self.highs - self.lows) - whole[1:], 0))
        return float(posterior @ np.append(threshold < 0, above))


def fit_ashr(ordered: Floats, family: Family, components: str) -> AshrPrior:
    if not isinstance(family, Gaussian):
        raise ValueError(f"ashr needs Gaussian statistics, got {type(family).__name__}")
    check_choice(components, "components", COMPONENTS)
    widths = _widths(max(-ordered[0], ordered[-1]), family.sigma)
    lows, highs = -widths, widths
    if components == "halfuniform":
        lows, highs = np.append(-widths, 0 * widths), np.append(0 * widths, widths)
    values, sizes = binned(ordered, family.sigma)
    likelihoods = softmax(log_likelihoods(values, lows, highs, family.sigma), axis=1)
    weights = fit_weights(
        np.vstack([likelihoods, np.eye(1, lows.size + 1)]), np.append(sizes, _NULL_PSEUDO_COUNT)
    )
    return AshrPrior(lows, highs, weights, family.sigma)


def log_likelihoods(x: Floats, lows: Floats, highs: Floats, sigma: float) -> Floats:
    """A row for each statistic: under the null first, then under each uniform."""
    null = -0.5 * (x / sigma) ** 2 - math.log(sigma * math.sqrt(2 * math.pi))
    spread = _log_mass((x[:, None] - highs) / sigma, (x[:, None] - lows) / sigma)
    return np.column_stack([null, spread - np.log(highs - lows)])


def _widths(largest: float, sigma: float) -> Floats:
    """ashr's grid: steps of sqrt(2), from sigma / 10 to twice the largest apparent effect."""
    smallest = sigma / 10
    widest = 2 * math.sqrt(largest**2 - sigma**2) if largest > sigma else 8 * smallest
    steps = max(0, math.ceil(2 * math.log2(widest / smallest)))
    return widest * math.sqrt(2) ** np.arange(-steps, 1)


def _log_mass(low: Floats, high: Floats) -> Floats:
    """log(Phi(high) - Phi(low)), computed in whichever tail keeps the digits."""
    flip = low > 0
    small, large = log_ndtr(np.where(flip, -high, low)), log_ndtr(np.where(flip, -low, high))
    return large + np.log(-np.expm1(small - large))
