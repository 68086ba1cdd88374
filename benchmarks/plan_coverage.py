"""How often a plan's promise fails, for the models and questions that the workflow does not try.

The follow-ups are drawn and tested with SciPy alone.
"""

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import stats

import nonnull
from nonnull import Binomial, Gaussian, Poisson, StudentT
from nonnull.families import ShiftedT

N, TRIALS, TOP, DESIGNS = 1000, 500, 20, [4, 16]
# A large alpha, so that these trials can show an excess.
ALPHA = 0.2


# Each gives the statistics of so many replicates, and their distribution under the null.
def gaussian(effects, replicates, rng, widths=1):
    return rng.normal(effects, widths / np.sqrt(replicates)), stats.norm(0, replicates**-0.5)


def narrow_gaussian(effects, replicates, rng):
    return gaussian(effects, replicates, rng, np.resize([0.1, 0.7, 1], N))


def correlated(effects, replicates, rng):
    noise = np.sqrt(0.5) * (rng.normal() + rng.normal(size=N))
    return effects + noise / np.sqrt(replicates), stats.norm(0, replicates**-0.5)


def two_group_t(effects, replicates, rng):
    df = 2 * replicates - 2
    return stats.nct.rvs(df, effects * np.sqrt(replicates / 4), random_state=rng), stats.t(df)


def poisson(effects, replicates, rng):
    return rng.poisson(effects * replicates), stats.poisson(replicates)


def binomial(effects, replicates, rng):
    return rng.binomial(30 * replicates, effects), stats.binom(30 * replicates, 0.5)


# experiment, family, null, the real fifth's effects, options
SETTINGS = [
    (gaussian, Gaussian(), 0, (6, 6.01), {}),
    (gaussian, Gaussian(), 0, (-5, 5), {"side": "absolute", "correction": "bh"}),
    (narrow_gaussian, Gaussian(), 0, (2, 7), {"noise": "at_most"}),
    (narrow_gaussian, Gaussian(), 0, (6, 6.01), {"noise": "at_most", "correction": "bh"}),
    (two_group_t, StudentT(6), 0, (4, 9), {"pilot_replicates": 4}),
    (two_group_t, StudentT(6), 0, (4, 9), {"pilot_replicates": 4, "noise": "at_most"}),
    (correlated, Gaussian(), 0, (6, 6.01), {"rows": "correlated"}),
    (
        correlated,
        Gaussian(),
        0,
        (-7, 7),
        {"rows": "correlated", "side": "absolute", "correction": "bh"},
    ),
    (poisson, Poisson(), 1, (4, 14), {"correction": "bh"}),
    (binomial, Binomial(30), 0.5, (0, 1), {"side": "absolute"}),
]


def rejected(x, null, side="above", correction="bonferroni", **_):
    p = null.sf(x - (x.dtype.kind == "i"))
    if side == "absolute":
        p = np.minimum(2 * np.minimum(p, null.cdf(x)), 1)
    return (stats.false_discovery_control(p) if correction == "bh" else N * p) <= 0.05


def trial(rng, experiment, family, null, span, options):
    effects = np.where(rng.random(N) < 0.2, rng.uniform(*span, N), null)

    def follow_up(replicates):
        return rejected(*experiment(effects, replicates, rng), **options) & (effects != null)

    pilot = experiment(effects, options.get("pilot_replicates", 1), rng)[0]
    try:
        planned = nonnull.plan(pilot, family, DESIGNS, alpha=ALPHA, **options)
        top = planned.for_top(TOP)
    except nonnull.ModelMismatchError:
        return {"refused": True}
    return outcome(planned, top, follow_up, abs(effects - null))


def limma_trial(rng, scaled, options):
    """A pilot of 2 a group with a prior of 4 df. Effects are `scaled` by sigma, or are not."""
    variances = 4 / rng.chisquare(4, N)
    effects = (rng.random(N) < 0.2) * rng.uniform(8, 20, N) * (variances**0.5 if scaled else 1)
    errors = np.sqrt((4 + variances * rng.chisquare(2, N)) / 6)
    pilot = rng.normal(effects, variances**0.5) / errors
    options = options | {"pilot_replicates": 2, "groups": 2, "noise": "at_most", "alpha": ALPHA}
    planned = nonnull.plan(pilot, ShiftedT(6), DESIGNS, **options)

    def follow_up(replicates):
        # two_group_t takes the noncentrality of 4 replicates.
        x, null = two_group_t(effects / variances**0.5 * np.sqrt(2), replicates, rng)
        return rejected(x, null, **options) & (effects > 0)

    return outcome(planned, planned.for_top(TOP), follow_up, effects / errors)


def outcome(planned, top, follow_up, sizes):
    found = np.array([follow_up(replicates).sum() for replicates in DESIGNS])
    largest = np.argsort(-sizes)[:TOP]
    return {
        "failed": (found < planned.discoveries).any(),
        "promised / achieved": planned.discoveries[-1] / found[-1],
        "top promised": top is not None,
        "top failed": top is not None and not follow_up(top.replicates)[largest].all(),
    }


def simulate(seed, name, run, *setting):
    rng = np.random.default_rng(seed)
    trials = pd.DataFrame([run(rng, *setting) for _ in range(TRIALS)], dtype=float)
    return {"setting": name, "options": setting[-1]} | dict(trials.sum() / TRIALS)


jobs = [(setting[0].__name__, trial, *setting) for setting in SETTINGS] + [
    ("limma, scaled" if scaled else "limma", limma_trial, scaled, {"rows": rows})
    for scaled in (False, True)
    for rows in ("independent", "correlated")
]
rows = Parallel(-1)(delayed(simulate)(seed, *job) for seed, job in enumerate(jobs))
print(pd.DataFrame(rows).fillna(0).round(3).to_string(index=False))
