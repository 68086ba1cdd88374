"""Tables that do not say what they hold: z-scores under any name, and analyses with no `by`."""

import numpy as np
import pandas as pd
import pytest
from helpers import consistent_with, two_spike
from scipy import stats

from nonnull import estimate

RNG = np.random.default_rng(0)
Z = two_spike(2000, 0.1, 3)
GENES = 1000


def chosen(name, values):
    return estimate({name: values, "length": 4}, column=name, thresholds=[0, 1], method="ks")


@pytest.mark.parametrize(
    "z",
    [Z, RNG.normal(size=60), two_spike(2000, 0.7, 5), RNG.normal(RNG.choice([-4, 0, 4], 2000))],
    ids=["some effects", "few rows", "mostly effects", "effects both ways"],
)
@pytest.mark.parametrize("name", ["score", "my_screen_2"])
def test_z_scores_under_a_name_that_says_nothing_are_counted_on_that_assumption(name, z):
    found, stated = chosen(name, z), chosen("z", z)
    assert found.count.tolist() == stated.count.tolist()
    for said in (found.finding, found.sentence):
        assert f"{name!r} is assumed to hold z-scores" in said
    assert "assumed to hold" not in stated.finding


@pytest.mark.parametrize(
    "name", ["sumZ", "mean_score", "FC", "day7_log2", "effectTreated", "diff.1", "expression"]
)
def test_a_name_can_show_that_a_column_is_no_z(name):
    with pytest.raises(ValueError, match="sigma="):
        chosen(name, Z)


@pytest.mark.parametrize(
    "values",
    [3 * Z, 50 * Z, Z / 5, Z + 6, Z**2, stats.norm.sf(Z), Z.round(), RNG.exponential(4, 2000) - 1],
    ids=["wide", "very wide", "narrow", "shifted", "positive", "p", "whole", "with a floor"],
)
def test_values_can_show_that_a_column_is_no_z(values):
    with pytest.raises(ValueError, match=r"sigma=|family="):
        chosen("score", values)


def test_real_z_scores_pass_and_real_fold_changes_do_not(shared):
    table = pd.read_csv(shared / "data/tables/sex_deseq2.csv.gz").dropna()
    assert chosen("score", table["stat"]).count[0] == chosen("z", table["stat"]).count[0]
    with pytest.raises(ValueError, match="not known to hold z-scores"):
        chosen("score", table["log2FoldChange"])


def test_analyses_with_no_by_are_counted_together_with_one_warning():
    table = {"gene": [f"g{i}" for i in range(GENES)] * 2, "cluster": np.repeat(["B", "T"], GENES)}
    found = estimate(table | {"z": Z}, thresholds=[0, 1])
    assert found.n == 2 * GENES
    assert found.count.tolist() == estimate({"z": Z}, thresholds=[0, 1]).count.tolist()
    (warning,) = (said for said in found.warnings if "by=" in said)
    assert 'by="cluster"' in warning


def markers(z, cluster):
    """As Seurat lists them: only the genes that pass a filter on the fold change."""
    p = 2 * stats.norm.sf(abs(z))
    columns = {"p_val": p, "avg_log2FC": z / 10, "pct.1": 0.5, "pct.2": 0.4}
    table = pd.DataFrame(columns | {"p_val_adj": np.minimum(GENES * p, 1), "cluster": cluster})
    return table.assign(gene=[f"g{i}" for i in range(GENES)])[(abs(z) > 0.6) | (p == p.max())]


def clusters(rng, count, real):
    effects = 9 * (np.arange(GENES) < real)
    return pd.concat(markers(rng.normal(effects), f"c{index}") for index in range(count))


def test_the_genes_that_each_cluster_left_out_are_among_the_tested():
    found = estimate(clusters(np.random.default_rng(1), 4, real=30), side="absolute")
    assert found.n == 4 * GENES
    assert 115 <= found.count[0] <= 120


@pytest.mark.slow
def test_clusters_that_are_counted_together_are_covered():
    rng, trials = np.random.default_rng(2), 100
    found = [estimate(clusters(rng, 4, real=1), side="absolute", alpha=0.2) for _ in range(trials)]
    assert consistent_with(0.2, sum(one.count[0] > 4 for one in found), trials)


def test_whole_analyses_do_not_hide_one_that_was_filtered():
    z = RNG.normal(size=20 * GENES)
    z = np.append(z[:GENES], z[abs(z) > 2][:500])
    table = {"gene": [f"g{i % GENES}" for i in range(z.size)], "z": z}
    found = estimate(table | {"cluster": np.repeat(["whole", "top"], [GENES, 500])}, thresholds=0)
    assert found.finding.startswith("No finding") and not found.count.any()
    assert "in one of its analyses" in " ".join(found.warnings)


def test_the_last_of_many_analyses_is_checked_for_filtering_too():
    rng, analyses, each = np.random.default_rng(3), 600, 20
    z = rng.normal(size=analyses * each)
    z[-each:] = rng.uniform(2, 2.5, each)
    table = {"gene": [f"g{i % each}" for i in range(z.size)], "z": z}
    found = estimate(table | {"cluster": np.arange(z.size) // each}, thresholds=0)
    assert "in one of its analyses" in " ".join(found.warnings)
