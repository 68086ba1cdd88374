from itertools import combinations

import numpy as np
import pytest
from helpers import consistent_with, two_spike
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import nonnull
from nonnull import Binomial, Gaussian, Poisson, StudentT
from nonnull.bounds.simes import HOLM_SHARE

SIDES = ["above", "below", "absolute"]


def correlated(x, *arguments, **options):
    return nonnull.lower_bound(x, *arguments, rows="correlated", **options)


def p_values(x, threshold, side):
    if side == "absolute":
        return np.minimum(2 * stats.norm.sf(abs(x) - threshold), 1)
    return stats.norm.sf(x - threshold) if side == "above" else stats.norm.cdf(x - threshold)


def passes_simes(p, alpha):
    return (np.sort(p) * len(p) > alpha * np.arange(1, len(p) + 1)).all()


def holm(p, alpha):
    return np.append(np.sort(p) * np.arange(p.size, 0, -1) <= alpha, False).argmin()


@given(st.integers(0, 999), st.sampled_from(SIDES), st.floats(0, 1), st.floats(0.01, 0.4))
def test_one_threshold_is_closed_testing_of_every_subset(seed, side, threshold, alpha):
    x = np.random.default_rng(seed).normal(-2 if side == "below" else 2, 1.5, 8)
    p = p_values(x, threshold, side)
    sizes = (k for k in range(1, 9) for rows in combinations(p, k) if passes_simes(rows, alpha))
    found = correlated(x, Gaussian(), threshold, alpha, side=side)
    assert (found.count[0], found.method) == (8 - max(sizes, default=0), "simes")


@pytest.mark.parametrize(
    ("family", "effects", "null", "distribution"),
    [
        (Gaussian(2), [1, 8], 1, stats.norm(1, 2)),
        (StudentT(9), [1, 9], 1, stats.nct(9, 1)),
        (Poisson(), [2, 12], 2, stats.poisson(2)),
        (Binomial(30), [0.4, 0.8], 0.4, stats.binom(30, 0.4)),
    ],
)
def test_every_family_gets_closed_testing(family, effects, null, distribution):
    x = family.sample(np.repeat(effects, 150).astype(float), np.random.default_rng(0))
    p = np.sort(distribution.sf(x - family.discrete))
    largest = max(k for k in range(1, 301) if passes_simes(p[-k:], 0.05))
    assert correlated(x, family, null).count[0] == 300 - largest > 50


@given(st.integers(0, 999), st.sampled_from(SIDES), st.sampled_from([None, [0, 1, 3, 9, 40]]))
def test_a_curve_lies_between_holms_count_and_closed_testing(seed, side, thresholds):
    x = np.random.default_rng(seed).normal(6, 2, 200) * (-1 if side == "below" else 1)
    curve = correlated(x, Gaussian(), thresholds, side=side)
    for threshold, count in zip(curve.thresholds, curve.count, strict=True):
        alone = correlated(x, Gaussian(), threshold, side=side).count[0]
        assert holm(p_values(x, threshold, side), HOLM_SHARE * 0.05) <= count <= alone


def shared_noise(rng, n, correlation):
    return np.sqrt(correlation) * rng.normal() + np.sqrt(1 - correlation) * rng.normal(size=n)


@pytest.mark.parametrize("correlation", [0, 0.5])
@pytest.mark.parametrize(
    ("effects", "side"),
    [
        (np.full(300, 1.0), "above"),
        (np.repeat([-1.0, 1], 150), "absolute"),
        # Closed testing at each threshold would be wrong in over half of these.
        (np.repeat(-20.0 * np.arange(6), 3 ** np.arange(6)), "below"),
    ],
)
def test_all_thresholds_hold_with_every_effect_at_one(effects, side, correlation):
    rng, failures = np.random.default_rng(0), 0
    thresholds = np.unique(abs(effects) if side == "absolute" else effects)
    sign = -1 if side == "below" else 1
    truth = (sign * effects > sign * thresholds[:, None]).sum(axis=1)
    for _ in range(250):
        x = effects + shared_noise(rng, effects.size, correlation)
        failures += (correlated(x, Gaussian(), thresholds, 0.2, side=side).count > truth).any()
    assert consistent_with(0.2, failures, 250)


@pytest.mark.parametrize(("side", "truth"), [("above", 60), ("below", 340), ("absolute", 100)])
def test_intervals_hold_and_say_something(side, truth):
    rng, effects, ends = np.random.default_rng(0), np.repeat([-9, 0, 9], [40, 300, 60]), []
    for _ in range(100):
        x = effects + shared_noise(rng, 400, 0.3)
        both = nonnull.interval(x, thresholds=4, alpha=0.2, side=side, rows="correlated")
        ends.append((both.lower_count[0], both.upper_count[0]))
    lower, upper = np.transpose(ends)
    assert consistent_with(0.2, ((lower > truth) | (upper < truth)).sum(), 100)
    assert np.median(upper - lower) < 60


def test_thresholds_outside_the_range_of_effects():
    counts = np.random.default_rng(0).binomial(10, 0.5, 50)
    assert list(correlated(counts, Binomial(10), [-1, 0, 1, 2]).count) == [50, 50, 0, 0]
    assert list(correlated(counts, Binomial(10), [-1, 0, 2], side="below").count) == [0, 0, 50]


@pytest.mark.parametrize("function", [nonnull.lower_bound, nonnull.interval])
@pytest.mark.parametrize(
    ("options", "message"),
    [({"simultaneous": False}, "chosen in advance"), ({"rows": "paired"}, "rows must be")],
)
def test_bad_arguments(function, options, message):
    with pytest.raises(ValueError, match=message):
        function(two_spike(100, 0.1, 3), **options)
