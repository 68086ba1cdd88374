"""The paper's estimator against answers that share no code with it."""

import numpy as np
import pytest
from helpers import Exponential, two_spike
from scipy import optimize, stats

import nonnull


def family_of(row):
    if row.family == "gaussian":
        return nonnull.Gaussian(row.sigma)
    return nonnull.Poisson() if row.family == "poisson" else nonnull.Binomial(20)


def test_matches_the_reference_optimum(reference, samples):
    for row in reference("ks_optimum").itertuples():
        bound = nonnull.lower_bound(samples[row.sample], family_of(row), row.threshold, method="ks")
        assert -2e-4 <= bound.fraction[0] - row.fraction <= 1e-5, row


def test_drosophila_counts(samples):
    x, family = samples["drosophila"], nonnull.Gaussian(0.5)
    assert list(nonnull.lower_bound(x, family, [0, 0.5], method="ks").count) == [1471, 373]
    assert nonnull.baselines.fwer(x, family, [0]).count[0] == 83


def dense_optimum(x, cdf, effects, threshold, step):
    """Eq. (2) with every constraint, on a fine grid of effects."""
    effects = np.append(effects, [threshold, threshold + 1e-9])
    values = np.unique(x)
    radius = np.sqrt(np.log(40) / (2 * x.size))
    at, before = ((x[:, None] <= values).mean(0), (x[:, None] < values).mean(0))
    return optimize.linprog(
        effects > threshold,
        A_ub=np.vstack([-cdf(values[:, None], effects), cdf(values[:, None] - step, effects)]),
        b_ub=np.concatenate([radius - at, before + radius]),
        A_eq=np.ones((1, effects.size)),
        b_eq=1,
        options={"presolve": False},  # it takes ten times as long as the solve
    ).fun


rng = np.random.default_rng(3)
CASES = {
    "gaussian": (nonnull.Gaussian(), two_spike(200, 0.5, 3), stats.norm.cdf, (-9, 12), 0.777),
    "poisson": (nonnull.Poisson(), rng.poisson([1, 5] * 900), stats.poisson.cdf, (0, 25), 2.3),
    "binomial": (
        nonnull.Binomial(12),
        rng.binomial(12, [0.3, 0.7] * 900),
        lambda x, p: stats.binom.cdf(x, 12, p),
        (0, 1),
        0.41,
    ),
    "custom": (
        Exponential(),
        rng.exponential([1, 12] * 120),
        lambda x, mean: stats.expon.cdf(x, scale=mean),
        (1e-3, 60),
        1.5,
    ),
}


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("solver", ["highs", "cvxpy"])
def test_both_back_ends_match_a_dense_program(name, solver):
    family, x, cdf, ends, threshold = CASES[name]
    effects = np.append(np.linspace(*ends, 700), [1e9] if name == "custom" else [])
    expected = dense_optimum(x, cdf, effects, threshold, step=int(family.discrete))
    bound = nonnull.lower_bound(x, family, [threshold], method="ks", solver=solver)
    assert expected > 0.05
    assert -2e-4 <= bound.fraction[0] - expected <= 1e-7


@pytest.mark.slow
def test_back_ends_agree_along_a_curve():
    x, thresholds = two_spike(20_000, 0.2, 2), [-9, -0.5, 0, 0.3, 1, 5]
    fast, paper = (
        nonnull.lower_bound(x, thresholds=thresholds, method="ks", solver=solver).fraction
        for solver in ("highs", "cvxpy")
    )
    np.testing.assert_allclose(paper, fast, atol=3e-5)


@pytest.mark.parametrize(("zeta", "effect"), [(0.5, 1.0), (0.3, 0.7)])
def test_the_appendix_optimum(zeta, effect):
    """A band that just reaches the appendix's mixture gives zeta / 2, at twice the effect."""

    def truth(t):
        return (1 - zeta) * stats.norm.cdf(t) + zeta * stats.norm.cdf(t - effect)

    t = 1.5 * effect + np.log(1 - np.sqrt(1 - np.exp(-(effect**2)))) / effect
    rival = (1 - zeta / 2) * stats.norm.cdf(t) + zeta / 2 * stats.norm.cdf(t - 2 * effect)
    n, grid = 20_000, np.linspace(-6, 7, 200_001)
    x = np.interp((np.arange(n) + 0.5) / n, truth(grid), grid)
    alpha = 2 * np.exp(-2 * n * (abs(rival - truth(t)) + 0.5 / n) ** 2)

    bound = nonnull.lower_bound(x, thresholds=[0], alpha=alpha, method="ks")

    assert bound.fraction[0] == pytest.approx(zeta / 2, abs=2e-5)
    mixture = bound.least_favourable[0]
    above = mixture.effects > 0
    assert mixture.effects[above] == pytest.approx(2 * effect, abs=0.02)
    assert mixture.effects[~above] == pytest.approx(0)
