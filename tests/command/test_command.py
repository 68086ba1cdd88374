import hashlib
import io
import json
import subprocess
import sys

import pandas as pd
import pytest
from browser import rendered_html
from helpers import two_spike

import nonnull
from nonnull.cli import main, output

Z = two_spike(2000, 0.1, 3).round(4)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame({"z": Z}).to_csv("pilot.csv", index=False)

    def command(words, status=0):
        try:
            found = main(words.split() if isinstance(words, str) else words)
        except SystemExit as stop:
            found = stop.code
        shown = capsys.readouterr()
        assert found == status, shown.err
        return shown

    return command


@pytest.mark.slow
def test_json_from_standard_input():
    content = "\n".join(map(str, Z)).encode()
    words = ["estimate", "-", "--thresholds", "-0.5,0,1", "--sigma", "1", "--format", "json"]
    shown = subprocess.check_output([sys.executable, "-m", "nonnull", *words], input=content)
    record, expected = (
        json.loads(shown),
        nonnull.lower_bound(Z, thresholds=[-0.5, 0, 1], alpha=0.045),
    )
    assert (record["format_version"], record["n"]) == (1, 2000)
    assert record["fraction"] == pytest.approx(expected.fraction)
    assert record["count"] == list(expected.count)
    assert record["input"]["sha256"] == hashlib.sha256(content).hexdigest()
    assert "independent" in " ".join(record["assumptions"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "options"),
    [
        (
            "--method ks --alpha 0.2 --solver cvxpy",
            {"method": "ks", "alpha": 0.2, "solver": "cvxpy"},
        ),
        (
            "--side absolute --noise at-most",
            {"side": "absolute", "noise": "at_most", "alpha": 0.045},
        ),
        ("--no-simultaneous", {"simultaneous": False, "alpha": 0.045}),
        ("--rows correlated", {"rows": "correlated"}),
    ],
)
def test_flags_reach_the_library_and_csv_is_clean(run, flags, options):
    shown = run(f"estimate pilot.csv --thresholds 0:1:1 --format csv {flags}")
    expected = nonnull.lower_bound(Z, thresholds=[0, 1], **options).to_frame()
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(shown.out)), expected)
    assert "confidence" in shown.err


def test_progress_goes_to_standard_error(run, monkeypatch):
    monkeypatch.setattr(output, "_QUIET_SECONDS", -1)
    assert "Read 2,000 rows" in run("estimate pilot.csv --thresholds 0").err
    assert run("estimate pilot.csv --thresholds 0 --quiet").err == ""


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("estimate nothing.csv", 2, "nothing.csv: cannot open it"),
        ("estimate .", 2, "cannot open it"),
        ("estimate pilot.csv --alpha 5", 2, "alpha must be"),
        ("estimate pilot.csv --sigma -1", 2, "sigma must be"),
        ("estimate pilot.csv --thresholds a", 2, "not a number"),
        ("estimate pilot.csv --sigma 3 --noise exact --report r.html", 3, "No distribution"),
        ("estimate pilot.csv --plot p.doc", 2, "must end in"),
        ("estimate pilot.csv --report ./pilot.csv", 2, "is the input"),
        ("estimate pilot.csv --plot p.png --report pilot.csv/r.html", 2, "cannot write"),
        ("estimate pilot.csv --plot p.png --report p.png", 2, "same file"),
        ("demo --save pilot.csv", 2, "exists already"),
        ("plan pilot.csv", 2, "--pilot-replicates"),
        ("plan pilot.csv --pilot-replicates 1 --budget 0", 2, "--budget must be"),
        ("estimate pilot.csv --rows paired", 2, "invalid choice"),
        ("pilot --fraction 2 --effect 1 --budget 100", 2, "fraction must be"),
    ],
)
def test_errors_name_the_cause_and_write_nothing(run, tmp_path, words, status, message):
    before = (tmp_path / "pilot.csv").read_bytes()
    shown = run(words, status)
    assert (message in shown.err, shown.out) == (True, "")
    assert [path.name for path in tmp_path.iterdir()] == ["pilot.csv"]
    assert (tmp_path / "pilot.csv").read_bytes() == before


def test_a_link_to_the_input_is_the_input(run, tmp_path):
    (tmp_path / "link.html").symlink_to("pilot.csv")
    assert "is the input" in run("estimate pilot.csv --report link.html", 2).err
    with pytest.raises(ValueError, match="is the input"):
        nonnull.estimate("pilot.csv", thresholds=0).save_report("link.html")


@pytest.mark.slow
def test_text_from_the_file_stays_text_in_a_browser(run, tmp_path):
    name = r"<img src=x onerror=document.title='ran'>$\frac$"
    pd.DataFrame({name: Z}).to_csv("odd.csv", index=False)
    run("estimate odd.csv --report report.html --plot plot.pdf")
    page = rendered_html(tmp_path / "report.html")
    assert page.count("<img") == page.count('src="data:image/png') == 3
    assert "&lt;img src=x" in page
    assert "<title>How many effects are in odd.csv" in page
    assert (tmp_path / "plot.pdf").read_bytes().startswith(b"%PDF")


def test_plan_answers_each_question(run, tmp_path):
    asked = "--cost-per-replicate 0.40 --budget 14000 --discoveries 50 --top 5 --report plan.html"
    record = json.loads(run(f"plan pilot.csv --pilot-replicates 2 {asked} --format json").out)
    expected = nonnull.plan(Z, replicates=record["replicates"], pilot_replicates=2)
    assert record["discoveries"] == list(expected.discoveries)
    assert 17 in record["replicates"]
    assert record["choices"]["budget"]["discoveries"] == expected.discoveries[16]
    assert record["choices"]["discoveries"]["replicates"] == expected.cheapest_for(50).replicates
    assert record["choices"]["top"]["discoveries"] == 5
    assert "projected, not guaranteed" in (tmp_path / "plan.html").read_text()


@pytest.mark.slow
def test_plan_from_replicate_columns(run):
    pd.DataFrame({"a": Z + two_spike(2000, 0, 0, 1), "b": Z - two_spike(2000, 0, 0, 1)}).to_csv(
        "wells.csv", index=False
    )
    words = "plan wells.csv --replicate-columns a,b --replicates 16 --format json"
    estimated, known = (json.loads(run(words + extra).out) for extra in ("", " --sigma 1"))
    assert known["discoveries"] == list(
        nonnull.plan(Z, replicates=16, pilot_replicates=2).discoveries
    )
    assert 0 < estimated["discoveries"][0] < known["discoveries"][0]
    assert "give it with --sigma" in " ".join(estimated["warnings"])


def test_plan_says_what_it_cannot_promise(run):
    shown = run("plan pilot.csv --pilot-replicates 1 --budget 10 --discoveries 1000").out
    assert "No design within 10 guarantees a discovery" in shown
    assert "No design guarantees 1,000 discoveries" in shown
    pd.DataFrame({"p": [0.1, 0.9]}).to_csv("p.csv", index=False)
    assert "cannot support a plan" in run("plan p.csv --pilot-replicates 1", 2).err
