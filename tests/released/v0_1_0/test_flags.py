"""Every flag and JSON key in the docs/command.md of commit 248fd9e. Add, and change nothing.

The numbers are that commit's, except where a comment gives the correction that moved one.
"""

import json

import numpy as np
import pandas as pd
import pytest

RECORD = "format_version kind nonnull"
TABLE = f"{RECORD} noise warnings assumptions read input alpha method side n"
KEYS = {
    "estimate": f"{TABLE} thresholds fraction count simultaneous sentence bulk sensitivity "
    "count_if_narrower",
    "plan": f"{TABLE} total replicates cost discoveries paper_rule projected correction level "
    "cost_per_replicate pilot_replicates groups null choices sequential findings",
    "pilot": f"{RECORD} hypotheses replicates cost detection_rate median_fraction "
    "meets_proposition best requirement asked findings",
}
INNER_KEYS = {
    "input": "name sha256 format sheet columns rows used missing excluded invalid",
    "bulk": "centre width stated",
    "sequential": "replicates mean_replicates rounds saving",
    "requirement": "hypotheses budget",
}
KS = "--method ks --thresholds"
PLAN = "plan rows.csv --column a --pilot-replicates 2 --replicates 2:8:6"
# A command, and part of what it answered.
ANSWERS = [
    # Estimates with standard errors now need --noise exact for that model.
    (f"estimate rows.csv --column a --se se --scale effect {KS} 0,1", "count", [146, 117]),
    (f"estimate rows.csv --column a --se se --noise exact {KS} 0,1", "count", [146, 122]),
    (f"estimate rows.csv --column a --se se --scale z --interval {KS} 1", "upper_count", [574]),
    (
        f"estimate rows.csv --column a --se se --scale z --interval --noise exact {KS} 1",
        "upper_count",
        [485],
    ),
    (
        f"estimate rows.csv --column a --family gaussian --sigma auto {KS} 0:1:0.5",
        "count",
        [131, 108, 94],
    ),
    (f"estimate rows.csv --column a --family t --df 30 --side below {KS} 1", "count", [521]),
    (
        f"estimate rows.csv --column a --side absolute --noise at_most --alpha 0.2 {KS} 1",
        "count",
        [134],
    ),
    (
        f"estimate rows.csv --column a --noise exact --solver cvxpy --simultaneous {KS} 1",
        "count",
        [128],
    ),
    (f"estimate rows.csv --replicate-columns a,b --exclude kind=control {KS} 1", "count", [150]),
    (f"estimate rows.csv --column k --family binomial --trials 20 {KS} 0.3", "count", [142]),
    ("estimate rows.csv --column k --trials size --thresholds 0.3", "count", [146]),
    (
        "estimate rows.csv --column k --family poisson --exposure size --thresholds 0.3",
        "count",
        [140],
    ),
    ("estimate rows.csv --column p --family p --method sharp --noise auto", "count", [158]),
    (f"estimate rows.csv --column k --trials 20 --frequency se {KS} 0.3", "count", [142]),
    (f"estimate odd.csv --decimal , --skip 1 --drop-invalid --quiet {KS} 0", "count", [150]),
    (f"estimate book.xlsx --sheet Scores {KS} 0", "count", [150]),
    # From 403, and the second plan from 1221 and 1282: a tenth of alpha goes on single effects.
    ("demo --thresholds 1 --no-simultaneous --solver highs --save demo.csv", "count", [398]),
    (
        f"{PLAN} --budget 5000 --discoveries 50 --top 3 --cost-per-replicate 0.5",
        "discoveries",
        [64, 129],
    ),
    (
        f"{PLAN} --groups 2 --total 9000 --correction bh --level 0.1 --two-sided",
        "discoveries",
        [1216, 1276],
    ),
    (
        f"{PLAN} --correction bonferroni --null 0.5 --side above --method ks",
        "discoveries",
        [21, 93],
    ),
    (
        "pilot --fraction 0.5 --effect 6 --budget 200 --sigma 2 --simulations 3 "
        "--cost-per-replicate 2 --total 100 --alpha 0.1",
        "hypotheses",
        [100, 50, 25, 12, 6],
    ),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("flags"), np.random.default_rng(0)
    real = np.arange(1000) < 200
    rows = pd.DataFrame({name: rng.normal(4 * real).round(5) for name in "ab"})
    rows = rows.assign(se=1, k=rng.binomial(20, 0.2 + 0.5 * real), size=20 + np.arange(1000) % 3)
    rows = rows.assign(
        p=rng.random(1000) ** (1 + 30 * real), kind=["gene"] * 990 + ["control"] * 10
    )
    rows.to_csv(folder / "rows.csv", index=False)
    rows["a"].rename("z").to_excel(folder / "book.xlsx", sheet_name="Scores", index=False)
    numbers = "\n".join(map(str, rows["a"])).replace(".", ",")
    (folder / "odd.csv").write_text(f"Plate 1\nz\n{numbers}\noops\n")
    return folder


@pytest.mark.slow
@pytest.mark.parametrize(("words", "key", "expected"), ANSWERS)
def test_flags_and_keys(run, words, key, expected):
    status, shown = run(f"{words} --format json")
    record = json.loads(shown)
    assert (status, record["format_version"]) == (0, 1)
    assert record[key] == pytest.approx(expected, abs=1)
    assert set(KEYS[record["kind"]].split()) <= set(record)
    for name, keys in INNER_KEYS.items():
        assert not record.get(name) or set(keys.split()) <= set(record[name])
    for row in record.get("sensitivity", []):
        assert {"factor", "sigma", "noise", "threshold", "count"} <= set(row)
    for design in record.get("choices", {}).values():
        assert {"replicates", "cost", "discoveries"} <= set(design)


def test_outputs_and_exit_statuses(run, folder):
    question = f"estimate rows.csv --column a {KS} 0"
    assert run(f"{question} --format csv")[1].startswith("threshold,fraction,count\n0.0,")
    assert "at least" in run(f"{question} --format text --plot a.svg --report a.html")[1]
    assert "<svg" in (folder / "a.svg").read_text()
    assert "at least" in (folder / "a.html").read_text()
    assert run(f"{question} --alpha 2")[0] == 2
    assert run(f"{question} --sigma 9 --noise exact")[0] == 3
    assert "--cores" in run("reproduce --help")[1]
