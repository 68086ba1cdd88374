"""What each tuned constant buys: the figure that it bears on, at its value and at others.

python benchmarks/matrix_tuning.py [CONSTANT ...]

Sharpness is judged on the studies that the constants were chosen on.
"""

import sys
from functools import partial
from unittest.mock import patch

import matrix_designs
import matrix_estimates
import matrix_plans
import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from matrix_sharpness import SIZES, beside_peer, peer_comparisons, ratio
from real_matrices import TUNED_ON, overstates

import nonnull
from nonnull.linear import tuning


def sharpness():
    rows = [beside_peer(p, given) for p, given in peer_comparisons() if p.matrix in TUNED_ON]
    table = pd.DataFrame(rows)
    sizes = table[list(SIZES)], table[[f"Simes {size}" for size in SIZES]]
    return {
        "count / peer": ratio(table["count"], table["peer"]),
        "list / Simes'": ratio(table["list"], table["Simes' list"]),
        "sizes / Simes'": ratio(*sizes),
        "up and down / either": ratio(table["up and down"], table["count"]),
    }


def errors(name, design, seeds=range(1, 200, 2)):
    return {"wrong": np.mean([matrix_designs.is_wrong(name, design, seed) for seed in seeds])}


def two_pairs():
    """With no effects, and rows that share half their noise."""
    wrong = []
    for seed in range(200):
        rng = np.random.default_rng(seed)
        noise = rng.normal(size=(1000, 4)) + np.outer(rng.normal(size=1000), rng.normal(size=4))
        noise *= rng.lognormal(0, 0.3, (1000, 1))
        result = nonnull.compare(noise, [0, 0, 1, 1], control=0, block=[0, 1, 0, 1], thresholds=[0])
        wrong.append(result.count[0] > 0)
    return {"wrong": np.mean(wrong)}


def detection():
    """Of 3 strong effects and of 800 weak ones, among 2,000 rows that share half their noise."""
    found, labels = {"3 strong": [], "800 weak": []}, np.arange(20) < 10
    for seed in range(60):
        rng = np.random.default_rng(seed)
        noise = (
            rng.normal(size=(2000, 20)) + rng.normal(size=(2000, 4)) @ rng.normal(size=(4, 20)) / 2
        )
        for name, effects in (
            ("3 strong", 4.0 * (np.arange(2000) < 3)),
            ("800 weak", 1.0 * (np.arange(2000) < 800)),
        ):
            values = noise + np.outer(effects, labels)
            result = nonnull.compare(
                values, labels, control=False, thresholds=[0], relabellings=200
            )
            found[name].append(result.count[0] > 0)
    return {f"{name} found": np.mean(shown) for name, shown in found.items()}


def simulated_counts(share, size, depth, level, rows=2000, trials=60):
    """12 against 12, with this share of the rows up by the size, in the deeper group."""
    wrong, labels = [], np.arange(24) < 12
    for seed in range(trials):
        rng = np.random.default_rng(seed)
        effects = size * (rng.random(rows) < share)
        means = rng.lognormal(level, 1, (rows, 1)) * np.where(labels, depth, 1)
        counts = rng.poisson(rng.gamma(10, means * 2 ** np.outer(effects, labels) / 10))
        result = nonnull.compare(counts, labels, control=False, thresholds=[0], relabellings=200)
        wrong.append(overstates(result, effects))
    return {"wrong": np.mean(wrong)}


def estimates():
    settings = [("yeast48_clean", 8, "own"), ("golub", 3, "spread out"), ("golub", 8, "one size")]
    trials = [matrix_estimates.trial(*setting, seed) for setting in settings for seed in range(12)]
    misses, holds = zip(*trials, strict=True)
    return {"mean error": np.nanmean(misses), "interval holds": np.mean(holds)}


def projections():
    trials = [matrix_plans.real_trial("yeast48_clean", 6, 24, seed) for seed in range(20)]
    return {"interval holds": np.mean([trial["interval holds"] for trial in trials])}


# The other values of each constant, and what to measure.
TRIALS = {
    "SIMES_SHARE": ([{"count": 0.2}, {"count": 0.6}], sharpness),
    "DIRECTIONS_SHARE": ([0.02, 0.75], sharpness),
    "SCORE_WIDTH": ([0.3, 1.0], sharpness),
    "SCORE_STEP": ([0.0, 2.5], sharpness),
    "TAIL_WEIGHT": ([1e-5, 1.0], detection),
    "PRIOR_TRUST": ([100.0], two_pairs),
    "UNEQUAL_NOISE": ([0.0], partial(errors, "golub", "a few rows far noisier")),
    "CENTRE_WIDTH": ([10.0], partial(simulated_counts, 0.35, 0.8, 1, 5)),
    "RIVAL_PEAK": ([1.0], partial(simulated_counts, 0.5, 2.0, 1, 5)),
    "DEPTH_QUANTILE": ([1.0], partial(simulated_counts, 0, 0.0, 30, 0.0, 10_000, 20)),
    "BUMP_WIDTH": ([0.1, 1.0], estimates),
    "MISFIT": ([0.0], projections),
}


def measured(name, value, measure):
    with patch.object(tuning, name, value):
        return measure()


def main(*names):
    cases = [(n, v) for n in names or TRIALS for v in (getattr(tuning, n), *TRIALS[n][0])]
    results = Parallel(-1)(delayed(measured)(name, value, TRIALS[name][1]) for name, value in cases)
    for (name, value), figures in zip(cases, results, strict=True):
        print(f"{name} = {value}:", ", ".join(f"{key} {x:.2f}" for key, x in figures.items()))


if __name__ == "__main__":
    main(*sys.argv[1:])
