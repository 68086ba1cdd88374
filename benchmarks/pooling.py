"""Time and peak memory of pooling single cells, beside the time of only reading them.

python benchmarks/pooling.py [--form csr|csc|10x] [--cells 500000] [--gzip] [--shuffled]

The input is made in a temporary folder: 8 bytes a count, or 3.2 GB by default. Each step runs in a
process of its own, after its imports, with the file in the system's cache.
"""

import argparse
import gzip
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
from scipy import io, sparse

from nonnull import compare
from nonnull.matrices.experiment import read_experiment

GENES, DONORS, CELL_TYPES = 20_000, 24, 8
# One value in so many is not 0.
SPARSITY = 25
PIECE_VALUES = 8_000_000
FIGURES = "{:.1f} s, {:.1f} s of processor time, {:.2f} GB"
QUESTION = {"pool": "donor", "by": "cell_type"}


def metadata(cells, is_shuffled):
    """As scanpy leaves it: labels, whole numbers, and measurements of each cell."""
    rng = np.random.default_rng(0)
    donors = np.arange(cells) * DONORS // cells
    donors = rng.permutation(donors) if is_shuffled else donors
    labels = {
        "donor": donors,
        "batch": donors // 6,
        "sex": donors // 2 % 2,
        "cell_type": rng.integers(CELL_TYPES, size=cells),
        **{f"leiden_{size}": rng.integers(size, size=cells) for size in (5, 10, 20, 30, 40)},
    }
    columns = {
        name: pd.Categorical.from_codes(codes, [f"{name}{i}" for i in range(codes.max() + 1)])
        for name, codes in labels.items()
    }
    columns["condition"] = pd.Categorical.from_codes(donors % 2, ["control", "disease"])
    columns |= {"age": 30 + donors * 7 % 40, "is_doublet": rng.random(cells) < 0.02}
    columns |= {name: rng.integers(500, 9000, cells) for name in ("n_genes", "n_counts")}
    columns |= {f"score_{i}": rng.random(cells, np.float32) for i in range(8)}
    barcodes = np.frombuffer(b"ACGT", "S1")[rng.integers(4, size=(cells, 24))].view("S24")
    return pd.DataFrame(columns, [f"{barcode.decode()}-1" for barcode in barcodes.ravel()])


def pieces(lines, length):
    """The places and counts of some rows of a CSR matrix at a time, or columns of a CSC one."""
    rng, each = np.random.default_rng(1), length // SPARSITY
    for start in range(0, lines, PIECE_VALUES // each):
        shape = min(PIECE_VALUES // each, lines - start), each
        places = np.arange(each, dtype=np.int32) * SPARSITY + rng.integers(0, SPARSITY, shape, "u1")
        yield start, places, 1 + rng.integers(0, 16, shape, "u1") ** 2 // 40


def write_frame(group, frame):
    group.attrs.update(
        {"_index": "_index", "column-order": list(frame), "encoding-type": "dataframe"}
    )
    group["_index"] = frame.index.to_numpy(object)
    for name, column in frame.items():
        if column.dtype == "category":
            group[f"{name}/codes"] = column.cat.codes.to_numpy()
            group[f"{name}/categories"] = column.cat.categories.to_numpy(object)
        else:
            group[name] = column.to_numpy()


def write_h5ad(path, obs, form, compression):
    lines, length = (len(obs), GENES) if form == "csr" else (GENES, len(obs))
    each = length // SPARSITY
    with h5py.File(path, "w") as file:
        write_frame(file.create_group("obs"), obs)
        write_frame(file.create_group("var"), pd.DataFrame(index=[f"g{i}" for i in range(GENES)]))
        group = file.create_group("X")
        group.attrs.update({"encoding-type": f"{form}_matrix", "shape": (len(obs), GENES)})
        group["indptr"] = np.arange(lines + 1) * each
        # In chunks, as anndata writes them.
        layout = {"shape": (lines * each,), "maxshape": (None,), "compression": compression}
        data = group.create_dataset("data", dtype="f4", **layout)
        indices = group.create_dataset("indices", dtype="i4", **layout)
        for start, places, counts in pieces(lines, length):
            span = slice(start * each, start * each + places.size)
            indices[span], data[span] = places.ravel(), counts.ravel().astype("f4")


def write_tenx(folder, obs):
    obs.to_csv(folder / "cells.csv")
    (folder / "barcodes.tsv").write_text("".join(f"{name}\n" for name in obs.index))
    features = (f"id{i}\tg{i}\tGene Expression\n" for i in range(GENES))
    (folder / "features.tsv").write_text("".join(features))
    with gzip.open(folder / "matrix.mtx.gz", "wb", compresslevel=1) as file:
        size = f"{GENES} {len(obs)} {len(obs) * (GENES // SPARSITY)}"
        file.write(f"%%MatrixMarket matrix coordinate integer general\n{size}\n".encode())
        for start, places, counts in pieces(len(obs), GENES):
            cells = np.repeat(start + np.arange(len(places)), places.shape[1])
            entries = sparse.coo_array((counts.ravel().astype(int), (places.ravel(), cells)))
            io.mmwrite(folder / "piece.mtx", entries, symmetry="general")
            file.write((folder / "piece.mtx").read_bytes().split(b"\n", 3)[3])
    (folder / "piece.mtx").unlink()


def only_read(path):
    """What `anndata.read_h5ad` and `scanpy.read_10x_mtx` do, less their checks."""
    if path.is_dir():
        return io.mmread(path / "matrix.mtx.gz"), pd.read_csv(path / "cells.csv")
    arrays = []

    def read(_, node):
        if isinstance(node, h5py.Dataset):
            arrays.append((node.asstr() if node.dtype == object else node)[()])

    with h5py.File(path) as file:
        file.visititems(read)
    return arrays


def run_step(step, path):
    question = QUESTION | ({"samples": path / "cells.csv"} if path.is_dir() else {})
    start, used = time.perf_counter(), time.process_time()
    if step == "read":
        only_read(path)
    else:
        (read_experiment if step == "pool" else compare)(path, "condition", **question)
    # Unlike getrusage's, this peak does not start from that of the parent process.
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]
    print(time.perf_counter() - start, time.process_time() - used, int(peak) * 1024 / 1e9)


def measure(step, path):
    """Seconds by the clock, seconds of processor time, and gigabytes."""
    command = [sys.executable, __file__, "--step", step, "--path", path]
    return tuple(map(float, subprocess.check_output(command).split()))


def main(options):
    with tempfile.TemporaryDirectory() as folder:
        obs, path = metadata(options.cells, options.shuffled), Path(folder)
        if options.form == "10x":
            write_tenx(path, obs)
        else:
            path /= "cells.h5ad"
            write_h5ad(path, obs, options.form, "gzip" if options.gzip else None)
        size = sum(file.stat().st_size for file in Path(folder).iterdir()) / 1e9
        print(f"{options.cells:,} cells x {GENES:,} genes, {options.form}, {size:.2f} GB")
        # They take turns, so that a busy spell falls on both.
        runs = [[measure(step, path) for step in ("read", "pool")] for _ in range(options.repeats)]
        read, pool = np.min(runs, axis=0)
        print("only reading:", FIGURES.format(*read))
        print("reading and pooling:", FIGURES.format(*pool))
        print("ratio: {:.2f} by the clock, {:.2f} in processor time".format(*pool[:2] / read[:2]))
        if options.whole:
            print("the whole comparison:", FIGURES.format(*measure("compare", path)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--form", choices=("csr", "csc", "10x"), default="csr")
    parser.add_argument("--cells", type=int, default=500_000)
    parser.add_argument("--gzip", action="store_true", help="compress the .h5ad file")
    parser.add_argument("--shuffled", action="store_true", help="mix the donors' cells")
    parser.add_argument("--whole", action="store_true", help="also time every cell type's bound")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--step", help=argparse.SUPPRESS)
    parser.add_argument("--path", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    run_step(options.step, options.path) if options.step else main(options)
