"""Pilots and follow-ups whose two groups differ in size, are paired, or have covariates."""

import numpy as np
import pytest
from helpers import consistent_with, two_spike
from scipy import stats

from nonnull import Gaussian, Poisson, StudentT, plan

X = two_spike(400, 0.3, 5)
PILOT_ERROR = np.sqrt(1 / 3 + 1 / 5)


def follow_up_of(family, pilot_replicates, **options):
    return plan(X, family, [8], pilot_replicates, rows="correlated", **options).follow_up


@pytest.mark.parametrize(("ratio", "larger"), [(1, 10), (1.1, 11), (1.25, 13), (4, 40)])
def test_power_is_that_of_the_two_sample_tests(ratio, larger):
    difference, error, df = 1.3, np.sqrt(1 / 10 + 1 / larger), 10 + larger - 2
    expected = {
        Gaussian(): stats.norm.sf(stats.norm.isf(0.01) - difference / error),
        StudentT(6): stats.nct.sf(stats.t.isf(0.01, df), df, difference / error),
    }
    for family, power in expected.items():
        planned = follow_up_of(family, (3, 5), ratio=ratio).power(10, 0.01)
        assert planned.value(np.array([difference / PILOT_ERROR])) == pytest.approx([power])


@pytest.mark.parametrize(
    ("options", "df"),
    [({"paired": True}, 15), ({"covariates": 2}, 28), ({"paired": True, "covariates": 1}, 14)],
)
def test_pairs_and_covariates_take_df_from_the_follow_up(options, df):
    power = follow_up_of(StudentT(3), 4, groups=2, **options).power(16, 0.01)
    assert power.value(np.array([1.5])) == pytest.approx(
        [stats.nct.sf(stats.t.isf(0.01, df), df, 3)]
    )


def test_unequal_groups_are_worth_their_harmonic_mean():
    three_and_six, four = (plan(X, Gaussian(), [4, 9], sizes, groups=2) for sizes in ((6, 3), 4))
    assert three_and_six.discoveries.all()
    assert three_and_six.to_frame().equals(four.to_frame())
    assert three_and_six.sequential(9) == four.sequential(9)
    assert plan(X, Gaussian(), [4, 9], np.array([4, 4])).to_frame().equals(four.to_frame())


def test_a_ratio_is_paid_for():
    planned = plan(X, Gaussian(), [3, 4], 2, cost_per_replicate=0.5, ratio=1.5, rows="correlated")
    assert planned.to_frame()["larger_group"].tolist() == [5, 6]
    assert planned.cost.tolist() == [1600, 2000]


@pytest.mark.slow
def test_promises_hold_for_experiments_that_are_drawn_and_tested_with_scipy():
    """The same pilot, with its size understated, promises too much."""
    rng, effects = np.random.default_rng(0), np.repeat([2.2, 0], [150, 50])

    def experiment(cases, controls):
        treated = rng.normal(effects[:, None], size=(200, cases))
        control = rng.normal(size=(200, controls))
        return stats.ttest_ind(treated, control, axis=1, alternative="greater")

    failures, shares = {(20, 180): 0, 2: 0}, []
    for _ in range(100):
        t = experiment(20, 180).statistic
        found = np.array([np.sum(experiment(r, 2 * r).pvalue[:150] <= 0.05 / 200) for r in (4, 24)])
        for sizes in failures:
            planned = plan(t, StudentT(198), [4, 24], sizes, alpha=0.2, rows="correlated", ratio=2)
            failures[sizes] += (planned.discoveries > found).any()
            shares += [planned.discoveries[1] / found[1]] * (sizes != 2)
    assert consistent_with(0.2, failures[20, 180], 100)
    assert not consistent_with(0.2, failures[2], 100)
    assert np.median(shares) > 0.6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pilot_replicates": (3, 4, 5)}, "the sizes of two groups"),
        ({"pilot_replicates": ()}, "the sizes of two groups"),
        ({"pilot_replicates": "3,5"}, "whole number"),
        ({"pilot_replicates": (3, 0)}, "whole number"),
        ({"pilot_replicates": (3, 4.5)}, "whole number"),
        ({"pilot_replicates": (3, 5), "groups": 1}, "leave groups out"),
        ({"pilot_replicates": (3, 5), "paired": True}, "number of pairs"),
        ({"pilot_replicates": (3, 5), "family": Poisson()}, "one number"),
        ({"ratio": 0.5}, "larger group's size over the smaller's"),
        ({"covariates": -1}, "covariates"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        plan(np.arange(50.0), **options)
