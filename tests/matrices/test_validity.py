"""`compare` is wrong about any set, at any threshold, in at most alpha of trials."""

from itertools import combinations

import numpy as np
import pytest
from helpers import consistent_with, factor_noise

import nonnull

ROWS, ALPHA, TRIALS = 120, 0.2, 100


def is_wrong(values, labels, effects, thresholds, side="absolute", **design):
    control = False if labels is not None else None
    result = nonnull.compare(
        values,
        labels,
        control=control,
        thresholds=thresholds,
        side=side,
        alpha=ALPHA,
        relabellings=100,
        **design,
    )
    sizes = np.abs(effects) if side == "absolute" else effects
    if side == "absolute":
        truth = [[(sign * effects > t).sum() for sign in (1, -1)] for t in thresholds]
        if (result.directions[["up", "down"]].to_numpy() > truth).any():
            return True
    return any(result.within(sizes <= t)[i] for i, t in enumerate(thresholds))


def test_of_all_splits_of_heavy_tailed_samples_at_most_one_has_a_finding():
    rng = np.random.default_rng(0)
    values = factor_noise(rng, 300, 8, 0.8) / rng.random((300, 8)) ** 0.5
    splits = [np.isin(range(8), [0, *others]) for others in combinations(range(1, 8), 3)]
    counts = [nonnull.compare(values, s, control=False, thresholds=[0]).count[0] for s in splits]
    assert len(counts) == 35
    assert np.count_nonzero(counts) <= 1


def test_noise_that_fools_t_tests_gives_a_size_in_at_most_three_of_all_splits():
    # Some rows are on in four samples and off in the rest, so most splits separate one in full.
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(300, 8))
    noise[:60] += rng.permuted(np.tile([0, 30], (60, 4)), axis=1)
    splits = [np.isin(range(8), [0, *others]) for others in combinations(range(1, 8), 3)]
    counts = [nonnull.compare(noise + s, s, control=False, thresholds=[1]).count[0] for s in splits]
    assert np.count_nonzero(counts) <= 3


def two_groups(rng):
    labels, effects = np.arange(12) < 6, rng.choice([0, 0, 4], ROWS)
    return is_wrong(factor_noise(rng, ROWS, 12) + np.outer(effects, labels), labels, effects, [0])


def three_pairs(rng):
    # Four permutations are too few for this alpha.
    labels, blocks = np.arange(6) % 2 == 0, np.arange(6) // 2
    values = factor_noise(rng, ROWS, 6) + 5 * rng.normal(size=(ROWS, 3))[:, blocks]
    return is_wrong(values, labels, np.zeros(ROWS), [0], block=blocks)


def at_the_thresholds(rng):
    labels, effects = np.arange(12) < 6, rng.choice([0, -1, 1, 3], ROWS)
    values = 0.3 * factor_noise(rng, ROWS, 12) + np.outer(effects, labels)
    return is_wrong(values, labels, effects, [0, 1, 3])


def all_at_one_size(rng):
    labels, effects = np.arange(12) < 6, np.ones(ROWS)
    return is_wrong(0.3 * factor_noise(rng, ROWS, 12) + labels, labels, effects, [1])


def one_sided(rng):
    labels, effects = np.arange(12) < 6, rng.choice([0, 0, -1, 1], ROWS)
    values = factor_noise(rng, ROWS, 12) + np.outer(effects, labels)
    return is_wrong(values, labels, effects, [0, 1], side="above")


def one_group(rng):
    effects = rng.choice([0, 0, 3], ROWS)
    return is_wrong(factor_noise(rng, ROWS, 8) + effects[:, None], None, effects, [0])


def confounding_covariate(rng):
    labels = np.arange(14) < 7
    age = rng.normal(1.5 * labels)
    values = factor_noise(rng, ROWS, 14) + np.outer(rng.normal(size=ROWS), age)
    return is_wrong(values, labels, np.zeros(ROWS), [0], covariates=age)


def low_values_missing(rng):
    values = factor_noise(rng, ROWS, 12) + rng.normal(size=(ROWS, 1))
    return is_wrong(np.where(values < -1, np.nan, values), np.arange(12) < 5, np.zeros(ROWS), [0])


def small_noisy_group(rng):
    labels = np.arange(16) < 4
    values = factor_noise(rng, ROWS, 16, 0.1) * np.where(labels, 2.5, 1)
    return is_wrong(values, labels, np.zeros(ROWS), [0])


def one_strong_factor(rng):
    # A few huge effects get past the permutation test, and leave the margin on its own.
    labels, effects = np.arange(16) < 8, 30 * (np.arange(1000) < 10)
    noise = rng.normal(size=(1000, 16)) + 2 * np.outer(rng.normal(size=1000), rng.normal(size=16))
    return is_wrong(noise + np.outer(effects, labels), labels, effects, [0])


def at_the_threshold_and_on_the_factor(rng):
    labels, effects = np.arange(16) < 8, rng.choice([-1, 1], 1000)
    noise = rng.normal(size=(1000, 16)) + np.outer(effects, rng.normal(size=16))
    return is_wrong(0.2 * noise + np.outer(effects, labels), labels, effects, [1])


def crossed_over_batch(rng):
    labels, batch = np.arange(20) < 10, np.isin(np.arange(20), range(1, 11)).astype(float)
    return is_wrong(rng.standard_t(3, (ROWS, 20)), labels, np.zeros(ROWS), [0], covariates=batch)


@pytest.mark.slow
@pytest.mark.parametrize(
    "trial",
    [
        two_groups,
        three_pairs,
        at_the_thresholds,
        all_at_one_size,
        one_sided,
        one_group,
        confounding_covariate,
        low_values_missing,
        small_noisy_group,
        one_strong_factor,
        at_the_threshold_and_on_the_factor,
        crossed_over_batch,
    ],
)
def test_coverage(trial):
    failures = sum(trial(np.random.default_rng(seed)) for seed in range(TRIALS))
    assert consistent_with(ALPHA, failures, TRIALS)


def test_effects_that_go_one_way_do_not_shift_the_other_counts():
    rng, labels = np.random.default_rng(0), np.arange(20) < 10
    effects = 2.0 * (np.arange(2000) < 500)
    logs = 9 + 0.2 * rng.normal(size=(2000, 20)) + np.outer(effects, labels)
    result = nonnull.compare(rng.poisson(2**logs), labels, control=False, thresholds=[0])
    assert 480 <= result.count[0] <= 500
    assert result.features["effect"][500:].mean() == pytest.approx(0, abs=0.01)
