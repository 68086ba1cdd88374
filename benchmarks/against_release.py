"""This checkout's speed and results beside a released commit's, in one run.

python benchmarks/against_release.py data/flyData.txt [solver] [workflow]

Both run on this environment's libraries. The workflow part takes about 20 minutes on 2 cores.
"""

import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

import pandas as pd

RELEASE = "248fd9e"
ROOT = Path(__file__).resolve().parents[1]
TURNS = 5
# It uses only public names, so that both versions can run it.
SOLVER_TIMES = """
import json, sys, timeit
import numpy as np, pandas as pd, nonnull

wells = pd.read_csv(sys.argv[1], sep="\\t").query("target_name != 'empty'")
screen = -(wells["1 z w/o controls"] + wells["2 z w/o controls"]).to_numpy() / 2
rng = np.random.default_rng(0)
spikes = rng.normal(2 * (rng.random(10**4) < 0.1))
pilot = rng.normal(4 * rng.beta(8, 4, 10**5) * (rng.random(10**5) < 0.15))
times = {}
for name, x, sigma, top, replicates in [
    ("the screen", screen, 0.5, 1, 2),
    ("two spikes", spikes, 1, 2, 1),
    ("the pilot", pilot, 1, 3, 1),
]:
    family = nonnull.Gaussian(sigma)
    for task, call in {
        "50 thresholds": lambda: nonnull.lower_bound(x, family, np.linspace(0, top, 50)),
        "30 designs": lambda: nonnull.plan(x, family, pilot_replicates=replicates),
    }.items():
        times[f"{task}, {name}"] = min(timeit.repeat(call, number=1, repeat=4))
print(json.dumps(times))
"""


def report(what, released, now):
    print(f"{what}: {now / released:.2f} of the release's time ({now:.3g} s / {released:.3g} s)")


def compare_solvers(homes, screen):
    """They take turns, so that a busy spell of the machine falls on both."""
    rows = []
    for _ in range(TURNS):
        for name, home in homes.items():
            settings = os.environ | {"PYTHONPATH": str(home / "src"), "OPENBLAS_NUM_THREADS": "1"}
            command = [sys.executable, "-c", SOLVER_TIMES, screen]
            rows.append(
                {"version": name} | json.loads(subprocess.check_output(command, env=settings))
            )
    for task, best in pd.DataFrame(rows).groupby("version").min().items():
        report(task, best["released"], best["now"])


def run_workflow(home, folder, screen, target):
    (folder / "data").mkdir(parents=True)
    shutil.copy(screen, folder / "data/flyData.txt")
    command = [sys.executable, "-m", "snakemake", target, "-s", home / "Snakefile", "--cores", "2"]
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start


def estimates_in(results):
    """By their keys, since a later version may run more methods."""
    tables = {path.name: pd.read_csv(path) for path in (results / "trials").glob("*")}
    trials = pd.concat(tables, names=["file"]).reset_index().dropna(subset="fraction")
    return trials.set_index(["file", "cell", "method", "alpha", "threshold", "trial"])["fraction"]


def compare_workflows(homes, screen, scratch):
    seconds = {n: run_workflow(home, scratch / n, screen, "all") for n, home in homes.items()}
    report("the default run", seconds["released"], seconds["now"])
    report("paper", seconds["released"], run_workflow(ROOT, scratch / "paper", screen, "paper"))
    released, now = (estimates_in(scratch / name / "results") for name in ("released", "now"))
    moves = (now - released).dropna().groupby("method")
    print("How far the trials' estimates moved:")
    print(moves.describe(percentiles=[0.001, 0.5, 0.999]).drop(columns="std").to_string())
    claims = {(scratch / name / "results/claims.csv").read_text() for name in (*homes, "paper")}
    print("The claims are", "the same." if len(claims) == 1 else "NOT the same.")


screen, parts = Path(sys.argv[1]).resolve(), sys.argv[2:] or ["solver", "workflow"]
with tempfile.TemporaryDirectory() as folder:
    homes = {"released": Path(folder, "release"), "now": ROOT}
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(homes["released"], filter="data")
    if "solver" in parts:
        compare_solvers(homes, screen)
    if "workflow" in parts:
        compare_workflows(homes, screen, Path(folder))
