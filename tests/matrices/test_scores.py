"""A score's mean is at most its target at every effect, and its margin has its level."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import with_effects
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import nonnull
from nonnull.linear.scores import Score, kernel, level_for_each, null_mean_of_kernel
from nonnull.solver.targets import Beyond

ABOVE_ZERO = Beyond(high=0)


def mean_of(score, df, effect):
    """Over the chi-square by quadrature, and over the normal in closed form."""
    scales = np.sqrt(stats.chi2.ppf((np.arange(2000) + 0.5) / 2000, df) / df)
    edges = score._edges
    values = score(np.append(edges - 1e-9, edges[-1] + 1))
    cdf = stats.norm.cdf(np.outer(scales, edges) - effect).mean(axis=0)
    return np.diff(cdf, prepend=0, append=1) @ values


@settings(max_examples=15)
@given(st.floats(3, 80), st.floats(0, 4), st.floats(-5, 0))
def test_a_row_that_is_not_beyond_the_threshold_scores_at_most_0(df, step, effect):
    family = nonnull.StudentT(df)
    score = Score.shallowest(family, ABOVE_ZERO, step).certified(family, ABOVE_ZERO)
    assert mean_of(score, df, effect) < 1e-4
    assert mean_of(score, df, 0) > -1e-3
    assert mean_of(score, df, 3 * step + 10) == pytest.approx(1, abs=0.01)


def test_the_certificate_charges_for_a_dip_that_is_too_shallow():
    family = nonnull.StudentT(10)
    score = Score.shallowest(family, ABOVE_ZERO, 1.0)
    spoiled = replace(score, dip=score.dip / 2)
    excess = spoiled.certified(family, ABOVE_ZERO).excess
    assert excess == pytest.approx(mean_of(spoiled, 10, 0), rel=0.01)
    assert excess > 0.05


@pytest.mark.slow
@pytest.mark.parametrize(("replicates", "step"), [(3, 4), (12, 1), (96, 0)])
def test_a_plans_score_is_under_the_power_between_the_grids_points(replicates, step):
    pilot = nonnull.compare(*with_effects(each=4), control=False)
    follow_up = pilot.plan(correction="bh")._follow_up
    family, power = follow_up.pilot.family, follow_up.power(replicates, 50)
    score = Score.shallowest(family, power, step).certified(family, power)
    effects = np.random.default_rng(0).uniform(-1, 9, 60)
    slack = power.value(effects) - [mean_of(score, family.df, effect) for effect in effects]
    assert -1e-4 < slack.min() < 0.01


@pytest.mark.parametrize("df", [1, 6, 500])
def test_the_kernels_mean_is_never_overstated(df):
    exact = integrate.quad(lambda t: kernel(t) * stats.t.pdf(t, df), -10, 10)[0]
    assert 0.999 * exact < null_mean_of_kernel(nonnull.StudentT(df)) <= exact


@pytest.mark.parametrize("turn", [0.0, 0.1, 1.0])
def test_sums_that_move_together_share_their_level(turn):
    angles, df = turn * np.arange(6), 8
    influences = np.column_stack([np.cos(angles), np.sin(angles)])
    each = level_for_each(influences, 0.05, df)
    rng = np.random.default_rng(0)
    t = rng.normal(size=(100_000, 2)) @ influences.T
    t /= np.sqrt(rng.chisquare(df, (100_000, 1)) / df)
    assert 0.038 < (t > stats.t.isf(each, df)).any(axis=1).mean() < 0.052
