import bz2
import gzip
import hashlib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nonnull.formats.options import TableOptions
from nonnull.io import streams, table
from nonnull.io.cells import is_number, to_number
from nonnull.io.opening import open_table
from nonnull.io.text import TextTable, _find_lines
from nonnull.spelling import as_flags
from nonnull.tables.loading import load

Z = np.random.default_rng(0).normal(size=300).round(4)
CLEAN = "gene,z,note\n" + "".join(f"g{i},{z},x\n" for i, z in enumerate(Z))
BARE = "".join(f"{z}\n" for z in Z)
SEMICOLONS = CLEAN.replace(",", ";")
FORMS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", " "),
    "aligned": CLEAN.replace(",", "    ").replace("\n", "\n  "),
    "pipes": CLEAN.replace(",", "|"),
    "row names": CLEAN.removeprefix("gene,").replace(",", " "),
    "quoted": CLEAN.replace(",x", ',"x, y ""z"""'),
    "line break in a cell": CLEAN.replace(",x", ',"x\ny"'),
    "stray quotes": CLEAN.replace(",", "\t").replace("\tx", '\t"3', 2),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "unicode minus": CLEAN.replace("-", "\u2212"),
    "titles": "Exported results\n# by a program, in 2024\n\n" + CLEAN,
    "comments": CLEAN.replace("g200,", "# second plate\ng200,"),
    "commented header": "#" + CLEAN,
    "upper case": CLEAN.upper(),
    "empty rows": CLEAN.replace("g100,", "\n,,\ng100,") + "\n\n",
    "trailing separators": CLEAN.replace("x\n", "x,\n"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "no last line feed": CLEAN.rstrip(),
    "bare": BARE,
    "bare with a long name": "My own score\n" + BARE,
    "bare with decimal commas": "score\n" + BARE.replace(".", ","),
    "pandas": pd.Series(Z).to_csv(),
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "legacy": CLEAN.replace("x", "\xe9").encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "bzip2": bz2.compress(CLEAN.encode()),
}


@pytest.fixture(params=["one block", "many blocks"])
def read(request, tmp_path, monkeypatch):
    """No result may depend on where a block ends."""
    if request.param == "many blocks":
        monkeypatch.setattr(streams, "BLOCK_BYTES", 1000)

    def reader(content, **options):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load(path, TableOptions(**options))

    return reader


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_values(read, form):
    dataset = read(FORMS[form])
    assert dataset.model.values == pytest.approx(np.sort(Z), abs=1e-15)
    assert (dataset.account.source["rows"], dataset.account.warnings) == (300, ())


def test_the_hash_is_of_the_stored_bytes(read):
    assert read(FORMS["gzip"]).account.source["sha256"] == hashlib.sha256(FORMS["gzip"]).hexdigest()


def test_only_a_needed_value_leaves_a_row_out(read):
    spellings = ["", "NA", "n/a", "NaN", "#N/A", "null", ".", " None "]
    dataset = read(
        CLEAN + "".join(f"h{i},{word},x\n" for i, word in enumerate(spellings)) + ",1,\n"
    )
    assert (dataset.account.source["used"], dataset.account.source["missing"]) == (301, 8)
    assert "8 that lack a needed value" in dataset.account.read[0]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("h,oops,x", "'oops', which is not a number"),
        ("h,TRUE,x", "not a number"),
        ("h,1_0,x", "not a number"),
        ('h,"1,5",x', "decimal mark"),
        ("h,1,5,x", "4 field"),
        ("h,1", "2 field"),
        ("gene,z,note", "not a number"),
        ("Total,12.5,", "a total"),
    ],
)
def test_a_bad_row_is_reported_with_its_line(read, row, cause):
    with pytest.raises(ValueError, match=f"line 302: .*{cause}"):
        read(f"{CLEAN}{row}\nh,1,x\n")
    dataset = read(f"{CLEAN}{row}\nh,1,x\n", drop_invalid=True)
    assert (dataset.account.source["used"], dataset.account.source["invalid"]) == (301, 1)
    assert "line 302" in dataset.account.warnings[0]


def test_a_fault_found_in_another_thread_is_worded_for_the_caller(read):
    with pytest.raises(ValueError, match="set decimal="):
        read(f'{CLEAN}h,"1,5",x\n')
    with as_flags(), pytest.raises(ValueError, match="set --decimal"):
        read(f'{CLEAN}h,"1,5",x\n')


@pytest.mark.parametrize("cell", ["oops", "#DIV/0!"])
def test_a_bad_first_cell_is_no_header_and_no_comment(read, cell):
    with pytest.raises(ValueError, match="line 2: "):
        read(f"score\n{cell}\n{BARE}")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("gene,z\n", "no column of numbers"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r", "not a text table"),
        (FORMS["gzip"][:-20], "cut short"),
        (b"PK\x03\x04 and no more", "not a readable .xlsx"),
        ("1.5," * 300_000, "line is longer"),
    ],
    ids=["empty", "header only", "image", "cut gzip", "cut xlsx", "endless line"],
)
def test_unreadable_files(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


def test_limits(read, monkeypatch):
    monkeypatch.setattr(streams, "SMALL_BYTES", 10_000)
    with pytest.raises(ValueError, match="100 times its size"):
        read(gzip.compress(b"1.5\n" * 100_000))
    monkeypatch.setattr(table, "MOST_ROWS", 1000)
    with pytest.raises(ValueError, match="over 1,000 rows"):
        read("z,count\n0,900\n1,200\n", family="poisson", column="z", frequency="count")
    monkeypatch.setattr(streams, "MOST_BYTES", 3000)
    with pytest.raises(ValueError, match="GB, which is the limit"):
        read(FORMS["gzip"])


def test_workbooks(tmp_path):
    path, frame = tmp_path / "book.xlsx", pd.DataFrame({"gene": range(300), "z": Z})
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["Some words"]}).to_excel(book, sheet_name="Notes", index=False)
        frame.to_excel(book, sheet_name="First", index=False, startrow=2, startcol=1)
    assert load(path, TableOptions()).model.values == pytest.approx(np.sort(Z))
    with pd.ExcelWriter(path, mode="a") as book:
        frame[:10].to_excel(book, sheet_name="Second", index=False)
    with pytest.raises(ValueError, match="'First', 'Second'; choose one with sheet="):
        load(path, TableOptions())
    assert load(path, TableOptions(sheet="second")).model.n == 10


def test_excluding_rows(read):
    assert (
        read(CLEAN + "c,bad,Control \n" * 5, exclude=["NOTE=control"]).account.source["excluded"]
        == 5
    )
    with pytest.raises(ValueError, match="matches no row"):
        read(CLEAN, exclude=["note=contrl"])


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(".,"))
def test_any_number_survives_its_spelling(value, mark):
    assert to_number(f" {value!r} ".replace(".", mark).replace("-", "\u2212"), mark) == value


@pytest.mark.parametrize("cell", ["-Infinity", "INF", "1E5", "1,5e-3", "1 000", "\u22121"])
def test_these_are_numbers(cell):
    assert is_number(cell) and not is_number(f"g{cell}")


def test_a_comma_before_three_digits_is_never_guessed():
    assert [to_number("1,234", mark) for mark in (None, ".", ",")] == [None, 1234, 1.234]


LIMITS = {"<0.001": 0.001, "< 2e-16": 2e-16, "<.0001": 1e-4, "<=0.05": 0.05, "\u22640.01": 0.01}
LIMITS |= {">0.99": 1.0, "> 0.05": 1.0}


@pytest.mark.parametrize("form", ["text", "decimal commas", "one column", "workbook", "frame"])
def test_limits_on_p_values(tmp_path, monkeypatch, form):
    monkeypatch.setattr(streams, "BLOCK_BYTES", 1000)
    frame = pd.DataFrame({"gene": "g", "p": [*LIMITS, "0.25"] * 40})
    source = tmp_path / "table.xlsx"
    if form == "workbook":
        frame.to_excel(source, index=False)
    elif form == "frame":
        source = frame
    else:
        text = (frame[["p"]] if form == "one column" else frame).to_csv(index=False, sep=";")
        source.write_text(text.replace(".", ",") if form == "decimal commas" else text)

    def blocks(limits):
        with open_table(source, None, None, 0) as (opened, _):
            assert opened.layout.numeric == [column]
            return list(opened.blocks(table.Wanted([column], [], frozenset(), limits=limits)))

    column = int(form != "one column")
    read = blocks(frozenset([column]))
    assert np.concatenate([b.numbers[0] for b in read]).tolist() == [*LIMITS.values(), 0.25] * 40
    assert np.concatenate([b.limited[column] for b in read]).tolist() == ([True] * 7 + [False]) * 40
    assert sum(len(block.faults) for block in blocks(frozenset())) == 280


@pytest.mark.parametrize("separator", ",;\t ")
def test_pandas_and_the_reader_of_cells_agree_on_messy_lines(tmp_path, monkeypatch, separator):
    rng = np.random.default_rng(0)
    names = ['"a b"', '"a""b"', f'"a{separator}b"', " a ", "", "NA", "#1", " TOTAL", "totally"]
    values = ["NA", "", " 1.5 ", "TRUE", "1e", "-Inf", '"2.5"', "\u22121", "<0.01", "\xa0"]
    values.append("0.00000000000000000000123")
    lines = ["gene z p".replace(" ", separator)]
    for row, z in enumerate(Z):
        cells = [f"g{row}", str(z), "0.5"]
        if row % 4 == 3:
            column = rng.integers(3)
            cells[column] = rng.choice(values if column else names)
        if row % 20 == 19:
            cells = [[], [""] * 3, ['""'] * 3, cells[:2], [*cells, ""], ["# a note"]][row // 20 % 6]
        lines.append(separator.join(cells))
    (tmp_path / "table").write_text("\n".join(lines), encoding="utf-8")
    wanted = table.Wanted([1, 2], [0], frozenset(), limits=frozenset([2]))

    def whole():
        with open_table(tmp_path / "table", None, None, 0) as (opened, _):
            (block,) = opened.blocks(wanted)
        return vars(block)

    quick, exact = TextTable._quick_block, []

    def spied(*arguments):
        exact.append(quick(*arguments) is None)
        return quick(*arguments)

    monkeypatch.setattr(TextTable, "_quick_block", spied)
    through_pandas = whole()
    assert exact == [False]
    monkeypatch.setattr(TextTable, "_quick_block", lambda *_: None)
    np.testing.assert_equal(through_pandas, whole())


@pytest.mark.parametrize("extra", [1, 256])
def test_a_line_with_more_fields_is_odd_however_many(extra):
    lines = _find_lines(b"a,1\n" + b"b,2" + b",3" * extra + b"\nc,4\n", ",", 2)
    assert list(lines.is_odd) == [False, True, False]
