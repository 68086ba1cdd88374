"""The F test of a term of several columns, against closed forms, plain regressions and coverage."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import nonnull
from nonnull.families import StudentT
from nonnull.linear.bounds import bound_matrix
from nonnull.linear.controls import Controls
from nonnull.linear.design import Design
from nonnull.linear.joint import JointMatrix
from nonnull.linear.null_distribution import NullDistribution, Z
from nonnull.linear.permutations import permute
from nonnull.linear.scores import kernel, null_mean_of_kernel
from nonnull.linear.statistic import f_scores, z_scores_of_f


def dummies(labels, baseline=0):
    return (np.array(labels)[:, None] == np.delete(np.unique(labels), baseline)).astype(float)


def groups_of(*sizes):
    labels = np.repeat(np.arange(len(sizes)), sizes)
    return labels, Design(dummies(labels), 0 * labels, np.zeros((labels.size, 0)))


def matrix_of(values, design, **options):
    return JointMatrix(values, design, np.arange(len(values)), **options)


def bounds_of(matrix):
    return bound_matrix(matrix, np.zeros(1), "absolute", 0.05, 60, "count")


def awkward(rng, rows):
    """Blocks, a covariate and missing values. The last row has lost a whole group."""
    labels, values = np.arange(18) % 3, rng.normal(size=(rows, 18))
    values[rows // 2 :][rng.random((rows - rows // 2, 18)) < 0.15] = np.nan
    values[-1, labels == 2] = np.nan
    return values, Design(dummies(labels), np.arange(18) // 9, rng.normal(size=(18, 1)))


def test_the_pooled_f_is_that_of_two_nested_regressions():
    values, design = awkward(np.random.default_rng(0), 30)
    matrix = matrix_of(values, design)
    small = np.column_stack([np.ones(18), design.blocks, design.covariates])
    for i, row in enumerate(values):
        seen, sums, ranks = ~np.isnan(row), [], []
        for terms in (small[seen], np.column_stack([small, design.tested])[seen]):
            weights, _, rank, _ = np.linalg.lstsq(terms, row[seen])
            sums.append(np.sum((row[seen] - terms @ weights) ** 2))
            ranks.append(rank)
        rank, df, fit = ranks[1] - ranks[0], seen.sum() - ranks[1], matrix.fit
        assert (matrix.points.rank[i], fit.pooled_df[i]) == (rank, df)
        f = (fit.effect[i] * fit.precision[i]) ** 2 / fit.pooled_variance[i]
        assert f == pytest.approx((sums[0] - sums[1]) / rank / (sums[1] / df))
    assert matrix.points.rank[-1] == 1


def test_for_unequal_groups_the_statistic_is_brown_and_forsythes():
    labels, design = groups_of(3, 5, 9)
    values = np.random.default_rng(0).normal(size=(50, 17)) * (3 - labels)
    groups, fit = [values[:, labels == k] for k in range(3)], matrix_of(values, design).fit
    between = sum(g.shape[1] * (g.mean(axis=1) - values.mean(axis=1)) ** 2 for g in groups)
    within = sum((1 - g.shape[1] / 17) * g.var(axis=1, ddof=1) for g in groups)
    assert (fit.effect * fit.precision) ** 2 / fit.variance == pytest.approx(between / within)
    assert fit.effect == pytest.approx(np.sqrt(between / 17))


def test_p_values_hold_where_a_small_noisy_group_breaks_the_usual_f():
    labels, design = groups_of(3, 6, 9)
    values = np.random.default_rng(0).normal(size=(5000, 18)) * np.where(labels == 0, 3, 1)
    usual = stats.f_oneway(*(values[:, labels == k] for k in range(3)), axis=1).pvalue
    assert np.mean(usual < 0.01) > 0.1
    assert np.mean(matrix_of(values, design).p_values(0, (1, -1)) < 0.01) <= 0.01


def test_the_far_tail_holds_if_some_rows_are_far_noisier_in_one_group():
    rng, (labels, design) = np.random.default_rng(0), groups_of(4, 4, 4)
    values = rng.normal(size=(40_000, 12))
    values[:4000, labels == 0] *= 4
    assert np.count_nonzero(matrix_of(values, design).p_values(0, (1, -1)) < 1e-4) <= 8


@pytest.mark.parametrize("has_gaps", [False, True])
def test_permuted_statistics_are_those_of_a_fresh_fit(has_gaps):
    values, design = awkward(np.random.default_rng(1), 200)
    values = values[np.isnan(values).any(axis=1) == has_gaps]
    matrix, permuted = matrix_of(values, design), permute(design, True, 0.2, 6)
    null = NullDistribution.of(matrix, permuted, (1, -1), np.zeros(len(values), bool))
    for columns, tally in zip(permuted.columns, null.tally, strict=True):
        fresh = matrix_of(values, Design(columns.T, design.blocks, design.covariates))
        errors = fresh.pooled_errors if has_gaps else fresh.errors
        df = np.minimum(fresh.contrast.numerator_df(fresh.sample_noise), fresh.points.rank)
        z = z_scores_of_f((fresh.fit.effect / errors.se) ** 2, df, errors.df)
        assert np.repeat(Z, tally) == pytest.approx(np.sort(z), abs=0.026)


def test_z_scores_of_f_have_nearly_its_tail_and_can_be_undone():
    f, ones = stats.f.isf([0.5, 0.1, 0.01], 3, 12), np.ones(3)
    z = z_scores_of_f(f, 3 * ones, 12 * ones)
    assert z == pytest.approx(stats.norm.isf([0.5, 0.1, 0.01]), abs=0.03)
    assert f_scores(z, 3, 12) == pytest.approx(f)


def test_the_kernels_null_mean_is_the_integral():
    exact = stats.f(4, 9).expect(lambda f: kernel(np.sqrt(f)))
    assert 0.995 * exact < null_mean_of_kernel(StudentT(9), 4) <= exact


def test_the_influence_gives_the_spread_of_a_sum_over_correlated_rows():
    rng, (labels, design) = np.random.default_rng(0), groups_of(10, 10, 10)
    loadings, sums, variances = rng.normal(0.7, 0.3, (200, 1)), [], []
    for _ in range(100):
        noise = rng.normal(size=(200, 30)) + loadings * rng.normal(size=30)
        matrix = matrix_of(noise + 1.5 * labels, design)
        lengths = np.linalg.norm(t := matrix.t_from_peak(), axis=0)
        sums.append(lengths.sum())
        variances.append(np.sum(matrix.influence(t / lengths, lengths) ** 2))
    assert np.sqrt(np.mean(variances)) == pytest.approx(np.std(sums), rel=0.2)


@pytest.mark.parametrize(("sizes", "count"), [((3, 3, 3), 280), ((2, 3, 4), 1260)])
def test_groups_that_swap_names_are_no_new_permutation(sizes, count):
    permutations = permute(groups_of(*sizes)[1], True, 0.05, 2000)
    assert (len(permutations), permutations.are_exact) == (count, True)


def test_one_changed_group_among_groups_of_two_is_found():
    labels, design = groups_of(2, 2, 2, 2)
    values = np.random.default_rng(0).normal(size=(400, 8))
    values[:100] += 20 * (labels == 3)
    bounds = bounds_of(matrix_of(values, design))
    assert 90 <= bounds.any_effect <= 100
    assert not bounds.null.permutations.are_exact


def test_sizes_and_directions_are_refused():
    matrix = matrix_of(np.random.default_rng(0).normal(size=(30, 9)), groups_of(3, 3, 3)[1])
    with pytest.raises(ValueError, match="only at 0"):
        bound_matrix(matrix, np.array([0.0, 1.0]), "absolute", 0.05, 60, "count")


def test_neither_the_baseline_nor_the_order_of_samples_matters():
    rng = np.random.default_rng(0)
    labels = np.repeat(list("abc"), [3, 4, 5])
    values = rng.normal(size=(400, 12))
    values[:120] += 4 * (labels == "b")
    values[rng.random(values.shape) < 0.05] = np.nan
    order, renamed = rng.permutation(12), np.where(labels == "a", "z", labels)
    first, second = (
        nonnull.compare(v, list(groups), normalise="median", relabellings=100)
        for v, groups in ((values, labels), (values[:, order], renamed[order]))
    )
    assert first.count == second.count > 60
    assert first.directions is None
    pd.testing.assert_frame_equal(first.features, second.features)
    assert first.within(range(120)) == second.within(range(120))


def test_features_have_the_moderated_f():
    labels = np.repeat(list("abc"), 30)
    values = np.random.default_rng(0).normal(size=(15, 90))
    result = nonnull.compare(values, list(labels), relabellings=100)
    # So few rows have no prior, which leaves the plain F.
    plain = stats.f_oneway(*(values[:, labels == k] for k in "abc"), axis=1)
    assert result.features["f_value"].to_numpy() == pytest.approx(plain.statistic)
    assert result.features["p_value"].to_numpy() == pytest.approx(plain.pvalue)
    assert result.count_by_holm == result.count_if_independent == 0


def test_controls_say_where_no_change_lies():
    rng, (labels, design) = np.random.default_rng(0), groups_of(4, 4, 4)
    values = 0.3 * rng.normal(size=(600, 12)) + np.array([0, 2, -1])[labels]
    values[:300] += 3 * (labels == 1)
    controls = Controls(values[400:], 0.05)
    sets = bounds_of(matrix_of(values[:400], design, is_normalised=True, controls=controls)).sets
    assert sets.within(np.arange(300)) > 280
    assert sets.within(np.arange(300, 400)) == 0


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["shared noise", "one way", "two ways"])
def test_unchanged_rows_are_seldom_counted(kind):
    labels, wrong, found = np.repeat([0, 1, 2], 5), 0, []
    for seed in range(20):
        rng = np.random.default_rng(seed)
        values = 0.3 * rng.normal(size=(600, 15))
        if kind == "shared noise":
            values += 0.2 * np.outer(rng.normal(size=600), rng.normal(size=15))
        values[:100] += labels == 1
        values[100:200] += labels == (2 if kind == "two ways" else 1)
        normalise = "none" if kind == "shared noise" else "median"
        result = nonnull.compare(
            values, [f"g{k}" for k in labels], normalise=normalise, relabellings=100
        )
        wrong += result.within(range(200, 600))[0] > 0
        found.append(result.count[0])
    assert wrong <= 2
    assert np.median(found) > 110
