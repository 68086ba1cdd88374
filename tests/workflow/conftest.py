import pytest
from helpers import two_spike
from running import ROOT, SCREEN_ROWS, fake_screen, snakemake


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
