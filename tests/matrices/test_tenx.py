"""10x Genomics' folders and files, and the sheets that list their cells or samples."""

import pandas as pd
import pytest
from single_cells import (
    BARCODES,
    GENES,
    OBS,
    assert_sums,
    pooled,
    tenx_texts,
    told,
    write_tenx,
    write_tenx_h5,
)

from nonnull.io import sample_sheet, streams
from nonnull.io.files import check_output, input_paths

TEXTS = tenx_texts()
DONORS = OBS.drop_duplicates().astype(str).rename(columns={"donor": "sample"}).set_index("sample")


def changed(name, old, new):
    assert old in TEXTS[name]
    return TEXTS | {name: TEXTS[name].replace(old, new, 1)}


@pytest.mark.parametrize(
    ("inner", "prefix", "suffix"),
    [("", "", ".gz"), ("", "GSM1_pbmc.", ""), ("outs/filtered_feature_bc_matrix", "", ".gz")],
)
def test_a_folder(tmp_path, monkeypatch, inner, prefix, suffix):
    monkeypatch.setattr(streams, "BLOCK_BYTES", 1000)
    folder = write_tenx(tmp_path / inner, prefix=prefix, suffix=suffix)
    for source in (tmp_path, folder / f"{prefix}matrix.mtx{suffix}"):
        found = pooled(source, samples=OBS[::-1], with_annotations=True)
        assert_sums(found)
    assert found.annotations["gene_id"][0] == "ENSg0"
    assert "left out 1 of 'Antibody Capture'" in " ".join(told(found).read)


def turned(text):
    lines = [line.split() for line in text.splitlines()]
    return "\n".join(" ".join(w if w[0][0] == "%" else [w[1], w[0], w[2]]) for w in lines)


@pytest.mark.parametrize(
    "texts",
    [
        {name: text.replace("\n", "\r\n") for name, text in TEXTS.items()},
        {name: text + "\n\n" for name, text in TEXTS.items()},
        TEXTS | {"matrix.mtx": TEXTS["matrix.mtx"].replace(" ", " \t")},
        TEXTS | {"matrix.mtx": TEXTS["matrix.mtx"].replace(" 4\n", " 4.0e+00\n")},
        TEXTS | {"matrix.mtx": turned(TEXTS["matrix.mtx"])},
        TEXTS | {"barcodes.tsv": "x\n" + TEXTS["barcodes.tsv"]},
    ],
    ids=["Windows", "blank lines", "padded", "reals", "transposed", "header"],
)
def test_as_other_tools_write_it(tmp_path, texts):
    assert_sums(pooled(write_tenx(tmp_path, texts), samples=OBS))


def test_cell_ranger_2(tmp_path):
    texts = {name: text for name, text in TEXTS.items() if name != "features.tsv"}
    texts["genes.tsv"] = "".join(f"ENS{gene}\t{gene}\n" for gene in [*GENES, "last"])
    assert list(pooled(write_tenx(tmp_path, texts), samples=OBS).features) == [*GENES, "last"]


@pytest.mark.parametrize("version", [2, 3])
def test_an_h5_file(tmp_path, version):
    pytest.importorskip("h5py")
    assert_sums(pooled(write_tenx_h5(tmp_path / "cells.h5", version=version), samples=OBS))


@pytest.mark.parametrize("ending", ["-1", "", ".1"])
def test_barcodes_that_the_sheet_lacks_are_left_out(tmp_path, ending):
    sheet = OBS.rename(index=lambda barcode: barcode[:-2] + ending)[20:]
    found = pooled(write_tenx(tmp_path), samples=sheet)
    assert_sums(found, slice(20, None))
    assert "Left out 20 of the 240 barcodes" in " ".join(told(found).read)


def test_libraries_that_were_aggregated_keep_their_numbers(tmp_path):
    barcodes = [*BARCODES[:120], *(barcode[:-1] + "2" for barcode in BARCODES[:120])]
    write_tenx(tmp_path, tenx_texts(barcodes=barcodes))
    assert_sums(pooled(tmp_path, samples=OBS.set_axis([b.replace("-", ".") for b in barcodes])))
    with pytest.raises(ValueError, match="no column holds the names"):
        pooled(tmp_path, samples=OBS.set_axis([barcode[:-2] for barcode in barcodes])[120:])


@pytest.mark.parametrize("layout", ["folders", "prefixes", "h5"])
def test_several_samples(tmp_path, layout):
    # The same barcodes recur in each.
    barcodes = [BARCODES[i] for i in OBS.groupby("donor", observed=True).cumcount()]
    for donor in DONORS.index:
        cells = (OBS["donor"] == donor).to_numpy()
        if layout == "h5":
            pytest.importorskip("h5py")
            write_tenx_h5(tmp_path / f"{donor}_filtered_feature_bc_matrix.h5", cells)
        elif layout == "prefixes":
            write_tenx(tmp_path, tenx_texts(cells, barcodes), f"{donor}_")
        else:
            write_tenx(tmp_path / donor / "filtered_feature_bc_matrix", tenx_texts(cells, barcodes))
            write_tenx(tmp_path / donor / "raw_feature_bc_matrix")
    assert_sums(pooled(tmp_path, samples=DONORS, pool=None))
    if layout != "h5":
        for name in ("{0}_{1}", "{1}-{0}", "{1}"):
            sheet = OBS.set_axis(list(map(name.format, OBS["donor"], barcodes)))
            assert_sums(pooled(tmp_path, samples=sheet))


def test_samples_with_different_features(tmp_path):
    write_tenx(tmp_path / "d0")
    write_tenx(tmp_path / "d1", changed("features.tsv", "ENSg1", "other"))
    with pytest.raises(ValueError, match="'d0' and 'd1' have different features"):
        pooled(tmp_path, samples=DONORS)


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ({"notes.txt": ""}, "holds no 10x matrix"),
        ({"matrix.mtx": TEXTS["matrix.mtx"]}, "has no features.tsv"),
        (changed("matrix.mtx", "coordinate", "array"), "matrix.mtx.gz: it does not start as"),
        (changed("matrix.mtx", "13 1 900\n", ""), "its header says"),
        (changed("matrix.mtx", "13 1 900", "13 1 9,5"), r"matrix.mtx.gz: line \d is '13 1 9,5'"),
        (changed("matrix.mtx", "13 1 900", "13 1 9-5"), r"line \d is '13 1 9-5'"),
        (changed("matrix.mtx", "13 1 900", "14 1 900"), "not a row from 1 to 13"),
        (changed("matrix.mtx", "13 1 900", "13 1"), r"line \d is '13 1'"),
        (changed("matrix.mtx", "13 1 900", "13 1.5 9"), r"line \d is '13 1.5 9'"),
        (changed("barcodes.tsv", BARCODES[3], ""), "barcodes.tsv.gz has 239 lines"),
        (changed("barcodes.tsv", "\n", "\nAAAA\n"), "barcodes.tsv.gz has 241 lines"),
        (changed("barcodes.tsv", BARCODES[3], BARCODES[4]), "occur more than once"),
    ],
)
def test_bad_files(tmp_path, texts, message):
    with pytest.raises(ValueError, match=message):
        pooled(write_tenx(tmp_path, texts), samples=OBS)


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        (None, "give samples= a sheet with a row for each cell's barcode"),
        (pd.concat([OBS, OBS[:1]]), "sheet: the cell.* more than once"),
        (OBS.rename(index={name: name.lower() for name in BARCODES[50:]}), "190 of the 240 cells"),
    ],
)
def test_bad_sheets(tmp_path, sheet, message):
    with pytest.raises(ValueError, match=message):
        pooled(write_tenx(tmp_path), samples=sheet)


def test_a_long_sheet_reads_the_same_late_as_early(tmp_path, monkeypatch):
    lines = [f"c{i}, d{i % 7} ,NA" for i in range(3000)]
    lines[1000:1000] = ["# a note", "", ",,", 'x,"a,b"']
    lines[2000:2000] = ["short"]
    (tmp_path / "s").write_text("\n".join(["title", "cell,donor,group", *lines]))
    expected = sample_sheet.read_sample_sheet(tmp_path / "s", ["group"])
    assert [len(column) for column in expected.columns] == [3002] * 3
    monkeypatch.setattr(streams, "BLOCK_BYTES", 6000)
    monkeypatch.setattr(sample_sheet, "_OPENING_BYTES", 5000)
    assert sample_sheet.read_sample_sheet(tmp_path / "s", ["group"]) == expected
    (tmp_path / "s").write_text("\n".join(["cell,donor,group", *lines, "a,b,c,d"]))
    with pytest.raises(ValueError, match="line 3007 has 4 fields"):
        sample_sheet.read_sample_sheet(tmp_path / "s", ["group"])


def test_no_output_replaces_a_file_of_the_folder(tmp_path):
    folder = write_tenx(tmp_path / "run")
    (folder / "barcodes.tsv.gz").rename(tmp_path / "elsewhere")
    (folder / "barcodes.tsv.gz").symlink_to(tmp_path / "elsewhere")
    for source in (folder, folder / "matrix.mtx.gz"):
        for output in (folder / "features.tsv.gz", tmp_path / "elsewhere"):
            with pytest.raises(ValueError, match="among the input's files"):
                check_output(output, input_paths(source))
        check_output(folder / "report.html", input_paths(source))
