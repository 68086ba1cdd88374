"""The rules, targets and config keys of every release. Add to these, and change nothing.

A release's `rules.txt` and `outputs.txt` list what it added to the default run, with the columns of
each table. One start of Snakemake serves them all.
"""

from pathlib import Path

import pandas as pd
import pytest
from running import jobs_in, snakemake

HERE = Path(__file__).parent


def listed(pattern):
    lines = (line for path in sorted(HERE.glob(pattern)) for line in path.read_text().splitlines())
    return [line.split() for line in lines]


@pytest.mark.slow
def test_rules_targets_and_config_keys(tmp_path):
    targets = ["all", "paper", "drosophila", "claims", "summarise_plans", "design_options"]
    targets += ["read_screen", "correlated_matrices", "results/datasets/48ce5e4a8f81/trial-3.csv"]
    targets += [f"results/{name}" for name, *_ in listed("*/outputs.txt")]
    for name in ("mine.csv", "samples.csv", "mine.gmt"):
        (tmp_path / name).write_text("z\n0.5\n")
    config = HERE / "v0_2_0/config.yaml"
    output = snakemake(tmp_path, *targets, "--dry-run", "--configfile", config)
    assert {rule for rules in listed("*/rules.txt") for rule in rules} <= set(jobs_in(output))
    assert all(f"results/estimates/mine.{kind}" in output for kind in ("html", "json", "csv"))


@pytest.mark.slow
@pytest.mark.xdist_group("small_run")
@pytest.mark.parametrize(("release", "tables"), [("v0_1_0", 22), ("v0_2_0", 3)])
def test_columns(small_run, release, tables):
    # The small config lacks the cases that have these settings.
    unswept = {"tables/coverage.csv": "family_trials", "tables/planning.csv": "effect"}
    compared = 0
    for name, *columns in listed(f"{release}/outputs.txt"):
        if columns and (path := small_run[0] / "results-small" / name).exists():
            released = [c for c in columns[0].split(",") if c != unswept.get(name)]
            assert list(pd.read_csv(path, nrows=0)) == released, name
            compared += 1
    assert compared == tables
