import re

import numpy as np
import pandas as pd
import pytest
from running import ROOT
from scipy import stats

from nonnull.study import trials
from nonnull.study.claims.base import Tables
from nonnull.study.claims.judge import judge
from nonnull.study.figures.sweeps import plot_heat_map
from nonnull.study.simulation import draw, manifest_of, true_fraction
from nonnull.study.summary import binomial_interval, gather, median_interval, summarise, wanted_rows
from nonnull.study.sweep import cells_of

EXPERIMENT = {"n": [50_000], "zeta": [0.25], "effect": [2.0], "alpha": [0.05], "methods": ["ks"]}


def recipe(**settings):
    return cells_of(EXPERIMENT | settings, seed=0)[0].recipe


def noise(trial=0, **settings):
    effects, x = draw(recipe(**settings), 0, trial)
    return x - effects


def test_draws_follow_the_recipe():
    law = {"distribution": "beta", "a": [2.0], "b": [5.0], "scale": [5.0]}
    effects, x = draw(recipe(effect=law, sigma=[2.0]), 0, 0)
    assert stats.kstest(effects[effects > 0], stats.beta(2, 5, scale=5).cdf).pvalue > 1e-3
    assert stats.kstest(x - effects, stats.norm(0, 2).cdf).pvalue > 1e-3
    assert np.mean(effects > 1) == pytest.approx(true_fraction(recipe(effect=law), 1), abs=0.006)


def test_each_broken_assumption_is_the_only_one():
    assert noise(noise_scale=[1.1]).std() == pytest.approx(1.1, abs=0.01)
    assert stats.kstest(noise(noise_df=[5.0]), stats.t(5, scale=0.6**0.5).cdf).pvalue > 1e-3
    means = [noise(t, n=[1000], correlation=[0.3], block_size=[50]).mean() for t in range(400)]
    assert np.var(means) == pytest.approx((1 + 49 * 0.3) / 1000, rel=0.25)
    assert (draw(recipe(fixed_effects=True), 0, 0)[0] == 2).sum() == 12_500


def test_a_method_refuses_other_draws_than_were_generated():
    units = [{"cell": "c", "recipe": recipe(n=[100]), "start": 0, "stop": 2}]
    question, manifest = {"alpha": 0.05, "thresholds": [0]}, manifest_of(units, seed=0)
    assert len(trials.estimate(manifest, ["ks", "fwer"], question)) == 4
    with pytest.raises(RuntimeError, match="other data"):
        trials.estimate(manifest | {"seed": 1}, ["ks"], question)


@pytest.mark.parametrize("size", [20, 61])
def test_the_bootstrap_matches_scipy(size):
    sample = np.random.default_rng(size).exponential(size=size)
    options = {"n_resamples": 100_000, "confidence_level": 0.9, "method": "percentile", "rng": 0}
    expected = stats.bootstrap([sample], np.median, **options).confidence_interval
    found = median_interval(sample[None], np.random.default_rng(1), 100_000, 0.9)
    np.testing.assert_allclose(np.ravel(found), expected, atol=0.01)


@pytest.mark.parametrize("events", [0, 3, 40])
def test_the_binomial_interval_matches_scipy(events):
    expected = stats.binomtest(events, 40).proportion_ci()
    np.testing.assert_allclose(binomial_interval(events, 40), expected, atol=1e-9)


def summary_of(at_zero, at_one):
    experiment = EXPERIMENT | {"thresholds": [0, 1]}
    rows = wanted_rows(experiment, cells_of(experiment, 0))
    trial = pd.DataFrame({"trial": range(len(at_zero)), "status": "ok"})
    estimates = rows.merge(trial, how="cross").assign(fraction=[*at_zero, *at_one])
    return summarise(
        rows,
        gather(
            rows,
            estimates[["cell", "method", "alpha", "threshold", "trial", "status", "fraction"]],
            len(trial),
        ),
        {"resamples": 100, "level": 0.9},
        0,
    )


def test_rates_of_overestimation():
    table = summary_of([0.3, 0.25, 0.2, 0.1], [0.3, 0.1, 0.26, 0.0])
    assert list(table["overestimate_rate"]) == [0.25, 0.5]
    assert list(table["any_overestimate_rate"]) == [0.5, 0.5]
    assert list(table["above_half_rate"]) == [0.75, 0.5]
    assert list(table["median"]) == pytest.approx([0.225, 0.18])


@pytest.mark.parametrize(("over", "expected"), [(0, "holds"), (1, "holds in part"), (9, "fails")])
def test_a_verdict_follows_the_table(over, expected):
    table = summary_of([0.3] * over + [0.2] * (20 - over), [0.1] * 20)
    verdicts = judge(Tables({"consistency": table}, seed=0)).set_index("id")["verdict"]
    assert verdicts["consistency_never_exceeds"] == expected


def test_the_workflow_gives_the_claims_every_table_that_they_read():
    source = "".join(path.read_text() for path in (ROOT / "src/nonnull/study/claims").glob("*.py"))
    read = set(re.findall(r'(?:\.rows\(\s*|_pilot_numbers\(tables, )"(\w+)"', source))
    read |= {f"{name}_follow_up" for name in read if name.startswith("pilot")}
    listed = re.search(
        r"CLAIMED_TABLES = \[(.*?)]", (ROOT / "workflow/rules/files.smk").read_text(), re.S
    )
    assert read == {*re.findall(r"\w+", listed[1]), "statistics"}


@pytest.mark.parametrize(
    ("effects", "labels"),
    [
        (np.linspace(0.1, 2, 30), "0.5 1 1.5 2"),
        (np.geomspace(0.013, 2.7, 9), "0.02 0.05 0.1 0.2 0.5 1 2"),
        ([0.1, 0.25, 2], "0.1 0.25 2"),
    ],
)
def test_a_heat_maps_ticks_are_round_and_in_place(effects, labels):
    table = pd.DataFrame({"cell": "c", "method": "ks", "zeta": 0.1, "effect": effects, "truth": 0})
    figure = plot_heat_map(table.assign(above_half_rate=1, trials=1), {"x": "effect", "y": "zeta"})
    ax = figure.axes[0]
    assert [label.get_text() for label in ax.get_xticklabels()] == labels.split()
    at_ticks = np.interp(ax.get_xticks() - 0.5, range(len(effects)), effects)
    assert at_ticks == pytest.approx(np.array(labels.split(), dtype=float), rel=0.06)
