"""The parts of the relabelling bound, each against a slow and plain calculation."""

from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nonnull.relabelling.closed_sums import ClosedSum, most_within_budget
from nonnull.relabelling.design import Design
from nonnull.relabelling.fit import Fit
from nonnull.relabelling.matrix import Matrix
from nonnull.relabelling.relabelled import Relabelled, Supposed
from nonnull.relabelling.scores import Steps, t_scores, z_scores
from nonnull.relabelling.variances import Imbalance, Prior

seeds = st.integers(0, 10**6)


def design_of(labels, blocks=None, covariates=None):
    size = len(labels)
    return Design(
        np.array(labels, dtype=bool),
        np.zeros(size, int) if blocks is None else np.array(blocks),
        np.zeros((size, 0)) if covariates is None else covariates,
    )


def awkward(rng):
    """Blocks, a covariate and missing values."""
    values = rng.normal(size=(30, 12))
    values[10:][rng.random((20, 12)) < 0.15] = np.nan
    return values, design_of([0, 1, 1] * 4, [0] * 6 + [1] * 6, rng.normal(size=(12, 1)))


def least_squares(row, labels, design):
    """The effect, its standard error for noise of 1, the residual sum of squares, and the df."""
    seen = ~np.isnan(row)
    terms = np.column_stack([labels, design.blocks == 0, design.blocks == 1, design.covariates])[
        seen
    ]
    weights = np.linalg.lstsq(terms, row[seen])[0]
    squares = np.sum((row[seen] - terms @ weights) ** 2)
    df = seen.sum() - np.linalg.matrix_rank(terms)
    return weights[0], np.linalg.pinv(terms.T @ terms)[0, 0] ** 0.5, squares, df


@given(seeds)
def test_the_fit_is_least_squares_on_the_observed_samples(seed):
    values, design = awkward(np.random.default_rng(seed))
    fit = Fit.of(values, design)
    assert fit.has_estimate.sum() > 20
    for i in np.flatnonzero(fit.has_estimate):
        found = fit.effect[i], 1 / fit.precision[i], fit.residual[i], fit.df[i]
        assert found == pytest.approx(least_squares(values[i], design.labels, design))


@pytest.mark.parametrize("sign", [0, 1, -1])
@pytest.mark.parametrize("size", [None, 0.3])
def test_relabelled_steps_are_those_of_a_fresh_fit(sign, size):
    rng = np.random.default_rng(1)
    values, design = awkward(rng)
    effects = rng.choice([-1, 1], 30) * (size or 0)
    supposed = size and Supposed(effects, np.full(30, size))
    prior, steps = Prior(3.0, np.full(30, 0.4)), Steps(30, 0.07)
    labellings = design.random_relabellings(15, rng)
    expected = np.zeros((15, 30), int)
    for (b, labels), i in product(enumerate(labellings), range(30)):
        noise = values[i] - effects[i] * design.labels
        effect, unit, squares, df = least_squares(noise, labels, design)
        # The supposed effect keeps the standard error that the real labels give it.
        score = effect / unit + effects[i] / least_squares(noise, design.labels, design)[1]
        score = sign * score if sign else abs(score)
        score -= (size or 0) / least_squares(noise, design.labels, design)[1]
        t = score / np.sqrt((squares + 3 * 0.4) / (df + 3))
        expected[b, steps.of(z_scores(np.array([t]), df + 3))] += 1
    relabelled = Relabelled(Matrix(values, design, np.arange(30)), prior, steps, sign, supposed)
    assert expected[:, 1:].sum() > 20
    assert (relabelled.tally(np.arange(30), labellings) == expected).all()


@pytest.mark.parametrize(
    ("labels", "blocks", "two_sided", "count"),
    [
        ([0, 0, 0, 1, 1, 1], None, True, 10),
        ([0, 0, 0, 1, 1, 1], None, False, 20),
        ([0, 0, 1, 1, 1], None, True, 10),
        ([0, 1, 0, 1, 0, 1, 1], [5, 5, 2, 2, 3, 3, 4], True, 4),
        ([0, 1, 1, 0, 1], [0, 0, 0, 1, 1], True, 6),
    ],
)
def test_every_relabelling_within_blocks_comes_once(labels, blocks, two_sided, count):
    design = design_of(labels, blocks)
    listed = [tuple(row) for row in (design.labels, *design.all_relabellings(two_sided))]
    orders = (list(order) for order in permutations(range(len(labels))))
    allowed = {tuple(design.labels[o]) for o in orders if (design.blocks[o] == design.blocks).all()}
    assert len(set(listed)) == len(listed) == design.count_labellings(two_sided) == count
    assert set(listed) <= allowed
    assert set(map(tuple, design.random_relabellings(400, np.random.default_rng(0)))) == allowed


@given(seeds, st.integers(1, 3))
def test_no_set_that_passes_is_ruled_out(seed, rank):
    rng, scores = np.random.default_rng(seed), np.array([0.0, 2, 5, 11])
    real, relabelled = rng.integers(0, 4, 7), rng.choice(4, (6, 7), p=[0.6, 0.2, 0.1, 0.1])
    tally = np.zeros((6, 4, 4), np.int32)
    np.add.at(tally, (np.arange(6)[:, None], real, relabelled), 1)
    sets = np.array(list(product([0, 1], repeat=7)))
    passes = (sets @ (scores[relabelled] - scores[real]).T >= 0).sum(axis=1) >= rank
    for step in range(4):
        lacking = ((1 - sets[passes]) @ (real >= step)).min()
        unpaid = ClosedSum(tally, scores).unpaid(rank, step)
        # Against one labelling, the shortcut is closed testing itself.
        assert unpaid == lacking if rank == 1 else unpaid <= lacking


@given(st.lists(st.integers(0, 9), min_size=1, max_size=8), st.integers(0, 20))
def test_the_most_scores_within_a_budget(scores, budget):
    scores = np.array(sorted(scores, reverse=True), float)
    for length, most in enumerate(most_within_budget(scores, budget), start=1):
        sets = np.array(list(product([0, 1], repeat=length)))
        assert most == sets[sets @ scores[:length] <= budget].sum(axis=1).max()


def test_the_prior_recovers_its_df_and_trend():
    rng = np.random.default_rng(0)
    level = rng.random(20_000)
    squares = np.exp(-2 * level) * 7 / rng.chisquare(7, level.size) * rng.chisquare(4, level.size)
    prior = Prior.fit(squares, np.full(level.size, 4.0), 10 * level)
    assert prior.df == pytest.approx(7, rel=0.1)
    assert prior.variance == pytest.approx(np.exp(-2 * level), rel=0.12)


def test_a_small_noisy_group_widens_the_error_as_welch_would():
    design = design_of([1] * 4 + [0] * 12)
    values = np.random.default_rng(0).normal(size=(5000, 16)) * np.where(design.is_treated, 1.5, 1)
    imbalance = Imbalance.fit(Fit.of(values, design), design.is_treated)
    welch, pooled = 1.5**2 / 4 + 1 / 12, (3 * 1.5**2 + 11) / 14 * (1 / 4 + 1 / 12)
    assert imbalance.ratio == pytest.approx(1.5, rel=0.03)
    assert imbalance.shared.widening == pytest.approx((welch / pooled) ** 0.5, rel=0.03)


def test_a_samples_noise_is_its_share_of_the_residuals():
    rng, design = np.random.default_rng(0), design_of([1] * 3 + [0] * 5)
    values = rng.normal(size=(50, 8)) * rng.lognormal(size=8)
    groups = values[:, :3], values[:, 3:]
    squares = np.hstack([(group - group.mean(axis=1, keepdims=True)) ** 2 for group in groups])
    shares = squares / (squares.sum(axis=1, keepdims=True) / 6)
    expected = shares.mean(axis=0) / np.repeat([2 / 3, 4 / 5], [3, 5])
    assert Fit.of(values, design).sample_noise == pytest.approx(expected)


@pytest.mark.parametrize(("treated", "least", "most"), [(4, 1.08, 1.3), (8, 1, 1.001)])
def test_uneven_samples_widen_the_error_only_if_the_groups_differ_in_size(treated, least, most):
    # Both groups have the same mix of samples, so their ratio is near 1, but it is unsure.
    design = design_of(np.arange(16) < treated)
    values = np.random.default_rng(0).normal(size=(5000, 16)) * np.tile([1, 2], 8)
    imbalance = Imbalance.fit(Fit.of(values, design), design.is_treated)
    assert imbalance.ratio == pytest.approx(1, abs=0.04)
    assert least <= imbalance.shared.widening.mean() <= most


def test_t_scores_undo_z_scores():
    t = np.array([-30, -1, 0, 0.5, 8])
    assert t_scores(z_scores(t, np.full(5, 6.0)), 6) == pytest.approx(t)
