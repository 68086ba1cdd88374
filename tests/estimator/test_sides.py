import numpy as np
import pytest
from helpers import consistent_with, two_spike
from hypothesis import given
from hypothesis import strategies as st

import nonnull
from nonnull import Binomial, Gaussian
from nonnull.regions import REGIONS

each_method = pytest.mark.parametrize("method", REGIONS)


@pytest.mark.slow
@each_method
@given(seed=st.integers(0, 10**6))
def test_below_is_above_in_a_mirror(method, seed):
    x, thresholds = two_spike(1000, 0.2, 3, seed), np.array([1, 0, -0.5])
    above = nonnull.lower_bound(x, Gaussian(0.9), thresholds, method=method)
    below = nonnull.lower_bound(-x, Gaussian(0.9), -thresholds, method=method, side="below")
    np.testing.assert_allclose(below.fraction, above.fraction, atol=2e-3)


@each_method
def test_absolute_counts_both_tails(method):
    x = np.random.default_rng(0).normal(np.repeat([-6, 0, 6], [1500, 7500, 1000]))
    found = nonnull.lower_bound(x, thresholds=[0, 2, 7], method=method, side="absolute")
    assert 2100 < found.count[1] <= found.count[0] <= 2500
    assert found.count[2] == 0


def test_default_thresholds_follow_the_side():
    x = -two_spike(2000, 0.2, 4)
    below, absolute = (nonnull.lower_bound(x, side=side) for side in ("below", "absolute"))
    assert (below.thresholds[0] < -4, below.thresholds[-1]) == (True, 0)
    assert (absolute.thresholds[0], absolute.thresholds[-1] > 4) == (0, True)
    assert (np.diff(below.count) >= 0).all()
    assert "below" in below.plot().get_ylabel()


def test_interval_for_coin_flips_has_a_closed_form():
    """All that one flip each reveals is the mean m, and Markov's inequality is then tight."""
    x, radius = np.repeat([0, 1], [600, 400]), np.sqrt(np.log(40) / 2000)
    found = nonnull.interval(x, Binomial(1), [0.2, 0.8], method="ks")
    np.testing.assert_allclose(found.lower, [(0.2 - radius) / 0.8, 0], atol=1e-5)
    np.testing.assert_allclose(found.upper, [1, (0.4 + radius) / 0.8], atol=1e-5)


def test_an_empty_pilot_rules_out_large_effects_but_not_tiny_ones():
    found = nonnull.interval(two_spike(10_000, 0, 0), thresholds=[0, 3])
    assert found.upper[0] > 0.99
    assert found.upper_count[1] < 30
    assert list(found.to_frame()) == ["threshold", "lower", "upper", "lower_count", "upper_count"]
    assert found.upper_count[1] == np.ceil(found.upper[1] * 10_000)
    assert len(found.plot().lines) == 2


@pytest.mark.slow
@pytest.mark.parametrize("side", ["above", "below", "absolute"])
def test_both_ends_hold_together(side):
    effects, weights, thresholds = np.array([-5.0, 0, 5]), [0.1, 0.7, 0.2], np.array([0, 4.999])
    sizes = {"above": effects, "below": -effects, "absolute": abs(effects)}[side]
    truth = (sizes > thresholds[:, None]) @ weights
    thresholds = -thresholds if side == "below" else thresholds
    rng, alpha, trials, failures = np.random.default_rng(4), 0.2, 100, 0
    for _ in range(trials):
        x = rng.normal(rng.choice(effects, 300, p=weights))
        try:
            found = nonnull.interval(x, thresholds=thresholds, alpha=alpha, side=side)
            failures += ((found.lower > truth) | (found.upper < truth)).any()
        except nonnull.ModelMismatchError:
            failures += 1
    assert consistent_with(alpha, failures, trials)
