"""Ordinary tables with no effects get no finding, and plain effects are not missed."""

import re

import numpy as np
import pandas as pd
import pytest
from helpers import consistent_with, overstates, two_spike
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from nonnull import estimate
from nonnull.bounds.simes import HOLM_SHARE

N = 20_000
Z = two_spike(2000, 0.1, 4)
DESEQ2 = {
    "baseMean": 99.0,
    "log2FoldChange": Z / 4,
    "lfcSE": 0.25,
    "pvalue": 2 * stats.norm.sf(abs(Z)),
}


def rank_sums(rng, shift=0):
    """What `scipy.stats.ranksums` gives for 5 against 5, without its loop over the rows."""
    both = np.vstack([rng.normal(shift, size=(5, N)), rng.normal(size=(5, N))])
    p = 2 * stats.norm.sf(
        abs(stats.rankdata(both, axis=0)[:5].sum(axis=0) - 27.5) / np.sqrt(275 / 12)
    )
    assert p[0] == pytest.approx(stats.ranksums(both[:5, 0], both[5:, 0]).pvalue)
    return p


def chi_squares(rng, first, second):
    a, b = rng.binomial(first, 0.3, N), rng.binomial(second, 0.3, N)
    rate = ((a + b) / (first + second)).clip(1e-9, 1 - 1e-9)
    variance = rate * (1 - rate) * (1 / first + 1 / second)
    return stats.chi2.sf((a / first - b / second) ** 2 / variance, 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (rank_sums, "tied"),
        (lambda rng: rank_sums(rng).round(2), "tied"),
        (lambda rng: chi_squares(rng, 20, 20), "tied"),
        (lambda rng: chi_squares(rng, *rng.integers(10, 60, (2, N))), "tied"),
        (lambda rng: rng.integers(0, 101, N) / 100, "steps of 0.01"),
        (lambda rng: rng.integers(0, 253, N) / 252, "steps of 0.004"),
        (lambda rng: rng.random(N).round(2), "steps of 0.01"),
        (lambda rng: rng.random(N).clip(0, 0.99), "capped"),
        (lambda rng: rng.random(N).clip(0, 0.25), ""),
        (lambda rng: np.arange(1, 951) / 1000, "largest were dropped"),
        (lambda rng: 0.8 * rng.random(N), "largest were dropped"),
        (lambda rng: 0.4 * rng.random(N), "filtered"),
    ],
)
def test_everyday_p_values(draw, cause):
    results = [estimate({"p": draw(np.random.default_rng(seed))}) for seed in range(3)]
    assert np.median([result.count[0] for result in results]) == 0
    assert max(result.count[0] for result in results) < N / 100
    assert cause in " ".join(results[0].warnings)


def test_everyday_p_values_still_show_real_effects():
    rng, real = np.random.default_rng(0), np.arange(N) < 4000
    p = stats.norm.sf(rng.normal(3 * real))
    clean = estimate({"p": p})
    assert clean.warnings == ()
    for spoilt in (p.round(2), p.clip(0, 0.99), rank_sums(rng, 4 * real)):
        assert 0.85 * clean.count[0] < estimate({"p": spoilt}).count[0] < 4000


@pytest.mark.slow
@pytest.mark.parametrize("df", [None, 8])
def test_rounded_estimates_are_covered(df):
    rng, failures = np.random.default_rng(0), 0
    for _ in range(50):
        se = rng.uniform(0.015, 0.045, 5000)
        reported = se * np.sqrt(rng.chisquare(df, 5000) / df) if df else se
        table = {"beta": rng.normal(0, se).round(2), "se": reported.round(2).clip(0.01)}
        result = estimate(table, thresholds=0, side="absolute", alpha=0.3, df=df)
        failures += result.count[0] + result.count_if_correlated[0] > 0
    assert consistent_with(0.3, failures, 50)
    assert "coarsely rounded" in " ".join(result.warnings)


def test_nearly_empty_genes_and_outliers_are_set_aside_whatever_they_show():
    table = pd.DataFrame(DESEQ2)
    table.loc[:99, "baseMean"], table.loc[90:119, "pvalue"] = 0.5, np.nan
    record = estimate(table, thresholds=0).to_dict()
    assert (record["n"], record["input"]["set_aside"]) == (1880, 120)
    assert re.search("100 that are nearly empty .* 20 that DESeq2 marks", record["read"][0])
    assert record["count"] == list(estimate(table[120:], thresholds=0).count)
    with_text = table.astype(str)
    with_text.loc[500, "baseMean"], with_text.loc[501, "pvalue"] = "#DIV/0!", "<0.001"
    assert estimate(with_text, thresholds=0).n == 1880
    with pytest.raises(ValueError, match="2,000 that are nearly empty"):
        estimate(table.assign(baseMean=1))


@pytest.mark.parametrize(("level", "prior", "df"), [("AveExpr", 0.5, 4), ("logCPM", 2, None)])
def test_empty_genes_are_known_by_their_log_counts(level, prior, df):
    counts = np.repeat([0, 2, 30], [300, 200, 1500])
    table = {level: np.log2((counts + prior) / 20), "PValue": DESEQ2["pvalue"]}
    assert estimate(table | ({"t": Z} if df else {}), df=df, thresholds=0).n == 1500


@pytest.mark.parametrize("options", [{}, {"column": "pvalue"}, {"rows": "independent"}])
def test_a_filtered_table_gets_no_count_whichever_column_is_read(options):
    # Shrunken estimates leave no gap around 0, so only the p-values show the filter.
    shrunken = Z / 4 * np.random.default_rng(0).random(2000)
    table = pd.DataFrame(DESEQ2 | {"log2FoldChange": shrunken}).query("pvalue < 0.05")
    result = estimate(table, **options)
    assert result.sentence.startswith("No finding")
    assert not (result.count.any() or result.count_if_independent.any())
    assert "at least" not in result.document().text()


@pytest.mark.parametrize(
    ("table", "is_filtered"),
    [
        ({"z": Z[abs(Z) > 0.5]}, True),
        ({"beta": (5 * Z)[abs(Z) > 1], "se": np.resize([1, 50], (abs(Z) > 1).sum())}, True),
        ({"z": Z, "p": stats.norm.sf(abs(Z))}, False),
        ({"beta": np.resize([-1, 1], 2000) + two_spike(2000, 0, 0) / 30, "se": 1 / 30}, False),
        ({"p": stats.norm.sf(Z[:20] / 10 + 20)}, False),
    ],
)
def test_a_gap_is_a_filter_only_if_values_crowd_against_it(table, is_filtered):
    result = estimate(table, thresholds=0)
    assert result.sentence.startswith("No finding") == is_filtered == (result.count[0] == 0)


@pytest.mark.parametrize(
    ("table", "rows"),
    [
        (DESEQ2, "correlated"),
        ({"SNP": range(2000), "Gene": "a", "z": Z}, "correlated"),
        ({"beta": Z, "se": 1}, "independent"),
        ({"z": Z}, "independent"),
    ],
)
def test_both_counts_are_shown_and_one_is_chosen(table, rows):
    result = estimate(table, thresholds=0, side="above")
    record, text = result.to_dict(), " ".join(result.document().text(verbose=True).split())
    assert record["count"] == record[f"count_if_{rows}"]
    assert record["which_to_believe"].startswith(f"Of the two, believe the count for {rows} rows")
    assert record["rows"] == rows
    for choice in ("independent", "correlated"):
        (count,) = estimate(table, thresholds=0, rows=choice).count
        assert record[f"count_if_{choice}"] == [count]
        assert f"{choice} rows ({count})" in text


def test_correlated_replicates_do_not_pool_their_sigma():
    wells = np.random.default_rng(0).normal(9 * (np.arange(500) < 100), 1, (5, 500))
    options = {"replicate_columns": list("abcde"), "thresholds": 0}
    table = dict(zip("abcde", wells, strict=True))
    result = estimate(table, rows="correlated", **options)
    assert "t statistics with 4 degrees" in result.sentence
    assert 50 < result.count[0] == estimate(table, **options).count_if_correlated[0] <= 100


def test_a_rejected_model_does_not_stop_the_correlated_count():
    counts = np.repeat([3, 40], [990, 10])
    result = estimate(counts, family="poisson", thresholds=5, rows="correlated")
    assert (result.count[0], result.to_dict()["count_if_independent"]) == (10, None)
    assert "at least 10" in result.document().html()


def limma(rng, n):
    """Effects that do not scale with sigma, a prior of 4 df, and 2 residual df."""
    effects, variances = 0.6 * (rng.random(n) < 0.3), 4 * 0.05 / rng.chisquare(4, n)
    errors = np.sqrt((4 * 0.05 + variances * rng.chisquare(2, n)) / 6)
    t = rng.normal(effects, np.sqrt(variances)) / errors
    return {"logFC": t * errors, "t": t, "P.Value": 2 * stats.t.sf(abs(t), 6)}, effects


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"noise": "exact"}, {"column": "t"}])
def test_a_moderated_t_is_covered(options):
    rng, results = np.random.default_rng(0), []
    for _ in range(50):
        table, effects = limma(rng, 5000)
        result = estimate(table, thresholds=0, alpha=0.3, rows="independent", df=6, **options)
        results.append((overstates(result, effects, 0.3), result.fraction[0]))
    failures, found = np.transpose(results)
    assert consistent_with(0.3, failures.sum(), 50)
    assert np.median(found) > 0.24


def test_estimated_errors_start_from_noise_at_most_as_stated():
    table = {"beta": Z, "se": 1}
    assert estimate(table, thresholds=0).noise == "at_most"
    assert estimate(table, thresholds=0, noise="exact").noise == "exact"
    assert [estimate(Z, df=df, thresholds=0).noise for df in (300, 300.4)] == ["exact", "at_most"]


@pytest.mark.slow
@pytest.mark.parametrize("stated", [{}, {"df": 3, "noise": "at_most"}])
def test_uneven_df_are_covered_across_zero(stated):
    rng, failures = np.random.default_rng(0), 0
    for _ in range(50):
        df = rng.integers(3, 31, 1000)
        table = {"t": stats.nct.rvs(df, 2.01, random_state=rng), "df": df}
        failures += estimate(table, thresholds=2, interval=True, alpha=0.3, **stated).upper[0] < 1
    assert consistent_with(0.3, failures, 50)


def test_a_few_rows_with_one_df_erase_nothing():
    rng, df = np.random.default_rng(0), np.repeat([30, 1], [1955, 45])
    t = stats.nct.rvs(df, 8.0 * (np.arange(2000) < 100), random_state=rng)
    for table in ({"t": t, "df": df}, {"beta": t, "se": 1, "df": df}):
        result = estimate(table, thresholds=[1, 20], interval=True)
        assert 80 < result.count[0] <= 100
        assert 80 < result.count_if_correlated[0] <= 100


@pytest.mark.parametrize("method", ["sharp", "ks"])
@pytest.mark.parametrize("strong", [5, 20])
def test_a_few_strong_effects_are_counted_as_the_tables_own(strong, method):
    z = np.random.default_rng(0).normal(30 * (np.arange(10_000) < strong))
    result = estimate(z, thresholds=[0, 20], method=method)
    assert (list(result.count), result.count_among) == ([strong] * 2, ("table",) * 2)
    assert f"at least {strong} of the 10,000 effects ({strong / 100:g}%)" in result.sentence


def test_a_bound_on_the_population_says_so_and_its_share_is_its_count():
    result = estimate(two_spike(2000, 0.1, 2), thresholds=0)
    share = float(re.search(r"([\d.]+)% of the effects in the population", result.sentence)[1])
    assert share == pytest.approx(result.count[0] / 20)
    assert f"in expectation, at least {result.count[0]} of the 2,000" in result.sentence


@given(st.integers(0, 99), st.floats(0, 1), st.sampled_from(["independent", "correlated"]))
def test_no_count_is_below_holms(seed, share, rows):
    rng = np.random.default_rng(seed)
    se = rng.uniform(0.05, 0.5, 60)
    beta = rng.normal(rng.uniform(1, 5, 60) * (rng.random(60) < share), se)
    result = estimate({"beta": beta, "se": se}, thresholds=[0, 1, 3], rows=rows)
    p = np.sort(stats.norm.sf((beta - result.thresholds[:, None]) / se))
    holm = np.cumprod(p * np.arange(60, 0, -1) <= HOLM_SHARE * 0.05, axis=1).sum(axis=1)
    assert result.one_side.dataset.doubt or (result.count >= holm).all()
