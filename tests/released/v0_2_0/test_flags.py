"""Every flag and JSON key in the docs/command.md of commit f7b7ba4. Add, and change nothing.

`answers.json` has commands, and the record that this commit printed for each. A type stands in for
wording, which is free to change, and for the numbers of the matrix method, which was replaced.
"""

import io
import json
import re
from pathlib import Path

import pandas as pd
import pytest
from released.pins import check_record

ANSWERS = json.loads((Path(__file__).parent / "answers.json").read_text())
OUTPUT = "format plot report verbose quiet"
SAVED = "sheet decimal skip"
TABLE = (
    f"{SAVED} column se replicate-columns family sigma df numerator-df trials exposure frequency "
    "exclude only by drop-invalid"
)
MATRIX = f"{SAVED} samples group control treated block covariates normalise relabellings"
QUESTION = "thresholds interval simultaneous no-simultaneous solver"
BOUND = "side alpha method noise rows"
FLAGS = {
    "estimate": f"{OUTPUT} {TABLE} {QUESTION} {BOUND} names scale sets features",
    "compare": f"{OUTPUT} {MATRIX} thresholds focus side alpha sets features",
    "plan": f"{OUTPUT} {TABLE} {MATRIX} {BOUND} pilot-replicates paired trust-pilot-size budget "
    "discoveries top cost-per-replicate cost-per-sample replicates groups ratio total correction "
    "level null two-sided",
    "pilot": f"{OUTPUT} fraction effect budget sigma simulations cost-per-replicate total alpha",
    "demo": f"{OUTPUT} {QUESTION} {BOUND} save matrix",
    "reproduce": "cores configfile config profile dry-run",
}
QUICK = "--rows correlated --thresholds 0,2"
DESIGN = "counts.csv --samples samples.csv --group condition --control before"
PLAN = "--pilot-replicates 1 --rows correlated --method ks --replicates 4,16"
LISTS = "in_top_list_0 in_top_list_2"


def columns_of(text):
    return " ".join(pd.read_csv(io.StringIO(text)))


@pytest.mark.parametrize("command", FLAGS)
def test_flags(run, command):
    status, shown = run(f"{command} --help")
    assert status == 0
    assert set(FLAGS[command].split()) <= set(re.findall(r"--([a-z-]+)", shown))


@pytest.mark.slow
@pytest.mark.parametrize("words", ANSWERS)
def test_json(run, words):
    status, shown = run(f"{words} --format json")
    assert status == 0
    check_record(json.loads(shown), ANSWERS[words])


@pytest.mark.parametrize(
    ("words", "columns", "features"),
    [
        (
            f"estimate table.csv {QUICK} --interval",
            "threshold fraction count upper upper_count",
            f"feature direction rank p_value {LISTS}",
        ),
        (
            f"estimate table.csv {QUICK} --side above",
            "threshold fraction count",
            f"feature rank p_value {LISTS}",
        ),
        (
            f"estimate clusters.csv --by cluster {QUICK}",
            "group threshold fraction count",
            f"group feature direction rank p_value {LISTS}",
        ),
        (
            f"compare {DESIGN} --thresholds 0,2",
            "threshold fraction count",
            f"feature effect se p_value rank {LISTS}",
        ),
        (f"plan table.csv {PLAN}", "replicates cost discoveries projected", None),
        (
            "plan table.csv --pilot-replicates 1 --method ks --replicates 4",
            "replicates cost discoveries paper_rule projected",
            None,
        ),
        (
            f"plan table.csv {PLAN} --ratio 2",
            "replicates larger_group cost discoveries projected",
            None,
        ),
        (
            f"plan clusters.csv --by cluster {PLAN}",
            "group replicates cost discoveries projected",
            None,
        ),
        (
            f"plan {DESIGN} --replicates 4",
            "replicates cost discoveries projected projected_low projected_high",
            None,
        ),
        (
            "pilot --fraction 0.5 --effect 6 --budget 20 --simulations 1",
            "hypotheses replicates cost detection_rate median_fraction meets_proposition",
            None,
        ),
    ],
)
def test_csv(run, tmp_path, words, columns, features):
    path = tmp_path / "features.csv"
    status, shown = run(f"{words} --format csv {f'--features {path}' if features else ''}")
    assert (status, columns_of(shown)) == (0, columns)
    assert not features or columns_of(path.read_text()) == features


def test_figures_and_standard_input(run, folder, tmp_path, monkeypatch):
    with (folder / "table.csv").open() as piped:
        monkeypatch.setattr("sys.stdin", piped)
        status, shown = run(f"estimate - {QUICK} --format text --plot {tmp_path}/a.png")
    assert (status, "at least" in shown) == (0, True)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert run(f"plan {DESIGN} --replicates 4 --plot {tmp_path}/a.pdf")[0] == 0
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


def test_demo(run, tmp_path):
    assert run(f"demo {QUICK} --save {tmp_path}/table.csv")[0] == 0
    assert columns_of((tmp_path / "table.csv").read_text()) == "gene z"
    asked = "--thresholds 0 --side above --alpha 0.1 --format json"
    status, shown = run(f"demo --matrix {tmp_path}/new {asked}")
    record = json.loads(shown)
    assert (status, record["kind"], record["n"]) == (0, "compare", 4996)
    assert 100 < record["count"][0] <= 550
    assert [one["set"] for one in record["sets"]] == ["stress_response", "ribosome", "repair"]
    written = {path.name: path.read_text() for path in (tmp_path / "new").iterdir()}
    assert set(written) == {"counts.tsv", "samples.csv", "pathways.gmt"}
    assert columns_of(written["samples.csv"]) == "sample condition batch"


@pytest.mark.parametrize(
    ("words", "status"),
    [
        ("--version", 0),
        ("estimate table.csv --no-such-flag", 2),
        ("estimate absent.csv", 2),
        ("estimate table.csv --report table.csv", 2),
        ("estimate table.csv --sigma 9 --noise exact --thresholds 0", 3),
        (f"compare {DESIGN} --relabellings 1", 2),
        ("plan table.csv", 2),
        ("plan table.csv --pilot-replicates 1 --sigma 9 --noise exact", 3),
        ("pilot --fraction 2 --effect 1 --budget 100", 2),
        ("demo --save table.csv", 2),
    ],
)
def test_exit_statuses(run, words, status):
    assert run(words)[0] == status
