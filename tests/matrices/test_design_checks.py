"""Groups, blocks and covariates, however they are given, and the designs that are refused."""

import numpy as np
import pandas as pd
import pytest
from helpers import blocks_of, is_treated
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from nonnull.matrices.experiment import read_experiment
from nonnull.matrices.fitting import fit_experiment
from nonnull.matrices.models.design import build_design
from nonnull.matrices.normalising import normalise_experiment

NAMES = [f"s{i}" for i in range(8)]
FRAME = pd.DataFrame(np.arange(24.0).reshape(3, 8), columns=NAMES)
TREATED = np.arange(8) >= 4
SHEET = pd.DataFrame(
    {
        "group": np.where(TREATED, "ko", "WT"),
        "pair": list("pqrspqrs"),
        "age": [31.5, 40, 22, 58, 47, 36, 29, 61],
        "sex": list("MFFMFFMM"),
    },
    NAMES,
)
SHUFFLED = SHEET.sample(frac=1, random_state=1)


def samples_of(*arguments, **options):
    return read_experiment(*arguments, **options).samples


def design_of(*arguments, **options):
    return build_design(samples_of(*arguments, **options))


@pytest.mark.parametrize(
    ("groups", "options"),
    [
        (TREATED, {}),
        (TREATED, {"control": 0}),
        (TREATED.astype(float), {"control": "0"}),
        (["0"] * 4 + ["1"] * 4, {"control": 0}),
        (pd.Categorical(TREATED + 1), {"treated": 2}),
        (["none"] * 4 + ["Na"] * 4, {"control": "None"}),
        (pd.Series(TREATED), {}),
        (SHUFFLED["group"], {}),
        (SHUFFLED["group"].to_dict(), {}),
        (None, {"samples": SHUFFLED}),
        ("Group", {"samples": SHUFFLED.reset_index()}),
        (SHUFFLED.reset_index()["group"], {"samples": SHUFFLED.reset_index()}),
    ],
)
def test_ways_to_give_groups(groups, options):
    assert_array_equal(is_treated(samples_of(FRAME, groups, **options)), TREATED)


def test_an_array_takes_labels_in_order_unless_that_is_in_doubt():
    values = FRAME.to_numpy()
    assert samples_of(values, samples=SHEET).names == tuple(NAMES)
    kept = SHEET.set_axis([0, 2, 3, 4, 5, 6, 7, 9])
    found = samples_of(values, kept["group"], block=kept["pair"])
    assert blocks_of(found) == list("pqrspqrs")
    found = samples_of(values, TREATED, block=kept["pair"])
    assert blocks_of(found) == list("pqrspqrs")
    backwards = {i: TREATED[i] for i in reversed(range(8))}
    assert_array_equal(is_treated(samples_of(values, backwards)), TREATED)
    with pytest.raises(ValueError, match="order is in doubt"):
        samples_of(values, pd.Series(backwards))


@pytest.mark.parametrize("options", [{}, {"groups": ["x"] * 8}, {"groups": [1] * 8, "treated": 1}])
def test_one_group(options):
    found = samples_of(FRAME, **options)
    assert found.model.is_one_group
    assert found.names == tuple(NAMES)
    assert build_design(found).terms.covariates.shape == (8, 0)


def test_other_groups_are_left_out():
    listing = SHEET.assign(group=["a", "b", "A", "a", None, "b", "c", "a"])
    listing.loc["s4", "age"] = np.nan
    options = {"samples": listing, "control": "b", "treated": "a", "covariates": "age"}
    found = read_experiment(FRAME, **options)
    assert found.samples.names == ("s0", "s1", "s3", "s5", "s7")
    assert_array_equal(found.values, FRAME[list(found.samples.names)])
    fitted = fit_experiment(found, normalise_experiment(found, "none"), build_design(found.samples))
    order = np.argsort(fitted.samples)
    unused = {name: "".join(cells[order]) for name, cells in fitted.unused_metadata.items()}
    assert unused == {"pair": "pqsqs", "sex": "MFMFM"}
    assert "Left out 2 sample(s) of other groups: 'A', 'c'." in fitted.account.read
    assert "spelled almost as 'a'" in fitted.account.warnings[0]


@pytest.mark.parametrize(
    "covariates",
    [
        ["age", "sex"],
        "age,sex",
        SHUFFLED[["age", "sex"]],
        SHUFFLED[["age", "sex"]].reset_index(),
        SHEET[["age", "sex"]].reset_index(drop=True),
        {"age": SHUFFLED["age"], "sex": list(SHEET["sex"])},
        SHEET[["age", "sex"]].to_numpy(),
    ],
)
def test_ways_to_give_covariates(covariates):
    found = design_of(FRAME, samples=SHUFFLED, covariates=covariates)
    assert_array_equal(found.terms.covariates.T, [SHEET["age"], SHEET["sex"] == "M"])
    assert found.covariate_names in (("age", "sex=M"), ("covariate 1", "covariate 2=M"))


def test_categorical_numbers_are_levels():
    site = pd.Series([3, 1, 2, 1, 2, 3, 1, 2], name="site", dtype="category")
    assert design_of(FRAME, TREATED, covariates=site).covariate_names == ("site=2", "site=3")


def test_an_incomplete_pair_is_kept():
    found = samples_of(FRAME, TREATED, block=list("pqrspqrt"))
    assert blocks_of(found) == list("pqrspqrt")
    assert "2 block(s) hold only one group" in build_design(found).messages[0].text


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"group": list("aaabbbbc")}, {"control": "a"}, "3 groups: 'a', 'b', 'c'.* and treated="),
        ({"group": list("aaaabbbb")}, {}, "give control= one of 'a', 'b'"),
        ({"group": ["WT", "vehicle"] * 4}, {}, "not clear which group is the control"),
        ({"group": ["WT"] * 7 + ["ko"]}, {}, "'ko' has only one sample"),
        ({"group": "WT"}, {"control": "WT"}, "every sample is in the group 'WT'"),
        ({"group": None}, {}, "no sample has a group"),
        ({"group": "WT"}, {"block": "pair"}, "with one group"),
        ({}, {"control": "wild"}, "no group is called 'wild'; give control= one of 'WT', 'ko'"),
        ({}, {"control": "ko", "treated": "ko"}, "both 'ko'"),
        ({"condition": 1}, {}, "give groups= one of 'group', 'condition'"),
        ({}, {"block": "day"}, "no column is called 'day'; give block= one of 'group'"),
        ({"day": list("11223344")}, {"block": "day"}, "confounded with the blocks"),
        ({"day": [None, *"1212121"]}, {"block": "day"}, "block is missing for 's0'"),
        ({"x": TREATED * 5 + SHEET["age"]}, {"covariates": "age,sex,x"}, "ded with.* 'age', 'x',"),
        ({"x": SHEET["age"] * 12}, {"covariates": "sex,age,x"}, "'x' is collinear with 'age';"),
        ({"x": 3}, {"covariates": "x"}, "'x' is the same for every sample"),
        ({"x": [1, 2, 5, 9] * 2}, {"covariates": "x", "block": "pair"}, "constant within each"),
        ({"x": list("abcdefgg")}, {"covariates": "x"}, "no degrees of freedom"),
        ({"x": [*range(7), np.nan]}, {"covariates": "x"}, "'x' is missing for 's7'"),
        ({"x": [*range(7), "old"]}, {"covariates": "x"}, "'x' is 'old' for 's7'"),
        ({}, {"covariates": [1, 2]}, "covariates has 2 entries, but the matrix has 8 samples"),
        ({}, {"block": SHEET["pair"][1:]}, "block is missing for 's0'"),
        ({}, {"block": 3}, "block must be a column's name"),
    ],
)
def test_refusals(columns, options, message):
    with pytest.raises(ValueError, match=message):
        design_of(FRAME, samples=SHEET.assign(**columns), **options)


def test_labels_that_need_a_sheet():
    with pytest.raises(ValueError, match="no sample sheet"):
        read_experiment(FRAME, "group")
    with pytest.raises(ValueError, match="no groups are given"):
        read_experiment(FRAME, control="WT")


@given(st.integers(0, 10**6))
def test_a_design_passes_exactly_when_it_can_be_fitted(seed):
    rng = np.random.default_rng(seed)
    for _ in range(5):
        blocks = rng.integers(rng.integers(1, 7), size=8)
        covariates = rng.integers(2, size=(8, rng.integers(4)))
        design = np.column_stack([blocks[:, None] == np.unique(blocks), TREATED, covariates])
        try:
            design_of(FRAME.to_numpy(), TREATED, block=blocks, covariates=covariates)
            passes = True
        except ValueError:
            passes = False
        assert passes == (np.linalg.matrix_rank(design) == design.shape[1] < 8)
