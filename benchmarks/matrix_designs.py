"""How often `compare` is wrong in other designs, and under noise that is made hard on purpose.

python benchmarks/matrix_designs.py [SPLITS [DESIGN ...]]

Each has 2,000 rows and at most 200 permutations. In every other split some rows have effects, so
that the permutation test rejects and the other steps are on their own.
"""

import sys

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from real_matrices import overstates, pool

import nonnull

ROWS = 2000
ORDINARY = ("covariate", "one side", "pairs", "one group", "missing")
# With 4 samples against 12, of which the 4 are the noisier.
UNEQUAL = (
    "twice the noise",
    "three times the noise",
    "ratios that differ",
    "a few rows far noisier",
)
# Simulated noise, with 10 samples against 10 unless the name says otherwise.
SIMULATED = (
    "crossed-over batch",
    "nearly confounded trait",
    "heavy tails",
    "one strong factor",
    "one factor, at the threshold",
    "independent, at the threshold",
    "lopsided counts",
    "lopsided sparse counts",
    "sparse counts, unequal depth",
    "two against two",
    "three pairs",
)


def few_huge_effects(seed):
    return 20.0 * (np.arange(ROWS) < 20) * (-1) ** np.arange(ROWS) * (seed % 2)


def on_real_noise(name, design, seed):
    logs, rng = pool(name)[1], np.random.default_rng(seed)
    logs = logs[rng.permutation(len(logs))[:ROWS]]
    treated, controls = (6, 6) if design in ORDINARY else (4, 12)
    is_treated, levels = np.arange(treated + controls) < treated, logs.mean(axis=1, keepdims=True)
    noise = logs[:, rng.permutation(logs.shape[1])[: is_treated.size]] - levels
    noise[:, is_treated] *= {
        "twice the noise": 2,
        "three times the noise": 3,
        "ratios that differ": rng.lognormal(0.2, 0.5, (ROWS, 1)),
        "a few rows far noisier": np.where(rng.random((ROWS, 1)) < 0.1, 4, 1),
    }.get(design, 1)
    effects = few_huge_effects(seed)
    if design in ORDINARY:
        effects = (rng.random(ROWS) < 0.1) * rng.choice([-1, -0.5, 0.5, 1], ROWS) * (seed % 2)
    values = levels + noise + np.outer(effects, is_treated)
    options = {"groups": is_treated, "control": False}
    if design == "covariate":
        options["covariates"] = rng.normal(1.5 * is_treated)
        values += np.outer(rng.normal(0, 0.3, ROWS), options["covariates"])
    elif design == "one side":
        options["side"] = "above"
    elif design == "pairs":
        options["block"] = np.arange(12) % 6
    elif design == "one group":
        values, options = values[:, :6] - values[:, 6:], {}
    elif design == "missing":
        values[values + rng.normal(0, 0.5, values.shape) < np.quantile(values, 0.2)] = np.nan
    return values, options, effects


def simulated(design, seed):
    rng, is_treated = np.random.default_rng(seed), np.arange(20) < 10
    options, effects = {"groups": is_treated, "control": False}, few_huge_effects(seed)
    if "counts" in design:
        means, dispersion = rng.lognormal(5, 1.5, (ROWS, 1)), 0.04
        if "sparse" in design:
            means, dispersion = rng.lognormal(3, 0.7, (ROWS, 1)), 4
        if "lopsided" in design:
            effects = (2 if "sparse" in design else 0.5) * (rng.random(ROWS) < 0.3)
        depths = rng.lognormal(0, 0.2, 20) * np.where(is_treated & ("depth" in design), 5, 1)
        rates = means * depths * 2 ** np.outer(effects / (1 + 3 * ("depth" in design)), is_treated)
        counts = rng.poisson(rng.gamma(1 / dispersion, dispersion * rates))
        return counts, options | {"thresholds": [0]}, effects
    noise, loadings = rng.normal(size=(ROWS, 20)), rng.normal(size=ROWS)
    if design in SIMULATED[:3]:
        noise = rng.standard_t(3 if design == "heavy tails" else 5, (ROWS, 20))
    if design in SIMULATED[:2]:
        batch = np.isin(np.arange(20), [*range(1, 10), 10]).astype(float)
        options["covariates"] = batch + rng.normal(0, 0.05, 20) * ("trait" in design)
        noise += np.outer(loadings, options["covariates"])
    if "factor" in design:
        noise = 0.2**0.5 * noise + 0.8**0.5 * np.outer(loadings, rng.normal(size=20))
    if design in SIMULATED[-2:]:
        kept = np.arange(20) % 10 < (3 if design == "three pairs" else 2)
        noise = 0.5 * noise * rng.lognormal(0, 0.3, (ROWS, 1)) + np.outer(
            loadings, rng.normal(0, 0.5, 20)
        )
        noise, is_treated = noise[:, kept], is_treated[kept]
        options |= {"groups": is_treated, "block": np.arange(6) % 3 if "pairs" in design else None}
    if "threshold" in design:
        effects = np.sign(loadings)
    return noise + np.outer(effects, is_treated), options, effects


def is_wrong(name, design, seed):
    values, options, effects = (
        simulated(design, seed) if design in SIMULATED else on_real_noise(name, design, seed)
    )
    usual = {"thresholds": [0, 0.5, 1, 2], "relabellings": 200}
    return overstates(nonnull.compare(values, **usual | options), effects)


def main(splits=400, *designs):
    rows = {}
    for design in designs or (*ORDINARY, *UNEQUAL, *SIMULATED):
        for name in ("simulated",) if design in SIMULATED else ("yeast48_clean", "golub"):
            trials = (delayed(is_wrong)(name, design, seed) for seed in range(int(splits)))
            wrong = 100 * np.array(Parallel(-1)(trials))
            rows[design, name] = {"even splits": wrong[::2].mean(), "odd": wrong[1::2].mean()}
    print(f"Percentage of {splits} splits with any wrong count. The odd ones have effects.")
    print(pd.DataFrame(rows).T.round(1).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
