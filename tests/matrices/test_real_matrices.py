"""Real matrices, against the peers' counts and a known truth."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import nonnull


@cache
def read(shared, name):
    folder = shared / "data" / "matrices"
    matrix = pd.read_csv(folder / f"{name}.tsv.gz", sep="\t", index_col=0)
    return matrix, pd.read_csv(folder / f"{name}.samples.tsv", sep="\t", index_col="sample")


@pytest.mark.slow
def test_the_default_command_counts_more_than_the_best_peer(shared, reference):
    ratios = []
    for row in pd.concat([reference("correlated_peers"), reference("more_peers")]).itertuples():
        matrix, sheet = read(shared, row.matrix)
        groups = sheet["group"].groupby(sheet["group"]).head(int(np.fmin(row.per_group, 100)))
        block = sheet["batch"] if row.matrix == "pasilla" else None
        result = nonnull.compare(matrix[groups.index], groups, control=groups.iloc[0], block=block)
        assert result.n == row.rows
        assert block is not None or abs(result.count_by_holm[0] - row.holm) <= 0.2 * row.holm + 1
        best = max(row.hommel, row.sanssouci, row.sanssouci_beta, row.sumsome)
        ratios.append(result.count[0] / best)
    assert np.exp(np.log(ratios).mean()) >= 1.05


def test_a_small_pilot_promises_much_of_what_its_follow_up_finds(shared):
    matrix, sheet = read(shared, "yeast48_clean")
    place = sheet.groupby("group").cumcount()
    pilot, later = (
        nonnull.compare(matrix.loc[:, chosen], sheet["group"][chosen], control="WT")
        for chosen in (place < 4, (place >= 4) & (place < 16))
    )
    found = np.sum(stats.false_discovery_control(later.features["p_value"]) <= 0.05)
    assert 0.4 * found < pilot.plan([12], correction="bh").discoveries[0] < found


def test_spiked_peptides_are_counted_up_to_their_true_size(shared):
    matrix, sheet = read(shared, "ups_spikein")
    groups = sheet["group"]
    low, _, high = groups.unique()
    result = nonnull.compare(
        matrix, groups, control=low, treated=high, normalise="median", thresholds=[1, 3]
    )
    is_spiked = matrix.index.str.contains("UPS")
    assert 100 < result.within(is_spiked)[0] <= result.count[0] <= is_spiked.sum()
    assert result.count[1] < 5
