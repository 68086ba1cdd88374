"""How often the sharp bound is wrong at any threshold, or refuses data that fit its model."""

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import stats

import nonnull
from nonnull import Binomial, Gaussian, Poisson, StudentT

AWKWARD = np.pi / 10
ONE = {"simultaneous": False}
# family, effects, weights, thresholds, n, alpha, options
SETTINGS = [
    *((Gaussian(), [0], [1], [0, 0.5], n, 0.05, {}) for n in (20, 1000, 10**6)),
    *((Gaussian(), [0], [1], [0], 5000, alpha, {}) for alpha in (0.001, 0.01, 0.2)),
    (Gaussian(0.7), [AWKWARD], [1], [AWKWARD], 100, 0.2, {}),
    (Gaussian(), [0, 8], [0.7, 0.3], [0, 1, 7], 20, 0.2, {}),
    (Gaussian(), [0, 5, 10], [0.9, 0.09, 0.01], [0, 5], 10_000, 0.05, {}),
    (Poisson(), [AWKWARD], [1], [AWKWARD], 20, 0.2, {}),
    (Poisson(), [40], [1], [40], 10_000, 0.05, {}),
    (Poisson(), [1, 9], [0.9, 0.1], [1], 2000, 0.001, {}),
    (Poisson(), [3], [1], [3], 10**6, 0.2, {}),
    (Binomial(1), [0.5], [1], [0.5], 20, 0.2, {}),
    (Binomial(20), [AWKWARD], [1], [AWKWARD], 2000, 0.001, {}),
    (Binomial(200), [0.5, 0.7], [0.8, 0.2], [0.5], 2000, 0.05, {}),
    (Binomial(20), [0.5], [1], [0.5], 10**6, 0.2, {}),
    (StudentT(3), [0], [1], [0], 2000, 0.05, {}),
    (StudentT(10), [AWKWARD, 6], [0.9, 0.1], [AWKWARD], 200, 0.2, {}),
    (Gaussian(), [0], [1], [0], 1000, 0.05, {"noise": "at_most"}),
    (Gaussian(), [0], [1], [0], 1000, 0.05, ONE),
    (Gaussian(), [0, 4], [0.9, 0.1], [0], 1000, 0.05, ONE),
    (Gaussian(), [0, 2, 6], [0.8, 0.15, 0.05], [2], 2000, 0.2, ONE),
    (Poisson(), [5, 20], [0.8, 0.2], [5], 500, 0.2, ONE),
    (Gaussian(), [0], [1], [0], 1000, 0.05, {"side": "below"}),
    (Gaussian(), [-1, 1], [0.5, 0.5], [1], 1000, 0.2, {"side": "absolute"}),
    (Gaussian(), [0], [1], [0], 1000, 0.05, {"side": "absolute"}),
    (Gaussian(), [0, 5], [0.8, 0.2], [0, 4.999], 1000, 0.2, {"interval": True}),
]


def simulate(seed, family, effects, weights, thresholds, n, alpha, options):
    rng, trials = np.random.default_rng(seed), 5000 if alpha < 0.01 else 2000
    effects, cutoffs = np.array(effects, dtype=float), np.array(thresholds)[:, None]
    beyond = {"below": effects < cutoffs, "absolute": abs(effects) > cutoffs}
    truth = beyond.get(options.get("side"), effects > cutoffs) @ weights
    wrong = refused = 0
    for _ in range(trials):
        x = family.sample(np.repeat(effects, rng.multinomial(n, weights)), rng)
        try:
            if "interval" in options:
                found = nonnull.interval(x, family, thresholds, alpha)
                wrong += ((found.lower > truth) | (found.upper < truth)).any()
            else:
                found = nonnull.lower_bound(x, family, thresholds, alpha, **options)
                wrong += (found.fraction > truth).any()
        except nonnull.ModelMismatchError:
            refused += 1
    setting = {"family": family, "effects": effects.round(2), "n": n, "options": options or ""}
    chance = stats.binom.sf(wrong + refused - 1, trials, alpha)
    rates = {"wrong": wrong / trials, "refused": refused / trials, "p_if_alpha": round(chance, 3)}
    return setting | {"trials": trials, "alpha": alpha} | rates


rows = Parallel(-1)(delayed(simulate)(seed, *setting) for seed, setting in enumerate(SETTINGS))
print(pd.DataFrame(rows).to_string(index=False))
