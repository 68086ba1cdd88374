"""Up, down and either: that they hold together, and how they stand to the single sides."""

import numpy as np
import pandas as pd
import pytest
from helpers import consistent_with
from scipy import stats

import nonnull
from nonnull.bounds.directions import simes_directions
from nonnull.bounds.tail_tests import FamilyTests

WAYS = ["up", "down", "either"]
RNG = np.random.default_rng(0)
EFFECTS = np.repeat([5.0, -5.0, 0.0], [200, 100, 700])
Z, SE = RNG.normal(EFFECTS), RNG.uniform(0.5, 1.5, 1000)
TABLES = {
    "z": ({"z": Z}, {}),
    "z, narrower": ({"z": Z}, {"noise": "at_most"}),
    "t, narrower": ({"t": Z}, {"df": 40, "noise": "at_most"}),
    "estimates": ({"beta": EFFECTS + SE * (Z - EFFECTS), "se": SE}, {}),
    "own df": ({"t": Z, "df": RNG.integers(30, 50, 1000)}, {}),
    "correlated": ({"z": Z}, {"rows": "correlated"}),
}


def truth(effects, sizes):
    up, down = ((sign * effects[:, None] > sizes).sum(axis=0) for sign in (1, -1))
    return np.array([up, down, up + down])


def by_closed_testing(z, alpha):
    """Every subset of the 2n one-sided nulls at 0 is put to Simes' test."""
    p, n = np.concatenate([stats.norm.sf(z), stats.norm.cdf(z)]), z.size
    subsets = (np.arange(1, 4**n)[:, None] >> np.arange(2 * n) & 1).astype(bool)
    ordered, sizes = np.sort(np.where(subsets, p, np.inf)), subsets.sum(axis=1, keepdims=True)
    kept = subsets[~(ordered <= alpha * np.arange(1, 2 * n + 1) / sizes).any(axis=1)]
    parts = kept[:, :n], kept[:, n:], kept
    return [part.shape[1] - part.sum(axis=1).max(initial=0) for part in parts]


def test_correlated_counts_are_closed_testings_or_just_below():
    rng, found, exact = np.random.default_rng(1), [], []
    for z in rng.normal(0, 2.5, (40, 6)):
        tests = FamilyTests.of(np.sort(z), nonnull.Gaussian())
        found.append(simes_directions(tests, np.zeros(1), 0.1, in_advance=True)[:, 0])
        exact.append(by_closed_testing(z, 0.1))
    assert (np.array(found) <= exact).all()
    assert np.array(found)[:, 2].tolist() == np.array(exact)[:, 2].tolist()
    assert np.sum(found) > 0.95 * np.sum(exact) > 100


@pytest.mark.slow
@pytest.mark.parametrize("shared", [0, 0.5])
@pytest.mark.parametrize("values", [[0], [0, 1, -1], [0, 1, 6, 6, -6]])
def test_correlated_counts_hold_together(values, shared):
    rng, sizes, failures = np.random.default_rng(2), np.array([0.0, 1.0]), 0
    effects = np.resize(np.array(values, float), 60)
    for _ in range(400):
        z = effects + (1 - shared) ** 0.5 * rng.normal(size=60) + shared**0.5 * rng.normal()
        tests = FamilyTests(nonnull.Gaussian(), np.sort(z), np.sort(z))
        counts = simes_directions(tests, sizes, 0.1, in_advance=True)
        failures += (counts > truth(effects, sizes)).any()
    assert consistent_with(0.1, failures, 400)


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"noise": "exact"}, {"df": 1e6, "noise": "at_most"}])
def test_independent_counts_hold_together(options):
    rng, failures = np.random.default_rng(3), 0
    for _ in range(120):
        table = {"t" if "df" in options else "z": rng.normal(size=200)}
        try:
            found = nonnull.estimate(table, thresholds=0, alpha=0.25, **options).directions
        except nonnull.ModelMismatchError:
            continue
        failures += found is not None and found[WAYS].to_numpy().any()
    assert consistent_with(0.25, failures, 120)


@pytest.mark.slow
@pytest.mark.parametrize("kind", TABLES)
def test_each_model_gives_the_three(kind):
    table, options = TABLES[kind]
    sizes = np.array([2.0, 0.0])
    result, absolute, above = (
        nonnull.estimate(table, thresholds=sizes, side=side, **options)
        for side in (None, "absolute", "above")
    )
    up, down, either = counts = result.directions[WAYS].to_numpy().T
    assert (counts <= truth(EFFECTS, sizes)).all()
    assert (counts[:, 1] >= [140, 60, 210]).all()
    assert (either >= up + down).all() and (either >= 0.85 * absolute.count).all()
    assert result.count.tolist() == above.count.tolist()
    assert absolute.directions is None and above.directions is None
    record = result.to_dict()
    assert [record["directions"][way] for way in WAYS] == counts.tolist()
    changed = {key for key, value in above.to_dict().items() if record[key] != value}
    assert changed == {"directions", "finding"}


def test_a_lone_strong_effect_the_other_way_is_not_lost():
    z = np.append(np.random.default_rng(4).normal([2] * 500 + [0] * 1499), -30)
    result = nonnull.estimate({"z": z}, thresholds=0, noise="at_most")
    ((up, down, either),) = result.directions[WAYS].to_numpy()
    assert down == 1 and 300 < up < either
    assert "*1 " in result.document().text() and "* Of this table's own" in result.document().text()


def test_questions_with_no_directions_keep_one_column():
    for result, claim in (
        (nonnull.estimate({"z": Z}, thresholds=[-1]), "have an effect above -1"),
        (nonnull.estimate({"p": 2 * stats.norm.sf(abs(Z))}), "have an effect"),
        (
            nonnull.estimate({"x": RNG.poisson(4 * abs(EFFECTS))}, family="poisson", thresholds=3),
            "have a true value above 3",
        ),
    ):
        assert result.directions is None and "down" not in result.document(full=False).text()
        assert f"at least {result.count[0]:,} " in result.finding and claim in result.finding


@pytest.mark.parametrize("rows", ["independent", "correlated"])
def test_an_interval_is_for_either_way(rows):
    found = nonnull.estimate({"z": Z}, thresholds=[3, 8], interval=True, rows=rows).directions
    assert 0 < found["either"][0] <= 300 <= found["either_at_most"][0]
    assert found["either_at_most"][1] < 300


def test_lists_count_both_ways_and_name_each_direction():
    genes = np.array([f"g{i}" for i in range(1000)])
    sets = {"falling": genes[200:300], "null": genes[300:]}
    table = pd.DataFrame({"gene": genes, "z": Z})
    result = nonnull.estimate(table, thresholds=0, rows="correlated", sets=sets)
    shown = result.to_dict()["directions"]
    assert result.sets["count"].tolist() == [0, 0]
    assert 80 < shown["sets"][0]["count"][0] <= 100 and shown["sets"][1]["count"] == [0]
    features = result.shown_features
    assert features["direction"].tolist() == np.where(Z > 0, "up", "down").tolist()
    assert features["p_value"].to_numpy() == pytest.approx(2 * stats.norm.sf(abs(Z)))
    assert features["in_top_list_0"].sum() == shown["top_lists"][0]["length"] > 290


def test_real_null_tables(shared):
    for name, options in (("null_limma", {}), ("null_deseq2", {"df": 12})):
        result = nonnull.estimate(shared / f"data/tables/{name}.csv.gz", **options)
        assert not result.directions[WAYS].to_numpy().any()
        assert "no proof that none do" in result.finding
