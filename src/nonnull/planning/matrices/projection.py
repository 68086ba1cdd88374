"""How many discoveries a follow-up is likely to make, and how far off that may be.

Correlation makes all of a pilot's statistics run high or low together. Leaving out one sample at a
time shows by how much, and the interval comes from fitting the statistics scaled by that.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit

from nonnull.arrays import Floats, Integers
from nonnull.baselines.likelihood import fit_weights
from nonnull.families.mixtures import Mixture
from nonnull.planning.groups import as_equal_groups
from nonnull.planning.matrices.follow_up import FollowUp
from nonnull.relabelling.design import Design
from nonnull.relabelling.fit import Fit
from nonnull.relabelling.matrix import Matrix
from nonnull.relabelling.variances import Errors, Prior

COVERAGE = 0.9
_EFFECTS = np.sinh(np.linspace(-4, 4, 121))
_EDGES = np.sinh(np.linspace(-3.8, 3.8, 90))
_MOST_FOLDS, _MOST_ROWS = 24, 3000
# Added to that standard error, for faults in the fit that every sample shares.
_MISFIT = 0.02


@dataclass(frozen=True)
class Projection:
    low: Integers
    likely: Integers
    high: Integers


def project(follow_up: FollowUp, designs: Integers) -> Projection:
    pilot = follow_up.pilot
    errors = Errors.of(pilot.fit, pilot.residual_prior)
    t = (follow_up.sign or 1) * (pilot.fit.effect / errors.se)
    cdfs = follow_up.pilot_family.cdf(_EDGES[:, None], _EFFECTS)
    likelihoods = np.maximum(np.diff(cdfs, axis=0, prepend=0, append=1), 1e-14)

    def fitted(log_scale: float) -> Mixture:
        cells = np.searchsorted(_EDGES, t * math.exp(log_scale))
        sizes = np.bincount(cells, minlength=len(likelihoods)).astype(float)
        if not follow_up.sign:
            sizes = (sizes + sizes[::-1]) / 2
        return Mixture.of_support(_EFFECTS, fit_weights(likelihoods[sizes > 0], sizes[sizes > 0]))

    error, df = _jackknife(pilot)
    margin = (error + _MISFIT) * stdtrit(df, (1 + COVERAGE) / 2)
    _, sizes = np.unique(pilot.design.is_treated, return_counts=True)
    pilot_replicates = as_equal_groups(sizes.tolist())
    best, ends = fitted(0), []
    for replicates in designs.tolist():
        # The follow-up's statistics run high or low too.
        both = min(margin * math.sqrt(1 + pilot_replicates / replicates), 5)
        mixtures = fitted(-both), best, fitted(both)
        ends.append(sorted(_discoveries(follow_up, mixture, replicates) for mixture in mixtures))
    low, likely, high = np.array(ends).T
    chance = ndtri((1 + COVERAGE) / 2) * np.sqrt(2 * likely * (1 - likely / pilot.n))
    low, high = likely - np.hypot(likely - low, chance), likely + np.hypot(high - likely, chance)
    return Projection(*np.round(np.clip([low, likely, high], 0, pilot.n)).astype(np.int64))


def _discoveries(follow_up: FollowUp, mixture: Mixture, replicates: int) -> float:
    """The largest number that, as Benjamini and Hochberg's rank, gives as many in expectation."""
    n = follow_up.pilot.n
    rank = float(n)
    while True:
        power = follow_up.power(mixture.effects, replicates, max(rank, 1))
        expected = n * min(float(power @ mixture.weights), 1)
        if expected > 0.999 * rank - 0.01:
            return expected
        rank = expected


def _jackknife(pilot: Matrix) -> tuple[float, int]:
    """The standard error of the log of the statistics' typical size, and its df."""
    design = pilot.design
    rows = pilot.some_rows(_MOST_ROWS)
    prior = Prior(pilot.residual_prior.df, pilot.residual_prior.variance[rows])
    folds, sizes = _folds(design), []
    for fold in range(folds.max() + 1):
        kept = folds != fold
        rest = Design(design.is_treated[kept], design.blocks[kept], design.covariates[kept])
        fit = Fit.of(pilot.values[np.ix_(rows, kept)], rest)
        sizes.append(_typical_size(fit.effect / Errors.of(fit, prior).se))
    return math.sqrt((len(sizes) - 1) * np.var(sizes)), max(len(sizes) - design.groups, 1)


def _folds(design: Design) -> Integers:
    """Pairs stay together, and each group is spread over the folds."""
    if design.is_paired:
        return np.unique(design.blocks, return_inverse=True)[1] % _MOST_FOLDS
    return np.argsort(np.argsort(design.is_treated, kind="stable")) % _MOST_FOLDS


def _typical_size(t: Floats) -> float:
    return math.log(max(float(np.abs(t).clip(0, 10).mean()), 1e-6))
