"""How often `compare` is wrong about any set, on null splits of real matrices with effects added.

python benchmarks/matrix_validity.py [SPLITS [SCENARIO ...] [MATRIX ...]]
"""

import sys

import numpy as np
from joblib import Parallel, delayed
from real_matrices import ALREADY_LOGS, pool, split

import nonnull

SIZES = {
    "yeast48_clean": (3, 4, 10),
    "pickrell": (3, 4, 10),
    "golub": (3, 4, 10),
    "bottomly": (3, 4),
    "leukaemia": (3, 4, 10),
    "bladder": (3, 4, 8),
    "influenza": (3, 4, 8),
    "myoblasts": (3, 4, 10),
}
THRESHOLDS = {
    "none": [0],
    "at threshold": [0.5],
    "spread out": [0, 0.5, 1, 2],
    "on the factor": [0, 0.5],
    "unequal": [0],
    "thinned": [0],
}


def is_wrong(name, size, scenario, seed):
    raw, logs, batches, loadings = pool(name)
    rng, available = np.random.default_rng([size, seed]), logs.shape[1]
    controls = min(2 * size, available - size) if scenario == "unequal" else size
    samples, is_treated = split(batches, available, size, controls, rng)
    values = (raw if scenario in ("none", "thinned") else logs)[:, samples]
    n = len(values)
    effects = np.zeros(n)
    if scenario == "at threshold":
        effects = rng.choice([-0.5, 0.5], n)
    elif scenario == "spread out":
        effects = (rng.random(n) < 0.3) * rng.laplace(0, 0.7, n)
    elif scenario == "on the factor":
        effects = 0.5 * np.sign(loadings) * (np.abs(loadings) > np.median(np.abs(loadings)))
    elif scenario == "unequal":
        effects = (rng.random(n) < 0.1) * rng.laplace(0, 1, n)
        values[:, is_treated] += values[:, is_treated] - logs.mean(axis=1, keepdims=True)
    if scenario == "thinned":
        effects = -1.0 * (rng.random(n) < 0.15)
        values = rng.binomial(values, 2 ** np.outer(effects, is_treated))
    elif effects.any():
        values = values + np.outer(effects, is_treated)
    block = None if batches is None else batches[samples]
    result = nonnull.compare(
        values, is_treated, control=False, block=block, thresholds=THRESHOLDS[scenario]
    )
    # If any set's count is too high, so is that of the features which are not beyond the threshold.
    return any(result.within(np.abs(effects) <= t)[i] for i, t in enumerate(result.thresholds))


def main(splits=500, *chosen):
    scenarios = [word for word in chosen if word not in SIZES] or THRESHOLDS
    matrices = [word for word in chosen if word in SIZES] or SIZES
    print(f"Share of {splits} splits with any wrong count, at alpha = 0.05")
    with Parallel(-1) as parallel:
        for scenario in scenarios:
            for name in matrices:
                if scenario == "thinned" and name in ALREADY_LOGS:
                    continue
                rates = []
                for size in SIZES[name]:
                    trials = (
                        delayed(is_wrong)(name, size, scenario, s) for s in range(int(splits))
                    )
                    rates.append(f"{size} a group: {np.mean(parallel(trials)):.3f}")
                print(f"{scenario:14} {name:14}", *rates, sep="   ", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
