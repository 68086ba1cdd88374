"""`nonnull compare`, and `plan` and `demo` with a matrix."""

import contextlib
import io
import json
import os
import shlex
import subprocess
import sys

import pandas as pd
import pytest
from browser import rendered_html
from helpers import two_spike

from nonnull.cli import main

DESIGN = "counts.tsv --samples samples.csv --group condition --control untreated"
IN_FULL = f"compare {DESIGN} --block batch --sets pathways.gmt --format json"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    with contextlib.redirect_stdout(io.StringIO()) as shown:
        assert main(["demo", "--matrix", str(folder), "--format", "json"]) == 0
    (folder / "demo.json").write_text(shown.getvalue())
    scores = {"gene": [f"gene{i}" for i in range(500)], "z": two_spike(500, 0.2, 6)}
    pd.DataFrame(scores).to_csv(folder / "z.csv", index=False)
    return folder


@pytest.fixture
def run(folder, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    return lambda words: (main(shlex.split(words)), *capsys.readouterr())


@pytest.fixture(scope="module")
def compared(folder):
    """The status and the output of `IN_FULL`, which also writes f.csv."""
    with contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()) as shown:
        return main([*IN_FULL.split(), "--features", "f.csv"]), shown.getvalue()


def test_the_demos_files_give_the_demos_answer(compared, folder):
    status, shown = compared
    record, demo = json.loads(shown), json.loads((folder / "demo.json").read_text())
    assert (status, record["kind"], record["format_version"]) == (0, "compare", 1)
    assert (record["count"], record["sets"]) == (demo["count"], demo["sets"])
    assert 400 < record["count"][0] <= 1000
    assert record["sets"][2] == {"set": "repair", "size": 150, "tested": 149, "count": [0] * 4}
    features = pd.read_csv(folder / "f.csv")
    assert features["in_top_list_1"].sum() == record["top_lists"][2]["length"] > 0


@pytest.mark.slow
def test_the_number_of_threads_changes_nothing(compared, folder):
    threads = {"OPENBLAS_NUM_THREADS": "2", "OMP_NUM_THREADS": "2"}
    command = [sys.executable, "-m", "nonnull", *IN_FULL.split()]
    shown = subprocess.check_output(command, cwd=folder, env=os.environ | threads, text=True)
    assert shown == compared[1]


@pytest.mark.slow
def test_a_plan_spends_the_budget_by_sample(run):
    words = f"plan {DESIGN} --block batch --cost-per-sample 150 --budget 9000 --plot p.png"
    record = json.loads(run(f"{words} --format json")[1])
    choice = record["choices"]["budget"]
    assert (choice["replicates"], choice["cost"]) == (30, 9000)
    assert f"at least {choice['discoveries']} true discoveries" in record["findings"][0]
    assert "moderated t test" in record["findings"][0]


@pytest.mark.slow
def test_names_stay_text_in_the_page_and_the_table(run, folder):
    hostile = "<img src=x>$\\bad{$"
    counts = pd.read_csv("counts.tsv", sep="\t", index_col=0)[:1500]
    counts.rename(index={"gene183": "=1+1"}, columns={"s1": hostile}).to_csv("odd.csv")
    samples = pd.read_csv("samples.csv").replace({"s1": hostile, "treated": f"_{hostile}"})
    samples.to_csv("odd_samples.csv", index=False)
    (folder / "odd.gmt").write_text(f"{hostile}\t\tgene1\tgene2\n")
    outputs = "--report odd.html --features odd_features.csv"
    assert run(f"compare odd.csv --samples odd_samples.csv --sets odd.gmt {outputs}")[0] == 0
    page = rendered_html(folder / "odd.html")
    assert (page.count("<img class"), page.count("<img")) == (4, 4 + page.count('"<img'))
    assert "&lt;img src=x&gt;" in page
    assert "\n'=1+1," in (folder / "odd_features.csv").read_text()


def test_a_result_table_gets_sets_and_features_too(run):
    words = "estimate z.csv --rows correlated --names gene --sets pathways.gmt --features t.csv"
    assert "stress_response" in run(words)[1]
    assert sorted(pd.read_csv("t.csv")["rank"]) == list(range(1, 501))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (f"compare {DESIGN} --report samples.csv", "is the input"),
        (f"compare {DESIGN} --sets pathways.gmt --features pathways.gmt", "is the input"),
        (f"compare {DESIGN} --report new --features new", "name the same file"),
        (f"plan {DESIGN} --pilot-replicates 3", "--pilot-replicates is for a result table"),
        (f"plan {DESIGN} --cost-per-replicate 3", "give --cost-per-sample"),
        ("plan z.csv --cost-per-sample 3", "add --samples"),
        ("estimate z.csv --features new", "--rows correlated"),
        ("demo --matrix .", "exists already"),
        ("demo --matrix new --method ks", "--method is for a result table"),
    ],
)
def test_refusals_write_nothing(run, folder, words, message):
    status, shown, error = run(words)
    assert (status, shown) == (2, "")
    assert message in error
    assert not (folder / "new").exists()
