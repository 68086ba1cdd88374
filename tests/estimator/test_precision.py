"""Rounded statistics, and counts so large that the special functions lose digits."""

import math

import numpy as np
import pytest
from helpers import Exponential, consistent_with, two_spike
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import nonnull
from nonnull.rounding import Rounding, rounding_of


@pytest.mark.parametrize(
    "options", [{}, {"noise": "at_most"}, {"method": "ks"}, {"rows": "correlated"}]
)
def test_rounded_nulls_are_covered(options):
    rng = np.random.default_rng(0)
    draws = (rng.normal(size=10_000).round(1) for _ in range(50))
    found = [nonnull.lower_bound(x, thresholds=0, alpha=0.3, **options).count[0] for x in draws]
    assert consistent_with(0.3, np.count_nonzero(found), 50)


@pytest.mark.parametrize(
    "options", [{}, {"noise": "at_most"}, {"method": "ks"}, {"rows": "correlated"}]
)
@pytest.mark.parametrize("form", [".1f", ".3f", ".3g"])
def test_rounding_costs_a_little_and_gains_nothing(form, options):
    x = two_spike(10_000, 0.1, 3)
    rounded = [float(format(value, form)) for value in x]
    exact, found = (nonnull.lower_bound(v, thresholds=0, **options).count[0] for v in (x, rounded))
    assert 0.88 * exact < found <= exact


def test_a_rounded_value_may_lie_at_the_end_of_a_familys_range():
    waits = np.random.default_rng(0).exponential(np.repeat([1, 10], [1500, 500])).round(1)
    assert 0.1 < nonnull.lower_bound(waits, Exponential(), 1).fraction[0] < 0.25


@given(st.integers(0, 99), st.floats(0.01, 0.5), st.booleans())
def test_any_even_grid_is_found(seed, step, in_order):
    x = np.random.default_rng(seed).normal(size=5000)
    on_grid = (np.floor(x / step) + 0.5) * step
    assert rounding_of(np.sort(on_grid) if in_order else on_grid).step == pytest.approx(step)
    assert rounding_of(x) == Rounding()


def test_poisson_tails_at_a_large_rate():
    counts = 1e9 + np.sqrt(1e9) * np.array([3, 4.5, 6]) // 1
    terms = stats.poisson.pmf(counts[:, None] + np.arange(300_000), 1e9)
    assert nonnull.Poisson().p_value(counts, 1e9) == pytest.approx(terms.sum(axis=1), rel=1e-4)


@pytest.mark.parametrize("trials", [10**6, 10**8, 2 * 10**9])
def test_the_binomial_cdf_stays_within_the_certificates_allowance(trials):
    for probability in np.linspace(3, 30, 10) / trials:
        terms = [
            math.comb(trials, k)
            * probability**k
            * math.exp((trials - k) * math.log1p(-probability))
            for k in range(30)
        ]
        found = nonnull.Binomial(trials).cdf(np.arange(30.0), probability)
        assert found == pytest.approx(np.cumsum(terms), abs=1e-11, rel=0)
