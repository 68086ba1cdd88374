import math

import numpy as np
import pytest
from helpers import two_spike
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import nonnull
from nonnull import baselines
from nonnull.baselines.ashr import fit_ashr, log_likelihoods
from nonnull.baselines.npmle import fit_npmle

rng = np.random.default_rng(5)


@pytest.mark.parametrize("name", baselines.BASELINES)
def test_every_baseline_keeps_the_contract(name):
    estimator, x = baselines.BASELINES[name], two_spike(3000, 0.2, 8)
    bound = estimator(x, nonnull.Gaussian(), [30, 0.5], 0.05)
    assert (bound.method, bound.n, list(bound.thresholds)) == (name, 3000, [30, 0.5])
    assert bound.count[0] == 0
    assert 0.15 < bound.fraction[1] < 0.35
    scaled = estimator(4 * x, nonnull.Gaussian(4), [120, 2], 0.05)
    np.testing.assert_allclose(scaled.fraction, bound.fraction, atol=1e-6)
    for awkward in ([0.3], np.ones(50), np.append(x, 1e6)):
        assert 0 <= estimator(awkward, thresholds=[0]).fraction[0] <= 1
    with pytest.raises(ValueError, match="NaN"):
        estimator([np.nan])


@pytest.mark.parametrize(
    ("family", "x", "threshold", "tail"),
    [
        (nonnull.Gaussian(), two_spike(400, 0.3, 4), 0.5, lambda x: stats.norm.sf(x - 0.5)),
        (nonnull.Poisson(), rng.poisson([1, 8] * 200), 1, lambda x: stats.poisson.sf(x - 1, 1)),
        (
            nonnull.Binomial(20),
            rng.binomial(20, [0.5, 0.9] * 200),
            0.5,
            lambda x: stats.binom.sf(x - 1, 20, 0.5),
        ),
    ],
)
def test_p_value_baselines_follow_their_formulas(family, x, threshold, tail):
    n, ranked = x.size, list(enumerate(sorted(tail(x)), start=1))
    c = math.log(20) / math.log(1 + math.log(20))
    slack = math.sqrt(n * math.log(20) / 2)
    expected = {
        "fwer": sum(p < 0.05 / n for _, p in ranked),
        "fdp": max(k - math.floor(c * (1 + n * p)) for k, p in ranked),
        "meinshausen_rice": max(k - math.floor(n * p + slack) for k, p in ranked),
    }
    for name, count in expected.items():
        assert baselines.BASELINES[name](x, family, [threshold]).count[0] == count > 0


@given(st.integers(0, 10**6), st.integers(1, 3000), st.sampled_from([0, 1, 8]))
def test_skipping_blocks_of_ranks_changes_no_count(seed, n, decimals):
    x = np.sort(two_spike(n, 0.2, 3, seed).round(decimals))[::-1]
    every = np.arange(1, n + 1) - np.floor(n * stats.norm.sf(x) + math.sqrt(n * math.log(20) / 2))
    assert baselines.meinshausen_rice(x, thresholds=0).count[0] == max(every.max(), 0)
    assert baselines.fwer(x, thresholds=0).count[0] == np.sum(stats.norm.sf(x) < 0.05 / n)


def test_baselines_refuse_what_their_authors_do_not_claim():
    with pytest.raises(ValueError, match=r"alpha <= 0\.31"):
        baselines.fdp([1.0], alpha=0.4)
    with pytest.raises(ValueError, match="Gaussian"):
        baselines.ashr_plugin([1], nonnull.Poisson())


def test_mle_reaches_the_reference_likelihood(reference, samples):
    for row in reference("npmle").itertuples():
        x = np.sort(samples[row.sample])
        fit = fit_npmle(x, nonnull.Gaussian())
        reached = np.log(stats.norm.pdf(x[:, None] - fit.effects) @ fit.weights).sum()
        assert reached == pytest.approx(row.loglik, abs=0.05)


def test_mle_recovers_a_count_mixture():
    x = rng.poisson([2, 2, 2, 20] * 2000)
    assert baselines.mle(x, nonnull.Poisson(), [8]).fraction[0] == pytest.approx(0.25, abs=0.005)


def test_ashr_agrees_with_r(reference, samples):
    for row in reference("ashr").itertuples():
        x, options = (
            samples[row.sample],
            {"thresholds": row.threshold, "components": row.mixcompdist},
        )
        prior = fit_ashr(np.sort(x), nonnull.Gaussian(), row.mixcompdist)
        table = log_likelihoods(x, prior.lows, prior.highs, 1)
        reached = special.logsumexp(table, b=prior.weights, axis=1).sum()
        assert reached == pytest.approx(row.loglik, abs=0.05)
        assert prior.weights[0] == pytest.approx(row.pi0, abs=0.005)
        assert baselines.ashr_plugin(x, **options).fraction[0] == pytest.approx(
            row.plugin, abs=0.005
        )
        assert abs(baselines.ashr_lower_bound(x, **options).count[0] - row.lower_bound_count) <= 2
