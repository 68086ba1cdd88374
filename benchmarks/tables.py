"""The time of `nonnull estimate`, against starting Python with pandas and scipy.stats and reading.

python benchmarks/tables.py [--only WORD] [--repeats N] [--large [ROWS ...]]

Each run is a new process, and nonnull keeps nothing on disk. A ratio is of the least wall times.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
from simulated_tables import TABLES, deseq2, write

ROWS = 30_000
QUESTIONS = {
    "text": "",
    "json": "--format json",
    "below": "--side below --format json",
    "absolute": "--side absolute --format json",
    "independent": "--rows independent --format json",
}


def measured(*command):
    """Seconds and peak gigabytes; NaN if the command is refused."""
    start = time.perf_counter()
    silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    _, status, usage = os.wait4(subprocess.Popen([sys.executable, *command], **silent).pid, 0)
    return float("nan") if status else time.perf_counter() - start, usage.ru_maxrss / 1e6


def reading(path):
    read = "read_excel" if path.suffix == ".xlsx" else "read_csv"
    return measured("-c", f"import pandas, scipy.stats; pandas.{read}({str(path)!r})")


def estimating(path, options):
    return measured("-m", "nonnull", "estimate", path, *options.split())


def print_ratios(path, only, repeats):
    print(f"{ROWS:,} rows; a dash marks a question that is refused")
    print(f"{'':20}{'reading':>8}" + "".join(f"{name:>12}" for name in QUESTIONS))
    for name, (make, options) in TABLES.items():
        if only not in name:
            continue
        write(path, make, ROWS)
        rounds = [
            [reading(path)[0], *(estimating(path, f"{options} {q}")[0] for q in QUESTIONS.values())]
            for _ in range(repeats)
        ]
        base, *times = map(min, zip(*rounds, strict=True))
        ratios = "".join(f"{seconds / base:12.2f}" for seconds in times).replace("nan", "  -")
        print(f"{name:20}{base:6.2f} s{ratios}", flush=True)


def print_deseq2(path, rows, repeats):
    text = path.with_suffix(".csv")
    write(text, deseq2, rows)
    if path.suffix == ".xlsx":
        pd.read_csv(text).to_excel(path, index=False)
    print(f"DESeq2, {path.suffix}, {rows:,} rows, {path.stat().st_size / 1e6:,.0f} MB")
    rounds = [
        [reading(path), *(estimating(path, QUESTIONS[name]) for name in ("text", "json"))]
        for _ in range(repeats)
    ]
    least = list(map(min, zip(*rounds, strict=True)))
    for name, (seconds, memory) in zip(("reading", "text", "json"), least, strict=True):
        print(f"{name}: {seconds:.1f} s, {memory:.2f} GB, {seconds / least[0][0]:.2f}", flush=True)


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--only", default="", help="the small tables whose names hold this word")
parser.add_argument("--repeats", type=int, default=2, help="of each run")
parser.add_argument("--large", type=int, nargs="*", default=[10**6, 10**7], help="rows of each")
arguments = parser.parse_args()
with tempfile.TemporaryDirectory() as folder:
    print_ratios(Path(folder, "table.csv"), arguments.only, arguments.repeats)
    if arguments.only in "workbook":
        print_deseq2(Path(folder, "table.xlsx"), ROWS, arguments.repeats)
    for rows in filter(None, arguments.large):
        print_deseq2(Path(folder, "table.csv"), rows, arguments.repeats)
