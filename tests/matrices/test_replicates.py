"""Copies, lanes and repeats are found from the values, and honest samples are left alone."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nonnull
from nonnull.matrices.experiment import read_experiment
from nonnull.matrices.pooling.independence import merge_replicates

ROWS = 300


def halves(size):
    return ["control"] * (size // 2) + ["ko"] * (size - size // 2)


def logs(size, seed=0):
    rng = np.random.default_rng(seed)
    return rng.normal(10, 2, (ROWS, 1)) + rng.normal(0, 0.3, (ROWS, size))


def repeated(subjects, each, noise=0.15):
    values = np.repeat(logs(subjects), each, axis=1)
    return values + np.random.default_rng(1).normal(0, noise, values.shape)


def counted(values):
    return np.random.default_rng(2).poisson(2**values)


def merged(values, groups=None, pool=None, **options):
    groups = halves(values.shape[1]) if groups is None else groups
    return merge_replicates(read_experiment(values, groups, **options), pool, "auto")


def said(experiment):
    return " ".join(message.text for message in experiment.about_samples)


@given(st.floats(0.1, 10), st.floats(-5, 5), st.sampled_from([2, 15]))
def test_a_copy_is_pooled_however_it_is_shifted_scaled_and_rounded(scale, shift, digits):
    values = logs(8)
    values[:, 1] = (max(scale, 0.5) * values[:, 0] + shift).round(digits)
    assert merged(values).samples.names[0] == "0 + 1"


@pytest.mark.parametrize("scale", [1, 2, 1.7])
def test_a_copy_of_counts_is_pooled(scale):
    counts = counted(logs(8))
    counts[:, 7] = np.rint(scale * counts[:, 5])
    assert "5 + 7" in merged(counts).samples.names


def test_a_copy_is_found_among_missing_values():
    values = np.where(np.random.default_rng(3).random((ROWS, 8)) < 0.3, np.nan, logs(8))
    values[:, 1] = values[:, 0]
    assert len(merged(values).samples.names) == 7


def test_a_copy_in_another_group_is_refused_unless_overridden():
    values = logs(8)
    values[:, 7] = values[:, 0]
    with pytest.raises(ValueError, match=r"'0', '7' are copies.*pool=\"none\""):
        merged(values)
    assert "count as independent" in said(merged(values, pool="none"))
    assert not merged(values, [*halves(8)[:7], "NA"]).samples.are_pooled


def test_a_group_of_copies_is_too_small():
    with pytest.raises(ValueError, match=r"copies of one column.*only one sample"):
        merged(np.repeat(logs(2), 3, axis=1))


def test_columns_that_agree_only_in_their_largest_rows_are_no_copies():
    values = np.vstack([logs(8, seed) for seed in range(5)])
    values[:, 7] = values[:, 0]
    values[values.sum(axis=1) < 50, 7] += 1
    assert not merged(values).samples.are_pooled


def test_lanes_give_the_answer_of_their_sums():
    values = logs(6)
    values[:60, 3:] += 2
    lanes = counted(np.repeat(values, 2, axis=1) + np.log2([1, 0.3] * 6))
    found = nonnull.compare(lanes, halves(12))
    by_hand = nonnull.compare(lanes.reshape(ROWS, 6, 2).sum(axis=2), halves(6))
    assert found.count.tolist() == by_hand.count.tolist()
    assert found.count[0] > 0
    assert "as lanes of one library do, so 12 columns are pooled into 6" in found.finding


def test_lanes_are_pooled_where_each_pair_is_a_block():
    lanes = counted(np.repeat(logs(8), 2, axis=1))
    assert len(merged(lanes, block=[*np.repeat(list("abcd"), 2)] * 2).samples.names) == 8


def test_a_simulation_with_only_poisson_noise_keeps_its_samples():
    experiment = merged(counted(np.repeat(logs(2), 4, axis=1)))
    assert not experiment.samples.are_pooled
    assert "differ only by counting noise" in said(experiment)


@given(st.permutations(range(24)), st.integers(0, 99))
def test_repeats_are_pooled_in_any_order_and_beside_large_effects(order, seed):
    values = repeated(8, 3)
    values[:150, 12:] += 3
    frame = pd.DataFrame(values, columns=[f"s{j:02}" for j in range(24)])
    shuffled = frame.sample(frac=1, random_state=seed).iloc[:, order]
    experiment = merged(shuffled, dict(zip(frame, halves(24), strict=True)))
    assert experiment.samples.names[:2] == ("s00 + s01 + s02", "s03 + s04 + s05")
    assert np.allclose(experiment.values, values.reshape(ROWS, 8, 3).mean(axis=2)[shuffled.index])


def test_few_clusters_get_advice_that_works():
    values = repeated(4, 3)
    assert "tight clusters" in said(merged(values))
    assert not merged(values).samples.are_pooled
    sheet = pd.DataFrame({"group": halves(12), "line": np.repeat(list("abcd"), 3)})
    assert 'give pool="line"' in said(merged(values, "group", samples=sheet))
    assert "4 samples" in str(nonnull.compare(values, samples=sheet, pool="line").account.summary)


def test_a_condition_that_the_model_lacks_is_no_subject():
    sheet = pd.DataFrame({"group": halves(24), "tissue": [*np.repeat(list("abcd"), 3)] * 2})
    experiment = merged(repeated(8, 3), "group", samples=sheet)
    assert not experiment.samples.are_pooled
    assert 'give block="tissue"' in said(experiment)
    assert "clusters" not in said(merged(repeated(8, 3), "group", samples=sheet, block="tissue"))


@given(st.integers(4, 30), st.integers(0, 999), st.sampled_from([5, 40, ROWS]), st.booleans())
def test_independent_samples_are_left_alone(size, seed, rows, as_counts):
    values = logs(size, seed)[:rows]
    values[: rows // 3, size // 2 :] += seed % 4
    experiment = merged(counted(values - seed % 10) if as_counts else values)
    assert not experiment.samples.are_pooled


@pytest.mark.parametrize("name", ["fission", "ups_spikein", "crispr_evers", "pasilla", "mammary"])
def test_real_replicates_are_left_alone(shared, name):
    sheet = pd.read_csv(shared / f"data/matrices/{name}.samples.tsv", sep="\t")
    groups = sheet.get("cell_type", sheet["group"]).tolist()
    values = pd.read_csv(shared / f"data/matrices/{name}.tsv.gz", sep="\t", index_col=0)
    assert not merged(values.to_numpy(), groups, control=groups[0]).samples.are_pooled


def test_shallow_lanes_are_pooled_with_the_deep_ones():
    values = np.repeat(logs(6) * 1.2 - 2 - np.array([0, 0, 0, 6, 6, 6]), 2, axis=1)
    assert len(merged(counted(values)).samples.names) == 6
