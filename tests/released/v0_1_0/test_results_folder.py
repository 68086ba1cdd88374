"""`stored/` is a results folder that commit 248fd9e wrote, less its pages and logs."""

import shutil
from pathlib import Path

import pytest
from released.pins import check_nothing_is_lost
from running import snakemake

STORED = Path(__file__).parent / "stored"


@pytest.mark.slow
def test_a_workflow_run_in_it_loses_nothing(tmp_path):
    results = shutil.copytree(STORED, tmp_path / "results")
    datasets = [f"results/{path.relative_to(STORED)}" for path in STORED.glob("datasets/*/*")]
    snakemake(tmp_path, "all", *datasets, "--forceall", "--configfile", STORED / "run/config.yaml")
    check_nothing_is_lost(STORED, results)
