"""A result is a value: nothing that is asked of it changes it, and it says what it counts."""

from dataclasses import FrozenInstanceError

import numpy as np
import pandas as pd
import pytest
from helpers import two_spike, with_effects

import nonnull
from nonnull.cli import main

Z = two_spike(1000, 0.1, 4)
# The exact model is rejected, which is found out only in solving.
NARROW = np.append(Z[:300], np.random.default_rng(0).normal(0, 0.05, 700))


def test_results_are_frozen():
    pilot = nonnull.compare(*with_effects(rows=100, each=4, changed=20), thresholds=[0])
    by_group = nonnull.estimate({"z": Z, "lot": np.arange(1000) % 2}, by="lot", thresholds=0)
    planned = pilot.plan([4])
    assert type(planned) is nonnull.MatrixPlan
    for result in (pilot, planned, by_group, by_group["0"]):
        with pytest.raises(FrozenInstanceError):
            result.alpha = 0.5


def test_a_count_that_the_caller_changes_is_not_the_results():
    result = nonnull.estimate({"z": Z}, thresholds=0, method="ks")
    before = result.sentence
    result.count[0] = result.count_if_independent[0] = 999
    assert result.count[0] < 999 and result.sentence == before


@pytest.mark.parametrize("rows", ["independent", "correlated"])
def test_the_order_in_which_a_result_is_read_changes_nothing(rows):
    names = ["directions", "count_if_independent", "sensitivity", "finding", "warnings", "noise"]
    read = []
    for order in (names, names[::-1]):
        result = nonnull.estimate({"z": NARROW}, thresholds=0, method="ks", rows=rows)
        read.append({name: str(getattr(result, name)) for name in order})
    assert read[0] == read[1]
    assert read[0]["noise"] == "at_most" and read[0]["warnings"].count("is rejected") == 1


def test_each_number_says_which_question_it_answers():
    z = np.append(Z, -Z[:500])
    both = nonnull.estimate({"z": z}, thresholds=0, rows="correlated")
    assert both.side == "above" and "side='above'" in repr(both)
    assert f"at least {both.count[0]} of the 1,500 effects" in both.sentence
    assert f"at least {both.directions['either'][0]} of 1,500" in both.finding
    one = nonnull.estimate({"z": z}, thresholds=0, rows="correlated", side="above")
    assert one.directions is None and f"at least {both.count[0]} of 1,500" in one.finding


def test_advice_is_in_the_words_of_whoever_asked(tmp_path, capsys):
    pd.DataFrame({"z": 1.5 * Z}).to_csv(path := tmp_path / "wide.csv", index=False)
    assert main(["estimate", str(path), "--thresholds", "0", "--method", "ks"]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "--sigma auto" in printed and "--rows correlated" in printed
    result = nonnull.estimate(path, thresholds=0, method="ks")
    said = " ".join([result.finding, *result.warnings])
    assert 'sigma="auto"' in said and 'rows="correlated"' in said and "--" not in said
