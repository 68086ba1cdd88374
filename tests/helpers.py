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


def factor_noise(rng, rows, samples, shared=0.5):
    """Rows with unequal variances, of which this share comes from two factors."""
    factors = rng.normal(size=(rows, 2)) @ rng.normal(size=(2, samples)) / 2**0.5
    noise = shared**0.5 * factors + (1 - shared) ** 0.5 * rng.normal(size=(rows, samples))
    return noise * np.sqrt(6 / rng.chisquare(6, (rows, 1)))


def with_effects(rows=600, each=8, changed=120, size=3.0, seed=0):
    """A matrix whose first rows rise in the second half of its samples, and those labels."""
    is_treated = np.arange(2 * each) >= each
    values = 0.5 * factor_noise(np.random.default_rng(seed), rows, 2 * each, 0.3)
    values[:changed, is_treated] += size
    return values, is_treated


def is_treated(samples):
    """Of the `Samples` of two groups."""
    ((heading, level),) = samples.model.contrasts[0].levels.items()
    return np.array(samples.variables[heading].cells) == level


def blocks_of(samples):
    return samples.variables[samples.model.blocks[0]].cells
