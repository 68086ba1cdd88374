"""Time and peak memory of `compare`, beside version 0.2.0's, each in a process of its own.

python benchmarks/matrix_speed.py
"""

import os
import subprocess
import sys

from released import ROOT, released_source

SCRIPT = """
import resource, time
import numpy as np
from nonnull import compare
rows, samples, missing, is_paired = {}
rng, labels = np.random.default_rng(0), np.arange(samples) % 2
values = rng.normal(size=(rows, samples))
values += rng.normal(size=(rows, 3)) @ rng.normal(size=(3, samples)) / 2
values[: rows // 10] += labels
values[rng.random(values.shape) < missing] = np.nan
block = np.arange(samples) // 2 if is_paired else None
start = time.perf_counter()
compare(values, labels, control=0, block=block).document(full=False).text()
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)
"""
# Rows, samples, the share that is missing, and whether the samples are paired.
SETTINGS = [
    (20_000, 100, 0, False),
    (20_000, 100, 0.1, False),
    (20_000, 8, 0, False),
    (200_000, 100, 0, False),
    *((100, samples, 0.1, True) for samples in (200, 400, 800)),
]


def measure(source, setting, repeats=2):
    """The least seconds and gigabytes."""
    command = [sys.executable, "-c", SCRIPT.format(setting)]
    environment = os.environ | {"PYTHONPATH": str(source)}
    runs = [subprocess.check_output(command, env=environment).split() for _ in range(repeats)]
    return [min(map(float, column)) for column in zip(*runs, strict=True)]


if __name__ == "__main__":
    with released_source() as released:
        for setting in SETTINGS:
            before = measure(released, setting)[0]
            seconds, memory = measure(ROOT / "src", setting)
            share = f"{seconds / before:.2f} of the release's time"
            print(f"{setting}: {seconds:.2f} s, {share}, {memory:.2f} GB", flush=True)
