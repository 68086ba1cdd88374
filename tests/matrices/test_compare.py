"""What `compare` answers, and what it says about its input."""

import numpy as np
import pandas as pd
import pytest
from helpers import factor_noise, with_effects
from hypothesis import given, settings
from hypothesis import strategies as st

import nonnull
from nonnull.matrices import fitting


def compare(values, labels, **options):
    return nonnull.compare(values, labels, **{"control": False, "relabellings": 200} | options)


def counts_of(rows=400, each=5, seed=0):
    values, labels = with_effects(rows, each, rows // 10, 2.0, seed)
    return np.random.default_rng(seed).poisson(2 ** (8 + values / 2)).astype(float), labels


def said(sentences, words):
    return any(words in sentence for sentence in sentences)


def test_strong_effects_are_counted_up_to_their_size():
    result = compare(*with_effects(), thresholds=[4, 0, 1])
    assert result.n == 600
    assert result.count[0] == 0
    assert 100 <= result.count[2] <= result.count[1] <= 120
    assert result.fraction == pytest.approx(result.count / 600)
    assert list(result.to_frame()) == ["threshold", "fraction", "count"]
    assert (result.within(range(600)) == result.count).all()
    assert result.within(range(50))[2] >= 40
    assert not result.within(range(120, 600)).any()
    assert said(result.assumptions, "exact if the features' joint distribution is the same")


def test_the_top_list_is_what_within_and_the_table_say():
    result = compare(*with_effects(), thresholds=[0])
    top, table = result.top_list(), result.features
    assert result.within(top.features)[0] == top.true >= 0.9 * len(top.features) > 90
    in_order = table.sort_values("rank")["feature"].tolist()
    assert in_order[: len(top.features)] == top.features.tolist()
    assert table["in_top_list_0"].sum() == len(top.features)
    longer = in_order[: len(top.features) + 1]
    assert result.within(longer)[0] < 0.9 * len(longer)


def test_a_focus_on_lists_lengthens_them_and_lowers_the_count():
    rng, labels = np.random.default_rng(0), np.arange(12) < 6
    values = factor_noise(rng, 3000, 12, 0.3) + np.outer(rng.normal(0, 1.5, 3000), labels)
    count, lists = (compare(values, labels, thresholds=[0], focus=f) for f in ("count", "lists"))
    assert count.count[0] > lists.count[0]
    assert lists.top_list().true > 1.15 * count.top_list().true


def test_sides():
    values, labels = with_effects()
    above = compare(values, labels, side="above", thresholds=[0, 1]).count
    assert above.min() > 100
    assert not compare(values, labels, side="below").count.any()
    assert (compare(-values, labels, side="below", thresholds=[0, -1]).count == above).all()


@pytest.mark.slow
@settings(max_examples=8)
@given(st.integers(0, 1000), st.sampled_from([3, 4, 7]), st.booleans())
def test_no_order_or_name_changes_the_answer(seed, each, has_gaps):
    rng = np.random.default_rng(seed)
    counts, labels = counts_of(300, each, seed)
    counts[rng.random(counts.shape) < 0.03 * has_gaps] = np.nan
    frame = pd.DataFrame(counts, [f"g{i}" for i in range(300)])
    rows, columns = rng.permutation(300), rng.permutation(2 * each)
    first = compare(frame, labels)
    second = compare(pd.DataFrame(counts[rows][:, columns], frame.index[rows]), labels[columns])
    assert first.count.tolist() == second.count.tolist()
    assert first.top_list().features.tolist() == second.top_list().features.tolist()
    assert compare(frame, labels, control=True).count.tolist() == first.count.tolist()


@pytest.mark.parametrize("scale", [1e-6, 1e9])
def test_the_unit_changes_nothing(scale):
    values, labels = with_effects()
    scaled = compare(scale * values, labels, thresholds=[0, scale], normalise="none")
    assert scaled.count.tolist() == compare(values, labels, thresholds=[0, 1]).count.tolist()
    assert compare(scale * values, labels, normalise="none").thresholds[2] == scale


def test_counts_become_log2_fold_changes_whatever_the_depth():
    counts, labels = counts_of()
    counts[:, 0] *= 3
    counts[-5:], counts[-10:-5] = 1, 50
    result = compare(counts, labels)
    assert result.n == 390
    assert result.features["effect"][:40].mean() == pytest.approx(1, abs=0.1)
    assert said(result.read, "5 features with a mean count under 10")
    assert said(result.read, "5 features are the same in every sample")
    assert "log2 fold change" in result.sentence
    assert result.warnings == ()


def test_three_against_three_says_what_it_assumes():
    result = compare(*with_effects(each=3, size=6))
    assert result.count[0] > 60
    assert "assuming Gaussian noise" in result.sentence
    assert said(result.assumptions, "only 10 permutations")


def test_pairs_find_what_unpaired_samples_hide():
    values, labels = with_effects(size=2)
    pairs = np.arange(16) % 8
    values += 10 * np.random.default_rng(1).normal(size=(600, 8))[:, pairs]
    assert compare(values, labels, block=pairs).count[0] > 90
    assert compare(values, labels).count[0] == 0


def test_a_feature_that_one_group_lacks_is_not_counted():
    values, labels = with_effects()
    values[:20, :8], values[-1, 2:] = np.nan, np.nan
    result = compare(values, labels, thresholds=[0])
    assert (result.n, result.within(range(20))[0]) == (599, 0)
    assert result.features["effect"][:20].isna().all()
    assert 85 <= result.count[0] <= 100


def test_intensities_are_logged_only_on_request():
    values, labels = with_effects(size=1.5, changed=60)
    raw = 2 ** (values + np.linspace(10, 20, 600)[:, None] + labels)
    assert said(compare(raw, labels).warnings, 'normalise="log"')
    assert said(compare(np.log2(raw), labels).warnings, 'normalise="median"')
    for result in (
        compare(raw, labels, normalise="log"),
        compare(np.log2(raw), labels, normalise="median"),
    ):
        assert 30 < result.count[0] <= 60
        assert result.warnings == ()


def test_a_few_fractions_are_estimated_counts():
    counts, labels = counts_of()
    counts[::3] += 0.4
    assert said(compare(counts, labels).read, "estimated counts")


def test_an_outlier_and_a_batch_that_lines_up_are_named():
    values, labels = with_effects()
    values[:, 3] += 2 * np.random.default_rng(2).normal(size=600)
    names = [f"s{j}" for j in range(16)]
    sheet = {
        "sample": names,
        "group": labels,
        "day": list("aaaaaaab" + "bbbbbbba"),
        "sex": [*"fm"] * 8,
    }
    warnings = compare(
        pd.DataFrame(values, columns=names), "group", samples=pd.DataFrame(sheet)
    ).warnings
    assert len(warnings) == 2
    assert warnings[0].startswith("Outlier: 's3' ")
    assert "'day' lines up with the groups" in warnings[1]


@pytest.mark.parametrize(("each", "rows"), [(3, 600), (8, 60)])
def test_an_outlier_among_few_samples_or_in_few_rows(each, rows):
    values, labels = with_effects(each=each)
    assert not said(compare(values, labels).warnings, "Outlier")
    values[:rows, 1] += 6 * np.random.default_rng(2).normal(size=rows)
    assert said(compare(values, labels).warnings, "Outlier: '1' differs")


def test_a_hidden_batch_that_holds_the_count_down_is_named():
    rng, labels, batches = np.random.default_rng(0), np.arange(8) < 4, np.arange(8) % 2
    values = factor_noise(rng, 2000, 8, 0)
    values[:200] += 12 * labels
    values[200:600] += 12 * batches
    result = compare(values, labels)
    assert result.count[0] < 50
    assert said(result.warnings, "('0', '2', '4', '6' against the rest)")
    assert 150 < compare(values, labels, block=batches).count[0] <= 200


def test_unequal_noise_is_a_remark():
    values, labels = with_effects(changed=0)
    record = compare(values * np.where(labels, 2.2, 1), labels, thresholds=[0]).to_dict()
    assert said(record["remarks"], "times as noisy as the other")
    assert record["remarks"] == record["warnings"][-1:]


def test_counts_up_and_down():
    values, labels = with_effects()
    values[:40] *= -1
    result = compare(values, labels, thresholds=[1, 0, 4])
    ways = result.directions
    assert list(ways) == ["threshold", "up", "down", "either"]
    assert ways["up"].tolist() == pytest.approx([77, 77, 0], abs=3)
    assert ways["down"].tolist() == pytest.approx([37, 37, 0], abs=3)
    assert result.to_dict()["up"] == ways["up"].tolist()
    assert compare(values, labels, side="above").directions is None


@pytest.mark.parametrize("side", ["absolute", "above", "below"])
def test_the_best_estimate_is_near_the_truth_and_says_that_it_is_no_guarantee(side):
    rng, labels = np.random.default_rng(0), np.arange(12) < 6
    effects = (rng.random(4000) < 0.4) * rng.laplace(0.3, 0.8, 4000)
    values = 0.5 * factor_noise(rng, 4000, 12, 0.3) + np.outer(effects, labels)
    result = compare(values, labels, side=side)
    sizes = {"absolute": np.abs(effects), "above": effects, "below": -effects}[side]
    truth = (sizes > np.array([[0.5], [1], [2]])).sum(axis=1)
    assert np.isnan([result.estimated[0], result.estimated_low[0], result.estimated_high[0]]).all()
    assert result.estimated[1:] == pytest.approx(truth, rel=0.15)
    assert ((result.estimated_low[1:] <= truth) & (truth <= result.estimated_high[1:])).all()
    assert (result.count[1:] <= result.estimated_low[1:]).all()
    assert result.to_dict()["estimated"] == [None, *result.estimated[1:]]
    assert "are no guarantee" in " ".join(result.document().text().split())


def test_with_no_effects_the_estimates_interval_starts_at_0():
    values = factor_noise(np.random.default_rng(3), 1000, 8, 0.7)
    assert compare(values, np.arange(8) < 4).estimated_low[1:].tolist() == [0, 0, 0]


@pytest.mark.parametrize("rows", [1, 2, 25])
def test_tiny_matrices(rows):
    values, labels = with_effects(rows, 8, rows, 10)
    result = compare(values, labels, thresholds=[0, 1])
    assert result.count.tolist() == [rows, rows]
    assert 0 < result.plan([30]).discoveries[0] <= rows
    assert "at least" in result.document().text()


@pytest.mark.parametrize("blocks", [None, [0, 1, 0, 2, 1], [0, 1, 0, 2, 2]])
def test_designs_with_hardly_any_permutations(blocks):
    values, labels = with_effects(each=3, size=30)
    values, labels = values[:, :5], labels[:5]
    if blocks:
        labels = np.array([False, False, True, True, True])
        values[:120, 2] += 30
    result = compare(values, labels, block=blocks)
    # The blocks leave one residual, which shows too little of the shared noise for any claim.
    assert result.count[0] == 0 if blocks else 100 < result.count[0] <= 120
    assert "assuming Gaussian noise" in result.sentence


def test_many_pairs_with_missing_values_are_their_differences():
    rng, labels = np.random.default_rng(0), np.arange(2000) % 2 == 0
    values = rng.normal(size=(60, 2000)) + np.outer(np.arange(60) < 20, labels)
    values[rng.random(values.shape) < 0.1] = np.nan
    result = compare(values, labels, block=np.arange(2000) // 2, thresholds=[0])
    differences = np.nanmean(values[:, ::2] - values[:, 1::2], axis=1)
    assert result.features["effect"].to_numpy() == pytest.approx(differences)
    assert result.count[0] == 20


def test_too_much_work_is_refused_at_once(monkeypatch):
    monkeypatch.setattr(fitting, "_MOST_WORK", 1000)
    values, labels = with_effects()
    values[1:, 0] = np.nan
    with pytest.raises(
        ValueError, match="the limit for 16 samples with 2 terms for covariates is 31"
    ):
        compare(values, labels, covariates=np.random.default_rng(0).normal(size=(16, 2)))


def spoiled(row, column, value):
    counts, _ = counts_of()
    counts[row, column] = value
    return counts


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (spoiled(7, 2, -4), {}, "-4 of the feature '7' in the sample '2' is negative.*none"),
        (spoiled(slice(None), 1, 0), {}, "'1' has no reads"),
        (spoiled(slice(None), 1, np.nan), {}, "'1' has no values"),
        (spoiled(0, 0, 1e200), {}, "too large"),
        (counts_of()[0] % 3, {}, 'no feature has a mean of 10.*normalise="none"'),
        (np.full((5, 10), 0.5), {}, "no feature has 3 or more values that differ"),
        (-counts_of()[0], {"normalise": "log"}, "has no log"),
        (counts_of()[0], {"thresholds": [-1]}, 'side="below"'),
        (counts_of()[0], {"thresholds": range(101)}, "at most 100"),
        (counts_of()[0], {"thresholds": [1e300]}, "within 1e.18 of 0"),
        (counts_of()[0], {"alpha": 1e-5}, "at least 0.00025"),
        (counts_of()[0], {"relabellings": 20}, "between 100 and 20,000"),
        (counts_of()[0], {"normalise": "tmm"}, "normalise must be one of"),
    ],
)
def test_bad_input(values, options, message):
    with pytest.raises(ValueError, match=message):
        compare(values, np.arange(10) < 5, **options)


def test_without_groups():
    with pytest.raises(ValueError, match="no control to compare with"):
        nonnull.compare(counts_of()[0])
    results = pd.DataFrame(with_effects(each=2)[0], columns=["logFC", "t", "P.Value", "B"])
    with pytest.raises(ValueError, match=r"use nonnull\.estimate"):
        nonnull.compare(results)
    assert said(nonnull.compare(8 + with_effects()[0]).warnings, "levels and not changes")
