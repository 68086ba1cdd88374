"""How often `nonnull.estimate` is wrong at any threshold, fall back included, at alpha = 0.05.

Each count is held against what it speaks of: the table's own effects, or the population's.
"""

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import stats

import nonnull

N, TRIALS = 1000, 2000


# Each gives a table, its options, its effects, and the population's fraction above each threshold.
def errors_that_depend_on_effects(rng):
    kind = rng.choice(3, N, p=[0.5, 0.3, 0.2])
    se, effects = (
        np.array([0.5, 2, 0.1])[kind] * rng.uniform(0.5, 1.5, N),
        np.array([0, 1, 3])[kind],
    )
    return {"beta": rng.normal(effects, se), "se": se}, {}, effects, {0: 0.5, 1: 0.2}


def null_estimates(rng):
    se = rng.lognormal(size=N)
    return {"beta": rng.normal(0, se), "se": se}, {}, 0, {0: 0}


def null_t_estimates(rng, df=3):
    se = rng.lognormal(size=N)
    return (
        {"beta": rng.normal(1, se), "se": se * np.sqrt(rng.chisquare(df, N) / df), "df": df},
        {},
        1,
        {1: 0},
    )


def null_t_estimates_with_uneven_df(rng):
    return null_t_estimates(rng, rng.integers(1, 31, N))


def t_with_uneven_df(rng):
    df, effects = (
        rng.choice([3, 3.5, 30], N, p=[0.8, 0.1, 0.1]),
        rng.choice([1, 10], N, p=[0.8, 0.2]),
    )
    return (
        {"t": stats.nct.rvs(df, effects, random_state=rng), "df": df},
        {},
        effects,
        {1: 0.2, 10: 0},
    )


def t_with_uneven_df_just_above_an_upper_bound(rng):
    df = rng.integers(3, 31, N)
    return (
        {"t": stats.nct.rvs(df, 2.01, random_state=rng), "df": df},
        {"interval": True},
        2.01,
        {2: 1},
    )


def moderated_t(rng):
    effects, variances = 0.6 * (rng.random(N) < 0.3), 0.2 / rng.chisquare(4, N)
    errors = np.sqrt((0.2 + variances * rng.chisquare(2, N)) / 6)
    t = rng.normal(effects, np.sqrt(variances)) / errors
    table = {"logFC": t * errors, "t": t, "P.Value": 2 * stats.t.sf(abs(t), 6)}
    return table, {"rows": "independent"}, effects, {0: 0.3, 0.6: 0}


def trials_that_depend_on_effects(rng):
    real = rng.random(N) < 0.2
    trials, effects = np.where(real, 60, 1) + rng.integers(0, 5, N), np.where(real, 0.9, 0.4)
    return (
        {"s": rng.binomial(trials, effects), "n": trials},
        {"trials": "n"},
        effects,
        {0.4: 0.2, 0.9: 0},
    )


def exposures_that_depend_on_effects(rng):
    real = rng.random(N) < 0.2
    years, effects = np.where(real, 10, 0.5) * rng.uniform(0.5, 1.5, N), np.where(real, 6, 2)
    return (
        {"k": rng.poisson(effects * years), "years": years},
        {"exposure": "years"},
        effects,
        {2: 0.2, 6: 0},
    )


def null_p_values(rng):
    return {"p": rng.random(N)}, {}, 0, {0: 0}


def null_permutation_p_values(rng):
    return {"p": rng.integers(0, 101, N) / 100}, {}, 0, {0: 0}


def null_z_rounded_to_one_decimal(rng):
    return {"z": rng.normal(size=10 * N).round(1)}, {}, 0, {0: 0}


def null_replicates_that_give_sigma(rng):
    table = {"a": rng.normal(size=N), "b": rng.normal(size=N)}
    return table, {"replicate_columns": ["a", "b"]}, 0, {0: 0}


def strong_effects_exactly_at_each_threshold(rng):
    effects = 20 * rng.choice(3, N, p=[0.01, 0.09, 0.9])
    return {"z": rng.normal(effects)}, {}, effects, {0: 0.99, 20: 0.9, 40: 0}


def mixed_noise(rng, narrow=0.2, **options):
    effects = 2 * (rng.random(N) < 0.1)
    return {"z": rng.normal(effects, rng.choice([narrow, 1], N))}, options, effects, {0: 0.1, 2: 0}


def slightly_narrow_noise(rng):
    return mixed_noise(rng, 0.8)


def slightly_narrow_noise_with_standard_errors(rng):
    table, *rest = mixed_noise(rng, 0.8)
    return {"beta": table["z"], "se": 1}, *rest


def simulate(draw):
    rng, trials = np.random.default_rng(0), []
    for _ in range(TRIALS):
        table, options, effects, population = draw(rng)
        found = nonnull.estimate(table, thresholds=list(population), **options)
        in_table = (effects > found.thresholds[:, None]).mean(axis=1)
        truth = np.where(np.equal(found.count_among, "table"), in_table, list(population.values()))
        too_low = found.upper is not None and (found.upper < truth).any()
        trials.append(
            {
                "wrong": too_low or (found.fraction > truth).any(),
                "Simes wrong": (found.count_if_correlated / found.n > in_table).any(),
                "at_most": found.noise == "at_most",
            }
        )
    return {"setting": draw.__name__} | dict(pd.DataFrame(trials).mean())


SETTINGS = [
    errors_that_depend_on_effects,
    null_estimates,
    null_t_estimates,
    null_t_estimates_with_uneven_df,
    t_with_uneven_df,
    t_with_uneven_df_just_above_an_upper_bound,
    moderated_t,
    trials_that_depend_on_effects,
    exposures_that_depend_on_effects,
    null_p_values,
    null_permutation_p_values,
    null_z_rounded_to_one_decimal,
    null_replicates_that_give_sigma,
    strong_effects_exactly_at_each_threshold,
    mixed_noise,
    slightly_narrow_noise,
    slightly_narrow_noise_with_standard_errors,
]
print(pd.DataFrame(Parallel(-1)(map(delayed(simulate), SETTINGS))).to_string(index=False))
