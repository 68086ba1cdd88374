"""A few hundred cells, and their files as anndata and Cell Ranger write them."""

import gzip

import numpy as np
import pandas as pd
from numpy.testing import assert_array_equal
from scipy import sparse

from nonnull.matrices.experiment import read_experiment
from nonnull.results.messages import Account

_RNG = np.random.default_rng(0)
GENES = [f"g{i}" for i in range(12)]
BARCODES = ["".join(letters) + "-1" for letters in _RNG.choice(list("ACGT"), (240, 16))]
_DONORS = _RNG.permutation(np.arange(240) % 6)
OBS = pd.DataFrame(
    {"donor": [f"d{i}" for i in _DONORS], "condition": np.array(["ctrl", "drug"])[_DONORS % 2]},
    pd.Index(BARCODES, dtype=object),
    dtype="category",
)
# A row for each cell.
COUNTS = _RNG.poisson(4, (240, 12)) * (_RNG.random((240, 12)) < 0.3)
LOGS = np.log1p(COUNTS / 3)


def pooled(values, **options):
    return read_experiment(values, **({"groups": "condition", "pool": "donor"} | options))


def told(found):
    return Account(found.source, found.about_samples + found.about_features)


def assert_sums(found, cells=slice(None), genes=GENES):
    frame = pd.DataFrame(COUNTS, OBS.index, GENES)[cells]
    sums = frame.groupby(OBS["donor"][cells].astype(str)).sum()
    assert (list(found.samples.names), list(found.features)) == (list(sums.index), genes)
    assert_array_equal(found.values, sums[genes].T)


def write_matrix(file, name, values, version=0.8, **layout):
    if not sparse.issparse(values):
        file.create_dataset(name, data=values, **layout)
        return
    for part in ("data", "indices", "indptr"):
        file.create_dataset(f"{name}/{part}", data=getattr(values, part), **layout)
    old = {"h5sparse_format": values.format, "h5sparse_shape": values.shape}
    new = {"encoding-type": f"{values.format}_matrix", "shape": values.shape}
    file[name].attrs.update(old if version < 0.7 else new)


def write_frame(file, name, frame, version=0.8):
    if version < 0.7:
        fields = [frame.index.to_numpy("S"), *(frame[h].cat.codes for h in frame)]
        file[name] = np.rec.fromarrays(fields, names=["index", *frame])
        for heading in frame:
            file[f"uns/{heading}_categories"] = frame[heading].cat.categories.to_numpy("S")
        return
    group = file.create_group(name)
    group.attrs.update({"_index": "_index", "column-order": list(frame)})
    group["_index"] = frame.index.to_numpy(object)
    for heading, column in frame.items():
        if column.dtype == "category" and version < 0.8:
            group[f"__categories/{heading}"] = column.cat.categories.to_numpy(object)
            group[heading] = column.cat.codes
            group[heading].attrs["categories"] = group[f"__categories/{heading}"].ref
        elif column.dtype == "category":
            group[f"{heading}/categories"] = column.cat.categories.to_numpy(object)
            group[f"{heading}/codes"] = column.cat.codes
        elif isinstance(column.dtype, np.dtype):
            group[heading] = column.to_numpy()
        else:
            kind, blank = (int, 0) if column.dtype.kind == "i" else (object, "")
            group[f"{heading}/values"] = column.to_numpy(kind, na_value=blank)
            group[f"{heading}/mask"] = column.isna()


def write_h5ad(path, main, obs=OBS, *, var=None, layers=(), raw=None, version=0.8, **layout):
    import h5py

    var, joint = pd.DataFrame(index=GENES) if var is None else var, "." if version < 0.7 else "/"
    matrices = {"X": main, f"raw{joint}X": raw} | {
        f"layers/{n}": v for n, v in dict(layers).items()
    }
    with h5py.File(path, "w") as file:
        for name, values in matrices.items():
            if values is not None:
                write_matrix(file, name, values, version, **layout)
        write_frame(file, "obs", obs, version)
        write_frame(file, "var", var, version)
        if raw is not None:
            write_frame(file, f"raw{joint}var", pd.DataFrame(index=GENES), version)
    return path


def tenx_texts(cells=slice(None), barcodes=BARCODES):
    """With a last row of antibodies."""
    counts = np.column_stack([COUNTS, np.full(len(COUNTS), 900)])[cells]
    entries = [f"{j + 1} {i + 1} {counts[i, j]}\n" for i, j in np.argwhere(counts)]
    size = f"{counts.shape[1]} {len(counts)} {len(entries)}\n"
    header = '%%MatrixMarket matrix coordinate integer general\n%metadata_json: {"format": 2}\n'
    features = [f"ENS{gene}\t{gene}\tGene Expression\n" for gene in GENES]
    return {
        "matrix.mtx": header + size + "".join(entries),
        "features.tsv": "".join(features) + "CD3\tCD3\tAntibody Capture\n",
        "barcodes.tsv": "".join(f"{barcode}\n" for barcode in np.array(barcodes)[cells]),
    }


def write_tenx(folder, texts=None, prefix="", suffix=".gz"):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in (texts or tenx_texts()).items():
        content = gzip.compress(text.encode(), 1) if suffix else text.encode()
        (folder / f"{prefix}{name}{suffix}").write_bytes(content)
    return folder


def write_tenx_h5(path, cells=slice(None), version=3):
    import h5py

    matrix, names = sparse.csc_array(COUNTS[cells].T), np.array(GENES, "S")
    features = {"genes": names, "gene_names": names}
    if version > 2:
        types = np.array(["Gene Expression"] * len(GENES), "S")
        features = {"features/id": names, "features/name": names, "features/feature_type": types}
    with h5py.File(path, "w") as file:
        group = file.create_group("matrix" if version > 2 else "GRCh38")
        parts = {part: getattr(matrix, part) for part in ("data", "indices", "indptr", "shape")}
        group.update(parts | features | {"barcodes": np.array(BARCODES, "S")[cells]})
    return path
