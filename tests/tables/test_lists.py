"""Sets and top lists from result tables."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import nonnull

N = 400
RNG = np.random.default_rng(0)
IS_REAL = RNG.permutation(N) < 60
GENES = np.array([f"g{i}" for i in range(N)], dtype=object)
Z = RNG.normal(8 * IS_REAL)
SIGNED = Z * RNG.choice([-1, 1], N)
SE, DF, SIZES = RNG.uniform(0.5, 1, N), RNG.integers(20, 60, N), RNG.integers(40, 80, N)
RATES = np.where(IS_REAL, 0.8, 0.1)
BOTH_WAYS = {"side": "absolute", "thresholds": [1, 0]}
KINDS = {
    "z": ({"z": SIGNED}, BOTH_WAYS),
    "z, rounded": ({"z": Z.round(1)}, {}),
    "z, below": ({"z": -Z}, {"side": "below", "thresholds": [0, -2]}),
    "z, interval": ({"z": Z}, {"thresholds": [0, 6], "interval": True}),
    "z, separately": ({"z": Z}, {"thresholds": [0, 6], "simultaneous": False}),
    "t": ({"t": SIGNED}, {"df": 30} | BOTH_WAYS),
    "t, own df": ({"t": SIGNED, "df": DF}, BOTH_WAYS),
    "estimates": ({"beta": SIGNED * SE, "se": SE}, BOTH_WAYS),
    "estimates, own df": ({"beta": SIGNED * SE, "se": SE, "df": DF}, BOTH_WAYS),
    "estimates as z": ({"beta": SIGNED * SE, "se": SE}, {"scale": "z"} | BOTH_WAYS),
    "rounded, as z": ({"beta": (SIGNED * SE).round(1), "se": SE}, {"scale": "z"} | BOTH_WAYS),
    "p": ({"p": stats.norm.sf(Z)}, {"side": "absolute"}),
    "poisson": ({"x": RNG.poisson(50 * RATES)}, {"family": "poisson", "thresholds": [5, 9]}),
    "binomial": (
        {"x": RNG.binomial(SIZES, RATES), "of": SIZES},
        {"trials": "of", "thresholds": [0.1, 0.3, 2]},
    ),
    "replicates": (
        {f"r{i}": RNG.normal(20 * IS_REAL) for i in range(5)},
        {"replicate_columns": [f"r{i}" for i in range(5)], "thresholds": [0, 1]},
    ),
}


def estimate(table=None, **options):
    table = pd.DataFrame({"gene": GENES, "z": Z}) if table is None else table
    return nonnull.estimate(table, **{"rows": "correlated", "thresholds": [0, 5]} | options)


@pytest.mark.parametrize("kind", KINDS)
def test_every_model_names_the_right_rows(kind):
    columns, options = KINDS[kind]
    sets = {"real": GENES[IS_REAL], "null": GENES[~IS_REAL], "all": GENES}
    table = pd.DataFrame({"gene": GENES} | columns)
    result = nonnull.estimate(table, rows="correlated", method="sharp", sets=sets, **options)
    counts = result.sets["count"].to_numpy().reshape(3, -1)
    assert counts.tolist() == [result.within(members).tolist() for members in sets.values()]
    assert counts[0].max() >= 58 and not counts[1].any()
    assert list(counts[2]) == list(result.count)
    top, features = result.top_list(), result.features
    assert set(GENES[IS_REAL]) <= set(top.features)
    assert top.true == result.within(top.features).max() >= 0.9 * len(top.features)
    assert list(features["feature"]) == list(GENES)
    ordered = features.sort_values("rank")
    assert ordered["p_value"].is_monotonic_increasing
    assert list(ordered["feature"][: len(top.features)]) == list(top.features)
    assert set(GENES[features[f"in_top_list_{top.threshold:g}"]]) == set(top.features)


def test_the_p_values_are_each_rows_own():
    result = estimate(pd.DataFrame({"beta": SIGNED * SE, "se": SE}), side="absolute")
    assert result.features["p_value"].to_numpy() == pytest.approx(2 * stats.norm.sf(abs(Z)))


def deseq2():
    """The first real row is nearly empty, the second lacks a value, and the third is an outlier."""
    columns = {"baseMean": 50.0, "log2FoldChange": Z * SE, "lfcSE": SE}
    table = pd.DataFrame(columns | {"pvalue": 2 * stats.norm.sf(abs(Z))}, index=GENES)
    empty, missing, outlier = GENES[IS_REAL][:3]
    table.loc[empty, "baseMean"] = 1
    table.loc[missing, "lfcSE"] = table.loc[outlier, "pvalue"] = np.nan
    return table


def test_names_and_masks_allow_for_rows_that_were_not_used(tmp_path):
    deseq2().to_csv(path := tmp_path / "table.csv")
    real = GENES[IS_REAL].tolist()
    result = estimate(path, thresholds=[0], sets={"some": [*real[:5], real[4], "other"], "no": []})
    for features in (real, real * 2, iter([*real, "other", None]), IS_REAL, list(IS_REAL)):
        assert result.within(features) == [57]
    assert result.within(pd.Series(IS_REAL, GENES).sort_values()) == [57]
    assert [result.within(one)[0] for one in (real[0], real[3], [], set())] == [0, 1, 0, 0]
    assert result.sets.to_numpy().tolist() == [["some", 6, 2, 0, 2, 1], ["no", 0, 0, 0, 0, 0]]
    assert len(result.features) == result.n == N - 3
    with pytest.raises(ValueError, match="each of the input's 400 rows"):
        result.within(result.features["rank"] < 9)


def test_the_caveat_stands_by_deseq2s_lists_however_large_the_count():
    result = estimate(deseq2(), thresholds=[0], sets={"real": GENES[IS_REAL]})
    assert "Do not rely" not in result.sentence
    assert result.document().text(verbose=True).count("Do not rely on a small count") == 2
    assert estimate(deseq2(), df=30).to_dict()["lists_caveat"] is None


def test_rows_without_names_have_positions_or_their_frames_labels():
    real = np.flatnonzero(IS_REAL)
    result = estimate(np.append(np.nan, Z))
    assert result.within(real + 1)[0] == 60 and result.within(real[0] + 1)[0] == 1
    assert set(real + 1) <= set(result.top_list().features)
    assert estimate(pd.Series(Z, name="z").sort_values()).within(real)[0] == 60
    with pytest.raises(ValueError, match="the rows have no names"):
        estimate(Z, sets={"Entrez ids": ["1", "2"]})


def test_entrez_ids_match_as_text_or_numbers(tmp_path):
    ids = 1000 * np.arange(N) + 7
    table = pd.DataFrame({"z": Z}, index=ids)
    table.to_csv(path := tmp_path / "table.csv")
    for result in (estimate(table), estimate(path)):
        assert result.within(ids[IS_REAL])[0] == result.within(ids[IS_REAL].astype(str))[0] == 60


def test_ensembl_versions_and_the_choice_of_column():
    ids = np.array([f"ENSG{i:011}" for i in range(N)], dtype=object)
    table = pd.DataFrame({"symbol": GENES, "z": Z}, index=ids + ".5")
    assert estimate(table).within(ids[IS_REAL])[0] == 60
    assert estimate(table).within(ids[IS_REAL] + ".12")[0] == 60
    sets = {"real": GENES[IS_REAL][:9]}
    with pytest.raises(ValueError, match=r"such as 'g\d+'.*such as 'ENSG0+\.5'.*names="):
        estimate(table, sets=sets)
    assert estimate(table, sets=sets, names="symbol").sets["count"][0] == 9


def test_a_repeated_name_stands_for_its_rows_but_versions_stay_apart():
    names = GENES.copy()
    names[np.flatnonzero(IS_REAL)[:4]] = ["A", "A", "ENST00000000001.1", "ENST00000000001.2"]
    result = estimate(pd.DataFrame({"gene": names, "z": Z}))
    assert (result.within("A")[0], result.within("ENST00000000001.1")[0]) == (2, 1)


def test_a_table_in_doubt_gives_nothing():
    z = np.random.default_rng(0).normal(0, 2, 3000)
    result = estimate(z[abs(z) > 2], sets={"all": range(900)})
    assert "filtered" in result.sentence
    assert not result.sets["count"].any() and not result.within(range(900)).any()
    assert len(result.top_list().features) == 0 and "top list" not in result.document().text()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: estimate(rows="independent").within("g1"), 'give rows="correlated"'),
        (lambda: estimate(rows="auto", sets={"a": "g1"}), 'give rows="correlated"'),
        (lambda: estimate({"z": Z, "k": SIZES}, frequency="k").top_list(), "frequency="),
        (lambda: estimate().within(["x", "y"]), "'x', 'y'.*'g0', 'g1'"),
        (lambda: estimate().within(np.ones((2, 2))), "flat collection"),
        (lambda: estimate().within([["g1"], ["g2"]]), "flat collection"),
        (lambda: estimate().top_list(1), r"one of the result's \(0, 5\)"),
        (lambda: estimate(sets=["g1"]), "GMT file, or a mapping"),
        (lambda: estimate(sets="absent.gmt"), "absent.gmt: cannot open"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_outputs_agree_and_keep_names_as_text(tmp_path):
    names, odd = GENES.copy(), "<b>$\\x$\x1b[2J"
    names[np.argsort(-Z)[:3]] = ["NA", "007", odd]
    (path := tmp_path / "sets.gmt").write_text(f"{odd}\t\tNA\t007\tabsent\nempty\t\tabsent\n")
    result = estimate(pd.DataFrame({"gene": names, "z": Z}), sets=path, side="above")
    record, top = json.loads(json.dumps(result.to_dict(), allow_nan=False)), result.top_list(5)
    assert record["sets"][0] == {"set": odd, "size": 3, "tested": 2, "count": [2, 2]}
    assert record["top_lists"][1]["leading"][:3] == ["NA", "007", odd]
    text, page = result.document(top_lists=True).text(), result.document().html()
    claim = "have a positive effect larger than 5 standard errors."
    assert f"At least {top.true} of the top {len(top.features)} {claim}" in text
    assert "NA, 007, <b>" in text and "empty" not in text and ">empty<" in page
    assert "\x1b" not in text + page and "<b>" not in page
    with pytest.raises(ValueError, match="is the input"):
        result.save_report(path)
    assert estimate(rows="independent", method="ks").to_dict()["top_lists"] is None


def test_real_tables(shared):
    def top(name, **options):
        path = shared / f"data/tables/{name}.csv.gz"
        return nonnull.estimate(path, side="absolute", **options).top_list()

    assert top("null_limma").true == top("null_deseq2", df=12).true == 0
    # XIST.
    assert top("sex_limma").features[0] == "ENSG00000229807"
