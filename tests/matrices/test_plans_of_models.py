"""A plan keeps the pilot's design: against the arithmetic of the follow-up's own regression."""

import numpy as np
import pandas as pd
import pytest

import nonnull

RNG = np.random.default_rng(0)
CELLS = pd.DataFrame([(a, b) for a in "xy" for b in "pqr"], columns=["a", "b"])
AGES = RNG.uniform(20, 70, 12)


def repeated(sheet, times):
    return pd.concat([sheet] * times, ignore_index=True)


def factorial(sheet):
    a, q, r = sheet["a"] == "y", sheet["b"] == "q", sheet["b"] == "r"
    return [a & q, a & r, a, q, r]


# The pilot, its options, a follow-up with 12 a group, and the columns with the tested one first.
CASES = {
    "slope": (
        repeated(pd.DataFrame({"age": AGES}), 2),
        {"contrast": "age"},
        pd.DataFrame({"age": AGES}),
        lambda sheet: [sheet["age"]],
    ),
    "unequal groups": (
        pd.DataFrame({"b": list("pppppqqqrrrr")}),
        {"contrast": "b,q,p"},
        pd.DataFrame({"b": list("pqr" * 12)}),
        lambda sheet: [sheet["b"] == "q", sheet["b"] == "r"],
    ),
    "interaction": (
        repeated(CELLS, 3),
        {"design": "~ a * b", "contrast": "a=y:b=q"},
        repeated(CELLS, 12),
        factorial,
    ),
    "confounded batch": (
        pd.DataFrame({"a": list("xxxxyyyy"), "day": list("mmmttttm")}),
        {"design": "~ day + a"},
        repeated(pd.DataFrame({"a": list("xxxxyyyy"), "day": list("mmmttttm")}), 3),
        lambda sheet: [sheet["a"] == "y", sheet["day"] == "t"],
    ),
    "three doses in each tank": (
        pd.DataFrame({"b": list("pqr" * 4), "tank": [f"t{i // 3}" for i in range(12)]}),
        {"design": "~ tank + b", "contrast": "b,q,p"},
        pd.DataFrame({"b": list("pqr" * 12), "tank": [f"t{i // 3}" for i in range(36)]}),
        lambda sheet: [
            sheet["b"] == "q",
            sheet["b"] == "r",
            *pd.get_dummies(sheet["tank"], drop_first=True).to_numpy().T,
        ],
    ),
}


def error_and_df(columns):
    design = np.column_stack([*columns, np.ones(len(columns[0]))]).astype(float)
    return np.linalg.inv(design.T @ design)[0, 0] ** 0.5, len(design) - design.shape[1]


@pytest.mark.parametrize("case", CASES)
def test_the_follow_up_has_the_pilots_model_and_is_paid_by_sample(case):
    pilot, options, later, columns = CASES[case]
    values = np.random.default_rng(1).normal(size=(4000, len(pilot)))
    result = nonnull.compare(values, samples=pilot, relabellings=100, thresholds=[0], **options)
    plan = result.plan([12], cost_per_sample=50)
    (before, _), (after, df) = error_and_df(columns(pilot)), error_and_df(columns(later))
    assert plan.cost.tolist() == [50 * len(later)]
    assert plan._follow_up.residual_df(12) == df
    assert 0.95 < plan._follow_up.gain(12) / (before / after) < 1 + 1e-9


def test_a_follow_up_with_no_residual_is_promised_nothing():
    sheet = pd.DataFrame(RNG.normal(size=(30, 4)), columns=list("abcx"))
    values = RNG.normal(size=(200, 30)) + 5 * np.outer(np.arange(200) < 50, sheet["x"])
    plan = nonnull.compare(values, samples=sheet, design="~ a + b + c + x").plan([5, 30])
    assert plan.discoveries[0] == plan.projected_high[0] == 0
    assert 35 <= plan.discoveries[1] <= 50
