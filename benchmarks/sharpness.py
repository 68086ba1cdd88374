"""Each method's median as a share of the limit, on the rows of a CSV file.

python benchmarks/sharpness.py $NONNULL_SHARED/reference/power_limit.csv
"""

import sys

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import nonnull

TRIALS = 201
METHODS = {"ks": {"method": "ks"}, "sharp": {}, "one_threshold": {"simultaneous": False}}
COLUMNS = [*METHODS, "table"]


def bound_or_nothing(x, threshold, options):
    try:
        return nonnull.lower_bound(x, thresholds=threshold, **options).fraction[0]
    except nonnull.ModelMismatchError:
        return 0.0


def from_table(x, threshold):
    """It spends part of alpha on never falling below Holm's count."""
    return nonnull.estimate(x, thresholds=threshold).fraction[0]


def shares(seed, row):
    rng, bounds = np.random.default_rng(seed), []
    for _ in range(TRIALS):
        x = rng.normal(row["effect"] * (rng.random(row["n"]) < row["zeta"]))
        from_library = [bound_or_nothing(x, row["threshold"], o) for o in METHODS.values()]
        bounds.append([*from_library, from_table(x, row["threshold"])])
    return row | dict(zip(COLUMNS, np.median(bounds, axis=0) / row["limit"], strict=True))


rows = pd.read_csv(sys.argv[1])[["n", "zeta", "effect", "threshold", "limit"]].to_dict("records")
table = pd.DataFrame(Parallel(-1)(delayed(shares)(*pair) for pair in enumerate(rows)))
print(table.round(4).to_string(index=False))
print(table[COLUMNS].mean().round(4).to_string())
print(f"Least sharp / KS: {(table['sharp'] / table['ks']).min():.3f}")
