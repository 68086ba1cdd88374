"""Every matrix has 60 strong effects among 600, and every remedy must find most of them."""

import numpy as np
import pytest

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
        "give --group one of",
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


@pytest.mark.parametrize(
    ("values", "sheet", "options", "message", "remedies"), CASES, ids=[case[3] for case in CASES]
)
def test_a_comparison(follow, values, sheet, options, message, remedies):
    matrix = {"gene": [f"g{i}" for i in range(N)]} | dict(zip(NAMES, values.T, strict=True))
    files = {"matrix.csv": matrix, "sheet.csv": {"sample": NAMES, "group": GROUPS} | sheet}
    records = follow(files, f"compare matrix.csv {options}", message, remedies)
    assert [REAL / 3 < max(r["count"]) <= REAL for r in records] == [True] * len(remedies)
