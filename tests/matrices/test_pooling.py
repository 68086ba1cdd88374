"""Cells, lanes and repeats are pooled by the sample sheet, and each piece of advice works."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nonnull
from nonnull.cli import main
from nonnull.matrices.experiment import read_experiment

ROWS = 120


def sheet_of(**columns):
    sheet = pd.DataFrame(columns)
    return sheet.set_axis([f"s{j}" for j in range(len(sheet))])


def crossing(**levels):
    rows = pd.MultiIndex.from_product(levels.values(), names=list(levels)).to_frame(index=False)
    return sheet_of(**rows)


def noise(sheet):
    values = np.random.default_rng(0).normal(size=(ROWS, len(sheet)))
    return pd.DataFrame(values, columns=sheet.index)


def read(sheet, **options):
    return read_experiment(noise(sheet), samples=sheet, **options)


def compare(sheet, values=None, **options):
    values = noise(sheet) if values is None else values
    return nonnull.compare(values, samples=sheet, relabellings=100, **options)


def said(experiment):
    return " ".join(message.text for message in experiment.about_samples)


def repeats(heading="donor", each=3):
    donors = np.repeat(np.arange(8), each)
    return sheet_of(group=np.where(donors < 4, "control", "ko"), **{heading: donors + 1})


def cells(**columns):
    sheet = repeats(each=24).assign(kind=["B", "T"] * 96, **columns)
    return sheet.set_axis([f"ACGTACGTACGTACGT-{j}" for j in range(len(sheet))])


def test_repeats_give_the_answer_of_their_sums():
    sheet, rng = repeats(), np.random.default_rng(1)
    means = rng.gamma(10, 10, (ROWS, 8))
    means[:30, 4:] *= 4
    counts = pd.DataFrame(rng.poisson(np.repeat(means, 3, axis=1)), columns=sheet.index)
    sums = counts.to_numpy().reshape(ROWS, 8, 3).sum(axis=2)
    by_hand = nonnull.compare(sums, ["control"] * 4 + ["ko"] * 4, relabellings=100)
    found = compare(sheet, counts)
    assert found.count[0] > 0
    assert found.count.tolist() == by_hand.count.tolist()
    assert "share their 'donor' are not independent, 24 are pooled into 8" in found.finding


@pytest.mark.parametrize(
    "heading", ["Subject", "patient_id", "Mouse no.", "host_subject_id", "individual:ch1", "sample"]
)
def test_a_subject_is_known_by_its_heading(heading):
    assert len(read(repeats(heading)).samples.names) == 8


@pytest.mark.parametrize(
    "column",
    [
        {"animal": "mouse"},
        {"donor": "D1"},
        {"mouse": [*range(12)] * 2},
        {"mouse": ["C57BL/6J", "DBA/2J"] * 12},
        {"mouse": ["WT"] * 12 + ["KO"] * 12},
        {"patient": [0] * 12 + [1] * 12},
        {"sample": ["liver", "brain"] * 12},
        {"sample": ["day1", "day2"] * 12, "replicate": np.arange(24) // 2},
        {"mouse": [*range(6)] * 4, "sex": np.repeat(["F", "M"] * 2, 6)},
    ],
    ids=str,
)
def test_what_only_looks_like_a_repeated_subject_changes_no_number(column):
    sheet = repeats()[["group"]]
    assert not read(sheet.assign(**column)).samples.are_pooled


def test_a_few_names_that_may_be_strains_get_advice():
    sheet = repeats()[["group"]].assign(mouse=["Ada", "Bea", "Cy"] * 8)
    assert 'give pool="mouse"' in said(read(sheet))
    assert len(read(sheet, pool="mouse").samples.names) == 6


def test_a_pool_never_mixes_groups():
    sheet = crossing(group=["control", "ko"], mouse=[1, 2, 3], lane=[1, 2])
    assert read(sheet).samples.names[:3] == ("mouse 1, control", "mouse 1, ko", "mouse 2, control")


def test_a_block_with_one_sample_a_group_is_left_alone():
    found = compare(crossing(group=["control", "ko"], donor=list("abcdef")), block="donor")
    assert "pool" not in found.finding
    assert found.warnings == ()


def test_the_coarsest_unit_counts():
    sheet = repeats(each=4).assign(sample=[f"x{j // 2}" for j in range(32)])
    assert len(read(sheet).samples.names) == 8
    with pytest.raises(ValueError, match='Give pool=\\["donor"\\]'):
        compare(sheet, pool="sample")


def test_a_blank_subject_is_a_sample_of_its_own():
    sheet = repeats().astype(str)
    sheet.loc[["s0", "s1", "s23"], "donor"] = ""
    experiment = read(sheet)
    assert {"s0", "s1", "s23"} < set(experiment.samples.names)
    assert "3 column(s) have no value of 'donor'" in said(experiment)


def test_one_subject_a_group_is_refused_unless_overridden():
    sheet = repeats().assign(donor=["D1"] * 12 + ["D2"] * 12)
    with pytest.raises(ValueError, match=r"pooled by 'donor'.*only one sample.*pool=\"none\""):
        compare(sheet)
    found = compare(sheet, pool="none")
    assert "repeats of one 'donor' count as independent" in found.finding
    assert not any("batch" in warning for warning in found.warnings)


def test_every_form_of_the_option():
    sheet = repeats("line")
    labels = sheet["line"]
    forms = ["line", "Line, group", ["line", "group"], labels, labels.to_dict(), labels.tolist()]
    for form in forms:
        assert read(sheet, pool=form).values == pytest.approx(read(sheet, pool="line").values)
    with pytest.raises(ValueError, match="no column is called 'lien'; give pool= one of 'line'"):
        read(sheet, pool="lien")
    with pytest.raises(ValueError, match="no label for the sample 's0'"):
        read(sheet, pool=labels[1:])
    with pytest.raises(ValueError, match="each of the 24 samples a label"):
        read(sheet, pool=[1, 1, 2])


def test_nuisance_terms_are_averaged():
    batch = ["x", "y", "y"] * 2 + ["x", "x", "y"] * 3 + ["y"] * 9
    sheet = repeats().assign(rin=np.arange(24.0) ** 2, lane=list("abc") * 8, batch=batch)
    options = {"block": ["lane", "batch"], "covariates": "rin"}
    variables = read(sheet, **options).samples.variables
    assert list(variables) == ["group", "share of batch=y", "rin"]
    assert float(variables["rin"].cells[0]) == pytest.approx(5 / 3)
    assert float(variables["share of batch=y"].cells[0]) == pytest.approx(2 / 3)
    assert compare(sheet, **options).count[0] == 0


def test_a_factor_of_too_many_levels_is_refused():
    sheet = repeats().assign(day=[f"d{j % 12}" for j in range(24)])
    with pytest.raises(ValueError, match=r"'day' varies within.*Leave it out of block="):
        read(sheet, block="day")


def test_pools_of_few_cells_are_named():
    sheet = cells()
    sheet.iloc[:3, sheet.columns.get_loc("kind")] = "rare"
    sheet.iloc[24:40:2, sheet.columns.get_loc("kind")] = "T"
    found = compare(sheet, by="kind")
    assert list(found) == ["B", "T"]
    warnings = " ".join(found.warnings)
    assert "2 pool(s) of under 10 cells: 'donor 1, rare', 'donor 2, B'" in warnings
    assert found.left_out == {"rare": "no pool has 10 cells"}
    assert "Not analysed: 'rare'." in found.finding


def test_a_cell_type_of_one_donor_is_named():
    sheet = cells()
    sheet.loc[sheet["donor"].isin([1, 2, 5]) & (sheet["kind"] == "B"), "kind"] = "rare"
    assert "only one sample" in compare(sheet, by="kind").left_out["rare"]


def test_cells_without_a_subject_are_refused():
    sheet = cells().rename(columns={"donor": "line"})
    with pytest.raises(ValueError, match=r"single cells.*among 'line', 'kind'"):
        read(sheet)
    assert len(read(sheet, pool="line").samples.names) == 8
    assert "cells count as independent" in said(read(sheet, pool="none"))


def test_a_number_that_varies_by_cell_is_refused():
    sheet = cells(pseudotime=np.random.default_rng(0).random(192))
    with pytest.raises(ValueError, match=r"'pseudotime' varies from cell to cell.*block="):
        read(sheet, contrast="pseudotime")
    sheet["stage"] = np.where(sheet.groupby("donor")["pseudotime"].rank() > 12, "late", "early")
    assert compare(sheet, contrast="stage", block="donor").count[0] == 0


@given(st.permutations(range(24)))
def test_the_order_of_the_columns_decides_nothing(order):
    sheet = repeats()
    shuffled = read_experiment(noise(sheet).iloc[:, order], samples=sheet)
    assert shuffled.samples.names == tuple(f"donor {i}" for i in range(1, 9))
    assert np.allclose(shuffled.values, noise(sheet).to_numpy().reshape(ROWS, 8, 3).mean(axis=2))


def time_course():
    sheet = crossing(mouse=range(1, 9), day=[0, 1, 2])
    return sheet.assign(diet=np.where(sheet["mouse"] > 4, "fat", "control"))


def test_a_contrast_between_subjects_that_repeat_is_refused():
    sheet, model = time_course(), {"design": "~ diet * day", "contrast": "diet"}
    with pytest.raises(ValueError, match=r"values of 'mouse'.*only=\"day=0\".*interactions out"):
        compare(sheet, **model)
    compare(sheet, only="day=0", **model)
    assert "pooled into 8" in compare(sheet, design="~ diet + day", contrast="diet").finding
    assert "count as independent" in compare(sheet, pool="none", **model).finding


@pytest.mark.parametrize("restarts", [False, True])
def test_two_contrasts_that_pool_differently_are_refused(restarts):
    sheet = time_course()
    sheet["mouse"] %= 4 if restarts else 100
    with pytest.raises(ValueError, match="one contrast at a time"):
        compare(sheet, design="~ diet + day", contrast=["diet", "day"])


def test_a_contrast_within_subjects_gets_advice_and_the_same_numbers():
    sheet, model = time_course(), {"design": "~ diet * day", "contrast": "diet:day"}
    found = compare(sheet, **model)
    assert any('give block="mouse"' in warning for warning in found.warnings)
    assert found.features.equals(compare(sheet.drop(columns="mouse"), **model).features)
    assert compare(sheet, block="mouse", **model).warnings == ()


def test_a_slope_that_lies_mostly_between_subjects_needs_them_as_blocks():
    sheet = time_course().assign(weight=lambda sheet: 5 * sheet["mouse"] + sheet["day"])
    with pytest.raises(ValueError, match='Give block="mouse"'):
        compare(sheet, contrast="weight")
    compare(sheet, contrast="weight", block="mouse")


def test_the_command(tmp_path, capsys):
    noise(sheet := repeats()).to_csv(values := tmp_path / "values.csv")
    sheet.to_csv(samples := tmp_path / "samples.csv", index_label="sample")
    for extra, shown in ([], "(--pool changes that)"), (["--pool", "none"], "With --pool none"):
        assert main(["compare", str(values), "--samples", str(samples), *extra]) == 0
        assert shown in " ".join(capsys.readouterr().out.split())


def test_the_real_subjects_of_hmp2_show_nothing(shared):
    values, sheet = (
        shared / f"data/inputs/hmp2_{part}.tsv.gz" for part in ("taxonomy", "metadata")
    )
    found = compare(sheet, values, groups="diagnosis", control="nonIBD", treated="CD")
    assert found.count[0] == 0
    assert "share their 'subject'" in found.finding


@pytest.mark.parametrize("heading", ["donor", "line", None])
def test_donors_show_nothing(shared, heading):
    sheet = pd.read_csv(shared / "data/inputs/donors.samples.csv")
    sheet = sheet.rename(columns={"donor": heading}) if heading else sheet.drop(columns="donor")
    found = compare(sheet, shared / "data/inputs/donors.csv.gz")
    assert found.count[0] == 0
    assert "pooled into 8 samples" in found.finding
    assert found.warnings == ()
