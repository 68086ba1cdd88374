"""An AnnData, in memory or in its file: its layers, its obs, and the sheets that add to it."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from single_cells import COUNTS, GENES, LOGS, OBS, assert_sums, pooled, told, write_h5ad

from nonnull.io import pieces
from nonnull.matrices import metadata
from nonnull.matrices.experiment import read_experiment

h5py = pytest.importorskip("h5py")
CSR = sparse.csr_matrix(COUNTS, dtype="f4")
DONORS = OBS.drop_duplicates().astype(str).sort_values("donor").reset_index(drop=True)


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(pieces, "PIECE_VALUES", 300)
    return tmp_path / "cells.h5ad"


def in_memory(main=CSR, obs=OBS, **parts):
    return SimpleNamespace(X=main, obs=obs, var_names=pd.Index(GENES), **parts)


@pytest.mark.parametrize("form", [sparse.csr_matrix, sparse.csc_matrix, np.asarray])
@pytest.mark.parametrize(("version", "compression"), [(0.6, None), (0.7, "lzf"), (0.8, "gzip")])
def test_every_encoding(path, form, version, compression):
    write_h5ad(path, form(LOGS), raw=form(COUNTS), version=version, compression=compression)
    assert_sums(pooled(path, layer="raw"))
    assert_sums(pooled(in_memory(form(COUNTS))))


def test_what_anndata_itself_writes(path):
    anndata = pytest.importorskip("anndata")
    data = anndata.AnnData(LOGS, OBS.copy(), pd.DataFrame(index=GENES), layers={"counts": CSR})
    data.raw = anndata.AnnData(CSR.tocsc(), var=data.var)
    data.write_h5ad(path, compression="gzip")
    for source in (data, path, anndata.read_h5ad(path, backed="r")):
        assert_sums(pooled(source))
        assert_sums(pooled(source, layer="raw"))


def test_missing_labels_and_annotations(path):
    is_kept = np.arange(240) % 7 > 0
    var = pd.DataFrame({"chromosome": pd.array([1, None] * 6, "Int64")}, GENES)
    for dtype in ("category", "string"):
        obs = OBS.assign(condition=OBS["condition"].astype(dtype).where(is_kept))
        found = pooled(write_h5ad(path, CSR, obs, var=var), with_annotations=True)
        assert_sums(found, is_kept)
        assert found.annotations["chromosome"].tolist() == ["1", ""] * 6


def test_counts_are_sought_when_x_has_none(path):
    write_h5ad(path, LOGS, layers={"spliced": CSR * 2, "counts": CSR}, raw=CSR * 3)
    found = pooled(path)
    assert_sums(found)
    assert found.source["layer"] == "counts"
    assert "X does not hold counts, so those of the layer 'counts'" in " ".join(told(found).read)
    # Raw has all the genes, where X has only the most variable.
    assert_sums(pooled(write_h5ad(path, LOGS[:, :3], var=pd.DataFrame(index=GENES[:3]), raw=CSR)))


@pytest.mark.parametrize(
    ("main", "layer", "message"),
    [
        (LOGS, None, "'X' are not counts.*layer= one that holds counts: 'spliced'"),
        (CSR, "logs", "'logs' are not counts.*holds counts: 'X', 'spliced'"),
        (CSR, "count", "no layer is called 'count'; give layer= one of 'X', 'logs', 'spliced'"),
        (None, None, "X is empty; give layer= one of 'logs', 'spliced'"),
        (CSR[:, :5], None, "X has 240 observations of 5 features"),
    ],
)
def test_layers_that_will_not_do(path, main, layer, message):
    layers = {"logs": LOGS, "spliced": CSR}
    for source in (write_h5ad(path, main, layers=layers), in_memory(main, layers=layers)):
        with pytest.raises(ValueError, match=message):
            pooled(source, layer=layer)


def test_a_layer_of_something_else():
    with pytest.raises(ValueError, match="layer= is for an AnnData"):
        pooled(CSR.T, samples=OBS, layer="counts")


@pytest.mark.parametrize("form", [sparse.csr_matrix, sparse.csc_matrix, np.asarray])
def test_bulk_samples_are_not_pooled(path, form):
    obs = pd.DataFrame({"condition": ["ctrl", "drug", None] * 3}, list("abcdefghi")).astype(
        "category"
    )
    write_h5ad(path, form(LOGS[:9]), obs)
    for found in (read_experiment(path), read_experiment(path, samples=obs[::-1])):
        assert found.samples.names == tuple("abdegh")
        assert_array_equal(found.values, LOGS[[0, 1, 3, 4, 6, 7]].T)


def test_cells_are_not_taken_for_samples():
    obs = OBS.reset_index(drop=True)
    assert_sums(pooled(in_memory(obs=obs), pool=None))
    with pytest.raises(ValueError, match="single cells"):
        pooled(in_memory(obs=obs[["condition"]]), pool=None)


def test_cells_may_share_a_name():
    assert_sums(pooled(in_memory(obs=OBS.set_axis(["AAAC"] * 240))))


@pytest.mark.parametrize("heading", ["donor", "Patient ID"])
def test_a_sheet_of_donors(heading):
    # The cells are numbered, and so some are named like an age.
    data = in_memory(obs=OBS[["donor"]].reset_index(drop=True))
    sheet = DONORS.rename(columns={"donor": heading}).assign(age=range(30, 36))[::-1]
    found = pooled(data, samples=sheet, covariates="age")
    assert_sums(found)
    assert found.samples.variables["condition"].cells == list(DONORS["condition"])
    found = pooled(data, samples=sheet[1:])
    assert_sums(found, OBS["donor"] != "d5")
    assert "40 cell(s) whose 'donor' is not in the sample sheet: 'd5'" in told(found).warnings[0]
    with pytest.raises(ValueError, match="Is 'd05' the same as 'd5'"):
        pooled(data, samples=sheet.replace("d5", "d05"))


def test_a_sheet_of_cells_adds_to_obs():
    data, sheet = in_memory(obs=OBS[["donor"]]), OBS[["condition"]][:30:-1]
    assert_sums(pooled(data, samples=sheet), slice(31, None))
    sheet = sheet.reset_index()
    assert_sums(pooled(data, samples=sheet, groups=sheet["condition"]), slice(31, None))
    with pytest.raises(ValueError, match=r"no column holds the names of the cells.*has 'donor'"):
        pooled(data, samples=sheet[["condition"]])


def test_measurements_of_cells_are_read_only_if_named(monkeypatch):
    monkeypatch.setattr(metadata, "MOST_SAMPLES", 20)
    frame = OBS.assign(pct_mito=np.linspace(0, 1, 240), dose=0.5)
    for design, has_it in (("~ dose", False), ("~ log(`pct mito`)", True)):
        sheet = metadata.SheetOptions(None, False, (design,)).from_frame(frame, "obs")
        assert ("pct_mito" in sheet.headings, "dose" in sheet.headings) == (has_it, True)


@pytest.mark.parametrize(
    ("part", "place", "value"),
    [("X/indices", 700, 12), ("X/indices", 5, -1), ("X/indptr", 9, 0), ("obs/donor/codes", 0, 99)],
)
def test_damaged_indices(path, part, place, value):
    with h5py.File(write_h5ad(path, CSR), "r+") as file:
        file[part][place] = value
    with pytest.raises(ValueError, match=r"cells.h5ad: .*damaged"):
        pooled(path)


def test_damaged_files(path):
    content = write_h5ad(path, CSR, compression="gzip").read_bytes()
    with h5py.File(path) as file:
        start = file["X/data"].id.get_chunk_info(0).byte_offset
    for damaged in (content[:-2000], content[:start] + bytes(20) + content[start + 20 :]):
        path.write_bytes(damaged)
        with pytest.raises(ValueError, match="damaged or cut short"):
            pooled(path)
    with h5py.File(path, "w") as file:
        file["values"] = COUNTS
    with pytest.raises(ValueError, match="neither AnnData's nor Cell Ranger's"):
        pooled(path)
