import numpy as np
import pytest
from helpers import Exponential, consistent_with, two_spike
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import nonnull
from nonnull import Binomial, Gaussian, Poisson, StudentT, plan
from nonnull.planning.power import FollowUp
from nonnull.planning.promises import assured
from nonnull.regions.dkw import dkw_radius
from nonnull.study.planning import true_discoveries, try_plan
from nonnull.study.simulation import draw
from nonnull.study.sweep import cells_of

X = two_spike(5000, 0.1, 3)
DESIGNS = np.array([1, 2, 4, 8, 16])


def bonferroni_power(effects, replicates, n):
    return stats.norm.sf(stats.norm.isf(0.05 / n) - effects * np.sqrt(replicates)) * (effects > 0)


@pytest.mark.parametrize("replicates", [1, 6])
def test_a_promise_is_the_dense_program_and_a_binomial_quantile(replicates):
    x, effects = np.sort(two_spike(600, 0.4, 3)), np.union1d(np.linspace(-5, 9, 500), [0])
    cdf, ranks = stats.norm.cdf(x[:, None] - effects), np.arange(1, 601)
    radius = dkw_radius(600, 0.05 * 2 / 3)
    band = np.vstack([cdf, -cdf]), np.append((ranks - 1) / 600 + radius, radius - ranks / 600)
    power = bonferroni_power(effects, replicates, 600)
    total = np.ones((1, effects.size)), [1]
    least = optimize.linprog(power, *band, *total, options={"presolve": False}).fun
    expected = stats.binom.ppf(0.05 / 3, 600, least)
    assert expected - 1 <= plan(x, replicates=replicates, method="ks").discoveries[0] <= expected


@given(st.integers(1, 10**7), st.floats(1e-9, 1 - 1e-9), st.floats(1e-6, 0.4))
def test_the_assured_count_is_the_largest_safe_one(total, rate, risk):
    count = assured(total, rate, risk)
    assert stats.binom.cdf(count - 1, total, rate) <= risk * (1 + 1e-6)
    assert stats.binom.cdf(count, total, rate) > risk * (1 - 1e-6)


@pytest.mark.parametrize(
    ("follow_up", "effect", "expected"),
    [
        (FollowUp(Gaussian(2), 2, 1, "above"), 3, stats.norm.sf(stats.norm.isf(0.01) - 2)),
        (FollowUp(Gaussian(), 2, 0, "absolute"), -1, stats.norm.sf(stats.norm.isf(0.005) - 2)),
        (FollowUp(StudentT(2), 2, 0, "above", 2), 1, stats.nct.sf(stats.t.isf(0.01, 14), 14, 2)),
        (FollowUp(StudentT(1), 2, 0, "below"), -1, stats.nct.sf(stats.t.isf(0.01, 7), 7, 2)),
        (FollowUp(Poisson(), 2, 1, "above"), 3, stats.poisson.sf(stats.poisson.isf(0.01, 4), 12)),
        (FollowUp(Binomial(5), 2, 0.5, "below"), 0.2, stats.binom.cdf(4, 20, 0.2)),
        (FollowUp(Gaussian(), 2, 0, "above"), 0, 0),
        (FollowUp(Gaussian(), 2, 0, "above", relaxed=True), 1, 0),
    ],
)
def test_power_with_eight_replicates(follow_up, effect, expected):
    assert follow_up.power(8, 0.01).value(np.array([effect], float)) == pytest.approx([expected])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "null", "effects", "options"),
    [
        (Gaussian(), 0, [4], {}),
        (Gaussian(), 0, [-3, 1, 3], {"side": "absolute", "correction": "bh"}),
        (Gaussian(), 0, [-4], {"side": "below", "noise": "at_most", "correction": "bh"}),
        (StudentT(6), 0, [5], {"pilot_replicates": 4}),
        (Poisson(), 1, [8], {"correction": "bh"}),
        (Binomial(30), 0.5, [0.1, 0.9], {"side": "absolute"}),
    ],
)
def test_promises_are_within_reach_and_are_worth_having(family, null, effects, options):
    """How often these promises fail is measured in benchmarks/plan_coverage.py."""
    rng, shares = np.random.default_rng(0), []
    for _ in range(8):
        truth = np.where(rng.random(1000) < 0.2, rng.choice(effects, 1000), float(null))
        planned = plan(family.sample(truth, rng), family, [2, 16], alpha=0.01, **options)
        test = planned.follow_up, truth
        correction = options.get("correction", "bonferroni")
        found = [true_discoveries(*test, r, 0.05, rng)[correction] for r in (2, 16)]
        assert (planned.discoveries <= found).all()
        shares.append(planned.discoveries[1] / found[1])
    assert np.median(shares) > 0.3


@pytest.mark.slow
@pytest.mark.parametrize("correction", ["bonferroni", "bh"])
def test_promises_fail_at_most_alpha_of_the_time(correction):
    rng, failures = np.random.default_rng(1), 0
    for _ in range(100):
        truth = 6.0 * (rng.random(500) < 0.2)
        planned = plan(rng.normal(truth), replicates=[1, 4], correction=correction, alpha=0.2)
        found = [true_discoveries(planned.follow_up, truth, r, 0.05, rng) for r in (1, 4)]
        failures += (planned.discoveries > [each[correction] for each in found]).any()
    assert consistent_with(0.2, failures, 100)


def test_the_simulated_follow_up_is_scipys_benjamini_hochberg():
    effects, follow_up = np.repeat([0, 1.5], [900, 100]), FollowUp(Gaussian(), 1, 0, "above")
    p = stats.norm.sf(2 * effects + np.random.default_rng(0).standard_normal(1000))
    found = true_discoveries(follow_up, effects, 4, 0.05, np.random.default_rng(0))
    assert found["bonferroni"] == np.sum(p[900:] <= 0.05 / 1000)
    assert found["bh"] == np.sum(stats.false_discovery_control(p)[900:] <= 0.05)


@pytest.mark.parametrize("trial", range(4))
def test_the_best_single_threshold_is_that_of_the_whole_curve(trial):
    recipe = cells_of({"n": [5000], "zeta": [0.2], "effect": [1.5 + trial]}, seed=0)[0].recipe
    settings = {"corrections": ["bonferroni"], "pilot_replicates": 1, "alpha": 0.05}
    rows = try_plan(trial, recipe=recipe, seed=0, designs=DESIGNS[1:].tolist(), **settings)
    x = draw(recipe, 0, trial)[1]
    thresholds = np.linspace(0, np.quantile(x, 1 - 10 / 5000), 24)
    counts = nonnull.lower_bound(x, thresholds=thresholds).count
    expected = (counts * bonferroni_power(thresholds, DESIGNS[1:, None], 5000)).max(axis=1)
    assert [row["single_threshold"] for row in rows] == pytest.approx(expected, rel=0.005)


def test_the_papers_pilot():
    rng, n = np.random.default_rng(0), 10**5
    effects = np.where(rng.random(n) < 0.15, 4 * rng.beta(8, 4, n), 0)
    x, thresholds = rng.normal(effects), np.linspace(0, 4, 41)
    planned, counts = (
        plan(x, replicates=DESIGNS),
        nonnull.lower_bound(x, thresholds=thresholds).count,
    )
    assert 0.72 < planned.discoveries[3] / bonferroni_power(effects, 8, n).sum() < 1
    single = (counts * bonferroni_power(thresholds, DESIGNS[:, None], n)).max(axis=1)
    assert (planned.discoveries > single).all()
    # The paper finds 4% above 2, and asks for 8 replicates.
    assert 4000 < planned.paper_rule[3] < 6000
    assert (plan(x, replicates=DESIGNS, correction="bh").discoveries > planned.discoveries).all()


@given(st.lists(st.integers(1, 40), min_size=2, max_size=5), st.sampled_from(["bonferroni", "bh"]))
def test_more_replicates_never_promise_less(designs, correction):
    counts = np.random.default_rng(0).binomial(6, np.repeat([0.5, 0.95], 200))
    planned = plan(counts, Binomial(6), designs, correction=correction)
    assert list(planned.replicates) == designs
    assert (np.diff(planned.discoveries[np.argsort(designs)]) >= 0).all()


def test_only_the_ratio_of_replicates_and_the_shape_of_the_data_matter():
    expected = plan(X, replicates=DESIGNS).discoveries
    moved = plan(7 - 3 * X, Gaussian(3), 2 * DESIGNS, pilot_replicates=2, side="below", null=7)
    assert moved.discoveries == pytest.approx(expected, abs=3)


def test_budgets_targets_and_totals():
    planned = plan(X, replicates=DESIGNS, cost_per_replicate=0.1, groups=2)
    assert list(planned.cost) == list(1000 * DESIGNS)
    assert planned.best_within(4000) == planned.best_within(7999)
    assert planned.best_within(4000).replicates == 4
    assert planned.cheapest_for(planned.discoveries[2] + 1).replicates == 8
    assert planned.best_within(999) is planned.cheapest_for(500) is planned.advice is None
    library = plan(X, replicates=DESIGNS, total=50_000)
    assert 10 * planned.discoveries[-1] < library.discoveries[-1] < 5000


def test_the_top_are_all_found():
    rng = np.random.default_rng(0)
    effects = np.sort(rng.exponential(1.5, 3000))
    planned = plan(rng.normal(effects), replicates=1)
    few, many = planned.for_top(10), planned.for_top(500)
    assert few.replicates < many.replicates
    assert bonferroni_power(effects[-500:], many.replicates, 3000).prod() > 0.95
    assert planned.for_top(3000) is None


def test_a_pilot_of_nulls_says_what_would_be_needed():
    planned = plan(two_spike(3000, 0, 0), replicates=DESIGNS)
    assert not planned.discoveries.any()
    assert "supports no guarantee" in planned.advice
    assert "replicates if they are 1% of all" in planned.advice


def test_sequential_sampling_saves_only_when_there_are_replicates_to_save():
    planned = plan(X, replicates=DESIGNS)
    assert planned.sequential(16).saving > 0.6
    assert not planned.sequential(1).worthwhile


def test_groups_of_a_t():
    t = StudentT(4).sample(np.repeat([0.0, 6], 300), np.random.default_rng(0))
    two, one = (plan(t, StudentT(4), [1, 6], 3, groups=groups) for groups in (None, 1))
    assert (two.groups, two.discoveries[0], two.cost[1]) == (2, 0, 2 * one.cost[1])
    assert two.discoveries[1] > one.discoveries[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"replicates": [1.5]}, "whole numbers"),
        ({"replicates": []}, "empty"),
        ({"correction": "holm"}, "correction must be"),
        ({"level": 0}, "level must be"),
        ({"total": 10}, "total must lie"),
        ({"pilot_replicates": 0}, "pilot_replicates"),
        ({"family": StudentT(4)}, "at least 2 replicates"),
        ({"family": Exponential()}, "not known what more replicates do"),
        ({"null": np.nan}, "NaN"),
        ({"groups": 3}, "groups must be"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        plan(X, **options)


def test_pilot_sizes():
    ample, scant = (nonnull.size_pilot(0.2, 1, b, total=500, simulations=15) for b in (2000, 20))
    # 4 log(40) / 0.2^2, and four times that.
    assert (ample.requirement.hypotheses, ample.requirement.budget) == (369, 1476)
    assert list(ample.meets_proposition[:2]) == [True, False]
    assert ample.detection_rate[ample.best] == 1 > 2 * scant.detection_rate[scant.best]
    assert 0.1 < ample.median_fraction[ample.best] < 0.2
    assert (ample.cost <= 2000).all()
