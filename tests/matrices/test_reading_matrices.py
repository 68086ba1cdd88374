"""A matrix and its sample sheet, in the forms that tools and people save them."""

import bz2
import gzip
import hashlib
import io
import json
import logging
import sys
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from helpers import blocks_of, is_treated
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy import sparse

from nonnull.io import matrix as matrix_io
from nonnull.matrices.experiment import read_experiment
from nonnull.matrices.metadata import Column
from nonnull.results.messages import Account

NAMES = ["a1", "a2", "b1", "b2"]
GROUPS = ["ctrl", "ctrl", "drug", "drug"]
GENES = ["g1", "g2", "g3"]
VALUES = np.array([[1.5, 2, 3, 4], [50, 60, 70, 80], [0, 11, 0, 13]])
FRAME = pd.DataFrame(VALUES, pd.Index(GENES, name="gene"), NAMES)
MATRIX = FRAME.to_csv(lineterminator="\n")
SHEET = "sample,group\nb2,drug\na1,ctrl\nb1,drug\na2,ctrl\n"
BODY = MATRIX.partition("\n")[2]


def sheet_of(names):
    return "sample,group\n" + "".join(f"{n},{g}\n" for n, g in zip(names, GROUPS, strict=True))


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def from_files(matrix=MATRIX, listing=SHEET, **options):
        for name, content in (("counts", matrix), ("sheet", listing or "")):
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_experiment("counts", samples=listing and "sheet", **options)

    return from_files


def assert_usual(found, names=NAMES, features=GENES):
    assert_array_equal(found.values, VALUES)
    assert found.features.tolist() == features
    assert found.samples.names == tuple(names)
    assert is_treated(found.samples).tolist() == [False, False, True, True]


def told(found):
    return Account(found.source, found.about_samples + found.about_features)


def workbook(**sheets):
    content = io.BytesIO()
    with pd.ExcelWriter(content) as writer:
        for title, frame in sheets.items():
            frame.to_excel(writer, sheet_name=title)
    return content.getvalue()


SAVED = {
    "plain": lambda text: text,
    "tabs": lambda text: text.replace(",", "\t"),
    "spaces": lambda text: text.replace(",", "  "),
    "padded": lambda text: text.replace(",", ", "),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "titles": lambda text: "My study\nExported today, by me\n\n" + text,
    "comments": lambda text: "# made, by, a, tool\n" * 40 + text + "# the end\n",
    "commented header": lambda text: "#" + text,
    "trailing separators": lambda text: text.replace("\n", ",\n"),
    "R's row names": lambda text: text.partition(",")[2],
    "empty corner": lambda text: "," + text.partition(",")[2],
    "row numbers": lambda text: pd.read_csv(io.StringIO(text)).to_csv(),
    "workbook": lambda text: workbook(only=pd.read_csv(io.StringIO(text), index_col=0)),
}


@pytest.mark.parametrize("form", SAVED)
def test_saved_forms(load, form):
    assert_usual(load(SAVED[form](MATRIX), SAVED[form](SHEET)))


def test_one_workbook_holds_both(load):
    listing = pd.DataFrame({"group": GROUPS, "age": [3, 4, 5, 7]}, NAMES)
    both = workbook(samples=listing, counts=FRAME)
    found = load(both, both)
    assert_usual(found)
    assert found.source["sheet"] == "counts"


def test_standard_input(monkeypatch):
    piped = SimpleNamespace(buffer=io.BytesIO(MATRIX.encode()), isatty=lambda: False)
    monkeypatch.setattr(sys, "stdin", piped)
    assert_usual(read_experiment("-", dict(zip(NAMES, GROUPS, strict=True))))


def test_the_record_of_the_files(load):
    found = load()
    source = json.loads(json.dumps(found.source))
    assert source["sha256"] == hashlib.sha256(MATRIX.encode()).hexdigest()
    assert source["samples"]["sha256"] == hashlib.sha256(SHEET.encode()).hexdigest()
    assert (source["rows"], source["columns"], source["samples"]["rows"]) == (3, 4, 4)
    assert (found.source["name"], found.source["samples"]["name"]) == ("counts", "sheet")


@pytest.mark.parametrize("corner", ["gene,", "Analyte,", ",", ""])
@pytest.mark.parametrize("names", [["4", "2", "3", "1"], ["001", "01", "1e3", "1.0"]])
def test_names_that_are_numbers(load, corner, names):
    matrix = corner + ",".join(names) + "\n" + BODY.replace("g", "00")
    assert_usual(load(matrix, sheet_of(names)), names, ["001", "002", "003"])


@pytest.mark.parametrize(
    ("headings", "names"),
    [
        ("/x/y/a1.bam,a2.sorted.bam,b1_Aligned.sortedByCoord.out.bam,b2.hg38.bam", NAMES),
        ("a1/Aligned.out.bam,a2/Aligned.out.bam,b1/Aligned.out.bam,b2/Aligned.out.bam", NAMES),
        ("X1,X2,a.b,a.c", ["1", "2", "a-b", "a c"]),
        ("s1.bam,s1.2.bam,s10.bam,s1_2.bam", ["s1", "s1.2", "s10", "s1_2"]),
        ("Ctl 1,CTL_2,b,B", ["ctl_1", "ctl_2", "b", "B"]),
        ("Start,End,Total,Mean", ["Start", "End", "Total", "Mean"]),
    ],
)
def test_names_that_a_tool_changed(load, headings, names):
    assert_usual(load(f"gene,{headings}\n{BODY}", sheet_of(names)), names)


def test_feature_counts(load):
    extra = pd.DataFrame({"Chr": 1, "Start": 5, "End": "9;12", "Strand": "+", "Length": 7}, GENES)
    table = extra.join(FRAME.add_prefix("bam/").add_suffix(".bam")).rename_axis("Geneid")
    matrix = '# Program:featureCounts v2; Command:"featureCounts" "-a"\n' + table.to_csv(sep="\t")
    found = load(matrix)
    assert_usual(found)
    assert "'Chr', 'Start', 'End', 'Strand', 'Length'" in told(found).read[-1]
    assert_array_equal(load(matrix, None).values, VALUES)


def test_rows_that_are_no_features(load):
    header = MATRIX.partition("\n")[0]
    found = load(
        f"{header}\n,-,-,-,-\nN_unmapped,9,9,9,9\n{BODY}__no_feature,9,9,9,9\nTotal,9,9,9,9\n"
    )
    assert_usual(found)
    assert "Left out 3 row(s)" in told(found).read[-1]


def test_max_quant(load):
    others = {"Peptides": 3, "Intensity": 9, "Reverse": ["", "+", ""]}
    table = FRAME.add_prefix("Intensity ").mul(2).join(FRAME.add_prefix("LFQ intensity "))
    matrix = table.assign(**others).to_csv(sep="\t").replace("\t11.0", "\tFiltered")
    for found in (load(matrix), load(matrix, None)):
        assert_array_equal(found.values, [[1.5, 2, 3, 4], [np.nan, np.nan, np.nan, 13]])
        assert found.source["quantity"] == "LFQ intensity"
    with pytest.raises(ValueError, match="are not in sheet: 'LFQ intensity b2'"):
        load(matrix, SHEET.replace("b2,drug\n", ""))


def test_transposed(load):
    found = load(FRAME.T.assign(group=GROUPS).rename_axis("sample").to_csv())
    assert_usual(found)
    assert any("transposed" in sentence for sentence in told(found).read)
    assert_usual(read_experiment(FRAME.T, pd.Series(GROUPS, NAMES)))
    with pytest.raises(ValueError, match="seems to be transposed"):
        read_experiment(VALUES.T, GROUPS)


def test_repeated_features_keep_their_rows_in_any_order():
    names = ["x", "1-Mar", "x", "x#2", "", "x"]
    frame = pd.DataFrame(
        [[1, 2, 3, 4], [0] * 4, [4, 3, 2, 1], [5] * 4, [6] * 4, [9] * 4], names, NAMES
    )
    found = [read_experiment(f, pd.Series(GROUPS, NAMES)) for f in (frame, frame.iloc[::-1, ::-1])]
    assert found[0].features.tolist() == ["x#4", "1-Mar", "x#3", "x#2", "(unnamed)", "x"]
    assert found[1].features.tolist() == found[0].features.tolist()[::-1]
    assert ["dates" in w for w in told(found[0]).warnings] == [True, False]


@pytest.mark.parametrize("row", [1, 9000])
def test_cells_mean_the_same_early_and_late_in_a_file(load, row):
    def with_row(text):
        lines = [f"gene{i},1000,2000,3000,4000" for i in range(10_000)]
        return "\n".join(["gene,a1,a2,b1,b2", *lines[:row], text, *lines[row:]])

    found = load(with_row("NA ,-inf,Filtered,,7"))
    assert found.features[row] == "NA"
    assert_array_equal(found.values[row], [np.nan, np.nan, np.nan, 7])
    assert "-inf" in told(found).warnings[0]
    with pytest.raises(ValueError, match=f"counts: line {row + 2}: column 'a2' holds 'low'"):
        load(with_row("x,1,low,3,4"))


@pytest.mark.parametrize(
    ("matrix", "listing", "message"),
    [
        (MATRIX, SHEET + "c1,drug\n", r"of sheet are not in counts: 'c1'.*group empty or NA"),
        (MATRIX, SHEET.replace("b2,drug\n", ""), "in counts are not in sheet: 'b2'"),
        (MATRIX, SHEET.replace("b2", "b02"), "Is 'b02' the same as 'b2'"),
        (MATRIX, SHEET + "a1,drug\n", "sheet: the sample name.* 'a1' occur more than once"),
        (MATRIX.replace("a2", "a1"), SHEET, "counts: the sample name.* 'a1' occur more than once"),
        (MATRIX.replace("a2", "a1.1"), SHEET, "'a1.1' .* looks like a repeated sample"),
        (MATRIX.replace("a1", "x/a2.bam").replace(",a2", ",y/a2.bam"), SHEET, "not in counts"),
        (MATRIX.replace(",b2", ","), SHEET, "not in sheet: 'column 5'"),
        (MATRIX, SHEET + ",drug\n", "row 5 .* no sample name"),
        (MATRIX, SHEET + "c1,drug,x\n", "sheet: line 6 has 3 fields"),
        (MATRIX, "batch,group\n" + "x,ctrl\nx,drug\n" * 2, "no column holds the names"),
        (MATRIX, "sample,group\n", "sheet: it has no samples"),
        (BODY, SHEET, "counts: its columns have no names"),
        ("", SHEET, "counts: it is empty"),
        (MATRIX + "g4,1,2\n", SHEET, "line 5: it has 3 field"),
        (MATRIX + "g4,1,inf,3,4\n", SHEET, "infinite, the first for feature 'g4' in sample 'a2'"),
        ("gene;a1;a2;b1;b2\ng;1.234;998;870;912\n", SHEET, "'1.234' may be a whole number"),
    ],
)
def test_refusals(load, matrix, listing, message):
    with pytest.raises(ValueError, match=message):
        load(matrix, listing)


def test_samples_left_out_on_purpose(load):
    found = load(FRAME.assign(c1="failed", c2=0).to_csv(), SHEET + "c1,NA\nc2\nnever run,\n")
    assert_usual(found)
    assert "Left out 2 sample(s) with no group: 'c1', 'c2'." in told(found).read


def test_a_file_is_never_matched_by_position(load):
    with pytest.raises(ValueError, match="never by position"):
        load(listing=None, groups=GROUPS)
    load()
    with pytest.raises(ValueError, match="matched by name"):
        read_experiment(VALUES, samples="sheet")


def test_arrays():
    assert np.shares_memory(read_experiment(VALUES, GROUPS).values, VALUES)
    for values in (VALUES.tolist(), sparse.coo_matrix(VALUES), pd.DataFrame(VALUES)):
        assert_usual(read_experiment(values, GROUPS), "0123", [0, 1, 2])
    masked = read_experiment(np.ma.masked_equal(VALUES.astype(int), 0), GROUPS)
    assert_array_equal(np.isnan(masked.values), VALUES == 0)
    logs = np.where(VALUES == 0, -np.inf, VALUES)
    assert_array_equal(np.isnan(read_experiment(logs, GROUPS).values), VALUES == 0)
    assert np.isinf(logs).any()


def test_frames():
    assert np.shares_memory(read_experiment(FRAME, GROUPS).values, FRAME.to_numpy())
    annotated = FRAME.assign(gene_name=["A", "B", "C"], Length=5)
    for frame in (FRAME.reset_index(), annotated, FRAME.convert_dtypes(), FRAME.astype(str)):
        assert_usual(read_experiment(frame, GROUPS))
    assert_usual(read_experiment(FRAME.set_axis([7, 5, 9]), GROUPS), features=[7, 5, 9])
    with pytest.raises(ValueError, match="row 'g2': column 'a2' holds 'x'"):
        read_experiment(FRAME.assign(a2=[1, "x", 3]), GROUPS)


@pytest.mark.parametrize("form", [np.array, sparse.csr_matrix])
def test_anndata(form):
    obs = pd.DataFrame({"condition": pd.Categorical(GROUPS), "lane": [1, 2, 1, 2]}, NAMES)
    data = SimpleNamespace(X=form(VALUES.T), obs=obs, var_names=pd.Index(GENES))
    assert_usual(read_experiment(data))
    assert_usual(read_experiment(data, GROUPS))
    assert read_experiment(data).samples.metadata == [Column("lane", list("1212"))]


@pytest.mark.parametrize(
    "values",
    [None, {}, [1, 2], [[1, 2], [3]], [list("abcd")], VALUES * 1j, VALUES[:0], FRAME.iloc[:, :0]],
)
def test_what_is_no_matrix(values):
    with pytest.raises(ValueError, match=r"^the data: "):
        read_experiment(values)


@pytest.mark.parametrize("shape", [(5, 2001), (2_000_001, 4), (1_000_001, 100)])
def test_limits_come_before_a_dense_copy(shape):
    with pytest.raises(ValueError, match="limit"):
        read_experiment(sparse.coo_matrix(shape))


def test_progress_and_limits_in_a_file(load, monkeypatch, caplog):
    monkeypatch.setattr(matrix_io, "_VALUES_BETWEEN_REPORTS", 10)
    with caplog.at_level(logging.INFO, "nonnull.progress"):
        load()
    assert caplog.messages == ["Read 3 rows of the matrix"]
    monkeypatch.setattr(matrix_io, "MOST_FEATURES", 2)
    with pytest.raises(ValueError, match="counts: it has over 2 features"):
        load()


NAME = st.text("ab1 0.e-é", min_size=1, max_size=4).map(str.strip).filter(bool)


@given(
    st.lists(NAME, min_size=4, max_size=7, unique=True),
    st.lists(NAME | st.sampled_from(["NA", "None", "NaN"]), min_size=2, max_size=9, unique=True),
    st.sampled_from(",;\t"),
    st.integers(0, 99),
)
def test_what_is_written_is_read(tmp_path_factory, names, genes, separator, seed):
    rng, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("written")
    values = rng.normal(size=(len(genes), len(names)))
    values[rng.random(values.shape) < 0.1] = np.nan
    labels = rng.permutation(np.arange(len(names)) % 2)
    pd.DataFrame(values, pd.Index(genes, name="id"), names).to_csv(folder / "m", sep=separator)
    listing = pd.DataFrame({"group": labels, "sample": names}).sample(frac=1, random_state=seed)
    listing.to_csv(folder / "s", sep=separator, index=False)
    found = read_experiment(folder / "m", samples=folder / "s")
    assert (found.samples.names, found.features.tolist()) == (tuple(names), genes)
    assert_array_equal(found.values, values)
    assert_array_equal(is_treated(found.samples), labels)


@given(st.integers(0, 10**6))
def test_every_form_gives_the_same_experiment(tmp_path_factory, seed):
    rng, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("forms")
    genes = [f"g{i}" for i in range(rng.integers(2, 30))]
    # The last sample is in a third group, and is left out.
    groups = np.append(rng.permutation(np.arange(rng.integers(4, 10)) % 2), 2)
    names = [f"s{j}" for j in rng.permutation(groups.size)]
    values = rng.normal(size=(len(genes), len(names)))
    values[rng.random(values.shape) < 0.1] = np.nan
    ages, days = rng.integers(20, 80, (2, groups.size))
    listing = pd.DataFrame({"group": groups, "day": days % 2, "age": ages}, names)
    shuffled = listing.sample(frac=1, random_state=seed)
    frame = pd.DataFrame(values, genes, names)
    for name, table in {"wide": frame, "tall": frame.T, "sheet": shuffled}.items():
        table.to_csv(folder / name)
    forms = [
        (folder / "wide", folder / "sheet"),
        (folder / "tall", folder / "sheet"),
        (frame, shuffled),
        (frame.T, shuffled),
        (SimpleNamespace(X=values.T, obs=listing, var_names=genes), None),
        (values, listing),
    ]
    design = {"control": 0, "treated": 1, "block": "day", "covariates": "age"}
    for matrix, sheet in forms:
        found = read_experiment(matrix, samples=sheet, **design)
        samples = found.samples
        assert_array_equal(found.values, values[:, :-1])
        assert found.features.tolist() == (list(range(len(genes))) if matrix is values else genes)
        assert samples.names == tuple(names[:-1])
        assert samples.model.contrasts[0].name.endswith(",1,0")
        assert_array_equal(is_treated(samples), groups[:-1])
        assert_array_equal(blocks_of(samples), (days[:-1] % 2).astype(str))
        assert list(map(float, samples.variables["age"].cells)) == ages[:-1].tolist()
        assert (found.source["rows"], found.source["columns"]) == values.shape


@pytest.mark.parametrize(
    "name", ["yeast48_clean", "pickrell", "bottomly", "pasilla", "airway", "golub", "ups_spikein"]
)
def test_real_matrices(shared, name):
    matrix, listing = (shared / f"data/matrices/{name}.{end}" for end in ("tsv.gz", "samples.tsv"))
    groups = pd.read_csv(listing, sep="\t", index_col=0)["group"]
    control, treated = groups.unique()[:2]
    found = read_experiment(matrix, samples=listing, control=control, treated=treated)
    expected = pd.read_csv(matrix, sep="\t", index_col=0).loc[:, groups.isin([control, treated])]
    assert_array_equal(found.values, expected)
    assert found.features.tolist() == expected.index.tolist()
    assert_array_equal(is_treated(found.samples), groups[expected.columns] == treated)
    assert told(found).warnings == ()
