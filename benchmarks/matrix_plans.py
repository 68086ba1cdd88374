"""Plans from real pilots, against real follow-ups on other samples of the same study.

python benchmarks/matrix_plans.py [TRIALS]
"""

import sys

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from real_matrices import log_values, read, trend_test
from scipy import stats

import nonnull

# The study, the samples a group in the pilot and the follow-up, and whether the split is null.
SETTINGS = [
    ("yeast48_clean", 6, 24, False),
    ("yeast48_clean", 4, 12, False),
    ("yeast48_clean", 3, 6, False),
    ("bottomly", 4, 6, False),
    ("golub", 4, 7, False),
    ("pickrell", 10, 19, False),
    ("yeast48_clean", 6, 16, True),
    ("pickrell", 4, 16, True),
    ("golub", 3, 10, True),
]


def trial(name, pilot, follow_up, is_null, seed):
    matrix, sheet = read(name)
    rng, each = np.random.default_rng(seed), pilot + follow_up
    groups = [rng.permutation(list(names)) for names in sheet.groupby("group").groups.values()]
    if is_null:
        largest = max(groups, key=len)
        groups = largest[:each], largest[each:]
    first, later = (
        np.concatenate([group[part] for group in groups])
        for part in (slice(pilot), slice(pilot, each))
    )
    result = nonnull.compare(matrix[first], np.repeat([0, 1], pilot), control=0, thresholds=[0])
    plan = result.plan([follow_up], correction="bh")
    effects, se, df = trend_test(log_values(name, later), np.repeat([False, True], follow_up))
    made = np.sum(stats.false_discovery_control(2 * stats.t.sf(np.abs(effects / se), df)) <= 0.05)
    promise, projected = plan.discoveries[0], plan.projected[0]
    return {
        "made": made,
        "promised / made": promise / max(made, 1),
        "projected / made": projected / max(made, 1),
        "projection's error": abs(projected / max(made, 1) - 1),
        "promise fails": promise > (0 if is_null else made),
        "interval holds": plan.projected_low[0] <= made <= plan.projected_high[0],
        "above it": made > plan.projected_high[0],
    }


trials, rows = int(sys.argv[1]) if sys.argv[1:] else 100, {}
for name, pilot, follow_up, is_null in SETTINGS:
    jobs = (delayed(trial)(name, pilot, follow_up, is_null, seed) for seed in range(trials))
    found = pd.DataFrame(Parallel(-1)(jobs))
    rates = found.select_dtypes(bool)
    label = f"{name}{', null' if is_null else ''}: {pilot} to {follow_up}"
    rows[label] = dict(found.drop(columns=rates.columns).median()) | dict(rates.mean())
print(f"Medians and rates over {trials} trials")
print(pd.DataFrame(rows).T.round(3).to_string())
