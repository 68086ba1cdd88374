"""The quick back end for Gaussian statistics, against the CDF itself and the general one."""

import dataclasses

import numpy as np
import pytest
from helpers import two_spike
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import nonnull
from nonnull import Gaussian
from nonnull.planning.power import FollowUp
from nonnull.regions import Focus
from nonnull.regions.sharp import sharp_region
from nonnull.solver import program, series
from nonnull.solver.back_ends import new_solver
from nonnull.solver.exchange import ExchangeSolver
from nonnull.solver.gaussian import GaussianSolver
from nonnull.solver.targets import Beyond

seeds = st.integers(0, 10**6)


@given(seeds, st.floats(1e-3, 1e3), st.floats(-9000, 9000))
def test_a_series_is_within_its_stated_error_everywhere(seed, sigma, shift):
    rng = np.random.default_rng(seed)
    points = sigma * (shift + np.sort(rng.uniform(0, 20, 30)))
    grid = series.Grid(Gaussian(sigma), points[0], points[-1])
    effects = np.append(sigma * (shift + rng.uniform(-15, 35, 2000)), grid.nodes)
    errors = grid.values(grid.series(points), effects) - stats.norm.cdf(
        points, effects[:, None], sigma
    )
    assert series.SERIES_ERROR / 100 < np.abs(errors).max() <= series.SERIES_ERROR / 3


@pytest.mark.parametrize("kind", ["above", "absolute", "outside the grid", "power"])
@given(seed=seeds, tolerance=st.sampled_from([1e-7, 1e-5, 1e-2]), short=st.floats(-1, 3))
def test_the_certificate_is_below_the_lagrangian_everywhere(kind, seed, tolerance, short):
    rng, family = np.random.default_rng(seed), Gaussian(0.5)
    points, weights = np.sort(rng.uniform(-2, 2, 6)), rng.normal(0, 3, 6)
    edge = rng.uniform(0, 2)
    target = {
        "above": Beyond(high=edge),
        "absolute": Beyond(-edge, edge, complement=seed % 2 == 0),
        "outside the grid": Beyond(-50, 50, complement=True),
        "power": FollowUp(family, 1, edge, "absolute").power(int(rng.integers(1, 500)), 1e-3),
    }[kind]

    def lagrangian(effects):
        return target.value(effects) + stats.norm.cdf(points, effects[:, None], 0.5) @ weights

    effects = np.concatenate([np.linspace(-7, 7, 14_001), target.breaks, [-1e9, 1e9]])
    around_the_least = effects[lagrangian(effects).argmin()] + np.linspace(-1e-3, 1e-3, 2001)
    lowest = lagrangian(np.append(effects, around_the_least)).min()
    grid = series.Grid(family, points[0], points[-1])
    total = np.tensordot(weights, grid.series(points), 1)

    found = series.Lagrangian(grid, target).certify(total, lowest + short * tolerance, tolerance, 9)

    assert lowest - 0.03 < found.bound <= lowest + series.SERIES_ERROR * np.abs(weights).sum()


@pytest.mark.slow
@given(seeds, st.sampled_from([30, 3000]), st.sampled_from([0.003, 0.3]), st.booleans())
def test_it_agrees_with_the_general_method(seed, n, fraction, both_tails):
    family, x = Gaussian(0.95), np.sort(two_spike(n, fraction, 4, seed))
    side = "absolute" if both_tails else "above"
    region = sharp_region(x, family, 0.01, (Focus(side),))
    follow_up = FollowUp(family, 1, 0, side)
    targets = [follow_up.beyond(size) for size in (0, 0.1, 0.2, 1.5, 9)]
    targets += [follow_up.power(replicates, 1e-4) for replicates in (1, 4, 300)]
    quick = new_solver(family, region)
    found, expected = (s.minimise_each(targets) for s in (quick, ExchangeSolver(family, region)))
    assert type(quick) is GaussianSolver
    assert [s.bound for s in found] == pytest.approx([s.bound for s in expected], abs=5e-5)


@pytest.mark.filterwarnings("ignore::nonnull.ConvergenceWarning")
@pytest.mark.parametrize("factor", [0.97, 1.03, -1, np.nan])
def test_a_wrong_solve_only_lowers_the_bound(monkeypatch, factor):
    x, solve = two_spike(3000, 0.2, 2), program.Program.solve
    optimum = nonnull.lower_bound(x, thresholds=[0, 0.3]).fraction

    def corrupted(self):
        vertex = solve(self)
        wrong = {"multipliers": factor * vertex.multipliers, "objective": vertex.objective - 0.1}
        return dataclasses.replace(vertex, **wrong)

    monkeypatch.setattr(program.Program, "solve", corrupted)
    assert (nonnull.lower_bound(x, thresholds=[0, 0.3]).fraction < optimum).all()


def test_a_failed_solve_gives_zero_and_a_warning(monkeypatch):
    monkeypatch.setattr(program.Program, "solve", lambda self: None)
    with pytest.warns(nonnull.ConvergenceWarning):
        assert not nonnull.lower_bound(two_spike(3000, 0.2, 2), thresholds=[0, 1]).fraction.any()


def test_a_subclass_is_held_to_its_own_cdf():
    class Shifted(Gaussian):
        def cdf(self, x, effect):
            return super().cdf(x - 1, effect)

    x = two_spike(3000, 0, 0) + 1
    assert (
        nonnull.lower_bound(x, Shifted(), 0).count == 0 < nonnull.lower_bound(x, thresholds=0).count
    )
