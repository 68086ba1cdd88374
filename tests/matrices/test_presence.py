"""Features that are present in one group only."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nonnull

GROUPS = ["control"] * 4 + ["IP"] * 4


def compare(values, groups=GROUPS, **options):
    options = {"control": "control", "thresholds": [0], "relabellings": 100} | options
    return nonnull.compare(values, groups, **options)


def intensities(seed=0):
    rng = np.random.default_rng(seed)
    return rng.normal(25, 2, (300, 1)) + rng.normal(0, 0.3, (300, 8))


def listed(result):
    return sorted(result.present_in_one_group["feature"])


def test_the_list_is_in_every_form_of_the_answer():
    values = intensities()
    values[:30, :4] = values[30:40, 4:] = values[25:30, 5] = np.nan
    result = compare(values)
    assert listed(result) == list(range(40))
    assert "30 features are present only in 'IP', and 10 only in 'control'" in result.finding
    assert "Only in 'IP'" in result.document(full=False).text()
    assert result.features["present_only_in"].value_counts().to_dict() == {"IP": 30, "control": 10}
    assert len(json.loads(json.dumps(result.to_dict()))["present_in_one_group"]) == 40


def test_without_a_list_nothing_is_added():
    result = compare(intensities())
    assert "present_only_in" not in result.features
    assert "resent" not in result.document().text()


def test_an_untested_feature_gets_a_row():
    values = intensities()[:, 2:6]
    values[:30, :2] = np.nan
    result = compare(values, GROUPS[2:6])
    assert len(result.features) == result.n
    features = result.shown_features
    assert features["feature"].tail(30).sort_values().tolist() == list(range(30))
    assert features["rank"].isna().sum() == features["present_only_in"].count() == 30
    assert features["in_top_list_0"].dtype == bool


@given(st.integers(0, 10**6), st.floats(0.05, 0.6), st.floats(0.05, 0.6))
def test_values_that_are_missing_at_random_give_no_long_list(seed, in_control, in_ip):
    values = intensities(seed)
    chances = np.repeat([in_control, in_ip], 4)
    values[np.random.default_rng(seed).random(values.shape) < chances] = np.nan
    assert len(listed(compare(values))) <= 2


@pytest.mark.parametrize("scale", [np.array, np.exp2], ids=["logs", "raw"])
def test_a_group_that_was_loaded_less_gives_no_list(scale):
    values = intensities() - np.repeat([2, 0], 4)
    values[values < 22 + np.random.default_rng(1).normal(0, 0.3, values.shape)] = np.nan
    assert listed(compare(scale(values))) == []


def test_a_count_of_0_is_absent_only_where_many_were_due():
    counts = np.random.default_rng(0).poisson(
        np.repeat([[100], [3], [100]], [20, 20, 260], 0), (300, 8)
    )
    before = compare(counts[18:])
    counts[:40, :4] = 0
    assert listed(compare(counts)) == list(range(20))
    # A gene or two is no news.
    few = compare(counts[18:])
    assert listed(few) == [0, 1]
    assert "present only" not in few.finding + before.finding + few.document(full=False).text()


def test_a_protein_is_absent_only_if_all_of_its_peptides_are():
    values = intensities()
    values[:31, :4] = np.nan
    proteins = pd.Series([f"P{i // 3:02}" for i in range(300)], name="protein")
    result = compare(values, pool_features=proteins)
    assert listed(result) == [f"P{i:02}" for i in range(10)]
    assert "10 proteins are present only in 'IP'" in result.finding


def test_a_batch_that_one_group_lacks_gives_no_list():
    values = np.hstack([intensities(), intensities()[:, :2] + 0.1])
    values[:30, :5] = np.nan
    groups, batches = ["control"] * 3 + ["IP"] * 7, ["a"] * 5 + ["b"] * 5
    assert listed(compare(values, groups, block=batches, pool="none")) == []


def test_a_lone_sample_and_a_slope_have_no_list():
    values = intensities()
    values[:30, :4] = np.nan
    assert listed(compare(values[:, 3:], GROUPS[3:])) == []
    sheet = pd.DataFrame({"dose": np.arange(8) / 2})
    assert listed(nonnull.compare(values, samples=sheet, design="~ dose")) == []


def test_a_pulldown(shared):
    stem = shared / "data" / "inputs" / "pulldown"
    result = nonnull.compare(f"{stem}.csv.gz", samples=f"{stem}.samples.csv")
    assert set(listed(result)) == {f"g{i}" for i in range(150)}
    assert "150 features are present only in 'IP'" in result.finding
