"""Single cells from 10x Genomics: a Matrix Market file with its names, or Cell Ranger's .h5."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nonnull.errors import naming_errors
from nonnull.io.annotated import MAIN, AnnotatedTable, Layer
from nonnull.io.cells import listed
from nonnull.io.column_names import plain
from nonnull.io.hdf5 import decoded, guarded, open_hdf5, reading_hdf5
from nonnull.io.layout import is_blank, split_rows
from nonnull.io.matrix import check_shape
from nonnull.io.matrix_market import read_matrix_market
from nonnull.io.pieces import StoredMatrix, compressed_rows, side_by_side
from nonnull.io.streams import Stream, on_disk
from nonnull.io.tenx_files import TenxFiles, find_tenx
from nonnull.spelling import quoted

GENES = "Gene Expression"
SAMPLE = "sample"
_HEADINGS = ("gene_id", "gene_name", "feature_type")


@dataclass(frozen=True, eq=False)
class Run:
    """One sample's cells. `var` has some of the `_HEADINGS`."""

    sample: str
    matrix: StoredMatrix
    var: pd.DataFrame
    barcodes: list[str]


class TenxTable(AnnotatedTable):
    """Of several samples, a cell is called SAMPLE_BARCODE, and `obs` has its `SAMPLE`.

    Attributes
    ----------
    samples : their names, if there are several.
    other_features : how many rows of each type were left out, for not being `GENES`.
    """

    are_cells = True
    in_file = True

    def __init__(self, runs: list[Run]) -> None:
        var = runs[0].var
        if other := next((run for run in runs if not run.var.equals(var)), None):
            raise ValueError(
                f"the samples {quoted(runs[0].sample)} and {quoted(other.sample)} have different "
                "features; count all against one reference, or join them in an .h5ad file"
            )
        matrix = side_by_side([run.matrix for run in runs])
        check_shape(*matrix.shape)
        self.barcodes = [barcode for run in runs for barcode in run.barcodes]
        self.samples = [run.sample for run in runs] if len(runs) > 1 else []
        names, columns = self.barcodes, {}
        if self.samples:
            names = [f"{run.sample}_{barcode}" for run in runs for barcode in run.barcodes]
            lengths = [len(run.barcodes) for run in runs]
            columns = {SAMPLE: pd.Categorical(self.samples).repeat(lengths)}
        types = list(var.get("feature_type", []))
        is_gene = np.array([plain(one) == plain(GENES) for one in types], dtype=bool)
        self.other_features = Counter(compress(types, ~is_gene) if is_gene.any() else ())
        if self.other_features:
            matrix, var = matrix.take_rows(is_gene), var[is_gene]
        ids = var["gene_id"]
        features = pd.Index([a or b for a, b in zip(var.get("gene_name", ids), ids, strict=True)])
        obs = pd.DataFrame(columns, index=pd.Index(names, dtype=object))
        super().__init__(obs, {MAIN: lambda: Layer(matrix, features, lambda: var)}, None)


def open_tenx(path: Path, stack: ExitStack) -> TenxTable:
    try:
        return TenxTable([_run(files, path, stack) for files in find_tenx(path)])
    except OSError as error:
        raise ValueError(f"cannot open {error.filename}: {error.strerror}; check it") from None


def _run(files: TenxFiles, given: Path, stack: ExitStack) -> Run:
    def shown(path: Path) -> str:
        return str(path.relative_to(given if given.is_dir() else given.parent))

    @contextmanager
    def opened(path: Path = files.matrix) -> Iterator[Stream]:
        with ExitStack() as own:
            if path != given:
                own.enter_context(naming_errors(shown(path)))
            yield Stream(own.enter_context(on_disk(path)), own)

    def rows_in(path: Path) -> list[list[str]]:
        with opened(path) as stream:
            return _rows(b"".join(stream.blocks()).decode())

    if files.prefix is None:
        with naming_errors(shown(files.matrix)):
            stream = Stream(stack.enter_context(on_disk(files.matrix)), stack)
            return run_in_h5(stack.enter_context(open_hdf5(stream)), files.sample)
    matrix = read_matrix_market(opened)
    paths = files.beside("features", "genes"), files.beside("barcodes")
    listings = list(map(rows_in, paths))
    # A matrix that scanpy or kallisto wrote has a row for each cell.
    if not _fit(listings, matrix.shape) and _fit(listings, matrix.shape[::-1]):
        matrix = matrix.transposed()
    for path, rows, size in zip(paths, listings, matrix.shape, strict=True):
        if len(rows) == size + 1 and _is_header(rows[0]):
            del rows[0]
        if len(rows) != size or not size:
            raise ValueError(
                f"{shown(path)} has {len(rows):,} lines, where {shown(files.matrix)} needs "
                f"{size:,}; give the three files of one run, each with nothing but its own lines"
            )
    width = min(max(map(len, listings[0])), len(_HEADINGS))
    var = pd.DataFrame([(row + [""] * width)[:width] for row in listings[0]], dtype=object)
    barcodes = [row[0] for row in listings[1]]
    return Run(files.sample, matrix, var.set_axis(list(_HEADINGS[:width]), axis=1), barcodes)


def _rows(text: str) -> list[list[str]]:
    separator = next((mark for mark in "\t;," if mark in text[:1000]), "\t")
    rows = split_rows(text, separator)
    return [[cell.strip() for cell in cells] for _, cells in rows if not is_blank(cells)]


def _fit(listings: list[list[list[str]]], shape: tuple[int, int]) -> bool:
    return all(len(rows) - size in (0, 1) for rows, size in zip(listings, shape, strict=True))


def _is_header(row: list[str]) -> bool:
    """Or else a stray line would shift every name by one."""
    usual = r"|x|0|v1|index|id|(gene|feature|cell|barcode|symbol|name)[a-z_. ]*"
    return bool(re.fullmatch(usual, row[0], re.IGNORECASE))


def tenx_groups(file: Any) -> list[str]:
    """Cell Ranger 3 and later write one, and earlier versions one for each genome."""
    with reading_hdf5():
        groups = {name: node for name, node in file.items() if hasattr(node, "keys")}
        return [name for name, node in groups.items() if "barcodes" in node and "indptr" in node]


def run_in_h5(file: Any, sample: str = "") -> Run:
    if not (groups := tenx_groups(file)):
        raise ValueError(
            "it is an HDF5 file, but neither AnnData's nor Cell Ranger's matrix; save it as .h5ad"
        )
    if len(groups) > 1:
        raise ValueError(
            f"it holds several genomes: {listed(groups)}; give the folder of one genome's matrix"
        )
    with reading_hdf5():
        node = file[groups[0]]
        rows, columns = map(int, node["shape"][()])
    check_shape(rows, columns)
    with reading_hdf5():
        places = ["features/id", "features/name", "features/feature_type"]
        places = places if "features" in node else ["genes", "gene_names"]
        var = {h: decoded(node[place][()]) for h, place in zip(_HEADINGS, places, strict=False)}
        matrix = compressed_rows(node["data"], node["indices"], node["indptr"], (columns, rows))
        barcodes = decoded(node["barcodes"][()]).tolist()
        if (len(var["gene_id"]), len(barcodes)) != (rows, columns):
            raise ValueError("its names do not fit its matrix")
        return Run(sample, guarded(matrix.transposed()), pd.DataFrame(var, dtype=object), barcodes)
