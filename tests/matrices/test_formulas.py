"""Formulas and contrasts: what they mean, what they may not do, and how they are refused."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import nonnull
from nonnull.matrices.experiment import read_experiment
from nonnull.matrices.models.design import build_design
from nonnull.matrices.models.formula import parse_formula
from nonnull.matrices.models.support import rested_on, samples_for_exact_test

RNG = np.random.default_rng(0)
SHEET = pd.DataFrame(
    {
        "strain": np.repeat(["mut", "wt"], 12),
        "minute": np.tile(np.repeat([0, 30, 120], 4), 2),
        "batch": np.tile([1, 2, 3, 4], 6),
        "sex": RNG.permutation(list("FM") * 12),
        "age": RNG.uniform(20, 70, 24).round(1),
        "body mass": RNG.uniform(18, 35, 24).round(1),
    },
    [f"s{i}" for i in range(24)],
)
VALUES = pd.DataFrame(RNG.normal(size=(60, 24)), columns=SHEET.index)
MUT, AGE = (SHEET["strain"] == "mut").to_numpy(float), SHEET["age"].to_numpy()
AT = {minute: (SHEET["minute"] == minute).to_numpy(float) for minute in (0, 30, 120)}
BATCHES = [(SHEET["batch"] == batch).to_numpy(float) for batch in (2, 3, 4)]
MALE = (SHEET["sex"] == "M").to_numpy(float)


def compare(sheet=SHEET, **options):
    return nonnull.compare(VALUES, samples=sheet, relabellings=100, **options)


def design_of(sheet=SHEET, **options):
    return build_design(read_experiment(VALUES[sheet.index], samples=sheet, **options).samples)


@pytest.mark.parametrize(
    ("design", "contrast", "columns"),
    [
        ("~ batch + age + strain", "strain,mut,wt", [MUT, AGE, *BATCHES]),
        ("~ batch + age + strain", ["strain", "wt", "mut"], [1 - MUT, AGE, *BATCHES]),
        ("batch + age + strain", None, [MUT, AGE, *BATCHES]),
        ("~ 0 + strain + sex", "strain", [MUT, MALE]),
        ("~ sex + age", "age", [AGE, MALE]),
        ("~ sex + log2(age)", "age", [np.log2(AGE), MALE]),
        (
            "~ scale(log(`body mass`))",
            None,
            [np.log(SHEET["body mass"]) / np.log(SHEET["body mass"]).std()],
        ),
        ("~ poly(age, degree=2) + strain", None, [MUT, AGE, AGE**2]),
        ("~ bs(age, 3) + strain", None, [MUT, AGE, AGE**2, AGE**3]),
        ("~ strain + minute", "minute", [SHEET["minute"], MUT]),
        ("~ strain + minute", "minute,120,30", [AT[120], AT[0], MUT]),
        ("~ strain * sex", "strain:sex", [MUT * MALE, MUT, MALE]),
        ("~ strain * age", "age:strain", [MUT * AGE, MUT, AGE]),
        (
            "~ strain * C(minute)",
            "strain=mut:minute=120",
            [MUT * AT[120], MUT * AT[30], MUT, AT[30], AT[120]],
        ),
        (
            "~ strain * relevel(minute, 30)",
            "strain",
            [MUT, MUT * AT[0], MUT * AT[120], AT[0], AT[120]],
        ),
        ("~ sex / strain", "sex=M:strain=mut", [MUT * MALE, MUT * (1 - MALE), MALE]),
        (None, "age", [AGE]),
    ],
)
def test_an_effect_is_the_first_coefficient_of_a_regression(design, contrast, columns):
    expected = np.linalg.lstsq(np.column_stack([*columns, np.ones(24)]), VALUES.T)[0][0]
    found = compare(design=design, contrast=contrast).features["effect"]
    assert_allclose(found, expected, atol=1e-8)


def test_the_short_forms_are_the_same_model():
    values = VALUES + 3 * np.outer(np.arange(60) < 20, MUT)
    options = {"samples": SHEET, "relabellings": 100}
    full = nonnull.compare(values, design="~ batch + sex + age + strain", **options)
    assert full.count[0] > 10
    for block in ("batch,sex", ["batch", "sex"], SHEET[["batch", "sex"]]):
        short = nonnull.compare(values, "strain", block=block, covariates="age", **options)
        assert_array_equal(short.count, full.count)
        assert_allclose(short.features["se"], full.features["se"])


def test_a_block_within_another_adds_nothing():
    sheet = SHEET.assign(day=SHEET["batch"] > 2)
    both, one = (design_of(sheet, groups="strain", block=b).terms for b in ("day,batch", "batch"))
    assert both.covariates.shape == (24, 0)
    assert_array_equal(both.blocks, one.blocks)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"contrast": "age"}, "the change in the mean for each unit of 'age'."),
        ({"design": "~ strain * sex", "contrast": "strain"}, "that of 'wt', where 'sex' is 'F'."),
        ({"design": "~ strain * sex"}, "where 'sex' is 'M', less the same where it is 'F'."),
        ({"design": "~ strain * C(minute)"}, "any dependence on 'strain:minute'."),
    ],
)
def test_the_finding_says_what_a_change_is(options, words):
    assert words in compare(**options).finding


@given(st.integers(-6, 6))
def test_a_slopes_default_sizes_follow_its_unit(power):
    found = compare(SHEET.assign(age=AGE * 10.0**power), contrast="age").thresholds
    assert_allclose(found * 10.0**power, [0, 0.01, 0.02, 0.04])


def test_a_slope_in_extreme_units_is_refused_with_a_step_that_works():
    sheet = SHEET.assign(age=AGE * 1e-12)
    with pytest.raises(ValueError, match=r"write scale\(age\) in design="):
        compare(sheet, contrast="age")
    found, expected = (compare(one, design="~ scale(age)").features for one in (sheet, SHEET))
    assert_allclose(found["effect"], expected["effect"])


def test_groups_may_be_the_formulas_own_column():
    found = compare(design="~ sex + strain", groups=SHEET["strain"])
    assert_allclose(found.features["se"], compare(design="~ sex + strain").features["se"])


def test_a_level_may_be_called_like_a_column():
    found = compare(SHEET.assign(mut=0), contrast=["strain", "mut", "wt"])
    assert found.to_dict()["contrast"] == "strain,mut,wt"


def test_samples_with_a_blank_in_the_formula_are_named():
    result = compare(SHEET.assign(age=[np.nan, *AGE[1:]]), design="~ age + strain")
    assert "1 sample(s) with no value of 'age': 's0'" in result.warnings[0]
    assert "11 'mut' against 12 'wt'" in result.read[0]


@pytest.mark.parametrize(
    "formula",
    [
        "~ open('{}', 'w')",
        "~ {{open('{}', 'w')}}",
        "~ C(open('{}', 'w'))",
        "~ log(age, open('{}', 'w'))",
        "~ relevel(strain, open('{}', 'w'))",
        "~ I(__import__('pathlib').Path('{}').touch())",
        "~ np.save('{}', age)",
        "~ `open('{}', 'w')`",
    ],
)
def test_no_code_is_run(formula, tmp_path):
    for name in ("design", "contrast"):
        with pytest.raises(ValueError, match=r"formula|no column|contrast"):
            compare(**{name: formula.format(tmp_path / "made")})
    assert not list(tmp_path.iterdir())


def test_a_heading_or_level_is_never_run(tmp_path):
    code = f"open('{tmp_path / 'made'}', 'w')"
    sheet = SHEET.assign(**{code: np.where(MUT, code, "wt")})
    found = compare(sheet, design=f"~ `{code}`").features["effect"]
    assert_allclose(found, compare(contrast="strain").features["effect"])
    assert not list(tmp_path.iterdir())


@given(st.lists(st.sampled_from([*"~+-*:/()`'\",.=|^ 012{}[]%\\\n", "age", "C(", "log(", "in"])))
def test_any_text_is_a_formula_or_is_refused_in_a_line(pieces):
    try:
        assert parse_formula("".join(pieces), str, "design").terms
    except ValueError as error:
        assert len(str(error).splitlines()) == 1
        assert "\x1b" not in str(error)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"design": "~ genotype"}, "no column is called 'genotype'; give design= one of 'strain'"),
        ({"design": "~ strain +"}, "is not a formula .*Join columns by"),
        ({"design": "~ body mass"}, "in `backticks`"),
        ({"design": "y ~ strain"}, "start with ~"),
        ({"design": "~ strain + (1 | batch)"}, "random effect"),
        ({"design": "~ age^2"}, "write poly"),
        ({"design": "~ exp(age)"}, r"cannot have 'exp\(age\)'.* log2\(x\)"),
        ({"design": "~ 1"}, "names no column"),
        ({"design": "~ 0 + age"}, "has no intercept"),
        ({"design": ["strain"]}, "must be a formula"),
        ({"design": "*".join(["(age + sex)"] * 40)}, "over 200 terms"),
        ({"design": "~ log(minute)"}, "no value where log is given 0"),
        ({"design": "~ log(strain)"}, "needs numbers.*'mut', 'wt'"),
        ({"design": "~ poly(minute, 3)"}, "needs over 3 different values"),
        ({"design": "~ poly(age, 99)"}, "from 1 to 10"),
        ({"design": "~ relevel(sex, 'X') * strain"}, "no level of 'sex' is called 'X'.*'F', 'M'"),
        ({"design": "~ strain * batch * C(minute)"}, "no degrees of freedom.* at least 25 samples"),
        ({"design": "~ sex + strain", "contrast": "age"}, "not a term.* one of 'sex', 'strain'"),
        ({"contrast": "strain,ko,wt"}, "no level of 'strain' is called 'ko'.* 'mut', 'wt'"),
        ({"contrast": "strain,mut"}, "has 2 part"),
        ({"contrast": "strain,wt,WT"}, "with itself"),
        ({"contrast": "strain * sex"}, "several terms"),
        ({"contrast": ["strain", "strain,mut,wt"]}, "given twice"),
        ({"contrast": []}, "must be a term"),
        ({"contrast": "strain=wt:sex=M"}, "baseline of 'strain'.* one of 'strain=mut:sex=M'"),
        ({"contrast": "age", "control": "wt"}, "levels of one factor"),
        ({"contrast": "C(minute)", "thresholds": [1]}, "F test, which has no sizes"),
        ({"contrast": "C(minute)", "side": "above"}, "F test, which has no sizes"),
        ({"contrast": "age", "only": "sex"}, "needs NAME=VALUE"),
        ({"contrast": "age", "only": "sex=X"}, "no value of 'sex' is called 'X'.* 'F', 'M'"),
        ({"contrast": "sex", "only": "sex=F"}, "the same for every sample"),
        ({"contrast": "sex", "by": "sex"}, "no value of 'sex'.* can be analysed"),
        ({"groups": "age"}, "for the slope on a number, give contrast="),
    ],
)
def test_refusals_name_the_cause_and_the_choices(options, message):
    with pytest.raises(ValueError, match=message):
        compare(**options)


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ("~ cage + strain", "confounded with the blocks.* take 'cage' out of design="),
        ("~ dose + strain", r"confounded with the covariate\(s\) 'dose'"),
        ("~ age + months + strain", "'months' is collinear with 'age'; .* out of design="),
        ("~ strain * treated", "the interaction 'strain=mut:treated=True' cannot be told"),
    ],
)
def test_confounded_formulas(design, message):
    others = {"dose": 5 * MUT, "months": 12 * AGE, "treated": MUT * MALE > 0}
    with pytest.raises(ValueError, match=message):
        design_of(SHEET.assign(cage=np.arange(24) // 4, **others), design=design)


def test_subjects_within_groups_leave_an_interaction_that_can_be_tested():
    sheet = SHEET.assign(plant=SHEET["strain"] + SHEET["batch"].astype(str))
    found = design_of(sheet, design="~ plant + strain * C(minute)")
    assert (found.effect.df, found.terms.blocks.max()) == (2, 7)
    assert found.covariate_names == ("minute=30", "minute=120")


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"x": [100, *range(11)]}, {0}),
        ({"x": [1, 1] + [0] * 10}, {0, 1}),
        ({"x": [0] * 6 + [1] * 6, "batch": [1] + [0] * 5 + [1] * 5 + [0]}, {0, 11}),
        ({"x": [1, 1, 1] + [0] * 9}, set()),
        ({"x": range(12)}, set()),
    ],
)
def test_the_samples_that_a_contrast_rests_on(columns, expected):
    sheet = pd.DataFrame(columns, SHEET.index[:12])
    options = {"design": " + ".join(columns), "contrast": "x"}
    assert set(rested_on(design_of(sheet, **options).terms)) == expected
    warnings = nonnull.compare(VALUES[sheet.index], samples=sheet, **options).warnings
    assert any("rests on one or two samples" in text for text in warnings) == bool(expected)


@pytest.mark.parametrize(("pairs", "alpha", "enough"), [(0, 0.05, 8), (1, 0.05, 12), (0, 0.01, 10)])
def test_a_design_that_is_too_small_says_how_many_samples_would_do(pairs, alpha, enough):
    def finding(samples):
        groups, block = np.arange(samples) % 2, np.arange(samples) // 2 if pairs else None
        return nonnull.compare(VALUES.iloc[:, :samples], groups, block=block, alpha=alpha).finding

    assert f"{enough} samples, evenly divided, would allow one" in finding(4)
    assert "too small" in finding(enough - 2)
    assert "too small" not in finding(enough)


def test_a_slope_on_three_samples_needs_twice_as_many():
    sheet = pd.DataFrame({"x": [0.0, 1, 3]}, SHEET.index[:3])
    assert samples_for_exact_test(design_of(sheet, contrast="x").terms, True, 0.05) == 6


def test_the_order_of_runs_is_a_slope_and_their_batches_are_not():
    sheet = SHEET.assign(run=RNG.permutation(24), batch=[f"{b}.0" for b in SHEET["batch"]])
    found = design_of(sheet, groups="strain", covariates="run,batch")
    assert found.covariate_names == ("run", "batch=2.0", "batch=3.0", "batch=4.0")


@given(st.integers(0, 10**6))
def test_a_factorial_passes_only_if_its_contrast_can_be_estimated(seed):
    rng = np.random.default_rng(seed)
    sheet = pd.DataFrame(rng.choice(list("pqr"), (12, 3)), SHEET.index[:12], list("abc"))
    a, b, c = (pd.get_dummies(sheet[name]).to_numpy(float) for name in "abc")
    try:
        terms = design_of(sheet, design="~ c + a * b", contrast="a:b").terms
    except ValueError:
        return
    additive = np.column_stack([a, b, c])
    whole = np.column_stack([additive, (a[:, :, None] * b[:, None]).reshape(12, -1)])
    nuisance = np.column_stack([terms.blocks[:, None] == np.unique(terms.blocks), terms.covariates])
    fitted, rank = np.column_stack([nuisance, terms.tested]), np.linalg.matrix_rank
    assert nuisance.shape[1] == rank(additive) == rank(np.column_stack([nuisance, additive]))
    assert fitted.shape[1] == rank(whole) == rank(np.column_stack([fitted, whole])) < 12


def test_a_slope_on_more_samples_than_a_float_can_count_the_orders_of():
    rng = np.random.default_rng(0)
    sheet = pd.DataFrame({"x": rng.normal(size=200)})
    values = rng.normal(size=(60, 200)) + np.outer(np.arange(60) < 20, sheet["x"])
    result = nonnull.compare(values, samples=sheet, contrast="x", relabellings=100)
    assert 18 <= result.count[0] <= 20


def test_a_factor_that_only_leaves_constant_drops_out():
    found = design_of(design="~ strain * C(minute)", contrast="strain", only="minute=30")
    assert (found.effect.at, set(found.groups)) == ((), {"mut", "wt"})
