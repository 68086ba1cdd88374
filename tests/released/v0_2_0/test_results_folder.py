"""`stored/` is a results folder that commit f7b7ba4 wrote, less its pages and logs."""

import json
import shutil
from pathlib import Path

import pytest
from released.pins import check_nothing_is_lost
from released.v0_2_0.inputs import write_inputs
from running import jobs_in, snakemake

STORED = Path(__file__).parent / "stored"


@pytest.mark.slow
def test_a_workflow_run_in_it_loses_nothing(tmp_path):
    results = shutil.copytree(STORED, tmp_path / "results")
    write_inputs(tmp_path)
    # The matrix is not among the targets, so its files must stay as they are.
    targets = ["results/tables/spikes.html", "results/estimates/markers.html"]
    output = snakemake(tmp_path, *targets, "--configfile", STORED / "run/config.yaml")
    assert {"summarise", "estimate_table"} <= set(jobs_in(output))
    check_nothing_is_lost(STORED, results)
    old, new = (json.loads((f / "estimates/markers.json").read_text()) for f in (STORED, results))
    assert set(old) <= set(new)
    assert new["groups"]["T"]["sets"] == old["groups"]["T"]["sets"]
