"""How often `compare` is wrong about anything, on null splits of real matrices with effects added.

python benchmarks/matrix_validity.py [SPLITS [SCENARIO ...] [MATRIX ...]]

Each split takes 2,000 rows at random, and at most 200 permutations.
Scenarios on raw counts add their effects by thinning.
"""

import sys

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from real_matrices import ALREADY_LOGS, overstates, own_effects, pool, split

import nonnull

ROWS, PERMUTATIONS = 2000, 200
SIZES = {
    "yeast48_clean": (3, 4, 10),
    "pickrell": (3, 4, 10),
    "golub": (3, 4, 10),
    "bottomly": (3, 4),
    "leukaemia": (3, 4, 10),
    "myoblasts": (3, 4, 10),
    "montpick": (3, 4, 10),
    "bladder": (3, 4, 8),
    "influenza": (3, 4, 8),
}
ON_LOGS = ("few huge", "at threshold", "spread out", "on the factor", "own effects", "unequal")
ON_COUNTS = ("thinned", "lopsided", "depth")
SCENARIOS = ("none", *ON_LOGS, *ON_COUNTS)


def draw_effects(name, scenario, rows, rng):
    n = rows.size
    match scenario:
        case "few huge":
            # The permutation test rejects, so the other steps are on their own.
            return (np.arange(n) < 30) * rng.choice([-10, 10], n)
        case "at threshold":
            return rng.choice([-0.5, 0.5], n)
        case "spread out":
            return (rng.random(n) < 0.3) * rng.laplace(0, 0.7, n)
        case "on the factor":
            loadings = pool(name)[3][rows]
            return 0.5 * np.sign(loadings) * (np.abs(loadings) > np.median(np.abs(loadings)))
        case "own effects":
            return own_effects(name)[rows]
        case "unequal":
            return (rng.random(n) < 0.1) * rng.laplace(0, 1, n)
        case "thinned":
            return -1.0 * (rng.random(n) < 0.15)
        case "lopsided":
            return 0.5 * (rng.random(n) < 0.3)
    return np.zeros(n)


def draw(name, size, scenario, seed):
    """The arguments of `compare`, and the true effects."""
    raw, logs, batches, _ = pool(name)
    rng, available = np.random.default_rng([size, SCENARIOS.index(scenario), seed]), logs.shape[1]
    controls = min(2 * size, available - size) if scenario == "unequal" else size
    samples, is_treated = split(batches, available, size, controls, rng)
    source = logs if scenario in ON_LOGS else raw
    rows = rng.permutation(len(source))[:ROWS]
    values, effects = source[np.ix_(rows, samples)], draw_effects(name, scenario, rows, rng)
    if scenario == "unequal":
        values[:, is_treated] += values[:, is_treated] - logs[rows].mean(axis=1, keepdims=True)
    if scenario in ON_COUNTS:
        kept = 2 ** (np.outer(effects, is_treated) - effects.clip(0)[:, None])
        values = rng.binomial(values, kept / np.where(is_treated & (scenario == "depth"), 5, 1))
    elif scenario in ON_LOGS:
        values = values + np.outer(effects, is_treated)
    block = None if batches is None else batches[samples]
    return {"values": values, "groups": is_treated, "control": False, "block": block}, effects


def is_wrong(name, size, scenario, seed):
    arguments, effects = draw(name, size, scenario, seed)
    return overstates(
        nonnull.compare(**arguments, thresholds=[0, 0.5, 1, 2], relabellings=PERMUTATIONS), effects
    )


def main(splits=120, *chosen):
    scenarios = [word for word in chosen if word not in SIZES] or SCENARIOS
    matrices = [word for word in chosen if word in SIZES] or SIZES
    print(f"Percentage of {splits} splits with any wrong count, at alpha = 0.05")
    for scenario in scenarios:
        rates = {}
        for name in matrices:
            for size in () if scenario in ON_COUNTS and name in ALREADY_LOGS else SIZES[name]:
                trials = (delayed(is_wrong)(name, size, scenario, s) for s in range(int(splits)))
                rates[name, size] = 100 * np.mean(Parallel(-1)(trials))
        table = pd.Series(rates).unstack()
        print(f"\n{scenario}: mean {table.mean(axis=None):.1f}, most {table.max(axis=None):.1f}")
        print(table.round(1).to_string(na_rep=""), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
