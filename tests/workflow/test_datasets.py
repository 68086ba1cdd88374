import json
import os
import re

import numpy as np
import pandas as pd
import pytest
from running import jobs_in, snakemake, write_config

import nonnull

pytestmark = pytest.mark.slow


def test_matrices_get_the_librarys_answer_and_follow_their_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    genes = pd.Index(["=1+1", *(f"g{i}" for i in range(1, 300))], name="gene")
    values = pd.DataFrame(np.random.default_rng(0).normal(size=(300, 10)), genes, [*"abcdefghij"])
    values.iloc[:60, 5:] -= 4
    values.to_csv("values.csv")
    values["j"].rename("z").to_csv("table.csv")
    sheet = pd.DataFrame({"sample": values.columns, "arm": ["old"] * 5 + ["new"] * 5})
    sheet[::-1].to_csv("samples.csv", index=False)
    (tmp_path / "sets.gmt").write_text("\t".join(["changed", "", *genes[1:41]]))
    options = {"samples": "samples.csv", "control": "old", "sets": "sets.gmt", "thresholds": [0, 1]}
    (tmp_path / "steady.txt").write_text("\n".join(genes[200:]))
    model = {"design": "~ arm", "contrast": ["arm", "new", "old"], "control_features": "steady.txt"}
    datasets = [
        {"name": "model", "path": "values.csv", "samples": "samples.csv", **model},
        {"name": "two", "path": "values.csv", "group": "arm", **options},
        {"name": "one", "path": "values.csv", "matrix": True, "thresholds": 0},
        {"path": "table.csv", "rows": "correlated", "side": "below", "sets": "sets.gmt"},
    ]
    write_config(tmp_path, only="datasets", datasets=datasets)
    assert "Made 4 dataset reports" in snakemake(tmp_path)

    results = tmp_path / "results"
    two, one, table = (
        json.loads((results / f"estimates/{name}.json").read_text())
        for name in ("two", "one", "table")
    )
    expected = nonnull.compare("values.csv", "arm", **options)
    assert (two["side"], two["sets"]) == ("absolute", expected.to_dict()["sets"])
    assert list(pd.read_csv(results / "estimates/two.csv")["count"]) == list(expected.count)
    assert 50 <= two["count"][0] <= 60
    assert (one["control"], one["input"]["columns"]) == (None, 10)
    assert "changed" in json.dumps(table["sets"])
    modelled = json.loads((results / "estimates/model.json").read_text())
    expected = nonnull.compare("values.csv", samples="samples.csv", **model)
    assert (modelled["n"], modelled["count"]) == (200, expected.count.tolist())
    features = pd.read_csv(results / "estimates/two.features.csv")
    assert list(features["feature"]) == ["'=1+1", *genes[1:]]

    made = {f"estimates/{path.name}" for path in (results / "estimates").iterdir()}
    assert len(made) == 15
    assert made <= set(re.findall(r'href="([^"]+)"', (results / "index.html").read_text()))
    assert made <= set(json.loads((results / "run/provenance.json").read_text())["outputs"])

    # As if an older file were put in its place.
    sheet[1:].to_csv("samples.csv", index=False)
    os.utime("samples.csv", (0, 0))
    output = snakemake(tmp_path, "--dry-run")
    assert jobs_in(output) == {"compare_matrix": 2, "index": 1, "all": 1}
    assert "input: values.csv, samples.csv, sets.gmt," in output
