"""The libraries are imported late: the process that starts the workers needs none of them."""

import gc
import os
from collections import Counter
from functools import lru_cache
from pathlib import Path

import pytest
from hypothesis import settings

os.environ["MPLBACKEND"] = "Agg"
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """A file stays with one worker, which has its fixtures and its calibrations.

    The long tests come first, so that the workers finish together.
    """
    slow = Counter(item.path for item in items if item.get_closest_marker("slow"))
    items.sort(key=lambda item: ("workflow" not in item.nodeid, -slow[item.path]))
    for item in items:
        if "workflow" not in item.nodeid:
            item.add_marker(pytest.mark.xdist_group(str(item.path)))


def pytest_collection_finish():
    """What is loaded by now stays to the end, so the collector need not search it, or run often."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session", autouse=True)
def more_calibrations():
    """A user has one or two values of n. The tests come back to dozens, at up to 60 MB each."""
    from nonnull.regions import calibration

    calibration._simulation = lru_cache(maxsize=24)(calibration._Simulation)


@pytest.fixture(scope="session")
def shared():
    """The folder of reference values and real tables, which are not ours to commit."""
    folder = os.environ.get("NONNULL_SHARED")
    if not folder or not Path(folder, "reference").is_dir():
        pytest.skip("set NONNULL_SHARED to the folder that holds reference/ and data/")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def reference(shared):
    import pandas as pd

    return lambda name: pd.read_csv(
        shared / "reference" / f"{name}.csv", keep_default_na=False, na_values=[""]
    )


@pytest.fixture(scope="session")
def samples(shared, reference):
    import pandas as pd

    screen = pd.read_csv(shared / "data" / "flyData.txt", sep="\t").query("target_name != 'empty'")
    fly = -(screen["1 z w/o controls"] + screen["2 z w/o controls"]) / 2
    columns = {**reference("samples"), "drosophila": fly}
    return {name: column.to_numpy() for name, column in columns.items()}


@pytest.fixture(scope="session")
def small_run(tmp_path_factory):
    """The small config, run from another folder, with a made-up screen in the real one's format."""
    from helpers import two_spike
    from running import ROOT, SCREEN_ROWS, fake_screen, snakemake

    folder = tmp_path_factory.mktemp("small")
    screen = fake_screen(folder / "screen.txt", SCREEN_ROWS)
    options = ["--configfile", ROOT / "examples/small.yaml", "--config", f"drosophila={screen}"]
    (folder / "mine.csv").write_text("z\n" + "\n".join(map(str, two_spike(2000, 0.1, 3))))
    options.append("datasets=[{path: mine.csv, thresholds: [0, 1], method: ks}]")
    snakemake(folder, *options)
    return folder, options
