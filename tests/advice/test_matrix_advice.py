"""Every matrix has 60 strong effects among 600, and every remedy must find most of them."""

import re

import numpy as np
import pandas as pd
import pytest

import nonnull

N, REAL, NAMES = 600, 60, list("abcdefghijkl")
RNG = np.random.default_rng(0)
IS_TREATED, PAIRS = np.arange(12) >= 6, np.arange(12) % 6
NOISE = RNG.normal(0, 0.3, (N, 12))
CHANGES = np.repeat([3, -3, 0], [REAL // 2, REAL // 2, N - REAL])[:, None]
LOGS = RNG.uniform(7, 14, (N, 1)) + NOISE + CHANGES * IS_TREATED
GROUPS = np.where(IS_TREATED, "treated", "control")
AGES = RNG.normal(50, 9, 12).round(1)
TWO = "--samples sheet.csv --group group"

# The values, the sheet's further columns, the options, words of the message, and what it advises.
CASES = [
    (LOGS, {}, "--group group", "no sample sheet", ["--samples sheet.csv"]),
    (LOGS, {}, "", "tested as one group against 0", ["--samples sheet.csv"]),
    (
        LOGS,
        {"condition": 1},
        "--samples sheet.csv",
        "which column holds the groups",
        ["--group group"],
    ),
    (LOGS, {"group": np.where(IS_TREATED, "x", "y")}, TWO, "which group is", ["--control y"]),
    (LOGS, {}, f"{TWO} --control control --treated control", "are both", ["--treated treated"]),
    (LOGS, {}, f"{TWO} --thresholds -1", "cannot be -1", ["--side below"]),
    (LOGS, {"site": 1}, f"{TWO} --covariates site", "for every sample", ["without --covariates"]),
    (LOGS, {"site": GROUPS}, f"{TWO} --block site", "confounded", ["without --block"]),
    (
        LOGS,
        {"pair": PAIRS, "age": AGES[PAIRS]},
        f"{TWO} --block pair --covariates age",
        "constant within each block",
        ["without --covariates"],
    ),
    (
        LOGS,
        {"age": AGES, "months": 12 * AGES},
        f"{TWO} --covariates age,months",
        "collinear",
        ["--covariates age"],
    ),
    (
        LOGS,
        {"dose": IS_TREATED + AGES / 45},
        TWO,
        "its effects are being counted",
        ["--covariates dose"],
    ),
    (LOGS + IS_TREATED, {}, TWO, "move the same way", ["--normalise median"]),
    (LOGS - 9, {}, f"{TWO} --normalise log", "has no log", ["--normalise median"]),
    (LOGS - 9, {}, f"{TWO} --normalise counts", "is negative", ["--normalise none"]),
    (LOGS / 9, {}, f"{TWO} --normalise counts", "no feature has a mean", ["--normalise none"]),
    (2**LOGS, {}, TWO, "look unlogged", ["--normalise counts", "--normalise log"]),
    (NOISE + CHANGES, {}, "--normalise median", "no control", ["--normalise none"]),
    (NOISE + CHANGES, {}, "--control a", "no groups are given", ["without --control"]),
    (
        NOISE + CHANGES,
        {"group": "treated"},
        f"{TWO} --control treated",
        "every sample is in",
        ["without --control"],
    ),
    (
        NOISE + CHANGES,
        {"group": "treated", "pair": PAIRS},
        f"{TWO} --block pair",
        "with one group",
        ["without --block"],
    ),
]


each_case = pytest.mark.parametrize(
    ("values", "sheet", "options", "message", "remedies"), CASES, ids=[case[3] for case in CASES]
)


@each_case
def test_a_comparison(follow, values, sheet, options, message, remedies):
    matrix = {"gene": [f"g{i}" for i in range(N)]} | dict(zip(NAMES, values.T, strict=True))
    files = {"matrix.csv": matrix, "sheet.csv": {"sample": NAMES, "group": GROUPS} | sheet}
    records = follow(files, f"compare matrix.csv {options}", message, remedies)
    assert [REAL / 3 < max(r["count"]) <= REAL for r in records] == [True] * len(remedies)


def keywords(options, sheet):
    """The command's options as Python's, with a DataFrame in place of the sheet's file."""
    given = dict(re.findall(r"--(\w+) (\S+)", options))
    if "group" in given:
        given["groups"] = given.pop("group")
    if "samples" in given:
        given["samples"] = sheet
    if "thresholds" in given:
        given["thresholds"] = [float(given["thresholds"])]
    return given


def from_python(matrix, given):
    try:
        result = nonnull.compare(matrix, relabellings=100, **given)
    except ValueError as error:
        return None, str(error)
    return result, " ".join(result.warnings)


@each_case
def test_the_same_faults_from_python(values, sheet, options, message, remedies):
    matrix = pd.DataFrame(values, columns=NAMES)
    sheet = pd.DataFrame({"sample": NAMES, "group": GROUPS} | sheet)
    given = keywords(options, sheet)
    _, said = from_python(matrix, given)
    assert message in said
    assert "--" not in said
    for remedy in remedies:
        dropped, added = re.findall(r"without --(\w+)", remedy), keywords(remedy, sheet)
        if message == "tested as one group against 0":
            # Python needs no sheet to give two groups.
            added = {"groups": GROUPS}
        for name in [*dropped, *added]:
            typed = f'{name}="{added[name]}"' if name in ("normalise", "side") else f"{name}="
            assert typed in said
        kept = {name: value for name, value in given.items() if name not in dropped}
        result, now_said = from_python(matrix, kept | added)
        assert result is not None, now_said
        assert message not in now_said
        assert REAL / 3 < result.count.max() <= REAL
