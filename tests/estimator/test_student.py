import numpy as np
import pytest
from helpers import consistent_with
from scipy import integrate, special, stats

import nonnull
from nonnull.families.tabulated import tabulated


def integrated_cdf(x, effect, df):
    """The normal CDF, averaged over the quantiles of the estimated scale."""

    def integrand(z):
        invert = special.gammainccinv if z > 0 else special.gammaincinv
        scale = np.sqrt(2 * invert(df / 2, special.ndtr(-abs(z))) / df)
        return special.ndtr(x * scale - effect) * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)

    steep = np.maximum((effect + np.array([-8, -2, 0, 2, 8])) / x, 0)
    points = np.unique(special.ndtri(special.chdtr(df, df * steep**2)).clip(-8.9, 8.9))
    return integrate.quad(integrand, -9, 9, points=points, epsabs=1e-13, epsrel=0, limit=300)[0]


@pytest.mark.parametrize("df", [1, 2.5, 30, 199, 200, 10**6])
def test_the_cdf_is_within_the_certificates_allowance(df):
    rng, family = np.random.default_rng(0), nonnull.StudentT(df)
    effects = rng.normal(0, np.repeat([1, 10, 30, 1e5], 6))
    x = np.where(rng.random(24) < 0.7, family.sample(effects, rng), rng.permutation(effects))
    expected = [integrated_cdf(*pair, df) for pair in zip(x, effects, strict=True)]
    assert family.cdf(x, effects) == pytest.approx(expected, abs=1e-11)
    assert family.p_value(x, 0) == pytest.approx(stats.t.sf(x, df))


def test_a_t_read_as_a_z_finds_effects_that_are_not_there():
    t = np.random.default_rng(0).standard_t(4, 5000)
    assert nonnull.lower_bound(t, nonnull.Gaussian(), 1).count[0] > 30
    assert nonnull.lower_bound(t, nonnull.StudentT(4), 1).count[0] == 0


@pytest.mark.slow
def test_coverage_with_all_mass_at_the_threshold():
    rng, family, failures = np.random.default_rng(1), nonnull.StudentT(3), 0
    for _ in range(100):
        x = stats.nct.rvs(3, 1.3, size=300, random_state=rng)
        try:
            failures += nonnull.lower_bound(x, family, 1.3, 0.2).fraction[0] > 0
        except nonnull.ModelMismatchError:
            failures += 1
    assert consistent_with(0.2, failures, 100)


def test_many_degrees_of_freedom_are_gaussian():
    x = np.random.default_rng(2).normal([0] * 1800 + [3] * 200)
    as_t = nonnull.lower_bound(x, nonnull.StudentT(10**6), [0, 1]).fraction
    assert as_t == pytest.approx(nonnull.lower_bound(x, thresholds=[0, 1]).fraction, abs=2e-4)


@pytest.mark.parametrize("df", [0, 0.5, np.inf, "4", 1e7])
def test_bad_df(df):
    with pytest.raises(ValueError, match="df must"):
        nonnull.StudentT(df)


@pytest.mark.parametrize("df", [1, 2.5, 30, 201, 10**6])
def test_a_table_of_the_cdf_is_within_the_allowance_too(df):
    family, effects = nonnull.StudentT(df), np.array([-23.99, -4, 0.3, 11, 23.5, 24, 31])
    points = np.array([-25, -3, 1e-8, 0.5, 9, 22, 40])
    expected = np.array([[integrated_cdf(x, effect, df) for x in points] for effect in effects])
    for form in (family, tabulated(family, points)):
        assert form.checked_cdf(points, effects[:, None]) == pytest.approx(expected, abs=2e-12)


@pytest.mark.parametrize("df", [3, 40])
def test_small_p_values_keep_their_digits(df):
    t = np.array([8.0, 14, 25])
    found = nonnull.StudentT(df).p_value(t, 2.0)
    assert found == pytest.approx(stats.nct.sf(t, df, 2), rel=1e-6, abs=1e-17)
