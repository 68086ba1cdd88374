"""How often `nonnull.estimate` is wrong at any threshold, fall back included, at alpha = 0.05."""

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import nonnull

N, TRIALS = 1000, 2000


# Each gives a table, its options, and the true fraction above each threshold.
def errors_that_depend_on_effects(rng):
    kind = rng.choice(3, N, p=[0.5, 0.3, 0.2])
    se = np.array([0.5, 2, 0.1])[kind] * rng.uniform(0.5, 1.5, N)
    return {"beta": rng.normal(np.array([0, 1, 3])[kind], se), "se": se}, {}, {0: 0.5, 1: 0.2}


def null_estimates(rng):
    se = rng.lognormal(size=N)
    return {"beta": rng.normal(0, se), "se": se}, {}, {0: 0}


def null_t_estimates(rng):
    se = rng.lognormal(size=N)
    table = {"beta": rng.normal(1, se), "se": se * np.sqrt(rng.chisquare(3, N) / 3)}
    return table, {"df": 3}, {1: 0}


def t_with_uneven_df(rng):
    df = rng.choice([3, 3.5, 30], N, p=[0.8, 0.1, 0.1])
    t = rng.normal(rng.choice([1, 10], N, p=[0.8, 0.2])) / np.sqrt(rng.chisquare(df) / df)
    return {"t": t, "df": df}, {}, {1: 0.2, 10: 0}


def trials_that_depend_on_effects(rng):
    real = rng.random(N) < 0.2
    trials = np.where(real, 60, 1) + rng.integers(0, 5, N)
    table = {"s": rng.binomial(trials, np.where(real, 0.9, 0.4)), "n": trials}
    return table, {"trials": "n"}, {0.4: 0.2, 0.9: 0}


def exposures_that_depend_on_effects(rng):
    real = rng.random(N) < 0.2
    years = np.where(real, 10, 0.5) * rng.uniform(0.5, 1.5, N)
    table = {"k": rng.poisson(np.where(real, 6, 2) * years), "years": years}
    return table, {"exposure": "years"}, {2: 0.2, 6: 0}


def null_p_values(rng):
    return {"p": rng.random(N)}, {}, {0: 0}


def null_replicates_that_give_sigma(rng):
    return (
        {"a": rng.normal(size=N), "b": rng.normal(size=N)},
        {"replicate_columns": ["a", "b"]},
        {0: 0},
    )


def mixed_noise(rng, narrow=0.2, **options):
    effects = 2 * (rng.random(N) < 0.1)
    return {"z": rng.normal(effects, rng.choice([narrow, 1], N))}, options, {0: 0.1, 2: 0}


def slightly_narrow_noise(rng):
    return mixed_noise(rng, 0.8)


def slightly_narrow_noise_stated_as_at_most(rng):
    return mixed_noise(rng, 0.8, noise="at_most")


def simulate(draw):
    rng, wrong, relaxed = np.random.default_rng(0), 0, 0
    for _ in range(TRIALS):
        table, options, truth = draw(rng)
        found = nonnull.estimate(table, thresholds=list(truth), **options)
        wrong += (found.fraction > list(truth.values())).any()
        relaxed += found.noise == "at_most"
    return {"setting": draw.__name__, "wrong": wrong / TRIALS, "at_most": relaxed / TRIALS}


SETTINGS = [
    errors_that_depend_on_effects,
    null_t_estimates,
    t_with_uneven_df,
    null_estimates,
    trials_that_depend_on_effects,
    exposures_that_depend_on_effects,
    null_p_values,
    null_replicates_that_give_sigma,
    mixed_noise,
    slightly_narrow_noise,
    slightly_narrow_noise_stated_as_at_most,
]
print(pd.DataFrame(Parallel(-1)(map(delayed(simulate), SETTINGS))).to_string(index=False))
