"""The rules, targets, config and results of commit 248fd9e. Add to this, and change nothing.

`stored/` is a results folder that it wrote, less its pages and logs.
"""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
import yaml
from running import jobs_in, snakemake

HERE = Path(__file__).parent
RULES = (
    "all check_theory claims dataset design_options download_screen drosophila estimate "
    "estimate_screen estimate_table follow_up generate join limit read_screen render summarise "
    "summarise_plans try_plans"
)


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_rules_and_targets(tmp_path):
    """`outputs.txt` lists what the default config made, and the columns of each table."""
    files = [line.split()[0] for line in (HERE / "outputs.txt").read_text().splitlines()]
    targets = ["drosophila", "claims", "summarise_plans", "design_options", "read_screen"]
    targets += [f"results/{name}" for name in files]
    targets.append("results/datasets/48ce5e4a8f81/trial-3.csv")
    (tmp_path / "mine.csv").write_text("z\n0.5\n")
    output = snakemake(tmp_path, "all", *targets, "--dry-run", "--config", "datasets=[mine.csv]")
    assert set(RULES.split()) <= set(jobs_in(output))
    assert all(f"results/estimates/mine.{kind}" in output for kind in ("html", "json", "csv"))


@pytest.mark.xdist_group("small_run")
def test_columns(small_run):
    # The small config lacks the cases that have these settings.
    unswept = {"tables/coverage.csv": "family_trials", "tables/planning.csv": "effect"}
    compared = 0
    for name, *columns in map(str.split, (HERE / "outputs.txt").read_text().splitlines()):
        if columns and (path := small_run[0] / "results-small" / name).exists():
            released = [c for c in columns[0].split(",") if c != unswept.get(name)]
            assert list(pd.read_csv(path, nrows=0)) == released, name
            compared += 1
    assert compared == 22


def test_a_run_in_its_results_folder_loses_nothing(tmp_path):
    stored, results = HERE / "stored", tmp_path / "results"
    shutil.copytree(stored, results)
    datasets = [f"results/{path.relative_to(stored)}" for path in stored.glob("datasets/*/*")]
    snakemake(tmp_path, "all", *datasets, "--forceall", "--configfile", stored / "run/config.yaml")

    before, after = contents(stored), contents(results)
    assert set(before) <= set(after)
    for name in before:
        if name.parts[0] in ("datasets", "superseded"):
            assert after[name] == before[name]
        elif name.suffix == ".csv" and name.parts[0] != "work":
            old, new = (pd.read_csv(folder / name) for folder in (stored, results))
            pd.testing.assert_frame_equal(new, old, atol=4e-6)
    old, new = (yaml.safe_load(found[Path("run/config.yaml")]) for found in (before, after))
    assert new == old
    old, new = (json.loads(found[Path("run/provenance.json")]) for found in (before, after))
    assert (new["format_version"], set(old) - set(new)) == (1, set())
    assert set(old["outputs"]) <= set(new["outputs"])
