"""What the tests of every release share.

Each folder here pins one release: v0_1_0 is commit 248fd9e, and v0_2_0 is commit f7b7ba4. Their
tests use only what that release made public, and pass on the release itself, except where a
comment gives the correction that moved a number.
"""

import json
from pathlib import Path

import pandas as pd
import pytest
import yaml
from matplotlib.figure import Figure

_KINDS = {"<str>": str, "<int>": int, "<float>": float}


def check_table_and_plot(result, columns):
    assert list(result.to_frame()) == columns.split()
    ax = Figure().subplots()
    assert result.plot(ax=ax) is ax
    assert ax.has_data()


def check_record(new, old, where="record"):
    """`new` may have more keys. In `old`, "<int>" is any int, and "<strs>" any list of text."""
    if old == "<strs>":
        assert type(new) is list, where
        assert all(type(text) is str for text in new), where
        return
    kind = _KINDS.get(old) if isinstance(old, str) else None
    assert type(new) is (kind or type(old)), where
    if isinstance(old, dict):
        assert set(old) <= set(new), where
        for key in old:
            check_record(new[key], old[key], f"{where}.{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), where
        for index, pair in enumerate(zip(new, old, strict=True)):
            check_record(*pair, f"{where}[{index}]")
    elif isinstance(old, float):
        assert new == pytest.approx(old, rel=1e-4, abs=1e-5), where
    elif not kind:
        assert new == old, where


def check_nothing_is_lost(stored, results):
    """After a run in a copy of `stored`."""
    before, after = _contents(stored), _contents(results)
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


def _contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}
