"""Real matrices, against the peers' counts and a known truth."""

import numpy as np
import pandas as pd

import nonnull


def read(shared, name):
    folder = shared / "data" / "matrices"
    matrix = pd.read_csv(folder / f"{name}.tsv.gz", sep="\t", index_col=0)
    return matrix, pd.read_csv(folder / f"{name}.samples.tsv", sep="\t", index_col="sample")[
        "group"
    ]


def test_near_the_best_peer_on_every_matrix(shared, reference):
    ratios = []
    for row in reference("correlated_peers").itertuples():
        matrix, groups = read(shared, row.matrix)
        groups = groups.groupby(groups).head(int(np.nan_to_num(row.per_group, nan=100)))
        result = nonnull.compare(
            matrix[groups.index], groups, control=groups.iloc[0], thresholds=[0]
        )
        assert result.n == row.rows
        assert 0.8 < result.count_by_holm[0] / row.holm < 1.2
        ratios.append(
            result.count[0] / max(row.hommel, row.sanssouci, row.sanssouci_beta, row.sumsome)
        )
    assert min(ratios) >= 0.8
    assert np.exp(np.log(ratios).mean()) >= 0.95


def test_spiked_peptides_are_counted_up_to_their_true_size(shared):
    matrix, groups = read(shared, "ups_spikein")
    low, _, high = groups.unique()
    result = nonnull.compare(
        matrix, groups, control=low, treated=high, normalise="median", thresholds=[1, 3]
    )
    is_spiked = matrix.index.str.contains("UPS")
    assert 100 < result.within(is_spiked)[0] <= result.count[0] <= is_spiked.sum()
    assert result.count[1] < 5
