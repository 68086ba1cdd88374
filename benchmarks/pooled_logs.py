"""What is counted when no gene changes, if cells are pooled as counts, or as scanpy's logs.

python benchmarks/pooled_logs.py
"""

import numpy as np
import pandas as pd

import nonnull

GENES, DONORS, TRIALS = 1000, 12, 20
# The second group's depth and number of cells, as multiples of the first's.
SETTINGS = [(1, 1), (1, 5), (0.8, 1), (0.5, 1)]


def simulate(seed, depth, cells):
    """The count from sums of counts, and that from means of log1p(counts per 10,000)."""
    rng = np.random.default_rng(seed)
    groups = np.arange(DONORS) % 2
    donors = np.repeat(np.arange(DONORS), np.where(groups, 100 * cells, 100))
    levels = rng.lognormal(-1, 1.2, (GENES, 1)) * rng.lognormal(0, 0.15, (GENES, DONORS))
    depths = np.where(groups, depth, 1) * rng.lognormal(0, 0.1, DONORS)
    counts = rng.poisson((levels * depths)[:, donors] * rng.lognormal(0, 0.3, donors.size))
    logs = np.log1p(counts / counts.sum(axis=0) * 10_000)
    sheet = pd.DataFrame({"donor": donors, "group": groups[donors]})
    return [
        nonnull.compare(values, samples=sheet, pool="donor", thresholds=[0], normalise=how).count[0]
        for values, how in ((counts, "auto"), (logs, "none"))
    ]


if __name__ == "__main__":
    for setting in SETTINGS:
        found = np.array([simulate(seed, *setting) for seed in range(TRIALS)])
        wrong, most = (found > 0).sum(axis=0), found.max(axis=0)
        print(f"{setting}: of {TRIALS} trials, counts and logs err in {wrong}, by up to {most}")
