"""An answer for each group."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import nonnull
from nonnull.cli import main

REAL = {"B": 80, "=T": 30, "NK": 0}


@pytest.fixture
def table():
    rng, genes = np.random.default_rng(0), [f"g{i}" for i in range(400)]
    parts = [
        pd.DataFrame({"gene": genes, "cell": name, "z": rng.normal(-7 * (np.arange(400) < real))})
        for name, real in REAL.items()
    ]
    return pd.concat(parts).sample(frac=1, random_state=0)


@pytest.fixture
def run(table, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    table.to_csv("cells.csv", index=False)

    def command(flags=""):
        assert main(f"estimate cells.csv --by cell --rows correlated {flags}".split()) == 0
        return capsys.readouterr().out

    return command


@pytest.mark.parametrize("rows", ["independent", "correlated"])
def test_each_group_is_answered_alone_at_its_share_of_alpha(table, rows):
    asked = {"thresholds": [0, 5], "rows": rows, "side": "absolute"}
    result = nonnull.estimate(table, by="cell", alpha=0.06, **asked)
    assert set(result) == set(REAL)
    for name, rows_of_it in table.groupby("cell"):
        alone = nonnull.estimate(rows_of_it[["gene", "z"]], alpha=0.02, **asked)
        assert result[name].count.tolist() == alone.count.tolist()
        assert result.to_frame().query("group == @name")["count"].tolist() == alone.count.tolist()
    assert "94% confidence for all groups together" in result.finding


def test_the_formats_agree(run, tmp_path):
    record = json.loads(run("--thresholds 0 --format json --report r.html"))
    assert (record["kind"], record["by"], record["joint"]) == ("estimates_by_group", "cell", True)
    text = " ".join(run("--thresholds 0").split())
    for name, real in REAL.items():
        found = record["groups"][name]["directions"]
        assert (found["up"], found["down"]) == ([0], [real])
        assert f" {name} 400 0 {real} {real} " in text
    assert "at least 2 of the 3 groups" in (tmp_path / "r.html").read_text()
    frame = pd.read_csv(io.StringIO(run("--thresholds 0 --side below --format csv")))
    assert dict(zip(frame["group"], frame["count"], strict=True)) == {"B": 80, "'=T": 30, "NK": 0}


def test_sets_and_features_stay_within_a_group(run, tmp_path):
    (tmp_path / "s.gmt").write_text("\t".join(["some", "", *(f"g{i}" for i in range(20, 50))]))
    text = " ".join(run("--thresholds 0 --sets s.gmt --features f.csv").split())
    assert "B some 30 30 100% =T some 30 10 33.3%" in text
    features = pd.read_csv("f.csv").set_index(["group", "feature"])
    assert len(features) == 1200 and features.loc[("B", "g60"), "direction"] == "down"
    assert features["in_top_list_0"][[("B", "g60"), ("NK", "g60")]].tolist() == [True, False]


def test_a_withheld_group_shows_no_number(table):
    filtered = table.assign(z=np.where(table["cell"] == "NK", 3 + abs(table["z"]), table["z"]))
    result = nonnull.estimate(filtered, by="cell", thresholds=0, rows="correlated")
    assert "NK 400 withheld withheld withheld" in " ".join(result.document().text().split())
    assert result.to_frame().set_index("group")["count"].isna().to_dict()["NK"]
    assert result.directions["either"].isna().sum() == 1
    assert [w for w in result.warnings if w.startswith("In 'NK': ") and "filtered" in w]


def test_ten_groups_fit_one_screen_and_share_a_warning():
    z = np.random.default_rng(1).normal(0.8, size=5000)
    result = nonnull.estimate({"z": z, "lot": np.arange(5000) % 10}, by="lot", rows="correlated")
    assert all(one.warnings for one in result.values()) and len(result.warnings) == 1
    assert result.document(full=False).text().count("\n") <= 25
