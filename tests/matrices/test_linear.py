"""The linear model and its permutations, each against a slow and plain calculation."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from nonnull.linear.design import Design
from nonnull.linear.matrix import Matrix
from nonnull.linear.null_distribution import NullDistribution, Z
from nonnull.linear.permutations import permute
from nonnull.linear.statistic import Prior, t_scores, trend_terms, z_scores

seeds = st.integers(0, 10**6)


def design_of(tested, blocks=None, covariates=None):
    size = len(tested)
    return Design(
        np.array(tested, float),
        np.zeros(size, int) if blocks is None else np.unique(blocks, return_inverse=True)[1],
        np.zeros((size, 0)) if covariates is None else np.reshape(covariates, (size, -1)),
    )


def matrix_of(values, design):
    return Matrix(values, design, np.arange(len(values)))


def awkward(rng, rows=30):
    """A continuous trait, blocks, a covariate and missing values."""
    values = rng.normal(size=(rows, 12))
    values[10:][rng.random((rows - 10, 12)) < 0.15] = np.nan
    return values, design_of(rng.normal(size=12), [0, 1] * 6, rng.normal(size=12))


def least_squares(row, design):
    """The effect, its HC2 and pooled standard errors, and the residual df."""
    seen = ~np.isnan(row)
    terms = np.column_stack(
        [design.tested, design.blocks == 0, design.blocks == 1, design.covariates]
    )[seen]
    inverse = np.linalg.pinv(terms)
    residuals = row[seen] - terms @ inverse @ row[seen]
    freedom, df = 1 - np.diag(terms @ inverse), seen.sum() - np.linalg.matrix_rank(terms)
    sandwich = np.sum(inverse[0] ** 2 * residuals**2 / np.maximum(freedom, 1e-9))
    pooled = np.sum(inverse[0] ** 2) * np.sum(residuals**2) / df
    return inverse[0] @ row[seen], sandwich**0.5, pooled**0.5, df


@given(seeds)
def test_the_fit_is_least_squares_on_the_observed_samples(seed):
    values, design = awkward(np.random.default_rng(seed))
    fit = matrix_of(values, design).fit
    assert fit.has_estimate.sum() > 20
    for i in np.flatnonzero(fit.pooled_df > 3):
        errors = np.sqrt([fit.variance[i], fit.pooled_variance[i]]) / fit.precision[i]
        found = fit.effect[i], *errors, fit.pooled_df[i]
        assert found == pytest.approx(least_squares(values[i], design), rel=1e-3)


def test_for_two_groups_the_statistic_is_welchs():
    is_small = np.arange(16) < 4
    values = np.random.default_rng(0).normal(size=(4000, 16)) * np.where(is_small, 2, 1)
    matrix = matrix_of(values, design_of(is_small))
    welch = stats.ttest_ind(values[:, :4], values[:, 4:], axis=1, equal_var=False)
    fit = matrix.fit
    assert fit.effect * fit.precision / np.sqrt(fit.variance) == pytest.approx(welch.statistic)
    assert fit.df == pytest.approx((4 / 4 + 1 / 12) ** 2 / (1 / 3 + 1 / 12**2 / 11), rel=0.1)
    noise = matrix.residual_noise
    assert noise[:4].mean() / noise[4:].mean() == pytest.approx(4, rel=0.15)
    assert (matrix.tail_df < 0.7 * matrix.errors.df).all()


def test_for_pairs_it_is_the_paired_t():
    values = np.random.default_rng(0).normal(size=(2000, 10))
    fit = matrix_of(values, design_of(np.arange(10) < 5, np.arange(10) % 5)).fit
    paired = stats.ttest_rel(values[:, :5], values[:, 5:], axis=1).statistic
    assert fit.effect * fit.precision / np.sqrt(fit.variance) == pytest.approx(paired)
    assert fit.df == pytest.approx(4, rel=0.05)


def test_a_lone_value_in_a_group_takes_the_others_variance():
    values = np.array([[5, np.nan, np.nan, 1, 2, 3.0]])
    fit = matrix_of(values, design_of([1, 1, 1, 0, 0, 0])).fit
    assert (fit.effect[0], fit.variance[0], fit.pooled_df[0]) == pytest.approx((3, 1, 2))


@pytest.mark.parametrize("has_gaps", [False, True])
def test_permuted_statistics_are_those_of_a_fresh_fit(has_gaps):
    rng = np.random.default_rng(1)
    values, design = awkward(rng, 200)
    values = values[np.isnan(values).any(axis=1) == has_gaps]
    matrix, permuted = matrix_of(values, design), permute(design, True, 0.05, 8)
    null = NullDistribution.of(matrix, permuted, (1, -1), np.zeros(len(values), bool))
    for column, tally in zip(permuted.columns, null.tally, strict=True):
        fresh = matrix_of(values, Design(column, design.blocks, design.covariates))
        errors = fresh.pooled_errors if has_gaps else fresh.errors
        z = z_scores(fresh.fit.effect / errors.se, errors.df)
        assert np.repeat(Z, tally) == pytest.approx(np.sort(z), abs=0.026)


@pytest.mark.parametrize(
    ("tested", "blocks", "two_sided", "count"),
    [
        ([0, 0, 0, 1, 1, 1], None, True, 10),
        ([0, 0, 0, 1, 1, 1], None, False, 20),
        ([0, 0, 1, 1, 1], None, True, 10),
        ([0, 1, 0, 1, 0, 1, 1], [5, 5, 2, 2, 3, 3, 4], True, 4),
        ([0, 1, 1, 0, 1], [0, 0, 0, 1, 1], True, 6),
        ([0, 1, 2, 2, 7], None, True, 60),
        ([0, 1, 2, 1], None, True, 6),
    ],
)
def test_every_permutation_within_blocks_comes_once(tested, blocks, two_sided, count):
    design = design_of(tested, blocks)
    columns = permute(design, two_sided, 0.05, 1000).columns
    orders = (list(order) for order in permutations(range(len(tested))))
    allowed = {tuple(columns[0][o]) for o in orders if (design.blocks[o] == design.blocks).all()}
    assert len(set(map(tuple, columns))) == len(columns) == count
    assert set(map(tuple, columns)) <= allowed
    assert set(map(tuple, permute(design, two_sided, 0.05, count - 1).columns)) <= allowed


def test_a_discrete_covariate_is_kept_as_a_block_is_and_a_continuous_one_is_not():
    tested, batch = np.arange(20) < 10, np.isin(np.arange(20), range(1, 11))
    as_block = permute(design_of(tested, batch), True, 0.05, 1000)
    as_covariate = permute(design_of(tested, covariates=1.0 * batch), True, 0.05, 1000)
    assert (len(as_covariate), as_covariate.are_exact) == (100, True)
    assert as_covariate.columns == pytest.approx(as_block.columns)
    assert not permute(design_of(tested, covariates=np.arange(20.0)), True, 0.05, 50).are_exact


def test_with_no_intercept_signs_are_flipped():
    columns = permute(Design(np.ones(5), None, np.zeros((5, 0))), True, 0.05, 1000).columns
    assert len({tuple(column * column[0]) for column in columns}) == len(columns) == 16
    assert (columns[0] == 1).all()


def test_the_prior_recovers_its_df_and_trend():
    rng = np.random.default_rng(0)
    level = rng.random(20_000)
    variances = np.exp(-2 * level) * 7 / rng.chisquare(7, level.size) * rng.chisquare(4, level.size)
    terms = trend_terms(level, 0)
    prior = Prior.fit(variances[:, None] / 4, np.full((1, 1), 4.0), terms)
    assert prior.df == pytest.approx([7], rel=0.1)
    assert prior.trend(terms)[:, 0] == pytest.approx(np.exp(-2 * level), rel=0.12)


def test_the_influence_gives_the_spread_of_a_sum_over_correlated_rows():
    rng, design = np.random.default_rng(0), design_of(np.arange(24) < 12)
    loadings, effects = rng.normal(0.7, 0.3, (400, 1)), np.outer(np.full(400, 1.2), design.tested)
    sums, variances = [], []
    for _ in range(150):
        noise = rng.normal(size=(400, 24)) + loadings * rng.normal(size=24)
        matrix = matrix_of(noise + effects, design)
        t = matrix.t(matrix.fit.effect)
        sums.append(t.sum())
        variances.append(np.sum(matrix.influence(np.ones(400), t) ** 2))
    assert np.sqrt(np.mean(variances)) == pytest.approx(np.std(sums), rel=0.15)
    assert np.std(sums) > 5 * np.sqrt(400)


def test_t_scores_undo_z_scores():
    t = np.array([-30, -1, 0, 0.5, 8])
    assert t_scores(z_scores(t, np.full(5, 6.0)), 6) == pytest.approx(t)
