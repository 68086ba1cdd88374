"""How often the bound for correlated rows is wrong at any threshold, at alpha = 0.05.

Every effect lies exactly at one of the thresholds, which is the hardest case.
"""

from itertools import product

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import nonnull

N, TRIALS = 1000, 4000
EFFECTS = {
    "all at 0": np.zeros(N),
    "all at 2": np.full(N, 2.0),
    "at -2 and 2": np.resize([-2.0, 2], N),
    "in growing groups": np.repeat([0.0, 20, 40, 60], [1, 9, 90, 900]),
}
# Each row's loading on the noise that its block shares, and the size of a block.
NOISES = {
    "independent": (0, 1),
    "all, 0.02": (0.02**0.5, N),
    "all, 0.5": (0.5**0.5, N),
    "blocks, 0.8": (0.8**0.5, 50),
    "both signs, 0.5": (np.resize([-1, -1, 1, 1], N) * 0.5**0.5, N),
}


def simulate(seed, effects_name, noise_name, side, df):
    rng, effects, (loadings, block) = (
        np.random.default_rng(seed),
        EFFECTS[effects_name],
        NOISES[noise_name],
    )
    sizes = abs(effects) if side == "absolute" else effects
    thresholds, wrong = np.unique(sizes), 0
    truth = (sizes > thresholds[:, None]).sum(axis=1)
    family = nonnull.StudentT(df) if df else nonnull.Gaussian()
    for _ in range(TRIALS):
        shared = rng.normal(size=(1 + df, N // block)).repeat(block, axis=1)
        noise = loadings * shared + np.sqrt(1 - loadings**2) * rng.normal(size=(1 + df, N))
        x = (effects + noise[0]) / (np.sqrt((noise[1:] ** 2).mean(axis=0)) if df else 1)
        found = nonnull.lower_bound(x, family, thresholds, side=side, rows="correlated")
        wrong += (found.count > truth).any()
    return {
        "effects": effects_name,
        "noise": noise_name,
        "side": side,
        "df": df,
        "wrong": wrong / TRIALS,
    }


settings = product(EFFECTS, NOISES, ["above", "absolute"], [0, 4])
table = pd.DataFrame(Parallel(-1)(delayed(simulate)(i, *s) for i, s in enumerate(settings)))
print(table.pivot_table("wrong", ["effects", "side", "df"], "noise").round(3).to_string())
print(table.groupby("noise")["wrong"].max().round(3).to_string())
