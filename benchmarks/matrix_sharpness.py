"""`compare` beside the best peer at 0, beside Simes' test at sizes, and on spiked-in peptides.

python benchmarks/matrix_sharpness.py
"""

import numpy as np
import pandas as pd
from real_matrices import log_values, read, shared_folder, trend_test
from scipy import stats

import nonnull

SIZES = (0.5, 1, 2)


def simes(effects, se, df, size):
    """Closed testing with Simes' test: the count, and the longest top list that is 90% true."""
    p = np.sort(np.minimum(2 * stats.t.sf((np.abs(effects) - size) / se, df), 1))
    lengths = np.arange(1, p.size + 1)
    passing = next(h for h in lengths[::-1] if (p[-h:] * h > 0.05 * lengths[:h]).all())
    true = np.maximum.accumulate(lengths - np.ceil(p * passing / 0.05) + 1)
    return p.size - passing, int(np.max(lengths * (true >= 0.9 * lengths)))


def against_peers():
    rows, ratios = [], {"at 0": [], "a size alone": [], "a size among four": []}
    for peer in pd.read_csv(shared_folder() / "reference" / "correlated_peers.csv").itertuples():
        matrix, sheet = read(peer.matrix)
        groups = sheet["group"].groupby(sheet["group"]).head(int(np.fmin(peer.per_group, 100)))
        control = groups.iloc[0]
        zero, together, *alone = (
            nonnull.compare(matrix[groups.index], groups, control=control, thresholds=thresholds)
            for thresholds in ([0], [0, *SIZES], *([size] for size in SIZES))
        )
        test = trend_test(log_values(peer.matrix, groups.index), (groups != control).to_numpy())
        best = max(peer.hommel, peer.sanssouci, peer.sanssouci_beta, peer.sumsome)
        ratios["at 0"].append(zero.count[0] / best)
        row = {"matrix": peer.matrix, "samples": groups.size, "best peer": best}
        row["at 0 alone, among four"] = f"{zero.count[0]}, {together.count[0]}"
        lists = nonnull.compare(
            matrix[groups.index], groups, control=control, thresholds=[0], focus="lists"
        )
        lengths = zero.top_list().features.size, lists.top_list().features.size, simes(*test, 0)[1]
        row["count with focus on lists"] = lists.count[0]
        row["top list: count, lists, Simes"] = ", ".join(map(str, lengths))
        for size, one, among in zip(SIZES, alone, together.count[1:], strict=True):
            by_simes = simes(*test, size)[0]
            row[f"{size}: alone, among, Simes"] = f"{one.count[0]}, {among}, {by_simes}"
            if by_simes:
                ratios["a size alone"].append(one.count[0] / by_simes)
                ratios["a size among four"].append(among / by_simes)
        rows.append(row)
    print(pd.DataFrame(rows).to_string(index=False))
    for name, values in ratios.items():
        below = f"{np.sum(np.less(values, 1))} of {len(values)} below 1"
        print(f"{name}: least {min(values):.2f}, geometric mean {stats.gmean(values):.2f}, {below}")


def spiked():
    matrix, sheet = read("ups_spikein")
    is_spiked = matrix.index.str.contains("UPS")
    low, middle, high = sheet["group"].unique()
    print(f"\n{is_spiked.sum()} spiked rows. Counts above 0, 0.5, 1, 2, and within the other rows:")
    for control, treated, truth in ((low, middle, 1), (middle, high, 1), (low, high, 2)):
        for normalise in ("none", "median"):
            result = nonnull.compare(
                matrix, sheet["group"], control=control, treated=treated, normalise=normalise
            )
            others = result.within(~is_spiked)
            named = ~is_spiked & (result.features["p_value"] < 0.05 / result.n).to_numpy()
            about = f"{treated} over {control}, truth {truth}, {normalise:6}"
            print(about, result.count, others, f"Bonferroni names {named.sum()} others")


against_peers()
spiked()
