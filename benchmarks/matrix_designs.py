"""How often `compare` is wrong in the designs whose level is measured and not proved.

python benchmarks/matrix_designs.py [SPLITS [DESIGN ...]]

The noise is that of 2,000 rows of a real matrix. The first five designs have effects in a tenth of
the rows in every other split. The rest have none, which is harder, and 4 samples against 12.
"""

import sys

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from real_matrices import pool

import nonnull

DESIGNS = (
    "covariate",
    "one side",
    "pairs",
    "one group",
    "missing",
    "twice the noise",
    "three times the noise",
    "ratios that differ",
    "a few rows far noisier",
)


def is_wrong(name, design, seed):
    logs, rng = pool(name)[1], np.random.default_rng(seed)
    logs = logs[rng.permutation(len(logs))[:2000]]
    treated, controls = (6, 6) if design in DESIGNS[:5] else (4, 12)
    is_treated, levels = np.arange(treated + controls) < treated, logs.mean(axis=1, keepdims=True)
    noise = logs[:, rng.permutation(logs.shape[1])[: is_treated.size]] - levels
    noise[:, is_treated] *= {
        "twice the noise": 2,
        "three times the noise": 3,
        "ratios that differ": rng.lognormal(0.2, 0.5, (2000, 1)),
        "a few rows far noisier": np.where(rng.random((2000, 1)) < 0.1, 4, 1),
    }.get(design, 1)
    effects = (rng.random(2000) < 0.1) * rng.choice([-1, -0.5, 0.5, 1], 2000)
    effects *= design in DESIGNS[:5] and seed % 2
    values = levels + noise + np.outer(effects, is_treated)
    options = {"groups": is_treated, "control": False, "thresholds": [0, 0.5]}
    if design == "covariate":
        options["covariates"] = rng.normal(1.5 * is_treated)
        values += np.outer(rng.normal(0, 0.3, 2000), options["covariates"])
    elif design == "one side":
        options["side"] = "above"
    elif design == "pairs":
        options["block"] = np.arange(12) % 6
    elif design == "one group":
        values, options = values[:, :6] - values[:, 6:], {"thresholds": [0, 0.5]}
    elif design == "missing":
        values[values + rng.normal(0, 0.5, values.shape) < np.quantile(values, 0.2)] = np.nan
    else:
        options["thresholds"] = [0]
    result = nonnull.compare(values, **options)
    sizes = effects if design == "one side" else np.abs(effects)
    return any(result.within(sizes <= t)[i] for i, t in enumerate(result.thresholds))


def error_rate(name, design, splits):
    return np.mean(Parallel(-1)(delayed(is_wrong)(name, design, seed) for seed in range(splits)))


splits, designs = int(sys.argv[1]) if sys.argv[1:] else 300, sys.argv[2:] or DESIGNS
rates = {n: [error_rate(n, d, splits) for d in designs] for n in ("yeast48_clean", "golub")}
print(pd.DataFrame(rates, designs).round(3).to_string())
