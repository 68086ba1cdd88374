"""Plans from pilots with a trait, three groups, an interaction or a lopsided batch, on real noise.

python benchmarks/matrix_model_plans.py [TRIALS]

Known effects are added to samples of one real group. The pilot takes some, and a follow-up of the
same design takes the others. It is analysed by plain regression, with limma's moderation and the
Benjamini-Hochberg procedure, and only its true discoveries count.
"""

import sys

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from real_matrices import moderated, pool
from scipy import stats

import nonnull

ROWS = 1500
STUDIES = ("yeast48_clean", "montpick")


def trait(copies, rng):
    sheet = pd.DataFrame({"x": rng.uniform(0, 2, 12 * copies)})
    return sheet, [sheet["x"]]


def three_groups(copies, rng):
    sheet = pd.DataFrame({"x": list("abc") * 4 * copies})
    return sheet, [sheet["x"] == "b", sheet["x"] == "c"]


def interaction(copies, rng):
    sheet = pd.DataFrame({"x": list("aabb") * 3 * copies, "z": list("pqpq") * 3 * copies})
    x, z = sheet["x"] == "b", sheet["z"] == "q"
    return sheet, [x & z, x, z]


def lopsided_batch(copies, rng):
    sheet = pd.DataFrame({"x": list("aaaaaabbbbbb") * copies, "z": list("ppppqqqqqqpp") * copies})
    return sheet, [sheet["x"] == "b", sheet["z"] == "q"]


# Each makes 12 samples for each copy: their sheet, and the model's columns, the tested one first.
DESIGNS = {
    trait: {"contrast": "x"},
    three_groups: {"contrast": "x,b,a"},
    interaction: {"design": "~ x * z"},
    lopsided_batch: {"design": "~ z + x"},
}


def model_matrix(columns):
    return np.column_stack([*columns, np.ones(len(columns[0]))]).astype(float)


def error_of(design):
    """Of the first coefficient, for noise of 1."""
    return np.linalg.inv(design.T @ design)[0, 0] ** 0.5


def discoveries(values, columns):
    design = model_matrix(columns)
    coefficients, squares = np.linalg.lstsq(design, values.T)[:2]
    df = len(design) - design.shape[1]
    variances, df = moderated(squares / df, df, values.mean(axis=1))
    t = coefficients[0] / (np.sqrt(variances) * error_of(design))
    return stats.false_discovery_control(2 * stats.t.sf(np.abs(t), df)) <= 0.05


def trial(name, design, seed):
    logs, rng = pool(name)[1], np.random.default_rng(seed)
    logs = logs[np.ix_(rng.permutation(len(logs))[:ROWS], rng.permutation(logs.shape[1]))]
    # Of each term, 30% of the rows have an effect that is 4 of the pilot's standard errors.
    size = 4 * logs.std(axis=1) * error_of(model_matrix(design(1, rng)[1]))
    effects = size * rng.choice([-1, 0, 1], (3, ROWS), p=[0.15, 0.7, 0.15])

    def study(samples, copies):
        sheet, columns = design(copies, rng)
        return (
            logs[:, samples] + effects[: len(columns)].T @ np.array(columns, float),
            sheet,
            columns,
        )

    values, sheet, _ = study(slice(12), 1)
    pilot = nonnull.compare(
        values, samples=sheet, thresholds=[0], relabellings=200, **DESIGNS[design]
    )
    plan = pilot.plan([24 // pilot.plan().groups], correction="bh")
    values, _, columns = study(slice(12, 36), 2)
    made = np.count_nonzero(discoveries(values, columns) & (effects[0] != 0))
    return {"broken": plan.discoveries[0] > made, "share": plan.discoveries[0] / max(made, 1)}


def main(trials=40):
    rows = {}
    for design in DESIGNS:
        for name in STUDIES:
            each = (delayed(trial)(name, design, seed) for seed in range(int(trials)))
            found = pd.DataFrame(Parallel(-1)(each))
            rows[design.__name__, name] = {
                "broken promises": found["broken"].sum(),
                "median of promised / made": found["share"].median(),
            }
    print(f"{trials} pilots of 12 samples, each with a follow-up of 24.")
    print(pd.DataFrame(rows).T.round(2).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
