import math

import numpy as np
import pytest
from helpers import two_spike
from scipy import stats

import nonnull
from nonnull import theory
from nonnull.study.theory_check import binned_estimator


@pytest.mark.parametrize("effect", [0.2, 1, 3])
def test_the_theorem_reduces_to_the_detection_corollary(effect):
    general = theory.sample_size([(0.9, 0), (0.1, effect)], error=0.1)
    assert general == pytest.approx(theory.detection_sample_size(0.1, effect), rel=2e-3, abs=1)


@pytest.mark.parametrize("effect", [0.2, 0.7])
def test_the_theorem_matches_the_appendix_for_estimation(effect):
    t, cdf = np.linspace(-5, 6, 5000), stats.norm.cdf
    distance = 0.1 * np.abs((cdf(t) + cdf(t - 2 * effect)) / 2 - cdf(t - effect)).max()
    found = theory.sample_size([(0.9, 0), (0.1, effect)], error=0.05)
    assert 1 <= found / (2 * math.log(40) / distance**2) < 1.01
    assert (
        theory.testing_lower_bound(0.1, effect) < found < theory.estimation_sample_size(0.1, effect)
    )


def test_the_sample_size_is_enough_for_spread_out_counts():
    rates = stats.gamma(2, scale=2)
    n = theory.sample_size(rates, nonnull.Poisson(), threshold=3, error=0.3)
    rng = np.random.default_rng(0)
    for _ in range(10):
        x = rng.poisson(rates.rvs(n, random_state=rng))
        assert (
            nonnull.lower_bound(x, nonnull.Poisson(), [3], method="ks").fraction[0]
            > rates.sf(3) - 0.3
        )


def test_closed_forms():
    assert theory.testing_lower_bound(0.1, 1, sigma=2) == pytest.approx(200 * math.log(20))
    needed = theory.pilot_requirement(0.1, 0.5)
    assert 4 * math.sqrt(math.log(40) / (0.01 * needed.budget)) == pytest.approx(0.5, rel=1e-4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: theory.estimation_sample_size(0.1, 2), "effect <= sigma"),
        (lambda: theory.sample_size([(0.5, 0)], error=0.1), "sum to 1"),
        (lambda: theory.sample_size([(0.9, 0), (0.1, 1)], error=0.2), "at most the mass"),
        (lambda: theory.sample_size("beta", error=0.2), "scipy.stats distribution"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.slow
def test_binned_simulation_agrees_with_the_estimator():
    estimate, rng = binned_estimator(0.1, 1.0), np.random.default_rng(0)
    binned = [estimate(20_000, rng, 0.05) for _ in range(80)]
    samples = (two_spike(20_000, 0.1, 1, seed) for seed in range(80))
    direct = [nonnull.lower_bound(x, thresholds=[0], method="ks").fraction[0] for x in samples]
    assert stats.ks_2samp(binned, direct).pvalue > 0.01
