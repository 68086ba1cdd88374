import numpy as np
import pytest
from helpers import consistent_with, two_spike
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import nonnull
from nonnull.bounds.narrow_noise import least_beyond
from nonnull.bounds.p_values import fractions_beyond, non_null_fraction
from nonnull.bounds.tail_tests import FamilyTests
from nonnull.bounds.uneven_counts import fraction_above
from nonnull.regions import Cuts
from nonnull.regions.ranks import rank_region
from nonnull.regions.shapes import RISES_AND_DIPS, Focus
from nonnull.solver.targets import Beyond


@pytest.mark.slow
@pytest.mark.parametrize("target", [Beyond(high=0.3), Beyond(-0.5, 0.5), Beyond(low=0)])
def test_narrow_noise_equals_a_dense_program_over_every_mean_and_width(target):
    """The reduction to normals at the threshold must lose nothing, and gain nothing."""
    rng = np.random.default_rng(0)
    x = np.sort(rng.normal(rng.choice([-2, 0, 2.5], 600), rng.choice([0.3, 1], 600)))
    region = rank_region(x.size, 0.05, "sharp", (Focus("absolute", RISES_AND_DIPS),))
    points = x[region.ranks - 1]
    means = np.union1d(np.linspace(-5, 6, 45), [0.3])
    means, widths = (grid.ravel() for grid in np.meshgrid(means, np.linspace(0.02, 1, 30)))
    # Noiseless effects just inside each end of every gap.
    exact = np.concatenate([points - 1e-9, points + 1e-9, [0.3, -0.5, 0.5, 0]])
    means, widths = np.append(means, exact), np.append(widths, np.full(exact.size, 1e-12))
    cdf = stats.norm.cdf(points[:, None], means, widths)
    dense = optimize.linprog(
        target.value(means),
        A_ub=region.weights @ cdf,
        b_ub=region.limits,
        A_eq=np.ones((1, means.size)),
        b_eq=1,
        options={"presolve": False},  # it takes ten times as long as the solve
    )
    cuts = Cuts(points, region.weights, region.limits)
    assert dense.fun - 1e-3 < least_beyond(cuts, 1, target) <= dense.fun + 1e-7


@pytest.mark.slow
@pytest.mark.parametrize(
    ("widths", "side"), [([1], "above"), ([0, 0.3, 1], "above"), ([0.5], "absolute")]
)
def test_narrow_noise_covers(widths, side):
    rng, failures = np.random.default_rng(1), 0
    for _ in range(100):
        effects = rng.choice([0.7, 5], 400, p=[0.8, 0.2])
        x = rng.normal(effects, np.where(effects > 1, 0.1, rng.choice(widths, 400)))
        bound = nonnull.lower_bound(x, thresholds=0.7, alpha=0.2, side=side, noise="at_most")
        failures += bound.fraction[0] > 0.2
    assert consistent_with(0.2, failures, 100)


def test_narrow_noise_keeps_most_of_the_exact_bound():
    x = two_spike(10_000, 0.1, 3)
    exact, relaxed = (nonnull.interval(x, thresholds=[0, 5], noise=n) for n in ("exact", "at_most"))
    assert 0.85 * exact.lower[0] < relaxed.lower[0] < 0.1
    assert relaxed.upper[1] < 0.01
    assert relaxed.noise == "at_most"


@given(st.lists(st.sampled_from([-1e6, -1, 0, 0.5, 3, 40]), min_size=1, max_size=60))
def test_narrow_noise_fits_anything_and_counts_no_more_than_is_seen(values):
    bound = nonnull.lower_bound(values, thresholds=[0, 3], noise="at_most")
    assert bound.fraction[1] <= bound.fraction[0] <= np.mean(np.array(values) > 0)


def test_narrow_noise_is_for_gaussians():
    with pytest.raises(ValueError, match="needs the Gaussian family"):
        nonnull.lower_bound([1, 2], nonnull.Poisson(), noise="at_most")


def test_a_spike_is_refused_and_rounding_is_not():
    x = two_spike(20_000, 0.1, 2) * 1.5
    assert nonnull.lower_bound(x.round(2), thresholds=0).count[0] > 0
    with pytest.raises(nonnull.ModelMismatchError, match=r"1\.5% of the statistics equal 0"):
        nonnull.lower_bound(np.where(np.arange(x.size) < 300, 0, x), thresholds=0)


def test_p_values_with_ks_are_the_closed_form():
    p = np.append(np.zeros(100), np.linspace(0.5, 1, 100))
    assert non_null_fraction(p, 0.05, "ks") == pytest.approx(0.5 - np.sqrt(np.log(40) / 400))


@pytest.mark.parametrize("fraction", [0, 0.1])
def test_p_values_cover_and_come_close(fraction):
    rng = np.random.default_rng(2)
    draws = (rng.random(1000) * (rng.random(1000) >= fraction) for _ in range(1000))
    bounds = np.array([non_null_fraction(p, 0.1, "sharp") for p in draws])
    assert consistent_with(0.1, (bounds > fraction).sum(), 1000)
    assert np.median(bounds) >= 0.75 * fraction


@pytest.mark.slow
@pytest.mark.parametrize(("side", "sign"), [("above", 1), ("below", -1), ("absolute", -1)])
@pytest.mark.parametrize("degrees", [[3], [3, 8, 1000]])
def test_the_weaker_t_bound_covers_at_the_least_df(side, sign, degrees):
    rng, bounds = np.random.default_rng(4), []
    thresholds = np.array([-1.0, -12] if side == "below" else [1.0, 12])
    for _ in range(150):
        effects, df = sign * rng.choice([1, 12], 400, p=[0.8, 0.2]), rng.choice(degrees, 400)
        t = np.sort(rng.normal(effects) / np.sqrt(rng.chisquare(df) / df))
        tests = FamilyTests.of(t, nonnull.StudentT(3), relaxed=True)
        bounds.append(fractions_beyond(tests, thresholds, side, 0.2, "sharp"))
    assert consistent_with(0.2, (np.array(bounds) > [0.2, 0]).any(axis=1).sum(), 150)
    assert np.median(bounds, axis=0)[0] > 0.1


@pytest.mark.slow
@pytest.mark.parametrize("fraction", [0, 0.2])
def test_uneven_counts_cover_when_effects_depend_on_the_trials(fraction):
    rng, bounds = np.random.default_rng(3), []
    for _ in range(150):
        real = rng.random(500) < fraction
        trials = np.where(real, rng.integers(30, 60, 500), rng.integers(1, 8, 500))
        counts = rng.binomial(trials, np.where(real, 0.9, 0.3))
        tails = (stats.binom.sf(counts - k, trials, 0.3) for k in (0, 1))
        bounds.append(fraction_above(*tails, np.ones(500), 0.2))
    assert consistent_with(0.2, (np.array(bounds) > fraction).sum(), 150)
    assert np.median(bounds) >= 0.7 * fraction
