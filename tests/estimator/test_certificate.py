"""Nothing that goes wrong in the search may raise a bound."""

import dataclasses

import numpy as np
import pytest
from helpers import Exponential, two_spike
from hypothesis import given
from hypothesis import strategies as st

import nonnull
from nonnull.regions import Cuts
from nonnull.solver import certificate, exchange, program
from nonnull.solver.targets import Beyond

FAMILIES = [
    (nonnull.Gaussian(0.3), (-4, 4)),
    (nonnull.Poisson(), (0, 30)),
    (nonnull.Binomial(15), (0, 1)),
    (Exponential(), (0.01, 9)),
]


@pytest.mark.parametrize(("family", "ends"), FAMILIES)
@given(seed=st.integers(0, 10**6), tolerance=st.sampled_from([1e-6, 1e-2, 10]))
def test_certificate_is_below_the_lagrangian_everywhere(family, ends, seed, tolerance):
    rng = np.random.default_rng(seed)
    points = family.sample(rng.uniform(*ends, 5), rng)
    cuts = Cuts(points, rng.normal(size=(3, 5)), rng.normal(size=3))
    multipliers, target = rng.exponential(size=3), Beyond(high=rng.uniform(*ends))
    effects = np.concatenate([np.linspace(*ends, 20_001), target.breaks, family.effect_range])
    excess = cuts.excess(family.checked_cdf(points, effects[:, None]))
    lowest = (target.value(effects) + excess @ multipliers).min()

    found = certificate.certify(family, target, cuts, multipliers, np.array(ends), tolerance)

    assert -np.inf < found.bound <= lowest


@pytest.mark.parametrize(("family", "ends"), FAMILIES[:3])
def test_stated_curvature_holds(family, ends):
    positions = np.linspace(*family.stabilise(np.array(ends, dtype=float)), 4001)
    x = np.arange(-1.0, 16)[:, None]
    second = np.diff(family.cdf(x, family.unstabilise(positions)), 2) / np.diff(positions)[0] ** 2
    assert 0.2 < np.abs(second).max() <= family.curvature * (1 + 1e-6)


def test_poisson_cdf_is_accurate_for_large_counts():
    count, rate = 1e8, 1e8 - 4.6e4
    # The next term's ratio to the last is rate / k, so the tail sums without cancellation.
    stirling = -0.5 * np.log(2 * np.pi * count) - 1 / (12 * count)
    at_count = np.exp(stirling + count * np.log1p(rate / count - 1) + count - rate)
    tail = at_count * np.cumprod(rate / (count + np.arange(1, 200_000))).sum()
    assert 1 - nonnull.Poisson().cdf(np.array([count]), rate)[0] == pytest.approx(tail, abs=1e-12)


X = two_spike(5000, 0.2, 2)
THRESHOLDS = [-0.3, 0, 0.4]


def bounds():
    return nonnull.lower_bound(X, thresholds=THRESHOLDS, method="ks").fraction


@pytest.mark.filterwarnings("ignore::nonnull.ConvergenceWarning")
@pytest.mark.parametrize("rounds", [1, 2, 3])
def test_stopping_early_only_lowers_the_bound(monkeypatch, rounds):
    optimum = bounds()
    monkeypatch.setattr(exchange, "_MOST_ROUNDS", rounds)
    assert (bounds() <= optimum + 1e-5).all()


@pytest.mark.filterwarnings("ignore::nonnull.ConvergenceWarning")
def test_a_wrong_solve_only_lowers_the_bound(monkeypatch):
    optimum, solve, rng = bounds(), program.Program.solve, np.random.default_rng(0)

    def corrupted(self):
        vertex = solve(self)
        noisy = vertex.multipliers * rng.normal(1, 0.01, vertex.multipliers.size)
        return dataclasses.replace(vertex, multipliers=noisy, objective=vertex.objective + 0.1)

    monkeypatch.setattr(program.Program, "solve", corrupted)
    monkeypatch.setattr(exchange, "_MOST_ROUNDS", 8)
    assert (bounds() <= optimum + 1e-5).all()


def test_a_failed_solve_gives_zero_and_a_warning(monkeypatch):
    monkeypatch.setattr(program.Program, "solve", lambda self: None)
    with pytest.warns(nonnull.ConvergenceWarning, match="stopped short"):
        assert not bounds().any()
