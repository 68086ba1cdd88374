"""The quick ways agree with the plain ones."""

import numpy as np
import pytest
from helpers import two_spike
from scipy import stats

import nonnull
from nonnull.bounds.simes import simes_count_at, simes_counts
from nonnull.bounds.tail_tests import FamilyTests
from nonnull.families import ShiftedT, tabulated
from nonnull.tables.models.estimates import Estimates, RoundingErrors
from nonnull.tables.models.statistics import UnevenTests


def test_remembered_values_are_right_after_the_table_fills(monkeypatch):
    monkeypatch.setattr(tabulated, "_MOST_VALUES", 12 * 30)
    rng, points = np.random.default_rng(0), np.arange(30.0)
    family = tabulated.tabulated(nonnull.Poisson(), points)
    for size in rng.integers(1, 15, 60):
        x, rates = rng.choice(np.arange(32.0), 6), rng.integers(1, 25, (size, 1)) / 2
        assert family.checked_cdf(x, rates) == pytest.approx(stats.poisson.cdf(x, rates), abs=1e-13)


@pytest.mark.parametrize("side", ["above", "below", "absolute"])
@pytest.mark.parametrize(("in_advance", "together"), [(True, True), (True, False), (False, True)])
def test_simes_at_one_threshold(side, in_advance, together):
    tests = FamilyTests.of(np.sort(two_spike(500, 0.6, 8) - 3), nonnull.Gaussian())
    question = tests, np.array([1, -1, 0, 2.5, 1]), side, 0.05
    scope = {"in_advance": in_advance, "simultaneous": together, "holm_alpha": 0.001}
    singly = [simes_count_at(*question, index=index, **scope) for index in range(5)]
    assert singly == simes_counts(*question, **scope).tolist()


@pytest.mark.parametrize("n", [1, 2, 70, 5000])
def test_no_small_p_value_is_passed_over(n):
    x = np.sort(two_spike(n, 0.3, 3))
    for level in (1e-9, 0.05, 1):
        p = stats.norm.sf(x)
        found = FamilyTests.of(x, nonnull.Gaussian()).small_p_values(0, 1, level)
        assert found == pytest.approx(p[p <= level])


@pytest.mark.parametrize("threshold", [-3, 0, 1, 6])
@pytest.mark.parametrize("level", [0.01, 0.25, 0.5])
def test_nor_where_each_row_has_its_own_df(threshold, level):
    rng = np.random.default_rng(0)
    t, df = rng.uniform(-6, 14, 2000), rng.uniform(1, 30, 2000)
    expected = {
        nonnull.StudentT: stats.nct.sf(t, df, threshold),
        ShiftedT: stats.t.sf(t - threshold, df),
    }
    for kind, p in expected.items():
        found = UnevenTests((t, t), df, kind(5), False).small_p_values(threshold, 1, level)
        assert found == pytest.approx(p[p <= level], abs=1e-12)


@pytest.mark.parametrize("threshold", [-1, 0, 0.5])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("sigma", [0.5, 2])
def test_nor_among_rounded_estimates(threshold, sign, sigma):
    rng = np.random.default_rng(0)
    values, errors = rng.normal(0, 2, 2000), rng.uniform(0.1, 1, 2000)
    off = RoundingErrors(0.01, errors / 50)
    model = Estimates(values, errors, nonnull.Gaussian(sigma), "", rounding=off)
    p = stats.norm.sf((sign * (values - threshold) - off.estimates) / (errors + off.errors) / sigma)
    assert model.small_p_values(threshold, sign, 0.05) == pytest.approx(p[p <= 0.05])
