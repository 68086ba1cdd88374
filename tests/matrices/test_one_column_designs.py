"""Slopes, pairs among more groups, interactions and lone references: their df and permutations."""

import numpy as np
import pytest

from nonnull.linear.bounds import bound_matrix
from nonnull.linear.design import Design, Projection
from nonnull.linear.matrix import Matrix
from nonnull.linear.permutations import permute
from nonnull.linear.statistic import Contrast, orthonormal

A, B = np.tile([0, 0, 1, 1], 4), np.arange(16) // 8
X = np.random.default_rng(0).normal(size=16)
THREE = np.arange(18) % 3


def design_of(tested, *covariates, blocks=None):
    size = len(tested)
    columns = np.column_stack([np.zeros((size, 0)), *covariates])
    return Design(1.0 * tested, np.zeros(size, int) if blocks is None else blocks, columns)


def matrix_of(values, design):
    return Matrix(values, design, np.arange(len(values)))


def count_of(values, design):
    matrix = matrix_of(values, design)
    return bound_matrix(matrix, np.zeros(1), "absolute", 0.05, 100, "count").any_effect


def test_the_df_of_a_slope_are_bell_and_mccaffreys():
    x, seen = np.exp(2 * X), np.arange(16) != 3
    design = design_of(x, np.arange(16.0), A, blocks=B)
    contrast = Contrast.of(x, Projection(design, seen[None]), np.ones(16))
    terms = np.column_stack([x, design.covariates, B, 1 - B])[seen]
    residual = np.eye(15) - terms @ np.linalg.pinv(terms)
    weights = np.linalg.pinv(terms)[0] ** 2 / np.diag(residual)
    values = np.linalg.eigvalsh(residual @ np.diag(weights) @ residual)
    assert contrast.df == pytest.approx([values.sum() ** 2 / (values**2).sum()])


@pytest.mark.parametrize(
    ("design", "is_exact"),
    [
        (design_of(X, blocks=B), True),
        (design_of(X, A, blocks=B), True),
        (design_of(X, np.arange(16.0)), False),
        (design_of(A, B, A * B), True),
        (design_of(X, B, X * B), True),
        (design_of(A * B, A, B), False),
        (design_of(X * B, X, B), False),
        (design_of(THREE == 1, THREE == 2, blocks=np.arange(18) // 7), True),
        (design_of(THREE[:6] == 1, THREE[:6] == 2), True),
    ],
)
def test_permutations_are_exact_if_each_is_one_of_samples_that_the_nuisance_terms_allow(
    design, is_exact
):
    permutations = permute(design, True, 0.05, 50)
    assert permutations.are_exact == is_exact
    # An exact one needs no second adjustment for the nuisance terms.
    columns = permutations.columns
    assert np.allclose(design.complete.residuals(columns), columns, atol=1e-8) == is_exact


def test_no_permutation_of_an_interaction_repeats_another_or_vanishes():
    design = design_of((A * B)[4:12], A[4:12], B[4:12])
    directions = orthonormal(permute(design, True, 0.05, 1000).columns, design.complete)[:, 0]
    cosines = np.abs(directions @ directions.T)
    assert np.diag(cosines) == pytest.approx(1)
    assert np.triu(cosines, 1).max() < 0.99


@pytest.mark.parametrize(
    ("design", "bystanders"),
    [
        (design_of(THREE == 1, THREE == 2), THREE == 2),
        (design_of(THREE == 1, THREE == 2, blocks=np.arange(18) // 7), THREE == 2),
        (design_of(A, B, A * B), B == 1),
        (design_of(A * B, A, B), np.zeros(16)),
        (design_of(A, B, X), np.zeros(16)),
        # The third group is all that links the other two.
        (design_of(A * B, 1 - A, blocks=B), np.zeros(16)),
    ],
)
def test_bystanders_are_the_samples_that_say_little_of_the_effect(design, bystanders):
    assert (design.bystanders == bystanders).all()


def test_another_group_sharpens_the_variances_however_noisy_it_is():
    rng, labels = np.random.default_rng(0), np.repeat([0, 1, 2], [3, 3, 9])
    sd = np.sqrt(4 / rng.chisquare(4, (5000, 1)))
    values = sd * rng.normal(size=(5000, 15)) * np.where(labels == 2, 10, 1)
    matrix = matrix_of(values, design_of(labels == 1, labels == 2))
    # The prior's 4 df, and the third group's 8.
    assert matrix.errors.prior_df == pytest.approx(12, rel=0.2)
    assert np.median(matrix.errors.se / sd[:, 0]) == pytest.approx(np.sqrt(2 / 3), rel=0.05)
    assert np.mean(matrix.p_values(0, (1, -1)) < 0.01) == pytest.approx(0.007, abs=0.005)


@pytest.mark.parametrize("is_interaction", [False, True])
def test_strong_effects_are_counted_with_two_samples_in_a_cell(is_interaction):
    rng, a, b = np.random.default_rng(0), A[4:12], B[4:12]
    design = design_of(a * b, a, b) if is_interaction else design_of(a, b, a * b)
    values = rng.normal(size=(1000, 8)) * rng.lognormal(0, 0.5, (1000, 1))
    values[:600] += np.outer(rng.normal(0, 10, 600), design.tested)
    values += rng.normal(0, 5, (1000, 2)) @ design.covariates.T
    assert 250 < count_of(values, design) <= 600


def test_the_margin_allows_for_the_level_of_a_lone_samples_noise():
    rng, design = np.random.default_rng(0), design_of(np.arange(9) > 0)
    sums, variances = [], []
    for _ in range(100):
        matrix = matrix_of(rng.normal(size=(500, 9)) * rng.lognormal(0, 0.15, 9), design)
        t = np.abs(matrix.t(matrix.fit.effect))
        sums.append(t.sum())
        variances.append(np.sum(matrix.influence(np.zeros(500), t) ** 2))
    assert np.sqrt(np.mean(variances)) == pytest.approx(np.std(sums), rel=0.25)
