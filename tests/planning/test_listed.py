"""Promises for correlated rows, for a few strong effects, and from moderated t statistics."""

import numpy as np
import pytest
from helpers import consistent_with, two_spike
from scipy import integrate, stats

from nonnull import Binomial, Gaussian, Poisson, StudentT, plan
from nonnull.families import ShiftedT
from nonnull.formats.options import TableOptions
from nonnull.planning.power import FollowUp
from nonnull.planning.request import Request
from nonnull.tables.plan import plan_table


def from_table(table, **request):
    return plan_table(table, TableOptions(), Request(**{"pilot_replicates": 4} | request))


@pytest.mark.slow
@pytest.mark.parametrize("rows", ["independent", "correlated"])
@pytest.mark.parametrize("correction", ["bonferroni", "bh"])
@pytest.mark.parametrize(
    ("family", "null", "strong"),
    [(Gaussian(), 0, 30), (StudentT(30), 0, 30), (Poisson(), 1, 90), (Binomial(400), 0.5, 0.95)],
)
def test_strong_effects_will_be_found_again(family, null, strong, correction, rows):
    x = family.sample(np.repeat([strong, null], [5, 1995]) * 1.0, np.random.default_rng(0))
    planned = plan(x, family, [16, 32], 16, correction, rows=rows)
    assert list(planned.discoveries) == [5, 5]
    assert planned.for_top(5).replicates <= 16
    assert planned.for_top(6) is None


@pytest.mark.parametrize("correction", ["bonferroni", "bh"])
def test_promises_hold_when_both_experiments_are_correlated(correction):
    rng, effects = np.random.default_rng(0), np.repeat([6.0, 0], [100, 400])
    failures, shares = 0, []

    def experiment(replicates):
        noise = 0.7 * rng.normal() + np.sqrt(0.51) * rng.normal(size=500)
        return effects * np.sqrt(replicates) + noise

    for _ in range(100):
        planned = plan(
            experiment(1), Gaussian(), [2, 8], 1, correction, alpha=0.2, rows="correlated"
        )
        p = np.array([stats.norm.sf(experiment(replicates)) for replicates in (2, 8)])
        adjusted = stats.false_discovery_control(p, axis=1) if correction == "bh" else 500 * p
        found = (adjusted[:, :100] <= 0.05).sum(axis=1)
        failures += (planned.discoveries > found).any()
        shares.append(planned.discoveries[1] / found[1])
    assert consistent_with(0.2, failures, 100)
    assert np.median(shares) > 0.6


def test_the_power_after_a_moderated_t_allows_for_its_true_error():
    cutoff = stats.t.isf(0.001, 14)

    def at_level(level):
        return stats.nct.sf(cutoff, 14, 2 * 3 * np.sqrt(stats.chi2.ppf(level, 6) / 6))

    exact = integrate.quad(at_level, 0, 1)[0]
    follow_up = FollowUp(ShiftedT(6), 2, 0, "above", groups=2)
    assert exact - 0.03 < follow_up.power(8, 0.001).value(np.array([3.0]))[0] <= exact


def test_a_correlated_table_is_guaranteed_only_its_own_promise():
    answer = from_table({"SNP": range(2000), "z": two_spike(2000, 0.3, 4)}, replicates=[64])
    record, text = answer.to_dict(), " ".join(answer.document().text(verbose=True).split())
    (promised,), (other,) = record["discoveries"], record["discoveries_if_independent"]
    assert 0 < promised == record["discoveries_if_correlated"][0] < other
    assert f"guaranteed if independent projected 64 128,000 {promised} {other}" in text
    assert f"at least {promised} true discoveries" in record["findings"][0]


def test_the_top_are_said_to_be_ranked_in_standard_errors():
    table = {"beta": two_spike(2000, 0.1, 8), "se": 1}
    (finding,) = from_table(table, top=5, replicates=[8]).findings
    assert "5 effects that are largest relative to their standard errors" in finding


def test_uneven_df_support_a_plan():
    df = np.repeat([1, 30], [40, 960])
    t = stats.nct.rvs(df, 12.0 * (np.arange(1000) >= 900), random_state=0)
    answer = from_table({"t": t, "df": df}, pilot_replicates=16, replicates=[64])
    assert 80 < answer.plan.discoveries[0] <= 100


def test_a_filtered_table_is_promised_nothing():
    z = two_spike(4000, 0.1, 4)
    answer = from_table({"z": z[abs(z) > 2]}, replicates=[16], budget=1e6)
    record = answer.to_dict()
    assert record["discoveries"] == record["projected"] == [0]
    assert record["choices"] == {"budget": None}
    assert "guaranteed" not in answer.document().text()
