"""How many discoveries a follow-up is likely to make, and how far off that may be."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from nonnull.arrays import Floats, Integers
from nonnull.baselines.likelihood import fit_weights
from nonnull.families.mixtures import Mixture
from nonnull.linear.estimates import COVERAGE, scale_margin
from nonnull.linear.matrix import Matrix
from nonnull.planning.matrices.follow_up import FollowUp

_EFFECTS = np.sinh(np.linspace(-4, 4, 121))
_EDGES = np.sinh(np.linspace(-3.8, 3.8, 90))
# A statistic past this is an effect, and shows nothing of the shared noise.
_MOST_NOISE = 4


@dataclass(frozen=True)
class Projection:
    low: Integers
    likely: Integers
    high: Integers


def project(follow_up: FollowUp, designs: Integers) -> Projection:
    """From a distribution of effects that is fitted to the pilot's statistics.

    The interval's ends are fitted to statistics that are scaled by their shared error.
    """
    pilot, is_two_sided = follow_up.pilot, len(follow_up.signs) == 2
    t = np.where(pilot.is_tested, pilot.t(pilot.fit.effect - pilot.centre.likely), 0)
    t = follow_up.signs[0] * _steadied(pilot, t)
    cdfs = pilot.family.cdf(_EDGES[:, None], _EFFECTS)
    likelihoods = np.maximum(np.diff(cdfs, axis=0, prepend=0, append=1), 1e-14)

    def fitted(log_scale: float) -> Mixture:
        cells = np.searchsorted(_EDGES, t * math.exp(log_scale))
        sizes = np.bincount(cells, minlength=len(likelihoods)).astype(float)
        if is_two_sided:
            sizes = (sizes + sizes[::-1]) / 2
        return Mixture.of_support(_EFFECTS, fit_weights(likelihoods[sizes > 0], sizes[sizes > 0]))

    best, ends = fitted(0), []
    for replicates in designs.tolist():
        # The follow-up's statistics run wide or narrow too.
        both = scale_margin(pilot) * math.hypot(1, 1 / follow_up.gain(replicates))
        mixtures = fitted(-both), best, fitted(min(both, 5))
        ends.append(sorted(_discoveries(follow_up, mixture, replicates) for mixture in mixtures))
    low, likely, high = np.array(ends).T
    chance = ndtri((1 + COVERAGE) / 2) * np.sqrt(2 * likely * (1 - likely / pilot.n))
    low, high = likely - np.hypot(likely - low, chance), likely + np.hypot(high - likely, chance)
    return Projection(*np.round(np.clip([low, likely, high], 0, pilot.n)).astype(np.int64))


def _steadied(pilot: Matrix, t: Floats) -> Floats:
    """Give the shared noise in the statistics its usual size, whatever it was in this pilot.

    That noise lies along the residuals. Anything beyond twice its usual size is kept as effects.
    """
    residuals = pilot.noise_in_errors()
    variances, axes = np.linalg.eigh(residuals.T @ residuals)
    is_kept = variances > 1e-9 * variances[-1]
    variances, axes = variances[is_kept], axes[:, is_kept]
    if not 2 <= variances.size < pilot.n / 2:
        return t
    # The usual size: how much of one residual contrast the others explain, over random contrasts.
    weights = np.random.default_rng(0).dirichlet(np.full(variances.size, 0.5), 500)
    usual = variances.size * np.mean(weights @ variances - 1 / (weights @ (1 / variances)))
    along = axes.T @ (t.clip(-_MOST_NOISE, _MOST_NOISE) @ residuals) / variances
    shared = residuals @ (axes @ along)
    size = max(float(np.linalg.norm(shared)), 1e-9)
    wanted = math.hypot(math.sqrt(usual), max(size - 2 * math.sqrt(usual), 0))
    return t + shared * (wanted / size - 1)


def _discoveries(follow_up: FollowUp, mixture: Mixture, replicates: int) -> float:
    """The largest number that, as Benjamini and Hochberg's rank, gives as many in expectation."""
    n = follow_up.pilot.n
    effects = np.abs(mixture.effects) if len(follow_up.signs) == 2 else mixture.effects
    rank = float(n)
    while True:
        power = follow_up.power(replicates, max(rank, 1))
        reported = np.maximum(power.value(effects), len(follow_up.signs) * power.tail_level)
        expected = n * min(float(reported @ mixture.weights), 1)
        if expected > 0.995 * rank - 0.01:
            return expected
        rank = expected
