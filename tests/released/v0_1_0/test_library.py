"""A program written against the docs/api.md of commit 248fd9e. Add to it, and change nothing.

The numbers are what that commit gave, except where a comment gives the correction that moved one.
"""

import logging

import numpy as np
import pandas as pd
import pytest
from released.pins import check_table_and_plot
from scipy import stats

import nonnull
from nonnull import Binomial, Gaussian, Poisson, StudentT, baselines, theory

X = np.random.default_rng(0).normal([0] * 1600 + [3] * 400)
COUNTS = np.random.default_rng(1).binomial(20, [0.2] * 1600 + [0.6] * 400)
RATES = np.random.default_rng(2).poisson([1] * 1600 + [8] * 400)
WAITS = np.random.default_rng(3).exponential([1] * 1600 + [20] * 400)
BOUND_OPTIONS = {"side": "above", "simultaneous": True, "noise": "exact", "solver": "highs"}


class Exponential(nonnull.Family):
    effect_range = (0, np.inf)
    discrete = False

    def cdf(self, x, effect):
        return 1 - np.exp(-x / effect)


def test_names():
    names = (
        "Binomial Bound Estimate Family Gaussian Interval ModelMismatchError PilotSizes Plan "
        "Poisson StudentT baselines estimate interval lower_bound plan size_pilot theory"
    )
    assert set(names.split()) <= {name for name in nonnull.__all__ if getattr(nonnull, name)}
    assert issubclass(nonnull.ModelMismatchError, ValueError)


@pytest.mark.parametrize(
    ("x", "family", "thresholds", "expected"),
    [
        (X, Gaussian(sigma=1), [0, 1], [0.1575495, 0.0748756]),
        (X, StudentT(df=30), [0, 1], [0.1542454, 0.0685267]),
        (RATES, Poisson(), [1, 3], [0.1664703, 0.1080269]),
        (COUNTS, Binomial(trials=20), [0.2, 0.4], [0.1714721, 0.0971379]),
        (WAITS, Exponential(), [2, 4], [0.0972427, 0.0574396]),
    ],
)
def test_ks_numbers(x, family, thresholds, expected):
    by_place = nonnull.lower_bound(x, family, thresholds, 0.05, "ks")
    by_name = nonnull.lower_bound(
        x=x, family=family, thresholds=thresholds, alpha=0.05, method="ks", **BOUND_OPTIONS
    )
    assert list(by_place.fraction) == list(by_name.fraction) == pytest.approx(expected, abs=4e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [241, 238, 947]),
        ({"side": "below"}, [1033, 1035, 1832]),
        ({"side": "absolute"}, [230, 229, 945]),
        ({"simultaneous": False}, [260, 260, 1055]),
        ({"noise": "at_most"}, [153, 151, 1245]),
        ({"solver": "cvxpy", "method": "ks"}, [149, 149, 1053]),
    ],
)
def test_bounds_and_intervals(options, expected):
    bound = nonnull.lower_bound(X, thresholds=[1], **options)
    both = nonnull.interval(x=X, family=Gaussian(), thresholds=[1], alpha=0.05, **options)
    assert (type(bound), type(both)) == (nonnull.Bound, nonnull.Interval)
    assert [*bound.count, *both.lower_count, *both.upper_count] == pytest.approx(expected, abs=1)
    assert both.lower <= both.upper
    recorded = {"alpha": 0.05, "method": "sharp", "n": 2000, "thresholds": [1]} | BOUND_OPTIONS
    for name in recorded.keys() - {"solver"}:
        assert getattr(bound, name) == getattr(both, name) == (recorded | options)[name]
    check_table_and_plot(bound, "threshold fraction count")
    check_table_and_plot(both, "threshold lower upper lower_count upper_count")


def test_least_favourable_and_mismatch():
    bound = nonnull.lower_bound(X, Gaussian(), [1])
    (mixture,) = bound.least_favourable
    assert mixture.weights[mixture.effects > 1].sum() == pytest.approx(bound.fraction[0], abs=1e-4)
    with pytest.raises(nonnull.ModelMismatchError):
        nonnull.interval(X, Gaussian(5), [1], 0.05, "ks")


def test_estimate(tmp_path, caplog):
    pd.DataFrame({"z": X}).to_csv(path := tmp_path / "table.csv", index=False)
    with caplog.at_level(logging.INFO, "nonnull.progress"):
        for table in (X, pd.DataFrame({"z": X}), str(path), path):
            result = nonnull.estimate(table=table, thresholds=[0, 1], method="ks")
            assert list(result.fraction) == pytest.approx([0.1575495, 0.0748756], abs=4e-6)
    assert {record.name for record in caplog.records} == {"nonnull.progress"}
    assert type(result) is nonnull.Estimate
    assert (list(result.thresholds), result.n, result.noise) == ([0, 1], 2000, "exact")
    assert result.upper is result.upper_count is None
    assert f"at least {result.count[0]} of the 2,000" in result.sentence
    assert all(isinstance(text, str) for text in (*result.warnings, *result.assumptions))
    assert list(result.sensitivity) == ["factor", "sigma", "noise", "threshold", "count"]
    assert 0 < result.count_if_narrower <= result.count[0] == result.to_dict()["count"][0]
    check_table_and_plot(result, "threshold fraction count")
    result.save_report(path=tmp_path / "report.html")
    assert "at least" in (tmp_path / "report.html").read_text()
    with pytest.raises(TypeError):
        nonnull.estimate(X, treshold=1)


def test_every_option_of_estimate():
    reading = {"column": "a", "se": "b", "family": "gaussian", "sigma": 1, "df": None}
    reading |= {"trials": None, "exposure": None, "frequency": None, "replicate_columns": ()}
    reading |= {"scale": "z", "exclude": ["kind=control"], "drop_invalid": True}
    reading |= {"sheet": None, "decimal": ".", "skip": 0}
    asking = {"thresholds": [0, 1], "alpha": 0.05, "method": "ks", "interval": True}
    table = {"a": [*X, 9], "b": 1, "kind": ["gene"] * 2000 + ["control"]}
    result = nonnull.estimate(table, **reading, **asking, **BOUND_OPTIONS)
    assert list(result.fraction) == pytest.approx([0.1575495, 0.0748756], abs=4e-6)
    assert (result.upper > result.fraction).all()
    for x, family, thresholds, expected in (
        (COUNTS, Binomial(20), [0.2, 0.4], [0.1714721, 0.0971379]),
        (WAITS, Exponential(), [2, 4], [0.0972427, 0.0574396]),
    ):
        found = nonnull.estimate(x, family=family, thresholds=thresholds, method="ks")
        assert list(found.fraction) == pytest.approx(expected, abs=4e-6)


def test_plan():
    options = {"side": "above", "null": 0, "groups": 2, "total": 4000, "cost_per_replicate": 0.5}
    options |= {"method": "sharp", "noise": "exact"}
    planned = nonnull.plan(X, Gaussian(), [2, 8], 2, "bh", 0.1, 0.05, **options)
    by_name = {"replicates": [2, 8], "pilot_replicates": 2, "correction": "bh", "level": 0.1}
    again = nonnull.plan(x=X, family=Gaussian(), alpha=0.05, **by_name, **options)
    assert type(planned) is nonnull.Plan
    # From 409 and 568: a tenth of alpha goes on single effects.
    assert list(planned.discoveries) == list(again.discoveries) == pytest.approx([407, 565], abs=2)
    assert (list(planned.replicates), list(planned.cost)) == ([2, 8], [8000, 32_000])
    assert [*planned.paper_rule, *planned.projected] == pytest.approx([0, 0, 616, 799], abs=2)
    assert (planned.n, planned.total, planned.groups, planned.advice) == (2000, 4000, 2, None)
    designs = planned.best_within(budget=9000), planned.cheapest_for(discoveries=1)
    for design in designs:
        assert (design.replicates, design.cost) == (2, 8000)
        assert design.discoveries == planned.discoveries[0]
    assert (planned.for_top(k=5).discoveries, planned.best_within(1)) == (5, None)
    saved = planned.sequential(replicates=8)
    assert saved.saving == pytest.approx(1 - saved.mean_replicates / 8)
    assert (saved.rounds, saved.worthwhile) == (24, False)
    check_table_and_plot(planned, "replicates cost discoveries paper_rule projected")
    assert list(nonnull.plan(X).replicates[[0, 1, -1]]) == [1, 2, 512]


def test_size_pilot():
    options = {"sigma": 2, "cost_per_replicate": 2, "total": 100, "alpha": 0.1, "simulations": 3}
    sizes = nonnull.size_pilot(fraction=0.5, effect=6, budget=200, **options)
    assert type(sizes) is nonnull.PilotSizes
    assert (sizes.hypotheses[0], sizes.replicates[0], sizes.cost[0]) == (100, 1, 200)
    assert (sizes.detection_rate[sizes.best], sizes.meets_proposition[0]) == (1, True)
    assert 0.2 < sizes.median_fraction[sizes.best] < 0.5
    assert (sizes.requirement.hypotheses, sizes.requirement.budget) == (48, 48)
    columns = "hypotheses replicates cost detection_rate median_fraction meets_proposition"
    check_table_and_plot(sizes, columns)


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("fwer", {}, 22),
        ("fdp", {}, 172),
        ("meinshausen_rice", {}, 174),
        ("mle", {}, 380),
        ("ashr_plugin", {"components": "halfuniform"}, 531),
        ("ashr_lower_bound", {"components": "uniform"}, 153),
    ],
)
def test_baselines(name, options, expected):
    estimator = getattr(baselines, name)
    by_name = estimator(x=X, family=Gaussian(), thresholds=[0.5], alpha=0.05, **options)
    assert estimator(X, Gaussian(), [0.5], 0.05, **options).count == by_name.count == expected


def test_theory():
    options = {"threshold": 1, "error": 0.2, "alpha": 0.1, "delta": 0.2}
    needed = theory.sample_size(effects=stats.expon(), family=Gaussian(), **options)
    assert needed == pytest.approx(48758032, rel=1e-3)
    spikes = {"fraction": 0.1, "effect": 1, "sigma": 2, "delta": 0.1}
    assert theory.detection_sample_size(**spikes) == 15374
    assert theory.estimation_sample_size(**spikes) == 95863433
    assert theory.testing_lower_bound(**spikes) == pytest.approx(200 * np.log(10))
    requirement = theory.pilot_requirement(**spikes)
    assert (requirement.hypotheses, requirement.budget) == (1199, 19173)
