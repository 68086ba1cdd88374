import numpy as np
import pandas as pd
import pytest
from helpers import consistent_with, overstates, two_spike
from scipy import stats

import nonnull
from nonnull import estimate

Z = two_spike(2000, 0.1, 3)
SE = np.random.default_rng(1).uniform(0.1, 0.5, 2000)
P = 2 * stats.norm.sf(abs(Z))


def quick(columns, **options):
    return estimate(pd.DataFrame(columns), **{"thresholds": 0, "method": "ks"} | options)


@pytest.mark.parametrize(
    ("columns", "used"),
    [
        (
            {"baseMean": 99, "log2FoldChange": Z * SE, "lfcSE": SE, "stat": Z},
            "log2FoldChange lfcSE",
        ),
        ({"SNP": range(2000), "BETA": Z * SE, "SE": SE, "P": P}, "BETA SE"),
        ({"CHR": 1, "OR": np.exp(Z * SE), "SE": SE}, "OR SE"),
        ({"sgRNA": 4, "a|beta": Z * SE, "a|z": Z, "a|p-value": P}, "a|z"),
        ({"id": range(2000), "score": Z}, "score"),
    ],
)
def test_known_tables_give_the_bound_of_their_z_scores(columns, used):
    result = quick(columns, scale="z", rows="independent", noise="exact")
    assert result.to_dict()["input"]["columns"] == used.split()
    assert result.fraction == pytest.approx(
        nonnull.lower_bound(Z, thresholds=0, method="ks").fraction
    )


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"a|z": Z, "b|z": Z}, {}, r"candidates are 'a\|z', 'b\|z'. Choose with column="),
        ({"first": Z, "second": Z}, {}, "candidates are 'first', 'second'"),
        ({"score": Z}, {"column": "scor"}, "did you mean 'score'"),
        ({"score": P}, {}, 'family="p"'),
        ({"z": [0, 1, 5]}, {}, 'family="poisson"'),
        ({"t": Z}, {}, "df="),
        ({"padj": P}, {}, "adjusted p-values"),
        ({"logFC": Z}, {}, "se="),
        ({"beta": [1.5, 2], "se": [1, 0]}, {}, "row 1: column 'se' holds 0"),
        ({"p": [0.5, 2]}, {}, "row 1: .* between 0 and 1"),
        ({"s": [1, 9], "n": [5, 6]}, {"column": "s", "trials": "n"}, "cannot exceed the trials"),
        ({"s": [1, 3], "n": [5, 6]}, {"column": "s", "family": "binomial"}, 'trials="n"'),
        ({"k": [1.5]}, {"family": "poisson"}, "whole number"),
        ({"k": [1]}, {"family": "poisson", "sigma": 2}, "does not apply"),
        ({"p": P}, {"thresholds": [0, 1]}, "p-values alone"),
        ({"z": Z}, {"thresholds": None, "simultaneous": False}, "chosen in advance"),
    ],
)
def test_it_asks_and_never_guesses(columns, options, message):
    with pytest.raises(ValueError, match=message):
        quick(columns, **options)


def test_a_family_instance_is_the_library_call():
    counts = np.random.default_rng(0).poisson(np.repeat([1, 6], 300))
    expected = nonnull.lower_bound(counts, nonnull.Poisson(), [1, 3], 0.9 * 0.05).fraction
    assert list(estimate(counts, family=nonnull.Poisson(), thresholds=[1, 3]).fraction) == list(
        expected
    )
    values, frequencies = np.unique(counts, return_counts=True)
    table = {"k": values, "n": frequencies}
    assert list(
        estimate(table, family="poisson", frequency="n", thresholds=[1, 3]).fraction
    ) == list(expected)


def dependent_estimates(rng, n):
    """The noisiest rows sit exactly at a threshold, and the real effects are the precise ones."""
    kind = rng.choice(3, n, p=[0.5, 0.3, 0.2])
    se = np.array([0.5, 2, 0.1])[kind] * rng.uniform(0.5, 1.5, n)
    effects = np.array([0, 1, 3])[kind]
    return {"beta": rng.normal(effects, se), "se": se}, {}, effects, [0, 1], [0.5, 0.2]


def dependent_exposures(rng, n):
    real = rng.random(n) < 0.2
    years = np.where(real, 10, 0.5) * rng.uniform(0.5, 1.5, n)
    table = {"k": rng.poisson(np.where(real, 6, 2) * years), "years": years}
    return table, {"exposure": "years"}, np.where(real, 6, 2), [2, 6], [0.2, 0]


def dependent_trials(rng, n):
    real = rng.random(n) < 0.2
    trials = np.where(real, 60, 1) + rng.integers(0, 5, n)
    table = {"s": rng.binomial(trials, np.where(real, 0.9, 0.4)), "n": trials}
    return table, {"trials": "n"}, np.where(real, 0.9, 0.4), [0.4, 0.9], [0.2, 0]


@pytest.mark.slow
@pytest.mark.parametrize("draw", [dependent_estimates, dependent_exposures, dependent_trials])
def test_coverage_when_effects_depend_on_the_precision(draw):
    rng, failures, found = np.random.default_rng(0), 0, []
    for _ in range(100):
        table, options, effects, thresholds, truth = draw(rng, 600)
        result = estimate(table, thresholds=thresholds, alpha=0.2, **options)
        failures += overstates(result, effects, truth)
        found.append(result.fraction[np.equal(truth, 0.2)])
    assert consistent_with(0.2, failures, 100)
    assert np.median(found) > 0.13


@pytest.mark.parametrize(
    ("side", "threshold", "truth"), [("above", 1, 0.2), ("below", -1, 0.1), ("absolute", 1, 0.3)]
)
@pytest.mark.parametrize("options", [{}, {"noise": "at_most"}, {"df": 30, "noise": "at_most"}])
def test_intervals_on_each_side(side, threshold, truth, options):
    effects = np.repeat([-4, 0, 4], [200, 1400, 400])
    table = {"beta": np.random.default_rng(0).normal(effects, SE), "se": SE}
    result = quick(table, thresholds=threshold, side=side, interval=True, **options)
    assert truth - 0.08 < result.fraction[0] <= truth < result.upper[0] < truth + 0.25


def test_a_rejected_model_falls_back_and_says_so():
    x = np.append(Z, np.random.default_rng(0).normal(0, 0.1, 2000))
    result = estimate(x, thresholds=0)
    assert (
        result.fraction
        == nonnull.lower_bound(x, thresholds=0, alpha=0.9 * 0.05, noise="at_most").fraction
        > 0.03
    )
    assert result.warnings[0].startswith("The exact model is rejected")
    assert "at most 1" in result.sentence
    with pytest.raises(nonnull.ModelMismatchError):
        estimate(x, noise="exact")


def test_replicates_supply_sigma():
    wells = np.random.default_rng(0).normal(3 * (np.arange(4000) < 400), 2, (4, 4000))
    result = quick(dict(zip("abcd", wells, strict=True)), replicate_columns=list("abcd"))
    assert result.to_dict()["bulk"]["stated"] == pytest.approx(1.017, abs=0.02)
    assert result.noise == "at_most"
    assert 250 < result.count[0] < 400


def test_wide_noise_is_reported_and_can_be_fitted():
    x = np.random.default_rng(0).normal(0, 1.25, 5000)
    stated, fitted = (estimate(x, thresholds=0, sigma=sigma) for sigma in (1, "auto"))
    counts = stated.sensitivity.set_index("factor")["count"]
    assert counts[1] > counts[1.1] > counts[1.5] == fitted.count[0] == 0
    assert stated.count_if_narrower == estimate(x, thresholds=0, noise="at_most").count[0]
    assert "times as wide" in stated.warnings[0]
    assert "The guarantee rests on that fit" in fitted.warnings[0]


@pytest.mark.parametrize(
    ("columns", "warning"),
    [
        ({"z": Z[P < 0.05]}, "filtered"),
        ({"p": P[P < 0.05]}, "filtered"),
        ({"z": abs(Z)}, "one sign"),
        ({"gene": np.arange(2000) // 2, "z": Z}, "1,000 row(s) repeat"),
        ({"beta": Z * SE * (0.6 - SE), "se": SE}, "shrunken"),
        ({"beta": Z * SE * 0.9, "se": SE, "pvalue": P}, "shrunken"),
        ({"z": Z + 1}, "centred at 1"),
    ],
)
def test_warnings(columns, warning):
    result = quick(columns)
    assert warning in " ".join(result.warnings)
    assert ("No finding can be quoted" in result.sentence) == (warning in ("filtered", "one sign"))


def test_clean_data_get_no_warning():
    assert quick({"gene": range(2000), "z": two_spike(2000, 0.02, 3)}).warnings == ()
    assert "filtered" not in " ".join(quick({"z": two_spike(2000, 1, 6)}).warnings)
