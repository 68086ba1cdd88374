"""Simulated rates of overestimating at any threshold."""

import numpy as np
import pytest
from helpers import Exponential, consistent_with
from scipy import stats

import nonnull
from nonnull import Binomial, Gaussian, Poisson
from nonnull.regions import REGIONS

OFF_GRID = np.pi / 10

# family, effects, weights, thresholds, n, alpha, trials
# A larger alpha shows a doubled rate in fewer trials.
SETTINGS = {
    "global null": (Gaussian(), [0], [1], [0, 0.5], 1000, 0.1, 300),
    "all mass at an awkward threshold": (Gaussian(0.7), [OFF_GRID], [1], [OFF_GRID], 300, 0.1, 300),
    "two spikes": (Gaussian(), [0, 4], [0.7, 0.3], [0, 1, 3.9, 4], 500, 0.2, 100),
    "twenty statistics": (Gaussian(), [0, 6], [0.5, 0.5], [0, 3], 20, 0.2, 200),
    "a million statistics": (Gaussian(), [OFF_GRID, 2], [0.9, 0.1], [OFF_GRID], 10**6, 0.3, 50),
    "poisson at the threshold": (Poisson(), [OFF_GRID], [1], [OFF_GRID], 2000, 0.2, 200),
    "poisson mixture": (Poisson(), [1, 12], [0.8, 0.2], [1, 3], 1000, 0.2, 100),
    "a million counts": (Poisson(), [1, 4], [0.9, 0.1], [1], 10**6, 0.3, 50),
    "binomial at the threshold": (Binomial(20), [OFF_GRID], [1], [OFF_GRID], 2000, 0.2, 200),
    "binomial mixture": (Binomial(30), [0.5, 0.95], [0.6, 0.4], [0.5, 0.6], 1000, 0.2, 100),
    "a million successes": (Binomial(20), [0.5, 0.7], [0.9, 0.1], [0.5], 10**6, 0.3, 50),
    "user family": (Exponential(), [OFF_GRID], [1], [OFF_GRID], 200, 0.2, 100),
}


def sorted_sample(family, effects, weights, n, rng):
    if family.discrete and n >= 10**6:
        # The same distribution, from a draw for each value and not for each row.
        values, at = np.arange(60.0), effects[:, None]
        law = stats.poisson(at) if isinstance(family, Poisson) else stats.binom(family.trials, at)
        chances = weights @ law.pmf(values)
        return np.repeat(values, rng.multinomial(n, chances))
    return np.sort(family.sample(np.repeat(effects, rng.multinomial(n, weights)), rng))


@pytest.mark.slow
@pytest.mark.parametrize("name", SETTINGS)
def test_overestimates_or_refuses_at_most_alpha_of_the_time(name):
    family, effects, weights, thresholds, n, alpha, trials = SETTINGS[name]
    truth = (np.array(effects) > np.array(thresholds)[:, None]) @ weights
    rng, failures = np.random.default_rng(11), dict.fromkeys(REGIONS, 0)
    for _ in range(trials):
        x = sorted_sample(family, np.array(effects, dtype=float), weights, n, rng)
        for method in REGIONS:
            try:
                bound = nonnull.lower_bound(x, family, thresholds, alpha, method)
                failures[method] += (bound.fraction > truth).any()
            except nonnull.ModelMismatchError:
                failures[method] += 1
    assert all(consistent_with(alpha, count, trials) for count in failures.values()), failures
