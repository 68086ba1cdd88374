"""`compare` beside the best peer at 0, beside Simes' test at sizes, and on spiked-in peptides.

python benchmarks/matrix_sharpness.py
"""

import numpy as np
import pandas as pd
from plain_peers import calibrated_simes, fishers_sum, relabelled_welch, simes
from real_matrices import log_values, read, shared_folder, trend_test
from scipy import stats

import nonnull

SIZES = (0.5, 1, 2)
# The matrix, its two groups, and the most samples that are taken of each.
OTHER_CONTRASTS = (
    ("leukaemia", "NEG", "BCR/ABL", 100),
    ("leukaemia", "NEG", "ALL1/AF4", 100),
    ("leukaemia", "NEG", "T", 6),
    ("leukaemia", "NEG", "T", 15),
    ("leukaemia", "BCR/ABL", "ALL1/AF4", 10),
    ("bladder", "Normal", "sTCC-CIS", 8),
    ("bladder", "mTCC", "sTCC-CIS", 100),
    ("bladder", "sTCC+CIS", "sTCC-CIS", 100),
    *(("influenza", f"asx {hours}", f"sx {hours}", 100) for hours in (45, 60, 77, 93)),
    ("myoblasts", "0 hours", "24 hours", 10),
    ("myoblasts", "0 hours", "24 hours", 30),
    ("myoblasts", "24 hours", "72 hours", 40),
)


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


def on_other_matrices():
    rows = []
    for name, control, treated, most in OTHER_CONTRASTS:
        groups = read(name)[1]["group"]
        groups = groups[groups.isin([control, treated])].groupby(groups).head(most)
        values, is_treated = log_values(name, groups.index), (groups == treated).to_numpy()
        values = values[np.ptp(values, axis=1) > 0]
        p, test = relabelled_welch(values, is_treated), trend_test(values, is_treated)
        row = {"matrix": name, "groups": f"{control}, {treated}", "samples": groups.size}
        row |= {"calibrated Simes": calibrated_simes(p), "Fisher's sum": fishers_sum(p)}
        for size in (0, *SIZES):
            result = nonnull.compare(values, is_treated, control=False, thresholds=[size])
            row |= {f"Simes {size}": simes(*test, size)[0], f"ours {size}": result.count[0]}
        rows.append(row)
    table = pd.DataFrame(rows)
    peers = table[["calibrated Simes", "Fisher's sum", "Simes 0"]]
    table["of the best"] = (table["ours 0"] / peers.max(axis=1)).round(3)
    print(f"\n{table.to_string(index=False)}")
    for peer in peers:
        print(f"{peer}: median {np.median(peers[peer] / peers.max(axis=1)):.2f} of the best")
    ratios = table["of the best"]
    print(f"ours: median {ratios.median():.2f}, {(ratios < 0.8).sum()} of {ratios.size} below 0.8")
    ours, theirs = (table[[f"{who} {s}" for s in SIZES]].to_numpy() for who in ("ours", "Simes"))
    ratios = ours[theirs > 0] / theirs[theirs > 0]
    print(f"a size: median {np.median(ratios):.2f}, {(ratios < 1).sum()} of {ratios.size} below 1")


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
on_other_matrices()
