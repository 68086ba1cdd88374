"""Several contrasts, subsets of the samples, and an answer for each value of a column."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from helpers import factor_noise
from numpy.testing import assert_allclose, assert_array_equal

import nonnull
from nonnull.cli import main

SHEET = pd.DataFrame(
    {
        "dose": np.tile(np.repeat(["control", "high", "low"], 6), 2),
        "tissue": np.repeat(["liver", "skin"], 18),
        "sex": list("FM") * 18,
    },
    pd.Index([f"s{i}" for i in range(36)], name="sample"),
)
GENES = pd.Index([f"g{i}" for i in range(300)], name="gene")
# The high dose changes 60 genes, in the liver alone.
IS_CHANGED = (SHEET["dose"] == "high") & (SHEET["tissue"] == "liver")
VALUES = pd.DataFrame(
    0.4 * factor_noise(np.random.default_rng(1), 300, 36, 0.3)
    + 3 * np.outer(np.arange(300) < 60, IS_CHANGED),
    GENES,
    SHEET.index,
)
HIGH = {"groups": "dose", "control": "control", "treated": "high"}


def compare(sheet=SHEET, **options):
    return nonnull.compare(VALUES[sheet.index], samples=sheet, **options)


@pytest.mark.parametrize(
    ("only", "kept"),
    [
        ("tissue=liver", "tissue == 'liver'"),
        (["tissue=liver", "Sex=f"], "tissue == 'liver' and sex == 'F'"),
        (["sex=F", "sex=M", "tissue=skin"], "tissue == 'skin'"),
        ({"sex": ["F", "M"], "tissue": "liver"}, "tissue == 'liver'"),
    ],
)
def test_only_is_the_same_as_giving_those_samples(only, kept):
    found, expected = compare(only=only, **HIGH), compare(SHEET.query(kept), **HIGH)
    assert_array_equal(found.count, expected.count)
    assert_allclose(found.features["effect"], expected.features["effect"])


def test_each_value_gets_its_own_answer_at_a_share_of_alpha():
    result = compare(by="tissue", **HIGH)
    assert (list(result), result.alpha, result.left_out) == (["liver", "skin"], 0.05, {})
    for tissue, found in result.items():
        assert_array_equal(found.count, compare(only={"tissue": tissue}, alpha=0.025, **HIGH).count)
    assert 50 <= result["liver"].count[0] <= 60
    assert not result["skin"].count.any()
    assert "at least 1 of the 2 comparisons. The highest count is in 'liver'" in result.finding
    for by in ("tissue,sex", ["tissue", "sex"]):
        assert list(compare(by=by, **HIGH))[:2] == ["liver, F", "liver, M"]


def test_only_warns_of_a_value_that_is_spelled_almost_alike():
    result = compare(
        SHEET.assign(tissue=["Liver", *SHEET["tissue"][1:]]), only="tissue=liver", **HIGH
    )
    assert "'Liver' is left out, and is spelled almost as 'liver'" in result.warnings[0]


def test_a_value_with_too_few_samples_is_named_and_takes_no_alpha():
    sheet = SHEET.assign(tissue=["bone", *SHEET["tissue"][1:]])
    result = compare(sheet, by="tissue", **HIGH)
    assert result.left_out == {"bone": "the group 'high' has no sample"}
    assert "Not analysed: 'bone'." in result.finding
    assert result["liver"].alpha == 0.025


def test_every_group_is_compared_with_a_named_control():
    result = compare(groups="dose", control="control", only="tissue=liver")
    asked = ["dose,high,control", "dose,low,control"]
    assert list(result) == asked
    same = compare(design="~ dose", contrast=asked, only="tissue=liver")
    pd.testing.assert_frame_equal(result.to_frame(), same.to_frame())
    assert result[asked[0]].count[0] >= 50 > 0 == result[asked[1]].count[0]


def test_three_groups_with_no_control_get_an_f_test():
    result = compare(groups="dose", only="tissue=liver", sets={"first": GENES[:30]})
    assert (result.thresholds.tolist(), result.directions) == ([0], None)
    assert 50 <= result.count[0] <= 60
    assert 25 <= result.sets["count"][0] <= 30
    assert set(result.top_list().features[:50]) <= set(GENES[:60])
    with pytest.raises(ValueError, match="a plan needs an effect with a size"):
        result.plan()


def test_three_terms_are_not_a_factor_and_two_levels():
    result = compare(design="~ dose + tissue + sex", contrast=["dose", "tissue", "sex"])
    assert list(result) == ["dose", "tissue,skin,liver", "sex,M,F"]
    assert set(result.directions["group"]) == {"tissue,skin,liver", "sex,M,F"}
    assert {one.alpha for one in result.values()} == {0.05 / 3}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    VALUES.to_csv("values.csv")
    SHEET.to_csv("sheet.csv")

    def run(command, *options):
        assert main([command, "values.csv", "--samples", "sheet.csv", *options]) == 0
        return capsys.readouterr().out

    return run


@pytest.mark.slow
def test_the_command_writes_every_form(run, tmp_path):
    (tmp_path / "sets.gmt").write_text("\t".join(["first", "", *GENES[:30]]))
    options = ["--design", "~ sex + dose", "--by", "tissue", "--sets", "sets.gmt"]
    options += ["--contrast", "dose,high,low", "--contrast", "dose"]
    record = json.loads(run("compare", *options, "--format", "json"))
    names = [f"{t}: {c}" for t in ("liver", "skin") for c in ("dose,high,low", "dose")]
    assert (record["kind"], list(record["groups"])) == ("comparisons_by_group", names)
    count = record["groups"][names[0]]["count"][0]
    assert 50 <= count <= 60
    table = pd.read_csv(io.StringIO(run("compare", *options, "--format", "csv")))
    assert table.iloc[0][["group", "count"]].tolist() == [names[0], count]
    text = run("compare", *options, "--verbose", "--report", "page.html", "--features", "f.csv")
    assert all(name in text and name in (tmp_path / "page.html").read_text() for name in names)
    assert len(pd.read_csv("f.csv")) == 4 * len(GENES)


@pytest.mark.slow
def test_the_command_plans_for_each_contrast(run):
    options = ["--group", "dose", "--control", "control", "--only", "tissue=liver"]
    options += ["--cost-per-sample", "10", "--replicates", "4,8", "--budget", "150"]
    high, low = json.loads(run("plan", *options, "--format", "json"))["groups"].values()
    assert high["cost"] == [120, 240]
    assert high["choices"]["budget"]["replicates"] == 4
    assert 30 <= high["discoveries"][0] <= 60
    assert low["discoveries"] == [0, 0]
    assert "in 1 of the 2 comparisons" in run("plan", *options, "--report", "page.html")
