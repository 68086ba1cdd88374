import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from running import ROOT

from nonnull.study.batches import MANIFEST, plan_batches
from nonnull.study.fingerprint import PACKAGE, files_of
from nonnull.study.layout import Study
from nonnull.study.loading import load_config, read_config
from nonnull.study.sweep import cells_of


def study(folder, factor=1):
    defaults = read_config(ROOT / "config.yaml")
    more = {
        name: {"trials": int(e["trials"]) * factor} for name, e in defaults["experiments"].items()
    }
    return Study(load_config([defaults, {"results_dir": str(folder), "experiments": more}]))


def test_job_counts(tmp_path):
    def jobs(factor):
        return sum(map(len, study(tmp_path, factor).steps.values()))

    assert jobs(1) < 400
    assert 3 * jobs(1) < jobs(100) < 4000


def test_resources_grow_with_the_cell_and_on_retry(tmp_path):
    needs = {
        max(unit["recipe"]["n"] for unit in step.task["units"]): step.needs
        for step in study(tmp_path).steps["generate"].values()
    }
    small, large = needs[min(needs)], needs[10**6]
    assert small.mem_mb(1, 1) < large.mem_mb(1, 1) < 2000
    assert large.mem_mb(2, 1) == pytest.approx(2 * large.mem_mb(1, 1), abs=1)
    assert large.minutes(3) == 4 * large.minutes(1)


@given(
    st.lists(st.integers(1, 3 * 10**6), min_size=1, max_size=6, unique=True),
    st.integers(1, 200),
    st.randoms(),
)
def test_each_trial_is_planned_once_and_finished_batches_move_no_other(
    tmp_path_factory, sizes, trials, random
):
    folder = tmp_path_factory.mktemp("batches")
    cells = cells_of({"n": sizes, "zeta": [0.1, 0.2], "effect": [1, 2, 3]}, seed=0)
    batches = plan_batches(cells, trials, 0, folder)
    planned = [
        (u["cell"], t) for b in batches for u in b.units for t in range(u["start"], u["stop"])
    ]
    assert sorted(planned) == sorted((cell.id, t) for cell in cells for t in range(trials))
    for batch in random.sample(batches, len(batches) // 2):
        (folder / batch.id).mkdir()
        (folder / batch.id / MANIFEST).write_text(json.dumps({"units": batch.units}))
    assert plan_batches(cells, trials, 0, folder) == batches


@pytest.mark.parametrize(
    ("stage", "entry", "unused"),
    [("estimator", "bounds.py", "plots"), ("simulation", "study/simulation.py", "solver")],
)
def test_a_fingerprint_covers_all_the_code_that_computes(stage, entry, unused):
    reached, waiting = set(), [PACKAGE / entry]
    while waiting:
        reached.add(path := waiting.pop())
        for name in re.findall(r"from nonnull\.([\w.]+) import", path.read_text()):
            base = PACKAGE / name.replace(".", "/")
            found = base / "__init__.py" if base.is_dir() else base.with_suffix(".py")
            if found not in reached and not name.startswith(unused):
                waiting.append(found)
    harmless = {PACKAGE / "thresholds.py", PACKAGE / "study/fingerprint.py"}
    assert reached - harmless <= set(files_of(stage))
