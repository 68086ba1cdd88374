"""Normalising leaves no false effect, whatever the depths, the gaps and the other effects."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import nonnull
from nonnull.matrices.size_factors import count_offsets, log_counts

LABELS = np.arange(24) < 12


def counts_with(rng, effects, depths=1, level=5, dispersion=0.04):
    means = rng.lognormal(level, 1, (effects.size, 1)) * depths * 2 ** np.outer(effects, LABELS)
    return rng.poisson(rng.gamma(1 / dispersion, dispersion * means)).astype(float)


def compare(counts, **options):
    return nonnull.compare(counts, LABELS, control=False, relabellings=100, **options)


@pytest.mark.parametrize("count", [0, 1, 7, 400])
def test_a_deep_samples_log_is_the_mean_log_of_its_thinned_count(count):
    thinned = np.arange(count + 1)
    expected = stats.binom.pmf(thinned, count, 1 / 8) @ np.log2(thinned + 0.5)
    logs = log_counts(np.full((1, 3), float(count)), np.array([0.0, 0, 3]))
    assert logs[0] == pytest.approx([np.log2(count + 0.5)] * 2 + [expected], abs=1e-4)


@pytest.mark.parametrize("fault", ["missing", "zeros", "dominant", "few rows"])
def test_size_factors_are_the_depths(fault):
    rng = np.random.default_rng(0)
    effects, depths = np.zeros(60 if fault == "few rows" else 1500), rng.lognormal(0, 0.5, 24)
    effects[:15] = 2
    counts = counts_with(rng, effects, depths, dispersion=5 if fault == "zeros" else 0.02)
    if fault == "missing":
        counts[rng.random(counts.shape) < 0.2] = np.nan
    if fault != "few rows":
        counts[:15] *= 1000
    errors = count_offsets(counts)[0] - np.log2(depths)
    assert abs(errors[LABELS].mean() - errors[~LABELS].mean()) < 0.06
    assert errors.std() < (0.2 if fault == "zeros" else 0.1)


@pytest.mark.slow
def test_effects_that_go_one_way_leave_the_other_rows_unclaimed():
    effects, wrong = 0.5 * (np.arange(2000) < 600), 0
    for seed in range(12):
        result = compare(counts_with(np.random.default_rng(seed), effects), thresholds=[0])
        assert result.count[0] > 400
        wrong += result.within(effects == 0)[0] > 0 or result.directions["down"][0] > 0
    assert wrong <= 1


def test_a_deeper_group_of_low_counts_shows_no_effect():
    rng, effects = np.random.default_rng(0), np.zeros(3000)
    counts = counts_with(rng, effects, np.where(LABELS, 6, 1), level=1.5, dispersion=1)
    result = compare(counts)
    assert not result.count.any()
    assert abs(result.features["effect"].mean()) < 0.04


def test_with_two_clusters_neither_is_taken_for_the_unchanged():
    effects = 2.0 * (np.arange(1000) < 550)
    result = compare(counts_with(np.random.default_rng(0), effects))
    assert 300 < result.count[0] <= 550
    assert result.top_list().features.size == result.count[2] == 0
    assert any("either cluster may be the unchanged" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("name", "least", "most"), [("na_counts", 8, 10), ("panel90", 24, 27), ("sparse_depth5", 0, 0)]
)
def test_inputs_with_a_known_truth(shared, name, least, most):
    folder = shared / "data" / "inputs"
    sheet = pd.read_csv(folder / f"{name}.samples.csv")
    result = nonnull.compare(folder / f"{name}.csv.gz", "group", samples=sheet)
    assert least <= result.count[0] <= most
