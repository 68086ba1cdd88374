"""A program written against the docs and docstrings of commit f7b7ba4. Add, and change nothing.

It has what that commit added to 248fd9e. A table's numbers are the ones that it gave. The matrix
method was replaced, so there only the shapes, the types and the simulated truth are held.
"""

import copy
import json
import pickle
from collections.abc import Mapping
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from released.pins import check_record, check_table_and_plot
from released.v0_2_0.inputs import (
    CLUSTERS,
    COLUMNS,
    COUNTS,
    GENES,
    LOGS,
    MATRIX_SETS,
    RATIOS,
    SAMPLES,
    SETS,
    TABLE,
    Z,
)
from scipy import sparse, stats

import nonnull
from nonnull import Binomial, Gaussian, Poisson, StudentT

ANSWERS = json.loads((Path(__file__).parent / "answers.json").read_text())
QUICK = {"rows": "correlated", "thresholds": [0, 2]}
# Each column's name, and its kind: float, integer, bool or text.
LISTS = "in_top_list_0:b in_top_list_2:b"
SET_COLUMNS = "set:O size:i tested:i threshold:f count:i fraction:f"


def columns_of(table):
    assert type(table) is pd.DataFrame
    return " ".join(f"{name}:{dtype.kind}" for name, dtype in table.dtypes.items())


def values_of(array, kind):
    assert (type(array), array.dtype.kind) == (np.ndarray, kind)
    return array.tolist()


def check_wording(result, *lists):
    assert (type(result.finding), type(result.sentence)) == (str, str)
    assert "at least" in result.finding.lower()
    for name in lists:
        assert type(getattr(result, name)) is tuple
        assert all(type(text) is str for text in getattr(result, name))


def check_report(result, path):
    assert result.save_report(path) is None
    assert "<html" in Path(path).read_text()


@pytest.fixture(scope="module")
def estimate():
    return nonnull.estimate(TABLE, **QUICK, sets=SETS, names="gene", interval=True)


@pytest.fixture(scope="module")
def by_group():
    return nonnull.estimate(CLUSTERS, by="cluster", **QUICK, sets=SETS)


@pytest.fixture(scope="module")
def comparison():
    options = {"control": "before", "thresholds": [0, 2], "sets": MATRIX_SETS}
    return nonnull.compare(COUNTS, "condition", samples=SAMPLES, **options)


def test_names():
    names = {"Comparison", "ConvergenceWarning", "EstimatesByGroup", "compare"}
    assert names <= set(nonnull.__all__) & set(dir(nonnull))
    assert issubclass(nonnull.ConvergenceWarning, RuntimeWarning)
    assert type(nonnull.__version__) is str
    assert type(nonnull.theory.pilot_requirement(0.1, 1)) is nonnull.theory.PilotRequirement
    assert len(nonnull.baselines.fwer(Z, Gaussian(), [0], 0.05).least_favourable) == 0


def test_estimate(estimate):
    assert type(estimate) is nonnull.Estimate
    assert (type(estimate.n), estimate.n) == (int, 400)
    assert (estimate.rows, estimate.noise) == ("correlated", "exact")
    assert values_of(estimate.thresholds, "f") == [0, 2]
    assert values_of(estimate.fraction, "f") == pytest.approx([0.145, 0.0475])
    assert values_of(estimate.upper, "f") == pytest.approx([0.96, 0.8475])
    assert values_of(estimate.count, "i") == [58, 19]
    assert values_of(estimate.upper_count, "i") == [384, 339]
    assert values_of(estimate.count_if_correlated, "i") == [58, 19]
    assert values_of(estimate.count_if_independent, "i") == [51, 33]
    assert estimate.count_among == ("table", "table")
    assert (type(estimate.count_if_narrower), estimate.count_if_narrower) == (int, 58)
    assert columns_of(estimate.sensitivity) == "factor:f sigma:f noise:O threshold:f count:i"
    assert list(estimate.sensitivity["count"]) == [58, 54, 46, 40, 28]
    assert columns_of(estimate.directions) == "threshold:f up:i down:i either:i either_at_most:i"
    assert estimate.directions.to_numpy().tolist() == [[0, 56, 14, 73, 400], [2, 13, 3, 20, 400]]
    assert columns_of(estimate.to_frame()) == "threshold:f fraction:f count:i upper:f upper_count:i"
    check_table_and_plot(estimate, "threshold fraction count upper upper_count")
    check_wording(estimate, "warnings", "assumptions")


def test_where_an_estimates_effects_are(estimate):
    for features in (GENES[:30], list(GENES[:30]), {*GENES[:30], "absent"}, np.arange(400) < 30):
        assert values_of(estimate.within(features), "i") == [28, 5]
    assert list(estimate.within(features=GENES)) == [58, 19]
    assert list(nonnull.estimate(Z, **QUICK).within(range(30))) == [29, 6]
    top = estimate.top_list()
    assert (top.threshold, top.true, len(values_of(top.features, "O"))) == (0, 58, 64)
    for top in (estimate.top_list(2), estimate.top_list(threshold=2)):
        assert (top.threshold, top.true, list(top.features[:3])) == (2, 15, ["g47", "g48", "g41"])
    assert columns_of(estimate.features) == f"feature:O rank:i p_value:f {LISTS}"
    assert list(estimate.features.iloc[0]) == ["g0", 29, pytest.approx(1.482565e-7), True, False]
    assert list(estimate.features["feature"]) == list(GENES)
    assert columns_of(estimate.sets) == SET_COLUMNS
    assert list(estimate.sets.iloc[0]) == ["changed", 50, 50, 0, 19, 0.38]
    assert list(estimate.sets["count"]) == [19, 8, 0, 0]


def test_the_defaults_of_estimate():
    defaults = {"alpha": 0.05, "method": "sharp", "side": None, "simultaneous": True}
    defaults |= {"noise": "auto", "solver": "highs", "interval": False, "rows": "auto"}
    defaults |= {"replicate_columns": (), "exclude": (), "only": (), "drop_invalid": False}
    nothing = "sets names column se family sigma df numerator_df trials exposure frequency scale"
    defaults |= dict.fromkeys([*nothing.split(), "by", "sheet", "decimal"]) | {"skip": 0}
    result = nonnull.estimate(table=TABLE, thresholds=[0, 2], **defaults)
    assert (result.rows, list(result.count), result.sets) == ("independent", [51, 34], None)
    assert result.count_among == ("table", "population")
    assert result.directions.to_numpy().tolist() == [[0, 50, 12, 63], [2, 31, 3, 36]]
    with pytest.raises(ValueError, match="correlated"):
        result.within(["g0"])


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"column": "squared", "family": "chi2", "df": 1}, 75),
        ({"column": "squared", "family": "f", "numerator_df": 1, "df": 40}, 72),
        ({"column": "surprise", "family": "log10p"}, 75),
        ({"column": "a", "sigma": 0.5, "side": "above", "only": ["kind=x"], "names": "label"}, 29),
    ],
)
def test_options_of_estimate(options, expected):
    result = nonnull.estimate(COLUMNS, rows="correlated", thresholds=0, **options)
    assert (list(result.count), result.directions) == ([expected], None)


def test_estimates_by_group(by_group, tmp_path):
    assert type(by_group) is nonnull.EstimatesByGroup
    assert isinstance(by_group, Mapping)
    assert (list(by_group), list(by_group.keys()), len(by_group)) == (["T", "B"], ["T", "B"], 2)
    assert ("T" in by_group, "NK" in by_group, by_group.get("NK")) == (True, False, None)
    assert {type(one) for one in by_group.values()} == {nonnull.Estimate}
    assert {name: list(one.count) for name, one in by_group.items()} == {
        "T": [29, 7],
        "B": [30, 12],
    }
    assert (by_group.by, by_group.alpha) == ("cluster", 0.05)
    assert by_group["T"].to_dict()["alpha"] == 0.025
    assert columns_of(by_group.to_frame()) == "group:O threshold:f fraction:f count:i"
    assert columns_of(by_group.directions) == "group:O threshold:f up:i down:i either:i"
    assert list(by_group.directions["either"]) == [35, 6, 39, 14]
    assert columns_of(by_group.features) == f"group:O feature:O rank:i p_value:f {LISTS}"
    assert columns_of(by_group.sets) == f"group:O {SET_COLUMNS}"
    assert list(by_group.sets.iloc[0]) == ["T", "changed", 50, 25, 0, 10, 0.4]
    check_table_and_plot(by_group, "group threshold fraction count")
    check_wording(by_group, "warnings")
    check_report(by_group, str(tmp_path / "report.html"))


def test_groups_are_named_by_text():
    result = nonnull.estimate(TABLE.assign(c=[1, 2] * 200), by="c", side="above", **QUICK)
    assert (list(result), result.directions, result.sets) == (["1", "2"], None, None)


def test_to_dict_is_the_commands_record(folder, monkeypatch):
    monkeypatch.chdir(folder)
    design = {"samples": "samples.csv", "control": "before", "sets": Path("matrix.gmt")}
    listed = {"rows": "correlated", "thresholds": 0, "sets": "table.gmt"}
    results = {
        "estimate deseq2.csv": nonnull.estimate("deseq2.csv"),
        "estimate clusters.csv": nonnull.estimate(Path("clusters.csv"), by="cluster", **listed),
        "compare counts.csv": nonnull.compare("counts.csv", "condition", **design),
        "compare book.xlsx": nonnull.compare("book.xlsx", sheet="Ratios", thresholds=0),
        "compare odd.csv": nonnull.compare(
            Path("odd.csv"), skip=1, decimal=",", side="below", thresholds=[0, -1]
        ),
    }
    for start, result in results.items():
        check_record(result.to_dict(), next(ANSWERS[c] for c in ANSWERS if c.startswith(start)))


def test_comparison(comparison, tmp_path):
    assert type(comparison) is nonnull.Comparison
    assert (type(comparison.n), comparison.n) == (int, 200)
    assert (comparison.alpha, comparison.side) == (0.05, "absolute")
    assert values_of(comparison.thresholds, "f") == [0, 2]
    assert values_of(comparison.fraction, "f") == pytest.approx(comparison.count / 200)
    for count in (comparison.count, comparison.count_by_holm, comparison.count_if_independent):
        at_0, at_2 = values_of(count, "i")
        assert 20 <= at_2 <= at_0 <= 40
    assert columns_of(comparison.to_frame()) == "threshold:f fraction:f count:i"
    check_table_and_plot(comparison, "threshold fraction count")
    check_wording(comparison, "read", "warnings", "assumptions")
    check_report(comparison, tmp_path / "report.html")


def test_where_a_comparisons_effects_are(comparison):
    for features in (GENES[:30], np.arange(200) < 30):
        assert 25 <= values_of(comparison.within(features), "i")[0] <= 30
    assert list(comparison.within(features=GENES)) == list(comparison.count)
    assert comparison.top_list().threshold == 0
    for top in (comparison.top_list(2), comparison.top_list(threshold=2)):
        assert (top.threshold, type(top.true)) == (2, int)
        assert len({*values_of(top.features, "O")} & {*GENES[:40]}) >= top.true >= 20
    assert columns_of(comparison.features) == f"feature:O effect:f se:f p_value:f rank:i {LISTS}"
    assert list(comparison.features["feature"]) == list(GENES[:200])
    assert comparison.features["effect"][:30].mean() == pytest.approx(3, abs=0.2)
    assert columns_of(comparison.sets) == SET_COLUMNS
    assert list(comparison.sets.iloc[2]) == ["still", 31, 30, 0, 0, 0]


BY_SAMPLE = SAMPLES.set_index("sample")
LABELS = list(SAMPLES["condition"])


@pytest.mark.parametrize(
    ("values", "options"),
    [
        (LOGS.to_numpy(), {"groups": LABELS, "block": list(SAMPLES["batch"])}),
        (np.ma.masked_array(LOGS), {"groups": LABELS, "covariates": SAMPLES[["age"]].to_numpy()}),
        (sparse.csr_matrix(COUNTS), {"groups": np.array(LABELS), "normalise": "counts"}),
        (LOGS.reset_index(), {"groups": BY_SAMPLE["condition"], "covariates": BY_SAMPLE[["age"]]}),
        (LOGS, {"groups": dict(BY_SAMPLE["condition"]), "covariates": BY_SAMPLE["age"]}),
        (LOGS, {"groups": LABELS, "covariates": {"age": list(SAMPLES["age"])}}),
        (
            LOGS,
            {"groups": "condition", "samples": SAMPLES, "block": "batch", "covariates": ["age"]},
        ),
        (COUNTS, {"groups": LABELS, "treated": "after", "normalise": "log", "focus": "lists"}),
        (
            SimpleNamespace(
                X=LOGS.to_numpy().T, obs=BY_SAMPLE, obs_names=BY_SAMPLE.index, var_names=LOGS.index
            ),
            {"groups": "condition", "normalise": "median"},
        ),
        (RATIOS, {"groups": None, "control": None, "normalise": "none"}),
    ],
)
def test_what_compare_takes(values, options):
    asked = {"control": "before", "thresholds": 1, "alpha": 0.1, "side": "above"}
    result = nonnull.compare(values=values, **asked | options, relabellings=100)
    assert (result.n, result.alpha, result.side, result.sets) == (200, 0.1, "above", None)
    assert 20 <= result.count[0] <= 30


def test_a_matrixs_plan(comparison):
    planned = comparison.plan([4, 16], correction="bh", level=0.1, cost_per_sample=10)
    assert (values_of(planned.replicates, "i"), values_of(planned.cost, "f")) == (
        [4, 16],
        [80, 320],
    )
    assert (planned.alpha, planned.groups, planned.cost_per_sample) == (0.05, 2, 10)
    assert (type(planned.shown), type(planned.test)) == (int, str)
    names = ("discoveries", "projected_low", "projected", "projected_high")
    promised, low, likely, high = (values_of(getattr(planned, name), "i")[1] for name in names)
    assert 20 <= promised <= low <= likely <= high
    assert promised <= planned.shown <= 40
    for design in (planned.best_within(budget=100), planned.cheapest_for(discoveries=1)):
        assert (design.replicates, design.cost) == (4, 80)
        assert design.discoveries == planned.discoveries[0]
    assert planned.best_within(1) is planned.cheapest_for(200) is None
    columns = "replicates cost discoveries projected projected_low projected_high"
    check_table_and_plot(planned, columns)
    assert planned.plot(ax := Figure().subplots(), budget=100) is ax
    assert list(comparison.plan(replicates=[8]).cost) == [16]
    assert list(comparison.plan().replicates) == [3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96]


def test_bounds_for_correlated_rows():
    bound = nonnull.lower_bound(Z, Gaussian(), [0, 2], rows="correlated")
    both = nonnull.interval(Z, Gaussian(), [0, 2], rows="correlated")
    assert (bound.method, both.method, values_of(bound.count, "i")) == ("simes", "simes", [59, 24])
    assert [*both.lower_count, *both.upper_count] == [58, 19, 384, 339]
    assert nonnull.lower_bound(Z, thresholds=0, method="ks", rows="independent").method == "ks"


def test_plans_for_correlated_rows_and_two_groups():
    asked = {"replicates": [4, 16], "rows": "correlated"}
    planned = nonnull.plan(Z, **asked)
    assert (planned.rows, planned.paper_rule, planned.advice) == ("correlated", None, None)
    assert (planned.alpha, planned.cost_per_replicate) == (0.05, 1)
    assert values_of(planned.discoveries, "i") == [2, 31]
    assert columns_of(planned.to_frame()) == "replicates:i cost:f discoveries:i projected:i"
    assert list(planned.to_frame(projections=False)) == ["replicates", "cost", "discoveries"]
    assert planned.sequential(16).replicates == 16

    unequal = nonnull.plan(Z, pilot_replicates=(3, 5), ratio=2, **asked)
    assert unequal.to_frame().to_numpy().tolist() == [[4, 8, 4800, 0, 60], [16, 32, 19200, 8, 61]]
    assert (unequal.groups, unequal.for_top(3).replicates) == (2, 13)

    design = {"pilot_replicates": 8, "groups": 2, "paired": True, "covariates": 1}
    paired = nonnull.plan(Z, StudentT(6), **design, **asked)
    assert (list(paired.discoveries), paired.for_top(3).replicates) == ([0, 0], 2710)
    assert type(paired.advice) is str


@pytest.mark.parametrize(
    ("family", "effect", "law", "attributes"),
    [
        (Gaussian(2), 1, stats.norm(1, 2), {"sigma": 2, "discrete": False}),
        (StudentT(5), 1, stats.nct(5, 1), {"df": 5, "discrete": False}),
        (Poisson(), 2, stats.poisson(2), {"effect_range": (0, np.inf), "discrete": True}),
        (Binomial(9), 0.3, stats.binom(9, 0.3), {"trials": 9, "effect_range": (0, 1)}),
    ],
)
def test_families(family, effect, law, attributes):
    x, effects = np.array([1.0, 3.0]), np.full(2, float(effect))
    assert {name: getattr(family, name) for name in attributes} == attributes
    assert family.cdf(x=x, effect=effects) == pytest.approx(law.cdf(x))
    assert family.p_value(x=x, effect=effects) == pytest.approx(law.sf(x - family.discrete))
    assert family.sample(effects=effects, rng=np.random.default_rng(0)).shape == (2,)
    assert family.check_statistics(ordered=x) is None
    assert np.diff(family.typical_effect(x=x)) > 0
    assert (np.diff(family.starting_effects(x=x)) >= 0).all()
    error = family.chord_error(effects=np.array([0.2, 0.3]))
    assert error is None or (error >= 0).all()
    assert pickle.loads(pickle.dumps(family)) == family


def test_results_can_be_copied_and_pickled(estimate, by_group, comparison):
    others = [comparison, comparison.plan([4]), nonnull.plan(Z, replicates=4, rows="correlated")]
    others += [nonnull.lower_bound(Z, **QUICK), nonnull.interval(Z, **QUICK)]
    others.append(nonnull.size_pilot(0.5, 6, 20, simulations=1))
    for result in (estimate, by_group, *others):
        twins = [copy.copy(result), copy.deepcopy(result)]
        # A table's estimate could not be pickled.
        if result is not estimate and result is not by_group:
            twins.append(pickle.loads(pickle.dumps(result)))
        for twin in twins:
            assert type(twin) is type(result)
            pd.testing.assert_frame_equal(twin.to_frame(), result.to_frame())
    for twin in (copy.deepcopy(estimate), pickle.loads(pickle.dumps(comparison))):
        assert twin.within(GENES[:30])[0] >= 25
