"""The best estimate of the number of effects above each size, with known effects on real noise.

python benchmarks/matrix_estimates.py [TRIALS [MATRIX ...]]

The error is the median over the sizes and trials in which the guaranteed count is above 0. The
interval is judged at 0.5, 1 and 2 in every trial, and the worst of those sizes is shown.
"""

import sys

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from real_matrices import own_effects, pool

import nonnull

ROWS, SIZES = 4000, np.array([0.5, 1, 2])
MATRICES = ("yeast48_clean", "pickrell", "golub", "montpick", "bladder")
EFFECTS = {
    "spread out": lambda rng, n: (rng.random(n) < 0.3) * rng.laplace(0, 0.7, n),
    "all rows": lambda rng, n: rng.normal(0, 0.5, n),
    "one size": lambda rng, n: (rng.random(n) < 0.1) * rng.choice([-1.5, 1.5], n),
    "one way": lambda rng, n: (rng.random(n) < 0.2) * rng.gamma(4, 0.25, n),
}


def trial(name, each, kind, seed):
    logs, rng = pool(name)[1], np.random.default_rng([each, seed])
    rows, is_treated = rng.permutation(len(logs))[:ROWS], np.repeat([False, True], each)
    effects = own_effects(name)[rows] if kind == "own" else EFFECTS[kind](rng, rows.size)
    values = logs[np.ix_(rows, rng.permutation(logs.shape[1])[: 2 * each])]
    values = values + np.outer(effects, is_treated)
    result = nonnull.compare(values, is_treated, control=False, thresholds=SIZES, relabellings=200)
    truth = (np.abs(effects) > SIZES[:, None]).sum(axis=1)
    errors = np.abs(result.estimated / np.maximum(truth, 1) - 1)
    holds = (result.estimated_low <= truth) & (truth <= result.estimated_high)
    return np.where(result.count > 0, errors, np.nan), holds


def summary(name, each, kind, trials):
    jobs = (delayed(trial)(name, each, kind, seed) for seed in range(trials))
    errors, holds = map(np.array, zip(*Parallel(-1)(jobs), strict=True))
    return {
        "judged": np.isfinite(errors).sum(),
        "error, %": 100 * pd.Series(errors.ravel()).median(),
        "interval holds, %": 100 * holds.mean(),
        "at the worst size": 100 * holds.mean(axis=0).min(),
    }


def main(trials=30, *matrices):
    settings = [(n, e, k) for n in matrices or MATRICES for e in (3, 8) for k in (*EFFECTS, "own")]
    table = pd.DataFrame({setting: summary(*setting, int(trials)) for setting in settings}).T
    print(table.round().to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
