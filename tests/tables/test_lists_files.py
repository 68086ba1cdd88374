"""GMT files in, and names out as text, pages and CSV."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nonnull.features.names import PackedNames
from nonnull.io import gene_sets
from nonnull.io.gene_sets import read_gene_sets
from nonnull.report.csv_text import csv_text
from nonnull.report.document import Document, Table

GMT = "Wnt é\tsignals, of a kind\tNA\t007\tB\nShort\t\tB\n"
SETS = {"Wnt é": ["NA", "007", "B"], "Short": ["B"]}


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "sets.gmt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_gene_sets(path)

    return read


@pytest.mark.parametrize(
    "content",
    [
        *(GMT.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        gzip.compress(GMT.encode(), mtime=0),
        GMT.replace("\n", "\r\n"),
        GMT.replace("\n", "\r"),
        "# note\n\n" + GMT.replace("\n", "\t\t\n\t\t\n").rstrip(),
        GMT + GMT,
        '"Wnt é"\t"a\nb"\t"NA"\t 007 \t\tB\tNA\nShort\t\tB\n',
        'Wnt é,"a; b, c",NA,007,B\nShort,,B,,\n',
        "sep=;\nWnt é;a, b;NA;007;B\nShort;;B;;\n",
        "Wnt é\t\tNA,1.0\t007,0.5\tB,1.0\nShort\t\tB,1.0\n",
        "Wnt é\t\tNA, 007, B\nShort\t\tB\n",
    ],
    ids=lambda content: "",
)
def test_every_saved_form_gives_the_same_sets(read, content):
    assert read(content) == SETS


def test_sets_that_share_a_name_or_are_empty_are_kept(read):
    assert read("A\t\tx\nB\tnone\nA\t\ty\n") == {"A": ["x"], "B": [], "A (line 3)": ["y"]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no set in it has a member"),
        ("term\tgene\nA\tx\n", "no set in it has a member"),
        ("A\t\tx\nB about y z\n", "line 2 holds only 'B about y z'"),
        ("A\t\tx\n\t\ty\n", "line 2 starts with an empty field"),
        (b"PK\x03\x04", "workbook"),
        (gzip.compress(GMT.encode())[:-9], "damaged"),
        ("A\t\tx\nB\t\tx\nC\t\tx\n", "over 2 sets"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\t" not in value else "",
)
def test_bad_files(read, content, message, monkeypatch):
    monkeypatch.setattr(gene_sets, "MOST_SETS", 2)
    with pytest.raises(ValueError, match=f"sets.gmt: .*{message}"):
        read(content)


def test_csv_holds_no_formula_and_changes_no_number():
    names = ["=1+1", " +a", "\t-b", "@c", "NA", "007", 'a,"b"', "x\x1b[2J\ny"]
    text = csv_text(pd.DataFrame({"=name": names, "value": -1.5}))
    back = pd.read_csv(io.StringIO(text), dtype=str, keep_default_na=False)
    safe = ["'=1+1", "' +a", "' -b", "'@c", "NA", "007", 'a,"b"', "x\ufffd[2J y"]
    assert back.to_dict("list") == {"'=name": safe, "value": ["-1.5"] * 8}


def test_a_part_can_be_for_one_form_and_text_is_aligned_left():
    document = Document("title", [])
    document.add("Both", Table(pd.DataFrame({"set": ["a", "long"], "n": [1000, 1]}), left=["set"]))
    document.add(None, "paged", only="page")
    document.add("Typed", only="text")
    rows = "    set        n\n    a      1,000\n    long       1\n"
    assert document.text() == f"Both\n{rows}\nTyped\n"
    assert "paged" in document.html() and "Typed" not in document.html()
    assert '<td class="name">a</td><td class="number">1,000</td>' in document.html()


@given(st.lists(st.text(), min_size=1, max_size=5), st.integers(0, 999))
def test_packed_names_come_back(words, seed):
    rng, packed = np.random.default_rng(seed), PackedNames()
    names = rng.choice(np.array(words, dtype=object), 9000)
    for part in np.split(names, [0, 7, 5000]):
        packed.extend(part)
    positions = rng.integers(0, len(packed), 50)
    assert list(packed[positions]) == [n.replace("\0", "\ufffd").strip() for n in names[positions]]
