"""Data and independent calculations that several test files share."""

import numpy as np
from scipy import stats

import nonnull


class Exponential(nonnull.Family):
    effect_range = (0, np.inf)

    def cdf(self, x, effect):
        return 1 - np.exp(-x / effect)

    def sample(self, effects, rng):
        return rng.exponential(effects)


def two_spike(n, fraction, effect, seed=0):
    rng = np.random.default_rng(seed)
    return rng.normal(effect * (rng.random(n) < fraction))


def consistent_with(rate, failures, trials):
    """False if this many failures would be a 1-in-1,000 event at the given rate."""
    return stats.binom.sf(failures - 1, trials, rate) > 1e-3
