"""Plans from a matrix, against simulated follow-ups."""

import numpy as np
import pytest
from helpers import consistent_with, factor_noise, with_effects
from scipy import stats

import nonnull
from nonnull.cli import main
from nonnull.planning.matrices import promise


def pilot(values, labels, **options):
    return nonnull.compare(values, labels, control=False, thresholds=[0], **options)


def true_discoveries(rng, effects, replicates):
    """By the plain t test, with Benjamini and Hochberg's method."""
    noise = rng.normal(size=(effects.size, 1)) + rng.normal(size=(effects.size, 2 * replicates))
    p = stats.ttest_ind(noise[:, :replicates] + effects[:, None], noise[:, replicates:], axis=1)[1]
    return (stats.false_discovery_control(p) <= 0.05) & (effects != 0)


def test_a_plan_is_below_the_follow_up_and_its_projection_near_it():
    rng, labels = np.random.default_rng(0), np.arange(16) < 8
    effects = rng.gamma(3, 1, 2000) * (np.arange(2000) < 600)
    result = pilot(rng.normal(size=(2000, 16)) + np.outer(effects, labels), labels)
    plan = result.plan([24, 6], correction="bh", cost_per_sample=150)
    made = np.array([true_discoveries(rng, effects, r).sum() for r in (24, 6)])
    assert plan.cost.tolist() == [7200, 1800]
    assert 0.7 * made[0] < plan.discoveries[0] < made[0]
    assert plan.discoveries[1] < min(made[1], plan.discoveries[0])
    assert plan.projected == pytest.approx(made, rel=0.12)
    assert ((plan.projected_low <= made) & (made <= plan.projected_high)).all()
    assert plan.best_within(8000).replicates == 24
    assert plan.cheapest_for(2001) is None
    assert "Benjamini-Hochberg" in plan.test
    assert (result.plan([24, 6]).projected < plan.projected).all()


def test_an_unequal_pilot_gives_the_power_of_equal_groups():
    rng, labels = np.random.default_rng(0), np.arange(15) < 3
    effects = rng.gamma(3, 1, 2000) * (np.arange(2000) < 600)
    result = pilot(rng.normal(size=(2000, 15)) + np.outer(effects, labels), labels)
    plan, made = result.plan([8], correction="bh"), true_discoveries(rng, effects, 8).sum()
    assert 0 < plan.discoveries[0] < made
    assert plan.projected[0] == pytest.approx(made, rel=0.12)
    # A difference of 1.5 standard deviations, in each design's standard errors.
    before, after = 1.5 / np.sqrt(1 / 3 + 1 / 12), 1.5 / np.sqrt(2 / 8)
    df = 14 + plan._follow_up.pilot.errors.prior_df
    expected = stats.nct.sf(stats.t.isf(0.05 / 2000 / 2, df), df, after)
    power = plan._follow_up.power(8, 1).value(np.array([before]))
    assert 0.9 * expected < power[0] <= 1.0001 * expected


def test_a_strong_rows_promise_holds_when_every_row_is_the_same(monkeypatch):
    """Then Simes' inequality is tight, and the chance of failing is a product."""
    follow_up = pilot(*with_effects(rows=50, changed=50)).plan([5])._follow_up
    family, effects = follow_up.pilot.family, np.linspace(0.01, 15, 300)

    limits = 0.05 * np.arange(1, 51) / 50

    def promises_any(t):
        monkeypatch.setattr(promise, "_statistics", lambda *_, **__: {1: np.full(50, t)})
        return promise._by_simes(follow_up, np.array([5]), np.array([1]), limits)[0] > 0

    low, high = 1.0, 70.0
    for _ in range(9):
        middle = (low * high) ** 0.5
        low, high = (low, middle) if promises_any(middle) else (middle, high)
    df = 8 + follow_up.pilot.errors.prior_df
    missed = stats.nct.cdf(stats.t.isf(0.05 / 50 / 2, df), df, effects * (5 / 8) ** 0.5)
    worst = np.nanmax(stats.nct.sf(high, family.df, effects) * missed)
    assert 0.025 < worst <= 0.05


def test_a_null_pilot_promises_nothing_and_its_interval_starts_at_0():
    values = factor_noise(np.random.default_rng(3), 1000, 8, 0.7)
    plan = pilot(values, np.arange(8) < 4).plan([8, 96], correction="bh")
    assert plan.discoveries.tolist() == plan.projected_low.tolist() == [0, 0]
    assert not plan.can_project.any()


def test_a_weak_pilot_says_so_in_place_of_a_projection(tmp_path, capsys):
    values = np.random.default_rng(3).normal(size=(300, 4))
    np.savetxt(tmp_path / "null.csv", values, delimiter=",", header="a,b,c,d", comments="")
    assert main(["plan", str(tmp_path / "null.csv"), "--normalise", "none"]) == 0
    assert capsys.readouterr().out.count("   too weak   ") == 11


def test_a_few_strong_effects_are_promised():
    values, labels = with_effects(rows=3000, each=5, changed=10, size=8)
    assert pilot(values, labels).plan([12, 48]).discoveries.min() >= 9


@pytest.mark.slow
def test_a_promise_holds_at_whichever_design_is_chosen():
    labels, failures, designs = np.arange(8) < 4, 0, [4, 16]
    for seed in range(100):
        rng = np.random.default_rng(seed)
        effects = 2.5 * (np.arange(200) < 100)
        values = rng.normal(size=(200, 8)) + 0.5 * rng.normal(size=8) + np.outer(effects, labels)
        plan = pilot(values, labels, alpha=0.2).plan(designs)
        made = []
        for r in designs:
            noise = rng.normal(size=(200, 2 * r)) + 0.5 * rng.normal(size=2 * r)
            # Every row has the same variance, so a moderated t is nearly this.
            t = effects + noise[:, :r].mean(axis=1) - noise[:, r:].mean(axis=1)
            t /= np.sqrt(2 / r * noise.reshape(200, 2, r).var(axis=2, ddof=1).mean())
            made.append(np.sum(t[:100] > stats.t.isf(0.025 / 200, 2 * r + 48)))
        failures += (plan.discoveries > made).any()
    assert plan.discoveries[1] > 0
    assert consistent_with(0.2, failures, 100)


def test_a_plan_does_not_depend_on_the_thresholds_asked_for():
    values, labels = with_effects()
    sized = nonnull.compare(values, labels, control=False, thresholds=[1]).plan([12])
    assert sized.discoveries[0] > 50
    assert sized.to_frame().equals(pilot(values, labels).plan([12]).to_frame())


def test_one_group_pairs_and_one_side():
    values, labels = with_effects()
    changes = nonnull.compare(values[:, 8:] - values[:, :8], side="above").plan([12])
    paired = pilot(values, labels, block=np.arange(16) % 8, side="above").plan([12])
    assert (changes.cost[0], paired.cost[0]) == (12, 24)
    assert changes.discoveries[0] == pytest.approx(paired.discoveries[0], rel=0.1)
    assert 50 < paired.discoveries[0] <= 120
    assert pilot(values, labels, side="below").plan([12]).discoveries[0] == 0


@pytest.mark.parametrize("options", [{"replicates": [1]}, {"correction": "fdr"}, {"level": 1}])
def test_bad_arguments(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        pilot(*with_effects(rows=30, changed=3)).plan(**options)
