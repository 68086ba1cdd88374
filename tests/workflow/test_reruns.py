import os
import re
import shutil
import signal
import subprocess
import time

import pandas as pd
import pytest
from running import ROOT, command, copy_checkout, jobs_in, snakemake, write_config

pytestmark = pytest.mark.slow

TABLE = "results/tables/tiny.csv"


def lines(folder, name=TABLE):
    return (folder / name).read_text().splitlines()


def methods_run(output):
    groups = re.findall(r"wildcards: experiment=tiny, .*methods=(\S+)", output)
    return {method for group in groups for method in group.split("+")}


def test_a_larger_study_computes_only_what_is_new(tmp_path):
    write_config(tmp_path)
    snakemake(tmp_path, TABLE)
    before = lines(tmp_path)
    old = set((tmp_path / "results/work").rglob("ks.csv"))

    write_config(tmp_path, {"effect": ["1.0", 1.5, 2]})
    assert jobs_in(snakemake(tmp_path, TABLE))["estimate"] == 1
    (new,) = set((tmp_path / "results/work").rglob("ks.csv")) - old
    assert len(pd.read_csv(new)) == 4
    assert set(before) < set(lines(tmp_path))

    write_config(tmp_path, {"effect": [1, 1.5, 2], "methods": ["ks", "fwer"]})
    output = snakemake(tmp_path, TABLE)
    assert methods_run(output) == {"fwer"}
    assert "generate" not in jobs_in(output)
    assert set(before) < set(lines(tmp_path))

    write_config(tmp_path)
    assert "estimate" not in jobs_in(snakemake(tmp_path, TABLE))
    assert lines(tmp_path) == before


def test_no_stale_number_survives_even_without_snakemakes_records(tmp_path):
    def run(**top):
        shutil.rmtree(tmp_path / ".snakemake", ignore_errors=True)
        write_config(tmp_path, **top)
        jobs = jobs_in(snakemake(tmp_path, TABLE))
        return jobs, pd.read_csv(tmp_path / TABLE)["median"]

    _, first = run()
    jobs, looser = run(alpha=0.2)
    assert "generate" not in jobs
    assert (looser > first).all()
    assert (run(seed=1)[1] != first).all()
    jobs, again = run()
    assert set(jobs) == {"summarise"}
    assert again.equals(first)
    assert not run()[0]


def test_code_and_style_rerun_what_depends_on_them(tmp_path):
    home, folder = copy_checkout(tmp_path / "checkout"), tmp_path / "study"
    folder.mkdir()
    tiny = {"methods": ["ks", "fwer"], "figures": {"tiny": {}}}

    def edit(name, old, new):
        path = home / name
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    write_config(folder, tiny)
    snakemake(folder, home=home)
    before = pd.read_csv(folder / TABLE).set_index("method")["median"]

    edit("src/nonnull/report/plots/style.py", "#0072B2", "#000080")
    write_config(folder, tiny, style={"formats": "png", "dpi": 50})
    assert set(jobs_in(snakemake(folder, home=home))) == {"render", "index", "all"}

    edit("src/nonnull/progress.py", "import logging", "import logging  # a comment")
    edit("src/nonnull/cli/output.py", "_QUIET_SECONDS = 2", "_QUIET_SECONDS = 3")
    assert not jobs_in(snakemake(folder, home=home))

    # With its old time, so that only its content can show the change.
    written = (home / "scripts/summarise.py").stat().st_mtime
    edit("scripts/summarise.py", "write_csv(table,", "write_csv(table.assign(extra=1),")
    os.utime(home / "scripts/summarise.py", (written, written))
    assert set(jobs_in(snakemake(folder, TABLE, home=home))) == {"summarise"}
    assert lines(folder)[0].endswith(",extra")

    edit("src/nonnull/regions/dkw.py", "/ (2 * n)", "/ n")
    assert methods_run(snakemake(folder, TABLE, home=home)) == {"ks"}
    after = pd.read_csv(folder / TABLE).set_index("method")["median"]
    assert (after["ks"] < before["ks"]).all()

    edit("src/nonnull/regions/dkw.py", "/ n)", "/ 0)")
    output = snakemake(folder, home=home, succeeds=False)
    log = (folder / re.search(r"log: (\S+) \(check log", output)[1]).read_text()
    assert "Traceback" in log
    assert "ZeroDivisionError" in log
    assert ".log: ZeroDivisionError" in output


def test_cores_threads_and_a_kill_change_no_table(tmp_path):
    write_config(tmp_path, {"methods": ["ks", "fdp", "mle"], "n": [500, 200_000]})
    snakemake(tmp_path, "one/tables/tiny.csv", "--config", "results_dir=one", cores=1, afresh=True)
    threads = ["--set-threads", "estimate=2", "generate=2"]
    snakemake(tmp_path, "two/tables/tiny.csv", *threads, "--config", "results_dir=two")

    run = subprocess.Popen(command(tmp_path), stderr=subprocess.DEVNULL, start_new_session=True)
    while run.poll() is None and not list(tmp_path.glob("results/work/batches/*/*/*/[a-z]*.csv")):
        time.sleep(0.01)
    os.killpg(run.pid, signal.SIGKILL)
    run.wait()
    assert not (tmp_path / TABLE).exists()
    snakemake(tmp_path, "--unlock")
    snakemake(tmp_path, TABLE)

    for name in ("tables/tiny.csv", "trials/tiny.csv"):
        assert lines(tmp_path / "one", name) == lines(tmp_path / "two", name)
        assert lines(tmp_path / "one", name) == lines(tmp_path / "results", name)


def test_mismatches_are_counted_and_dropped_outputs_are_set_aside(tmp_path):
    write_config(tmp_path, {"noise_scale": 0.3})
    snakemake(tmp_path)
    assert list(pd.read_csv(tmp_path / TABLE)["mismatches"]) == [4, 4]
    assert list(pd.read_csv(tmp_path / "results/trials/tiny.csv")["status"]) == ["mismatch"] * 8

    (tmp_path / "results/superseded/tables").mkdir(parents=True)
    (tmp_path / "results/superseded/tables/tiny.csv").write_text("older")
    write_config(tmp_path, experiments={"tiny": None})
    snakemake(tmp_path)
    assert not (tmp_path / TABLE).exists()
    assert (tmp_path / "results/superseded/tables/tiny.csv").read_text().startswith("cell,")
    assert (tmp_path / "results/superseded/tables/tiny.1.csv").read_text() == "older"


def test_a_bad_config_is_one_line(tmp_path):
    output = snakemake(tmp_path, "--config", "alhpa=0.1", succeeds=False)
    assert output.splitlines()[-1] == "Error in the config: alhpa: unknown key; did you mean alpha?"
    assert "Traceback" not in output
    assert not (tmp_path / "results").exists()


def test_an_unknown_cell_is_one_line(tmp_path):
    write_config(tmp_path)
    output = snakemake(tmp_path, "results/datasets/abc/trial-0.csv", succeeds=False)
    assert "No cell is called abc" in output
    assert "Traceback" not in output


def test_the_docs_new_rule_runs(tmp_path):
    home, folder = copy_checkout(tmp_path / "checkout"), tmp_path / "study"
    folder.mkdir()
    section = (ROOT / "docs/workflow.md").read_text().split("## Add a rule")[1]
    rule, script = re.findall(r"```\w*\n(.*?)```", section, re.DOTALL)[:2]
    with (home / "workflow/rules/summarise.smk").open("a") as rules:
        rules.write(f"\n\n{rule}")
    (home / "scripts/worst_trials.py").write_text(script)
    write_config(folder)
    snakemake(folder, "results/worst/tiny.csv", home=home)
    worst, every = (
        pd.read_csv(folder / f"results/{name}/tiny.csv") for name in ("worst", "trials")
    )
    assert list(worst["fraction"]) == sorted(every["fraction"])[:5]
