"""Each method's median as a share of the limit, in the settings of limit_settings.py.

python benchmarks/sharpness.py [TRIALS]
"""

import sys
from dataclasses import asdict

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from limit_settings import REPORTED

import nonnull

TRIALS = int(sys.argv[1]) if sys.argv[1:] else 201
METHODS = {"ks": {"method": "ks"}, "sharp": {}, "one_threshold": {"simultaneous": False}}
COLUMNS = [*METHODS, "table"]


def bound_or_nothing(x, threshold, options):
    try:
        return nonnull.lower_bound(x, thresholds=threshold, **options).fraction[0]
    except nonnull.ModelMismatchError:
        return 0.0


def from_table(x, threshold):
    """It spends part of alpha on never falling below Holm's count."""
    return nonnull.estimate(x, thresholds=threshold, family="gaussian", side="above").fraction[0]


def shares(seed, setting):
    rng, bounds = np.random.default_rng(seed), []
    for _ in range(TRIALS):
        x = setting.draw(rng)
        from_library = [bound_or_nothing(x, setting.threshold, o) for o in METHODS.values()]
        bounds.append([*from_library, from_table(x, setting.threshold)])
    medians = np.median(bounds, axis=0) / setting.limit
    return asdict(setting) | {"limit": setting.limit} | dict(zip(COLUMNS, medians, strict=True))


table = pd.DataFrame(Parallel(-1)(delayed(shares)(*pair) for pair in enumerate(REPORTED)))
print(table.round(4).to_string(index=False))
print(table[COLUMNS].mean().round(4).to_string())
print(f"Least sharp / KS: {(table['sharp'] / table['ks']).min():.3f}")
