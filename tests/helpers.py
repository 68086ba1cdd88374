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
    """False if this many failures would be a 1-in-1,000 event at the given rate.

    The trials must be enough to catch a doubled rate 9 times in 10.
    """
    most = stats.binom.isf(1e-3, trials, rate)
    assert stats.binom.sf(most, trials, 2 * rate) >= 0.9, f"{trials} trials are too few at {rate}"
    return failures <= most


def overstates(result, effects, population):
    """Whether any count above a threshold is too high, for the table or the population it names."""
    in_table = (effects > result.thresholds[:, None]).mean(axis=1)
    is_listed = np.equal(result.count_among, "table")
    return bool((result.fraction > np.where(is_listed, in_table, population)).any())
