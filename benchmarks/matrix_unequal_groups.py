"""How often effects are claimed between two real groups, once their means are made equal.

python benchmarks/matrix_unequal_groups.py [SPLITS]

The groups keep their own spreads, shapes and correlations, so no permutation test is exact.
"""

import sys

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from plain_peers import calibrated_simes, fishers_sum, permuted_welch
from real_matrices import log_values, read

import nonnull

ROWS = 3000
PAIRS = (
    ("yeast48_clean", "Snf2", "WT"),
    ("pickrell", "male", "female"),
    ("leukaemia", "BCR/ABL", "NEG"),
    ("leukaemia", "T", "NEG"),
)
SIZES = ((5, 5), (4, 12), (12, 4))


def draw(centred, size, rng):
    """Samples drawn from so few have too steady a mean, which is scaled back up."""
    available = centred.shape[1]
    noise = centred[:, rng.permutation(available)[:size]]
    means = noise.mean(axis=1, keepdims=True)
    return noise - means + means / np.sqrt(1 - size / available)


def counts(groups, sizes, seed):
    rng = np.random.default_rng([*sizes, seed])
    rows = rng.choice(len(groups[0]), ROWS, replace=False)
    levels = [group[rows].mean(axis=1, keepdims=True) for group in groups]
    noise = [
        draw(group[rows] - level, size, rng)
        for group, level, size in zip(groups, levels, sizes, strict=True)
    ]
    values, is_treated = np.mean(levels, axis=0) + np.hstack(noise), np.repeat([True, False], sizes)
    ours = nonnull.compare(
        values, is_treated, control=False, thresholds=[0], relabellings=200
    ).count[0]
    p = permuted_welch(values, is_treated, 200)
    return ours, calibrated_simes(p), fishers_sum(p)


def main(splits=100):
    table = []
    for name, *labels in PAIRS:
        sheet = read(name)[1]
        sheet = sheet[sheet["group"].isin(labels)]
        logs = log_values(name, sheet.index)
        groups = [logs[:, (sheet["group"] == label).to_numpy()] for label in labels]
        for sizes in SIZES:
            trials = (delayed(counts)(groups, sizes, seed) for seed in range(int(splits)))
            ours, by_simes, by_fisher = np.transpose(Parallel(-1)(trials))
            claims = {
                "compare": ours > 0,
                "compare, over 1% of the rows": ours > ROWS / 100,
                "calibrated Simes": by_simes > 0,
                "Fisher's sum": by_fisher > 0,
            }
            rates = {method: 100 * claimed.mean() for method, claimed in claims.items()}
            table.append({"matrix": name, "groups": labels, "samples": sizes, **rates})
    print(pd.DataFrame(table).round(1).to_string(index=False))


if __name__ == "__main__":
    main(*sys.argv[1:])
