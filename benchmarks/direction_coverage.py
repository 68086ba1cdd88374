"""How often any of up, down and either is too high, and how near either is to --side absolute.

python benchmarks/direction_coverage.py [TRIALS]
"""

import sys

import numpy as np

import nonnull

N, SIZES = 2000, np.array([0.0, 1.0])
# Many effects lie exactly at a size, where a count is most easily too high.
EFFECTS = {
    "none": ([0], [1]),
    "at the sizes": ([0, 1, -1], [0.4, 0.3, 0.3]),
    "strong": ([0, 1, -1, 5, -5], [0.5, 0.1, 0.1, 0.2, 0.1]),
}
# The options, and the share of the noise's variance that blocks of 50 rows have in common.
MODELS = {
    "z": ({}, 0),
    "t": ({"df": 8, "noise": "at_most"}, 0),
    "estimates": ({}, 0),
    "z, correlated": ({"rows": "correlated"}, 0),
    "z, in blocks": ({"rows": "correlated"}, 0.5),
}


def table_of(model, effects, rng):
    shared = MODELS[model][1]
    noise = (1 - shared) ** 0.5 * rng.normal(size=N) + shared**0.5 * rng.normal(size=40).repeat(50)
    if model == "t":
        return {"t": (effects + noise) / np.sqrt(rng.chisquare(8, N) / 8)}
    if model == "estimates":
        se = rng.uniform(0.5, 1.5, N)
        return {"beta": effects + se * noise, "se": se}
    return {"z": effects + noise}


def beyond(effects, weights):
    up, down = (weights @ (sign * np.array(effects)[:, None] > SIZES) for sign in (1, -1))
    return np.array([up, down, up + down])


def simulate(trials):
    print("model, effects, share of trials with any count too high, either / absolute at each size")
    for model, (options, _) in MODELS.items():
        for name, (values, weights) in EFFECTS.items():
            rng, failures, either, absolute = np.random.default_rng(0), 0, 0, 0
            for trial in range(trials):
                effects = rng.choice(values, N, p=weights)
                table = table_of(model, effects, rng)
                shown = nonnull.estimate(table, thresholds=SIZES, **options).shown.counts
                counts = np.array([way.count for way in shown.directions.values()])
                own = ~np.array([way.of_population for way in shown.directions.values()])
                truth = np.where(
                    own, beyond(effects, np.ones(N)), beyond(values, N * np.array(weights))
                )
                failures += (counts > truth + 1e-6).any()
                if trial < 20:
                    either += counts[2]
                    absolute += nonnull.estimate(
                        table, thresholds=SIZES, side="absolute", **options
                    ).count
            ratios = [
                f"{e / a:.3f}" if a > 100 else "-" for e, a in zip(either, absolute, strict=True)
            ]
            print(f"{model:14} {name:13} {failures / trials:.3f}", *ratios, flush=True)


simulate(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
