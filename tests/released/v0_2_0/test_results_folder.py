"""`stored/` is a results folder that commit f7b7ba4 wrote, less its pages and logs."""

import json
import shutil
from pathlib import Path

from released.pins import check_nothing_is_lost
from released.v0_2_0.inputs import write_inputs
from running import jobs_in, snakemake

STORED = Path(__file__).parent / "stored"


def test_a_workflow_run_in_it_loses_nothing(tmp_path):
    results = shutil.copytree(STORED, tmp_path / "results")
    write_inputs(tmp_path)
    pages = ["tables/spikes.html", "estimates/markers.html", "estimates/counts.html"]
    targets = [f"results/{page}" for page in pages]
    output = snakemake(tmp_path, *targets, "--configfile", STORED / "run/config.yaml")
    assert {"summarise", "estimate_table", "compare_matrix"} <= set(jobs_in(output))

    # Matrices have had a new method since.
    check_nothing_is_lost(STORED, results, moved=("counts.",))
    for name in ("estimates/markers.json", "estimates/counts.json"):
        old, new = (json.loads((folder / name).read_text()) for folder in (STORED, results))
        assert set(old) <= set(new)
        assert new["kind"] == old["kind"]
