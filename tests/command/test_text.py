"""The short text: what it says, in what order, and what it leaves out."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import nonnull
from nonnull.cli import main
from nonnull.report import table_messages, tables
from nonnull.report.document import Document
from nonnull.report.wording import size_label
from nonnull.results.counts import Terms
from nonnull.results.messages import Kind, Message
from nonnull.tables import counting, directions


@pytest.fixture
def deseq2(tmp_path):
    rng = np.random.default_rng(0)
    se = rng.uniform(0.1, 0.3, 2000)
    change = rng.normal(np.repeat([2, -2, 0], [150, 50, 1800]), se)
    p = 2 * stats.norm.sf(abs(change / se))
    columns = {"baseMean": 100.0, "log2FoldChange": change, "lfcSE": se, "stat": change / se}
    table = pd.DataFrame(columns | {"pvalue": p, "padj": p}, [f"g{i}" for i in range(2000)])
    table.to_csv(tmp_path / "deseq2.csv")
    return str(tmp_path / "deseq2.csv")


def printed(capsys, *words):
    assert main(list(words)) == 0
    return capsys.readouterr().out


def test_the_answer_comes_first_and_the_rest_on_request(deseq2, capsys):
    short, result = printed(capsys, "estimate", deseq2), nonnull.estimate(deseq2)
    finding, table, *_, last = (" ".join(part.split()) for part in short.split("\n\n"))
    _, up, down, either = result.directions.astype(int).iloc[0]
    assert finding.startswith(f"With 95% confidence, at least {either} of 2,000 genes")
    assert f" 0 {up} {down} {either} " in table
    assert "log2 fold change" in table and "1 (2-fold)" in table
    assert "2,000 rows" in last and short.count("\n") <= 24
    assert not [word for word in ("Simes", "bulk", "population", "absolute") if word in short]
    long = printed(capsys, "estimate", deseq2, "--verbose")
    for part in ("Assumed", "top lists", "if independent", "If the noise is not as stated"):
        assert part in long and part not in short


def test_the_short_text_solves_only_what_it_shows(deseq2, capsys, monkeypatch):
    solved, count = [], directions.count
    monkeypatch.setattr(
        directions, "count", lambda data, *a, **k: solved.append(data.rows) or count(data, *a, **k)
    )
    monkeypatch.delattr(counting, "count")
    for name in ("count_at", "count_in_sets"):
        monkeypatch.delattr(directions, name)
    printed(capsys, "estimate", deseq2)
    assert solved == ["correlated"]


def test_independent_rows_are_told_what_to_give_and_it_works(capsys, tmp_path):
    path = str(tmp_path / "z.csv")
    text = " ".join(printed(capsys, "demo", "--save", path, "--thresholds", "0").split())
    assert "in every 10,000 rows like these" in text and "give --rows correlated" in text
    assert "of 10,000 rows" in printed(capsys, "estimate", path, "--rows", "correlated")


def test_caveats_belong_to_the_finding_in_every_form(deseq2):
    result = nonnull.estimate(deseq2, side="below", thresholds=[0]).one_side.result
    said = (
        table_messages.caveat_of_format("Mind the batches."),
        Message(Kind.REMARK, "", "Nothing needs doing."),
    )
    account = replace(result.basis.account, messages=(*result.basis.account.messages, *said))
    notes = {"approximate": "the errors are derived", "no_sizes": "There are no sizes."}
    result = replace(result, basis=replace(result.basis, account=account, **notes))
    document = tables.counts_document(result, None, draw=None)
    short = " ".join(document.text().split())
    for text in (
        short.partition("At least this many")[0],
        tables.sentence(result),
        document.html(),
    ):
        assert "Mind the batches. Sizes are approximate: the errors are derived." in text
    assert short.count("There are no sizes.") == 1 and "Nothing needs doing." not in short
    assert "Nothing needs doing." in document.text(verbose=True)


@pytest.mark.parametrize(
    ("unit", "base", "threshold", "label"),
    [
        ("log2 fold change", 2, 1, "1 (2-fold)"),
        ("log2 fold change", 2, 0, "0"),
        ("log2 fold change", 2, 5000, "5000"),
        ("log odds ratio", np.e, 0.2, "0.2 (odds ratio 1.22)"),
        ("natural log of the hazard ratio", np.e, -1, "-1 (hazard ratio 0.368)"),
        ("log odds ratio", np.e, 0.002, "0.002 (odds ratio 1.002)"),
        ("standard errors", None, 2, "2"),
    ],
)
def test_a_threshold_is_shown_with_its_ratio(unit, base, threshold, label):
    assert size_label(Terms("genes", unit, base), threshold) == label


def test_each_mark_chooses_its_forms():
    document = Document("title", ["Finding."], footer=["<footer>"])
    marks = ("short", "long", "text", "verbose", "page")
    for mark in marks:
        document.add(None, f"[{mark}]", only=mark)
    forms = document.text(), document.text(verbose=True), document.html()
    assert [[mark for mark in marks if f"[{mark}]" in form] for form in forms] == [
        ["short", "text"],
        ["long", "text", "verbose"],
        ["verbose", "page"],
    ]


def test_real_answers_fit_one_screen(shared, capsys):
    for name in ("sex_deseq2.csv", "null_limma.csv", "edger_ql.csv", "plink2_glm.tsv"):
        lines = printed(capsys, "estimate", str(shared / f"data/tables/{name}.gz")).splitlines()
        assert len(lines) <= 24 and max(map(len, lines)) <= 100
