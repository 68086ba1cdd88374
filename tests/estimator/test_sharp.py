import numpy as np
import pytest
from helpers import consistent_with, two_spike
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import nonnull
from nonnull import Binomial, Gaussian, Poisson
from nonnull.families.effects import EffectDistribution
from nonnull.regions import Focus, calibration, shapes
from nonnull.regions.sharp import sharp_region
from nonnull.study.limit import power_limit


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "alpha", "focus"),
    [
        (20, 0.2, Focus()),
        (500, 0.05, Focus("absolute")),
        (500, 0.01, Focus("below", shapes.UPPER_BOUNDS, upper=True)),
        (300, 0.05, Focus("above", shapes.THRESHOLD_IN_TAIL, 0.05)),
    ],
)
def test_contrasts_spend_nearly_all_of_alpha_and_no_more(n, alpha, focus):
    """Against sorted uniforms, which share no code with the simulation of gaps."""
    weights, floors = calibration.calibrated(n, alpha, (focus,))
    uniforms = np.sort(np.random.default_rng(1).random((20_000, n)))
    gaps = np.diff(uniforms[:, shapes.tested_ranks(n) - 1], prepend=0, append=1)
    failures = (gaps @ weights.T < floors).any(axis=1).sum()
    assert consistent_with(alpha, failures, len(gaps))
    assert failures > 0.65 * alpha * len(gaps)


@pytest.mark.parametrize("alpha", [calibration.SMALLEST_ALPHA, 0.001, 0.2])
def test_the_simulation_errs_on_the_safe_side(alpha):
    allowed = calibration.allowed_failures(160_000, alpha)
    assert stats.beta.sf(alpha, allowed + 1, 160_000 - allowed) <= calibration.SIMULATION_RISK


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "effect"), [(Gaussian(), 0.0), (Poisson(), 60.0), (Binomial(3), 0.3)]
)
def test_the_region_holds_the_true_cdf(family, effect):
    rng, alpha, trials, failures = np.random.default_rng(2), 0.1, 2000, 0
    for _ in range(trials):
        region = sharp_region(np.sort(family.sample(np.full(200, effect), rng)), family, alpha)
        failures += region.tightest(lambda x: family.cdf(x, effect), 20)[1].max() > 0
    assert consistent_with(alpha, failures, trials)


def test_it_finds_rare_effects_that_ks_cannot():
    draws = [two_spike(10_000, 0.01, 3, seed) for seed in range(9)]
    ks = [nonnull.lower_bound(x, thresholds=0, method="ks") for x in draws]
    found = [nonnull.lower_bound(x, thresholds=0) for x in draws]
    assert (found[0].method, found[0].simultaneous) == ("sharp", True)
    assert np.median([bound.count for bound in ks]) < 10
    assert 40 < np.median([bound.count for bound in found]) < 100


def test_it_agrees_with_the_bisection():
    x = two_spike(2000, 0.1, 3)
    fast, slow = (nonnull.lower_bound(x, thresholds=[0, 1], solver=s) for s in ("highs", "cvxpy"))
    np.testing.assert_allclose(fast.fraction, slow.fraction, atol=1e-4)


def test_a_tiny_alpha_falls_back_on_the_band():
    x = two_spike(5000, 0.2, 4)
    bounds = [
        nonnull.lower_bound(x, thresholds=0, alpha=a).fraction[0] for a in (1e-12, 1e-6, 0.01)
    ]
    assert 0.1 < bounds[0] < bounds[1] < bounds[2]


@pytest.mark.slow
def test_share_of_the_limit(reference):
    shares = []
    for row in reference("power_limit").query("n <= 10_000").itertuples():
        draws = [two_spike(row.n, row.zeta, row.effect, seed) for seed in range(15)]
        bounds = [
            [
                nonnull.lower_bound(x, thresholds=row.threshold, simultaneous=s).fraction
                for x in draws
            ]
            for s in (True, False)
        ]
        shares.append(np.median(bounds, axis=(1, 2)) / row.limit)
    every, one = np.mean(shares, axis=0)
    assert every > 0.6
    assert one > every + 0.04


def test_the_limit_matches_the_reference(reference):
    for row in reference("power_limit")[::3].itertuples():
        truth = EffectDistribution.of([(1 - row.zeta, 0), (row.zeta, row.effect)])
        found = power_limit(truth, Gaussian(), row.n, row.threshold, 0.05)
        assert found == pytest.approx(row.limit, rel=0.02)


def test_the_screen_reaches_bonferronis_count(samples):
    question = samples["drosophila"], Gaussian(0.5), np.linspace(0, 1.5, 16)
    assert (nonnull.lower_bound(*question).count >= nonnull.baselines.fwer(*question).count).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("weight", "family", "effects"), [(0.1, Gaussian(), (0, 5)), (0.3, Poisson(), (2, 15))]
)
def test_one_threshold_covers(weight, family, effects):
    rng, alpha, trials, failures = np.random.default_rng(3), 0.2, 200, 0
    for _ in range(trials):
        x = family.sample(np.where(rng.random(300) < weight, *map(float, effects[::-1])), rng)
        try:
            bound = nonnull.lower_bound(x, family, effects[0], alpha, simultaneous=False)
            failures += bound.fraction[0] > weight
        except nonnull.ModelMismatchError:
            failures += 1
    assert not bound.simultaneous
    assert failures > 0
    assert consistent_with(alpha, failures, trials)


@pytest.mark.slow
@given(seed=st.integers(0, 10**6), n=st.sampled_from([1, 2, 3, 7, 50]), one=st.booleans())
def test_tiny_samples(seed, n, one):
    x = two_spike(n, 0.5, 9, seed)
    for side in ("above", "below", "absolute"):
        found = nonnull.interval(x, Gaussian(0.5), [0, 4], side=side, simultaneous=not one)
        assert ((found.lower >= 0) & (found.lower <= found.upper) & (found.upper <= 1)).all()
