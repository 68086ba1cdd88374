"""Time and memory of `nonnull estimate` on large tables, against reading them with pandas alone."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.special import ndtr

BLOCK = 250_000


def measured(*command):
    start = time.perf_counter()
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_maxrss / 1e6


def write(path, rows, kind):
    rng = np.random.default_rng(0)
    with path.open("w") as file:
        file.write("gene,z\n" if kind == "z" else ",baseMean,log2FoldChange,lfcSE,stat,pvalue\n")
        for first in range(0, rows, BLOCK):
            se = rng.uniform(0.1, 0.6, BLOCK)
            fold = rng.normal(rng.normal(0, 1, BLOCK) * (rng.random(BLOCK) < 0.1), se)
            z = fold / se
            columns = [z] if kind == "z" else [10 / se**2, fold, se, z, 2 * ndtr(-abs(z))]
            line = "gene%d" + ",%.9g" * len(columns) + "\n"
            cells = zip(range(first, first + BLOCK), *(c.tolist() for c in columns), strict=True)
            file.writelines(line % row for row in cells)


with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "table.csv")
    for kind, rows in (("z", 10**6), ("z", 10**7), ("DESeq2", 10**6), ("DESeq2", 10**7)):
        write(path, rows, kind)
        base, _ = measured(sys.executable, "-c", f"import pandas; pandas.read_csv({str(path)!r})")
        seconds, memory = measured(sys.executable, "-m", "nonnull", "estimate", path, "--quiet")
        print(
            f"{kind}, {rows:,} rows, {path.stat().st_size / 1e6:,.0f} MB: {seconds:.1f} s, "
            f"{seconds / base:.1f} times pandas.read_csv; {memory:.2f} GB"
        )
