import os
from pathlib import Path

import matplotlib as mpl
import pandas as pd
import pytest
from helpers import two_spike
from hypothesis import settings
from running import ROOT, SCREEN_ROWS, fake_screen, snakemake

mpl.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The long tests first, so that the workers finish together."""
    items.sort(key=lambda item: "workflow" not in item.nodeid)


@pytest.fixture(scope="session")
def shared():
    """The folder of reference values and real tables, which are not ours to commit."""
    folder = os.environ.get("NONNULL_SHARED")
    if not folder or not Path(folder, "reference").is_dir():
        pytest.skip("set NONNULL_SHARED to the folder that holds reference/ and data/")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def reference(shared):
    return lambda name: pd.read_csv(
        shared / "reference" / f"{name}.csv", keep_default_na=False, na_values=[""]
    )


@pytest.fixture(scope="session")
def samples(shared, reference):
    screen = pd.read_csv(shared / "data" / "flyData.txt", sep="\t").query("target_name != 'empty'")
    fly = -(screen["1 z w/o controls"] + screen["2 z w/o controls"]) / 2
    columns = {**reference("samples"), "drosophila": fly}
    return {name: column.to_numpy() for name, column in columns.items()}


@pytest.fixture(scope="session")
def small_run(tmp_path_factory):
    """The small config, run from another folder, with a made-up screen in the real one's format."""
    folder = tmp_path_factory.mktemp("small")
    screen = fake_screen(folder / "screen.txt", SCREEN_ROWS)
    options = ["--configfile", ROOT / "examples/small.yaml", "--config", f"drosophila={screen}"]
    (folder / "mine.csv").write_text("z\n" + "\n".join(map(str, two_spike(2000, 0.1, 3))))
    options.append("datasets=[{path: mine.csv, thresholds: [0, 1], method: ks}]")
    snakemake(folder, *options)
    return folder, options
