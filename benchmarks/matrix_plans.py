"""Plans from real pilots, against real follow-ups on other samples of the same study.

python benchmarks/matrix_plans.py [TRIALS [STUDY ...]]

Each plan has the default designs, and is judged at the follow-up's size. Where effects are added to
a null split, only true discoveries count, and the promise is also judged at every design that the
study has the samples for, as if the pilot had led one to choose the worst.
"""

import sys
from itertools import product

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from real_matrices import log_values, pool, read, trend_test
from released import from_release
from scipy import stats

import nonnull
from nonnull.planning.matrices.plans import USUAL_DESIGNS

ROWS = 2000
# The study, and the samples a group in the pilot and in the follow-up.
REAL = [
    ("yeast48_clean", 3, 12),
    ("yeast48_clean", 4, 12),
    ("yeast48_clean", 6, 24),
    ("bottomly", 3, 7),
    ("golub", 4, 7),
    ("pickrell", 10, 19),
    ("montpick", 10, 40),
    ("gtex_heart_muscle", 3, 7),
]
# The effects that are added, in each row's standard deviations: their share, and their size.
EFFECTS = {"none": (0, 0), "weak": (0.3, 0.7), "moderate": (0.3, 2), "a few strong": (0.01, 6)}
ADDED = [("yeast48_clean", 3), ("pickrell", 6), ("montpick", 4)]


def discoveries(values, each):
    effects, se, df = trend_test(values, np.repeat([False, True], each))
    return stats.false_discovery_control(2 * stats.t.sf(np.abs(effects / se), df)) <= 0.05


def planned(values, each, follow_up):
    result = nonnull.compare(values, np.repeat([0, 1], each), control=0)
    plan = result.plan(np.union1d(USUAL_DESIGNS, [follow_up]), correction="bh")
    return plan, plan.replicates.tolist().index(follow_up)


def real_trial(name, pilot, follow_up, seed):
    matrix, sheet = read(name)
    rng = np.random.default_rng(seed)
    groups = [rng.permutation(list(names)) for names in sheet.groupby("group").groups.values()]
    first, later = (
        np.concatenate([group[part] for group in groups])
        for part in (slice(pilot), slice(pilot, pilot + follow_up))
    )
    plan, i = planned(matrix[first], pilot, follow_up)
    made = discoveries(log_values(name, later), follow_up).sum()
    projected = plan.projected[i] / max(made, 1)
    return {
        "made": made,
        "promised / made": plan.discoveries[i] / max(made, 1),
        "projected / made": projected,
        "projection's error": abs(projected - 1),
        "promise fails": plan.discoveries[i] > made,
        "too weak": not plan.can_project[i],
        "interval holds": plan.projected_low[i] <= made <= plan.projected_high[i],
    }


def added_trial(name, pilot, kind, seed):
    logs, rng = pool(name)[1], np.random.default_rng(seed)
    logs = logs[np.ix_(rng.permutation(len(logs))[:ROWS], rng.permutation(logs.shape[1]))]
    share, size = EFFECTS[kind]
    effects = size * logs.std(axis=1) * (rng.random(ROWS) < share) * rng.choice([-1, 1], ROWS)

    def study(start, each):
        return logs[:, start : start + 2 * each] + np.outer(effects, np.repeat([0, 1], each))

    plan, _ = planned(study(0, pilot), pilot, 12)
    possible = plan.replicates[2 * (pilot + plan.replicates) <= logs.shape[1]]
    made = np.array([discoveries(study(2 * pilot, r), r)[effects != 0].sum() for r in possible])
    promised = plan.discoveries[: possible.size]
    return {
        "made": made[-1],
        "promised / made": promised[-1] / max(made[-1], 1),
        "promise fails": (promised > made).any(),
    }


def promises_of_a_few():
    """Of 20 strong effects among 5,000 simulated rows, in 8 pilots: the mean at each design."""
    means = {}
    for each, size, correction in product((4, 8), (4, 7), ("bonferroni", "bh")):
        promised, labels = [], np.repeat([0, 1], each)
        for seed in range(8):
            rng = np.random.default_rng(seed)
            noise = rng.normal(size=(5000, 2 * each)) * np.sqrt(6 / rng.chisquare(6, (5000, 1)))
            noise += np.outer(rng.normal(0, 0.5, 5000), rng.normal(size=2 * each))
            values = noise + np.outer(size * (np.arange(5000) < 20), labels)
            result = nonnull.compare(values, labels, control=0, thresholds=[0])
            promised.append(result.plan(correction=correction).discoveries[[2, 4, 6, 10]])
        means[f"{each} a group, size {size}, {correction}"] = np.mean(promised, axis=0).tolist()
    return means


def summary(trial, setting, trials):
    found = pd.DataFrame(Parallel(-1)(delayed(trial)(*setting, seed) for seed in range(trials)))
    rates = found.select_dtypes(bool)
    ratios = found.filter(like="projected /").quantile([0.1, 0.9]).stack()
    spread = {f"its {share:.0%} point": ratio for (share, _), ratio in ratios.items()}
    return dict(found.drop(columns=rates.columns).median()) | spread | dict(rates.mean())


def main(trials=40, *studies):
    print(f"Medians and rates over {trials} trials")
    added = [(*setting, kind) for kind in EFFECTS for setting in ADDED]
    for trial, settings in ((real_trial, REAL), (added_trial, added)):
        chosen = [setting for setting in settings if not studies or setting[0] in studies]
        rows = {setting: summary(trial, setting, int(trials)) for setting in chosen}
        print(pd.DataFrame(rows).T.round(3).to_string(), flush=True)
    if not studies:
        now, before = promises_of_a_few(), from_release("matrix_plans", "promises_of_a_few")
        tables = {"now": now, "0.2.0": before}
        frames = {name: pd.DataFrame(table, [6, 12, 24, 96]).T for name, table in tables.items()}
        print(pd.concat(frames, axis=1).round(1).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
