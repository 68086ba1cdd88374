from itertools import combinations

import numpy as np
import pytest
from helpers import consistent_with
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from nonnull import Gaussian
from nonnull.bounds.sets import Ranking, SetBounds
from nonnull.bounds.simes import simes_counts, simes_sets
from nonnull.tables.models.statistics import Statistics

SIDES = st.sampled_from(["above", "below", "absolute"])
SEEDS = st.integers(0, 9999)


def of_scores(x):
    return Statistics(x, Gaussian(), "", "").tests(relaxed=False)


def subsets(n):
    return [rows for size in range(n + 1) for rows in combinations(range(n), size)]


@given(SEEDS, SIDES, st.floats(0, 1), st.floats(0.01, 0.4))
def test_every_set_gets_what_closed_testing_gives_it(seed, side, threshold, alpha):
    x = np.random.default_rng(seed).normal(-2 if side == "below" else 2, 1.5, 7)
    p = {
        "above": stats.norm.sf(x - threshold),
        "below": stats.norm.cdf(x - threshold),
        "absolute": 2 * stats.norm.sf(abs(x) - threshold),
    }[side]
    passing = [
        set(rows)
        for rows in subsets(7)
        if (np.sort(p[list(rows)]) * len(rows) > alpha * np.arange(1, len(rows) + 1)).all()
    ]
    bounds = simes_sets(of_scores(x), np.array([threshold]), side, alpha, in_advance=True)
    for rows in subsets(7):
        expected = min(len(set(rows) - nulls) for nulls in passing)
        assert bounds.within(np.array(rows, dtype=int)) == [expected]


@given(SEEDS, SIDES, st.booleans(), st.booleans())
def test_all_rows_give_the_count(seed, side, in_advance, simultaneous):
    x = np.random.default_rng(seed).normal(0, 5, 200).round(1)
    arguments = of_scores(x), np.array([3.0, 0, 1, -1, 3, 40]), side, 0.05
    scope = {"in_advance": in_advance, "simultaneous": simultaneous, "holm_alpha": 0.005}
    found = simes_sets(*arguments, **scope).within(np.arange(200))
    assert list(found) == list(simes_counts(*arguments, **scope))


@given(SEEDS, SIDES)
def test_the_quick_ways_agree_with_the_plain_one_for_any_limits(seed, side):
    rng, n = np.random.default_rng(seed), 30
    rankings = tuple(
        Ranking(rng.permutation(n)[:size], rng.poisson(np.arange(size) / 5)) for size in (n, 12, 0)
    )
    bounds = SetBounds(n, np.array([1.0, 0, 2]), side, rankings)
    is_member = rng.random((8, n)) < np.linspace(0, 1, 8)[:, None]
    expected = [bounds.within(np.flatnonzero(row)).tolist() for row in is_member]
    assert bounds.within_each(*np.nonzero(is_member), 8).tolist() == expected
    first = rankings[0]
    true = [first.within(np.isin(np.arange(n), first.rows[:k])) for k in range(n + 1)]
    assert list(first.true_in_top()) == true[1:]
    longest = max(k for k in range(n + 1) if 10 * true[k] >= 9 * k)
    assert (bounds.top_list(0).rows.size, bounds.top_list(0).true) == (longest, true[longest])


def test_a_top_list_goes_on_past_the_small_p_values():
    x = np.random.default_rng(0).normal(np.repeat([30, 0], [90, 200]))
    top = simes_sets(of_scores(x), np.array([10.0]), "above", 0.05, in_advance=True).top_list(0)
    assert (top.true, list(top.rows)) == (90, list(np.argsort(-x)[:100]))


@pytest.mark.slow
@pytest.mark.parametrize("correlation", [0, 0.5])
def test_the_worst_set_chosen_afterwards_is_seldom_wrong(correlation):
    """If any set's bound is too high, so is that of the rows which are not beyond the threshold."""
    rng, thresholds, failures, found = np.random.default_rng(0), np.array([0.0, 1, 2]), 0, 0
    effects = np.repeat([0, 1, -2, 7], [60, 30, 30, 80])
    for _ in range(250):
        own = np.sqrt(1 - correlation) * rng.normal(size=200)
        x = effects + own + np.sqrt(correlation) * rng.normal()
        bounds = simes_sets(
            of_scores(x), thresholds, "absolute", 0.2, in_advance=True, holm_alpha=0.01
        )
        false = [np.flatnonzero(abs(effects) <= threshold) for threshold in thresholds]
        failures += any(bounds.within(rows)[i] for i, rows in enumerate(false))
        found += bounds.within(np.argsort(-abs(x))[:50])[-1]
    assert consistent_with(0.2, failures, 250)
    assert failures > 0 and found > 45 * 250
