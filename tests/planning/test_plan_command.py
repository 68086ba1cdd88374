"""What `nonnull plan` says, and where its advice leads."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import two_spike, with_effects
from scipy import stats

import nonnull
from nonnull.families import ShiftedT

Z = two_spike(600, 0.1, 7)
WALD = np.where(Z > 4, 2, 1) * Z
DESEQ2 = {
    "baseMean": 100,
    "log2FoldChange": WALD / 5,
    "lfcSE": 0.2,
    "pvalue": 2 * stats.norm.sf(abs(WALD)),
}
BOTH_WAYS = {"side": "absolute", "rows": "correlated"}
PARTS = {"up": Z, "down": -Z, "none": two_spike(600, 0, 0)}
CLUSTERS = {"cluster": np.repeat(list(PARTS), 600), "z": np.concatenate(list(PARTS.values()))}
JSON = "--format json"
QUICK = "--rows correlated --replicates 4,16"


def unwrapped(text):
    return " ".join(text.split())


def test_the_answer_comes_first_and_fits_a_screen(run):
    words = "--pilot-replicates 2 --budget 7000 --discoveries 20"
    short, long = run({"z": Z}, words), run({"z": Z}, f"{words} --verbose")
    promised = run({"z": Z}, f"{words} {JSON}")["choices"]["budget"]["discoveries"]
    assert f"at least {promised} true discoveries" in unwrapped(short.split("\n\n")[0])
    assert short.count("\n") <= 24
    assert max(map(len, short.splitlines())) <= 100
    for detail in ("Assumed", "sequential", "paper's rule"):
        assert detail in long
        assert detail not in short


def test_a_one_sided_plan_says_so(run):
    shown = unwrapped(run({"z": -Z}, f"--pilot-replicates 2 {QUICK}"))
    assert "supports no guarantee" in shown
    assert "Only effects that go up count" in shown
    assert "--two-sided counts both" in shown
    assert "will find at least" in unwrapped(
        run({"z": -Z}, f"--pilot-replicates 2 {QUICK} --two-sided")
    )


@pytest.mark.slow
def test_costs_count_one_group_until_both_are_asked_for(run):
    words = "--pilot-replicates 3 --replicates 40"
    one, two = (run(DESEQ2, f"{words} {more} {JSON}") for more in ("", "--groups 2"))
    assert (one["cost"], two["cost"]) == ([24_000], [48_000])
    assert one["warnings"] == two["warnings"] == one["remarks"]
    assert "at a cost of 24,000 per group" in one["findings"][0]
    assert "give --groups 2" in unwrapped(run(DESEQ2, words))


def test_an_unequal_deseq2_pilot_has_its_own_df(run):
    record = run(DESEQ2, f"--pilot-replicates 3,7 --replicates 40 {JSON}")
    expected = nonnull.plan(WALD, ShiftedT(12), 40, (3, 7), noise="at_most", rows="correlated")
    assert (record["pilot_replicates"], record["groups"], record["cost"]) == ([3, 7], 2, [48_000])
    assert record["discoveries"] == expected.discoveries.tolist() != [0]
    assert "moderated t with 12 degrees" in " ".join(record["assumptions"])


def test_a_budget_buys_the_largest_design_of_a_ratio(run):
    words = "--pilot-replicates 3,5 --ratio 2.5 --budget 36000 --rows correlated --format csv"
    assert "\n17,43,36000.0," in run({"z": Z}, words)


@pytest.mark.parametrize(
    ("wrong", "message", "right"),
    [
        ("3:5", "as 3,5", "3,5"),
        ("3vs5", "as 3,5", "3,5"),
        ("3,", "as 3,5", "3"),
        ("3,4,5", "only the two groups", "3,4"),
        ("1,200", "as 1200", "1200"),
        ("8,200", "put the larger first", "200,8"),
        ("3,0", "--pilot-replicates must be", "3"),
        ("3,5 --groups 1", "leave out --groups", "3,5"),
        ("3,5 --paired", "number of pairs", "3 --paired"),
        ("3 --ratio 0.5", "--ratio is the larger", "3 --ratio 2"),
    ],
)
def test_slips_in_the_design(run, wrong, message, right):
    assert message in unwrapped(run({"z": Z}, f"{QUICK} --pilot-replicates {wrong}", 2))
    assert run({"z": Z}, f"{QUICK} --pilot-replicates {right}")


def test_options_that_do_not_apply(run):
    assert "drop --null" in run(DESEQ2, f"--pilot-replicates 3 --null 1 {QUICK}", 2)
    wells = {"a": Z + two_spike(600, 0, 0, 1), "b": Z - two_spike(600, 0, 0, 1)}
    words = f"--replicate-columns a,b --sigma 1 {QUICK}"
    assert "drop --pilot-replicates" in run(wells, f"{words} --pilot-replicates 3", 2)
    assert run(wells, f"{words} {JSON}")["pilot_replicates"] == 2
    counts = {"k": np.where(Z > 4, 38, 20), "n": 40 + np.arange(600) % 2}
    words = f"--column k --trials n --pilot-replicates 1 {QUICK}"
    assert "plan from rows of one size" in run(counts, words, 2)
    assert run(counts, f"{words} --only n=40 {JSON}")["discoveries"][1] > 0


def test_p_values_point_to_a_matrix(run):
    values, labels = with_effects(rows=200, each=6, changed=40, size=6)
    p = stats.ttest_ind(values[:, labels], values[:, ~labels], axis=1).pvalue
    error = run({"p": p}, "", 2)
    assert "nonnull plan MATRIX --samples SHEET" in error
    assert "nonnull compare" in error
    samples = [f"s{i}" for i in range(12)]
    sheet = {"sample": samples, "group": np.where(labels, "treated", "control")}
    pd.DataFrame(sheet).to_csv("sheet.csv", index=False)
    matrix = {"gene": [f"g{i}" for i in range(200)]} | dict(zip(samples, values.T, strict=True))
    shown = run(matrix, "--samples sheet.csv")
    assert "will find at least" in unwrapped(shown.split("\n\n")[0])
    assert shown.count("\n") <= 24


def test_what_cannot_be_promised_says_what_can(run):
    def answer(words):
        return run({"z": Z}, f"--pilot-replicates 8 --rows correlated {words} {JSON}")

    def number(pattern, words):
        return re.search(pattern, answer(words)["findings"][0])[1].replace(",", "")

    most = number(r"the most is (\d+)", "--discoveries 500")
    assert answer(f"--discoveries {most}")["choices"]["discoveries"]
    cost = number(r"that does costs ([\d,]+)", "--budget 10")
    assert answer(f"--budget {cost}")["choices"]["budget"]
    enough = number(r"(\d+) replicates would find", "--replicates 1")
    assert answer(f"--replicates {enough}")["discoveries"][0] > 0
    assert "Ask for fewer" in answer("--top 500")["findings"][0]
    assert answer("--top 5")["choices"]["top"]


def test_groups_share_alpha(run):
    words = f"--pilot-replicates 2 --two-sided {QUICK}"
    record = run(CLUSTERS, f"{words} --by cluster --alpha 0.06 {JSON}")
    assert (record["kind"], record["joint"], record["alpha"]) == ("plans_by_group", True, 0.06)
    assert "2 of the 3 values of 'cluster'. The 94% confidence is joint" in record["finding"]
    for name, z in PARTS.items():
        alone = nonnull.plan(z, replicates=[4, 16], pilot_replicates=2, alpha=0.02, **BOTH_WAYS)
        assert record["groups"][name]["discoveries"] == alone.discoveries.tolist()
    only = run(CLUSTERS, f"{words} --only cluster=down --alpha 0.02 --total 600 {JSON}")
    assert only["discoveries"] == record["groups"]["down"]["discoveries"]
    assert "--only NAME=VALUE" in run(CLUSTERS, f"{words} --by cluster --total 600", 2)


def test_groups_in_every_form(run):
    words = f"--pilot-replicates 2 {QUICK} --by cluster"
    lines = run(CLUSTERS, f"{words} --budget 5000 --report plans.html").splitlines()
    promised = nonnull.plan(
        Z, replicates=[4, 16], pilot_replicates=2, alpha=0.05 / 3, rows="correlated"
    )
    rows = [line.split() for line in lines if line.startswith("    ")]
    assert ["up", "600", "4", "2,400", *map(str, promised.discoveries)] in rows
    assert ["down", "600", "-", "-", "0", "0"] in rows
    assert "cluster = up" in Path("plans.html").read_text()
    assert f"\nup,4,2400.0,{promised.discoveries[0]}," in run(CLUSTERS, f"{words} --format csv")
