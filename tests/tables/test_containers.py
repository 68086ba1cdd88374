"""Compressed files, archives, Parquet, .h5ad and workbooks give the table that was put in."""

import bz2
import datetime
import gzip
import hashlib
import io
import lzma
import re
import sys
import tarfile
import zipfile

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import zstandard
from helpers import is_treated
from numpy.testing import assert_array_equal, assert_equal

from nonnull.formats.options import TableOptions
from nonnull.io import frames, streams, table, workbooks
from nonnull.io.gene_sets import read_gene_sets
from nonnull.io.opening import open_table
from nonnull.io.table import Wanted
from nonnull.matrices.experiment import read_experiment
from nonnull.spelling import as_flags
from nonnull.tables.loading import load

RNG = np.random.default_rng(0)
FRAME = pd.DataFrame({"gene": [f"g{i}" for i in range(300)], "z": RNG.normal(size=300).round(4)})
CSV = FRAME.to_csv(index=False).encode()
OTHER = FRAME[:100].to_csv(index=False).encode()
COUNTS = pd.DataFrame(RNG.poisson(50, (40, 4)), FRAME.gene[:40], list("abcd"))
SAMPLES = pd.DataFrame({"sample": list("abcd"), "condition": ["control"] * 2 + ["treated"] * 2})
zstd = zstandard.ZstdCompressor(write_checksum=True).compress


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in files.items():
            archive.writestr(name, part)
    return content.getvalue()


def workbook(**sheets):
    content = io.BytesIO()
    with pd.ExcelWriter(content, engine="openpyxl") as book:
        for name, frame in sheets.items():
            frame.to_excel(book, sheet_name=name, index=False)
    return content.getvalue()


def h5ad(**parts):
    """Laid out as anndata writes it. X has no stored values, and would fill any memory."""

    def write(group, key, value):
        if isinstance(value, pd.DataFrame):
            write(group, key, {"_index": value.index, **dict(value.items())})
            group[key].attrs.update({"_index": "_index", "column-order": list(value)})
        elif isinstance(value, dict):
            inner = group.create_group(key)
            for name, part in value.items():
                write(inner, name, part)
        elif isinstance(getattr(value, "dtype", None), pd.CategoricalDtype):
            write(group, key, {"codes": value.cat.codes, "categories": value.cat.categories})
        else:
            group[key] = value.tolist() if isinstance(value, pd.Series | pd.Index) else value

    content = io.BytesIO()
    with h5py.File(content, "w") as file:
        file.create_dataset("X", (10**6, 10**6), "f4", chunks=(10, 10))
        for key, value in ({"obs": {}, "var": FRAME.set_index("gene")[[]]} | parts).items():
            write(file, key, value)
    return content.getvalue()


LONG = pd.DataFrame(
    {
        "group": np.repeat(["B", "10", "2"], 100),
        "names": FRAME.gene,
        "scores": FRAME.z,
        "logfoldchanges": (FRAME.z / 2).round(3),
        "pvals": RNG.random(300),
        "pvals_adj": RNG.random(300),
    }
)


def ranking(long, method="wilcoxon"):
    types = {"names": h5py.string_dtype(), "scores": "f4", "logfoldchanges": "f4"}
    groups = dict(list(long.groupby("group", sort=False)))
    return {"params": {"method": method, "use_raw": False, "layer": h5py.Empty("f4")}} | {
        key: np.array(
            list(zip(*(part[key] for part in groups.values()), strict=True)),
            [(group, types.get(key, "f8")) for group in groups],
        )
        for key in long.columns[1:]
    }


BOOK = workbook(only=FRAME)
CONTAINERS = {
    "bzip2, level 1": bz2.compress(CSV, 1),
    "bzip2, in two parts": bz2.compress(CSV[:999], 5) + bz2.compress(CSV[999:], 5),
    "xz": lzma.compress(CSV[:99]) + bytes(4) + lzma.compress(CSV[99:]),
    "zstd": zstd(CSV),
    "zstd, in frames": b"".join(zstd(CSV[i : i + 500]) for i in range(0, len(CSV), 500)),
    "pzstd": b"\x50\x2a\x4d\x18\x04\0\0\0\0\0\0\0" + zstd(CSV),
    "zip": zipped({"a/": "", "a/t.csv": CSV, "__MACOSX/a/._t.csv": "x", "a/.DS_Store": "x"}),
    "zip with notes": zipped({"README.txt": "1\n2\n3\n", "t.csv": CSV, "volcano.png": "x"}),
    "gzip in zip": zipped({"t.csv.gz": gzip.compress(CSV)}),
    "workbook in zip": zipped({"t.xlsx": BOOK}),
    "parquet": FRAME.to_parquet(row_group_size=70, write_page_checksum=True),
    "parquet with an index": FRAME.set_index("gene").to_parquet(),
    "parquet of float32": FRAME.astype({"z": "f4"}).to_parquet(),
    "parquet of text": FRAME.astype({"z": str, "gene": "category"}).to_parquet(),
    "parquet in gzip": gzip.compress(FRAME.to_parquet()),
    "h5ad, in var": h5ad(var=FRAME.set_index("gene")),
    "h5ad, in varm": h5ad(varm={"de": FRAME.astype({"gene": "category"})}),
    "h5ad in gzip": gzip.compress(h5ad(uns={"de": {"treated": FRAME}})),
}


class Pipe(io.BytesIO):
    def seekable(self):
        return False

    def seek(self, *_):
        raise io.UnsupportedOperation


@pytest.fixture
def saved(tmp_path):
    def save(content, name="table"):
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return save


@pytest.fixture
def read(saved):
    return lambda content, **options: load(saved(content), TableOptions(**options))


def whole(source, sheet=None, **wanted):
    """The table, its cells and its blocks."""
    with open_table(source, sheet, None, 0) as (opened, _):
        numbers = opened.layout.numeric
        texts = [i for i in range(len(opened.names)) if i not in numbers]
        blocks = list(opened.blocks(Wanted(numbers, texts, frozenset(), **wanted)))
    parts = zip(*(block.numbers + block.texts for block in blocks), strict=True)
    columns = dict(sorted(zip(numbers + texts, map(np.concatenate, parts), strict=True)))
    return opened, {opened.names[i]: cells.tolist() for i, cells in columns.items()}, blocks


@pytest.mark.parametrize("piped", [False, True])
@pytest.mark.parametrize("name", CONTAINERS)
def test_every_container_gives_the_values_and_its_own_hash(saved, monkeypatch, name, piped):
    monkeypatch.setattr(streams, "BLOCK_BYTES", 1000)
    monkeypatch.setattr(frames, "_BATCH_ROWS", 64)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(Pipe(CONTAINERS[name])))
    dataset = load("-" if piped else saved(CONTAINERS[name]), TableOptions())
    assert_array_equal(dataset.model.values, np.sort(FRAME.z))
    assert dataset.account.source["sha256"] == hashlib.sha256(CONTAINERS[name]).hexdigest()


@pytest.mark.parametrize("name", CONTAINERS)
def test_a_file_that_is_cut_short_is_refused(read, name):
    content = CONTAINERS[name]
    for length in (30, len(content) // 2, len(content) - 3):
        with pytest.raises(ValueError, match="damaged or cut short"):
            read(content[:length])


@pytest.mark.parametrize("name", ["xz", "zstd", "zip", "parquet", "bzip2, in two parts"])
def test_a_changed_byte_is_noticed(read, name):
    content = bytearray(CONTAINERS[name])
    content[len(content) // 2] ^= 0x10
    with pytest.raises(ValueError, match="damaged or cut short"):
        read(bytes(content))


def test_a_gene_is_not_taken_for_a_signature(saved):
    assert whole(saved(b"PAR1\t1.5\nPAR2\t2.5\n"))[0].layout.numeric == [1]


def test_choosing_in_an_archive(read):
    book = workbook(first=FRAME[:50], second=FRAME[:60])
    content = zipped({"de/all.csv": CSV, "de/some.csv": OTHER, "book.xlsx": book})
    with pytest.raises(ValueError, match=r"'de/all.csv', 'de/some.csv', .*choose one with sheet="):
        read(content)
    with pytest.raises(ValueError, match=r"give sheet= one of 'de/all.csv'"):
        read(content, sheet="none.csv")
    with pytest.raises(ValueError, match=r"'first', 'second'.*sheet=\"book.xlsx/NAME\""):
        read(content, sheet="book.xlsx")
    with as_flags(), pytest.raises(ValueError, match=r"with --sheet .*--sheet 'book.xlsx/NAME'"):
        read(content, sheet="book.xlsx")
    for sheet, name, rows in [
        ("de/all.csv", "de/all.csv", 300),
        ("Some.csv", "de/some.csv", 100),
        ("book.xlsx/second", "book.xlsx/second", 60),
    ]:
        source = read(content, sheet=sheet).account.source
        assert (source["sheet"], source["rows"]) == (name, rows)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (zipped({}), {}, "holds no file"),
        (zipped({"inner.zip": CONTAINERS["zip"]}), {}, "inside another"),
        (zipped({"mimetype": "", "content.xml": ""}), {}, r"\.ods.*save it as \.xlsx"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", {}, r"legacy \.xls.*save it as \.xlsx"),
        (gzip.compress(b"X\n\0\0\0\3"), {}, r"\.rds file.*readRDS"),
        (CONTAINERS["parquet"], {"sheet": "a"}, "leave it out"),
        (CONTAINERS["parquet"], {"skip": 1}, "leave it out"),
        (FRAME[:0].to_parquet(), {}, "empty"),
    ],
    ids=range(8),
)
def test_refusals(read, content, options, message):
    with pytest.raises(ValueError, match=message):
        read(content, **options)


@pytest.mark.parametrize("write", [pd.DataFrame.to_feather, pd.DataFrame.to_pickle])
def test_the_advised_conversion_works(read, tmp_path, monkeypatch, write):
    monkeypatch.chdir(tmp_path)
    write(FRAME, "given")
    with pytest.raises(ValueError, match="not a text table") as refusal:
        load("given", TableOptions())
    code, made = re.search(r'(pandas\S+\("(\S+)"\))', str(refusal.value)).groups()
    exec(code, {"pandas": pd, "FILE": "given"})
    assert load(made, TableOptions()).model.n == 300


def test_a_tar_archive_is_not_read_as_text(read, saved, tmp_path):
    with tarfile.open(tmp_path / "t.tgz", "w:gz") as archive:
        archive.add(saved(CSV, "t.csv"), "t.csv")
    with pytest.raises(ValueError, match="tar -xf"):
        load(tmp_path / "t.tgz", TableOptions())


@pytest.mark.parametrize(
    ("name", "module"),
    [("zstd", "zstandard"), ("parquet", "pyarrow.parquet"), ("h5ad, in var", "h5py")],
)
def test_a_missing_library_is_named(read, monkeypatch, name, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ValueError, match=f"pip install {module.partition('.')[0]}$"):
        read(CONTAINERS[name])


def test_the_limits_hold_in_every_container(read, monkeypatch):
    monkeypatch.setattr(streams, "SMALL_BYTES", 10_000)
    ones = pd.DataFrame({"z": np.ones(100_000)})
    text = ones.to_csv(index=False).encode()
    columns = ones.to_parquet(use_dictionary=False, compression="zstd", data_page_size=10**7)
    for content in (zstd(text), zipped({"t": text}), columns):
        with pytest.raises(ValueError, match="100 times its size"):
            read(content)
    monkeypatch.setattr(streams, "SMALL_BYTES", 10**6)
    monkeypatch.setattr(table, "MOST_ROWS", 299)
    for content in (CONTAINERS["parquet"], h5ad(uns={"rank_genes_groups": ranking(LONG)})):
        with pytest.raises(ValueError, match="over 299 rows"):
            read(content)


def test_a_large_h5ad_file_is_neither_refused_nor_hashed(read, monkeypatch):
    content = h5ad(var=FRAME.set_index("gene"), layers={"counts": np.ones(10_000)})
    monkeypatch.setattr(streams, "BLOCK_BYTES", 1000)
    monkeypatch.setattr(streams, "MOST_BYTES", 50_000)
    monkeypatch.setattr(streams, "MOST_HASHED_BYTES", 50_000)
    assert (
        read(content).account.source["sha256"]
        == load(FRAME, TableOptions()).account.source["sha256"]
    )


def test_the_types_of_parquet(saved):
    columns = [
        pa.array([1, None]),
        pa.array([[1], [2]]),
        pa.array([b"a", None]),
        pa.array([1.5, 2.5]),
        pa.array(["1.25", None]).cast(pa.decimal128(5, 2)),
        pa.array([7.5, 8.5]),
    ]
    path = saved(b"")
    pq.write_table(pa.table(columns, ["cluster", "list", "id", "P.Value", "P", "P.Value"]), path)
    opened, _, (block,) = whole(path)
    assert opened.names == ["cluster", "id", "P.Value", "P", "P.Value"]
    assert_equal(block.numbers, [[1, np.nan], [1.5, 2.5], [1.25, np.nan], [7.5, 8.5]])
    assert [opened.sample_texts(i) for i in (0, 1)] == [["1", ""], ["a", ""]]


def test_a_stored_index_names_the_rows_even_if_it_is_numbers(saved):
    opened, cells, _ = whole(saved(pd.DataFrame({"z": [0.5, 1.5, 2]}, [7157, 672, 1]).to_parquet()))
    assert (opened.layout.numeric, cells[""]) == ([1], ["7157", "672", "1"])


def test_single_precision_is_read_as_its_text_would_be():
    values = (RNG.normal(size=5000) * 10.0 ** RNG.integers(-37, 37, 5000)).astype("f4")
    values[:4] = 0.05, 0, np.inf, 3e38
    _, cells, (block,) = whole(pd.DataFrame({"x": values, "p": values}), limits=frozenset([1]))
    assert cells["x"] == pytest.approx([float(str(value)) for value in values], rel=1e-15, abs=0)
    assert cells["x"][:2] == [0.05, 0]
    assert (cells["p"][1], np.flatnonzero(block.limited[1]).tolist()) == (2.0**-149, [1])


def test_scanpys_rankings_are_one_long_table(saved):
    numbered = LONG[100:].assign(names=list(map(str, range(200))))
    assert whole(saved(h5ad(uns={"a": ranking(numbered)})))[1] == numbered.to_dict("list")
    pair = ranking(LONG[:100], "t-test")
    pair["pts"] = pd.DataFrame({"B": np.arange(300) / 300}, FRAME.gene)[::-1]
    path = saved(h5ad(uns={"pair": pair, "rank_genes_groups": ranking(LONG), "pca": {"n": 3}}))
    opened, cells, _ = whole(path)
    assert opened.sheet == "rank_genes_groups"
    assert cells == LONG.to_dict("list") and list(cells) == list(LONG)
    facts = {"method": "wilcoxon", "use_raw": "False", "genes": "300", "genes_ranked": "100"}
    assert opened.facts == facts
    opened, cells, _ = whole(path, "pair")
    expected = LONG[:100].drop(columns="group").assign(pct_nz_group=np.arange(100) / 300)
    assert (cells, opened.facts["method"]) == (expected.to_dict("list"), "t-test")


def test_an_h5ad_file_gets_advice_that_works(read, saved):
    logreg = ranking(LONG[["group", "names", "scores"]], "logreg")
    for uns, cause in [({}, "no results"), ({"rank_genes_groups": logreg}, "no p-values")]:
        with pytest.raises(ValueError, match=f'{cause}.*rank_genes_groups.*method="wilcoxon"'):
            read(h5ad(uns=uns))
    several = h5ad(uns={"a": FRAME}, varm={"b": FRAME[:50]})
    with pytest.raises(ValueError, match="'a', 'varm/b'; choose one with sheet="):
        read(several)
    with pytest.raises(ValueError, match="give sheet= one of 'a', 'varm/b'"):
        read(several, sheet="c")
    assert [read(several, sheet=name).model.n for name in ("uns/a", "varm/b", "b")] == [300, 50, 50]
    unknown = saved(h5ad(uns={"mine": FRAME.rename(columns={"z": "shift"})}))
    with pytest.raises(ValueError, match="name that with sheet="):
        whole(unknown)
    assert whole(unknown, "mine")[1]["shift"] == FRAME.z.tolist()


@pytest.mark.parametrize(
    "pack",
    [
        pd.DataFrame.to_parquet,
        lambda frame: zstd(frame.to_csv().encode()),
        lambda frame: zipped({"t.csv": frame.to_csv()}),
    ],
    ids=["parquet", "zstd", "zip"],
)
def test_matrices_and_sample_sheets(saved, pack):
    samples = saved(pack(SAMPLES.set_index("sample")[::-1]), "samples")
    experiment = read_experiment(saved(pack(COUNTS)), "condition", samples=samples)
    assert list(experiment.features) == list(COUNTS.index)
    assert_array_equal(experiment.values, COUNTS[list(experiment.samples.names)])
    assert is_treated(experiment.samples).tolist() == [
        name in "cd" for name in experiment.samples.names
    ]


def test_gene_sets_in_an_archive(saved):
    assert read_gene_sets(saved(zipped({"s.gmt": "A\t\tx\ty\n"}))) == {"A": ["x", "y"]}


def test_every_kind_of_cell_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    rows = [("gene", "z"), *[("g", 0.5)] * 9, (7157, 2), (datetime.datetime(2020, 3, 1), "1.5")]
    rows += [(None, None), ("a", "#N/A"), ("b", "#DIV/0!"), ("c", True), (" d ", None)]
    for line, row in enumerate(rows, start=3):
        for column, value in enumerate(row, start=2):
            book.active.cell(line, column, value)
    book.create_sheet("empty")
    book.copy_worksheet(book.active).sheet_state = "hidden"
    book.save(tmp_path / "book.xlsx")
    _, cells, (block,) = whole(tmp_path / "book.xlsx")
    assert cells["gene"][9:] == ["7157", "2020-03-01 00:00:00", "a", "b", "c", "d"]
    assert_equal(cells["z"][9:], [2, 1.5, *[np.nan] * 4])
    assert {block.lines[row]: why for row, why in block.faults.items()} == {
        17: "column 'z' holds '#DIV/0!', which is not a number",
        18: "column 'z' holds 'True', which is not a number",
    }


def test_a_far_cell_does_not_fill_the_memory(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(BOOK))
    book.active["XFD9000"] = " "
    book.save(tmp_path / "book.xlsx")
    assert whole(tmp_path / "book.xlsx")[1] == FRAME.to_dict("list")


def edited(*changes):
    """`BOOK`, with each pattern replaced in all its parts."""
    with zipfile.ZipFile(io.BytesIO(BOOK)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for pattern, replacement in changes:
        assert any(re.search(pattern, part) for part in parts.values())
        parts = {name: re.sub(pattern, replacement, part) for name, part in parts.items()}
    return parts


OTHER_WRITERS = {
    "strict": [
        ("schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml"),
        ("schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument"),
    ],
    "invalid fill": [("<fill>.*?</fill>", "<fill/>")],
    "invalid margin": [('left="0.75"', 'left="0,75"')],
    "unknown setting": [("<workbookView ", '<workbookView WindowWidth="1" ')],
    "declared too small": [('<dimension ref="[^"]*"', '<dimension ref="A1"')],
    "declared too large": [('<dimension ref="[^"]*"', '<dimension ref="A1:XFD1048576"')],
    "no references": [(r' r="\w+"', "")],
    "relative links": [('"/xl/worksheets', '"worksheets')],
    "formulas": [("<v>", "<f>1+1</f><v>")],
}


@pytest.mark.parametrize("name", OTHER_WRITERS)
def test_workbooks_as_other_programs_write_them(saved, name):
    assert whole(saved(zipped(edited(*OTHER_WRITERS[name]))))[1] == FRAME.to_dict("list")


def test_shared_strings_in_runs_and_numbers_that_are_not_finite(saved):
    parts = edited(
        ('<c r="A2".*?</c>', '<c r="A2" t="s"><v>1</v></c>'),
        ('<c r="B2".*?</c>', '<c r="B2"><v>NaN</v></c>'),
        ('<c r="B3".*?</c>', '<c r="B3"><v>-Infinity</v></c>'),
    )
    runs = "<r><t>T</t></r><r><t>P_x0035_3</t></r><rPh><t>guide</t></rPh>"
    parts["xl/sharedStrings.xml"] = f'<sst xmlns="urn:sheet"><si/><si>{runs}</si></sst>'
    cells = whole(saved(zipped(parts)))[1]
    assert_equal([cells["gene"][0], *cells["z"][:2]], ["TP53", np.nan, -np.inf])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("<v>.*?</v>", "<f>1+1</f>"), "if they are formulas"),
        (('<row r="301"', '<row r="2000000"'), "over 1,048,576 rows"),
        (('<row r="301"', '<row r="7"'), "row 7 comes after row 300"),
        (("</sheetData>", ""), "not a readable .xlsx workbook"),
        (("</sheetData>", " " * 200_000 + "</sheetData>"), "unpacks to over"),
    ],
    ids=["unsaved formulas", "too long", "out of order", "cut short", "too large"],
)
def test_workbooks_that_are_refused(read, monkeypatch, change, message):
    monkeypatch.setattr(workbooks, "MOST_WORKBOOK_BYTES", 200_000)
    with pytest.raises(ValueError, match=message):
        read(zipped(edited(change)))
