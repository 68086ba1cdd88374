"""The default `compare` beside its peers and version 0.2.0, and on spiked-in peptides.

python benchmarks/matrix_sharpness.py
"""

import numpy as np
import pandas as pd
from plain_peers import calibrated_simes, fishers_sum, permuted_welch, simes
from real_matrices import TUNED_ON, log_values, read, shared_folder, trend_test
from released import from_release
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


def peer_comparisons():
    """Each stored row of the peers' counts, with the arguments of `compare`."""
    files = (shared_folder() / "reference" / f"{name}_peers.csv" for name in ("correlated", "more"))
    for peer in pd.concat(map(pd.read_csv, files)).itertuples():
        matrix, sheet = read(peer.matrix)
        groups = sheet["group"].groupby(sheet["group"]).head(int(np.fmin(peer.per_group, 1000)))
        block = sheet["batch"] if peer.matrix == "pasilla" else None
        arguments = {"groups": groups, "control": groups.iloc[0], "block": block}
        yield peer, {"values": matrix[groups.index], **arguments}


def beside_peer(peer, arguments):
    """The default command's counts and top list, beside the best peer's and closed Simes'."""
    result, groups = nonnull.compare(**arguments), arguments["groups"]
    test = trend_test(log_values(peer.matrix, groups.index), (groups != groups.iloc[0]).to_numpy())
    return {
        "matrix": peer.matrix,
        "samples": groups.size,
        "held out": peer.matrix not in TUNED_ON,
        "peer": max(peer.holm, peer.hommel, peer.sanssouci, peer.sanssouci_beta, peer.sumsome),
        "count": result.count[0],
        "Simes' list": simes(*test, 0)[1],
        "list": result.top_list().features.size,
        "up and down": result.directions.loc[0, ["up", "down"]].sum(),
        **dict(zip(SIZES, result.count[1:], strict=True)),
        **{f"Simes {size}": simes(*test, size)[0] for size in SIZES},
    }


def ratio(ours, theirs):
    """In geometric mean, where theirs is above 0. A count of 0 is taken as a half."""
    ours, theirs = np.ravel(ours), np.ravel(theirs)
    return stats.gmean(np.maximum(ours[theirs > 0], 0.5) / theirs[theirs > 0])


def counts_above_sizes():
    return [nonnull.compare(**given).count[1:].tolist() for _, given in peer_comparisons()]


def against_peers():
    rows, released = [], [f"0.2.0: {size}" for size in SIZES]
    for peer, arguments in peer_comparisons():
        alone, lists = (
            nonnull.compare(**arguments, **o) for o in ({"thresholds": [0]}, {"focus": "lists"})
        )
        others = {"at 0 alone": alone.count[0], "focus: count": lists.count[0]}
        rows.append(
            beside_peer(peer, arguments) | others | {"focus: list": lists.top_list().features.size}
        )
    table = pd.DataFrame(rows)
    table[released] = from_release("matrix_sharpness", "counts_above_sizes")
    print(table.to_string(index=False))
    pairs = {
        "count / best peer": ("count", "peer"),
        "the same, at 0 alone": ("at 0 alone", "peer"),
        "top list / Simes'": ("list", "Simes' list"),
        "the same, with a focus on lists": ("focus: list", "Simes' list"),
        "sizes / 0.2.0's": (list(SIZES), released),
        "sizes / Simes'": (list(SIZES), [f"Simes {size}" for size in SIZES]),
    }
    parts = {
        "tuned on": table[~table["held out"]],
        "held out": table[table["held out"]],
        "all": table,
    }
    ratios = {
        name: {label: ratio(part[ours], part[theirs]) for label, (ours, theirs) in pairs.items()}
        for name, part in parts.items()
    }
    print(pd.DataFrame(ratios).round(2).to_string())


def on_other_matrices():
    rows = []
    for name, control, treated, most in OTHER_CONTRASTS:
        groups = read(name)[1]["group"]
        groups = groups[groups.isin([control, treated])].groupby(groups).head(most)
        values, is_treated = log_values(name, groups.index), (groups == treated).to_numpy()
        values = values[np.ptp(values, axis=1) > 0]
        p, test = permuted_welch(values, is_treated), trend_test(values, is_treated)
        row = {"matrix": name, "groups": f"{control}, {treated}", "samples": groups.size}
        row |= {"calibrated Simes": calibrated_simes(p), "Fisher's sum": fishers_sum(p)}
        result = nonnull.compare(values, is_treated, control=False, thresholds=[0, *SIZES])
        for size, count in zip((0, *SIZES), result.count, strict=True):
            row |= {f"Simes {size}": simes(*test, size)[0], f"ours {size}": count}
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


if __name__ == "__main__":
    against_peers()
    spiked()
    on_other_matrices()
