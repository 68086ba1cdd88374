"""Columns, cells and rows are read as the tool that wrote them means them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from tool_tables import CASES, DOWN, SIZE, UP, N, Study, deseq2, edger, frame, limma

from nonnull import estimate
from nonnull.spelling import as_flags

REAL, NULL = Study(SIZE), Study(0, seed=1)


def either(table, thresholds=0, **options):
    asked = {"side": "absolute", "rows": "correlated"} | options
    return estimate(table, thresholds=thresholds, **asked)


def what_was_read(result):
    return " ".join(result.one_side.dataset.account.read)


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"LOG10P": -np.log10(Study(0.4).p)}, {}),
        ({"x": np.log10(Study(0.4).p)}, {"family": "log10p"}),
        ({"CHISQ": stats.chi2.isf(Study(0.4).p, 3)}, {"df": 3}),
        ({"CHISQ": stats.chi2.isf(Study(0.4).p, 3), "DF": 3}, {}),
        ({"F": stats.f.isf(Study(0.4).p, 2, 30)}, {"numerator_df": 2, "df": 30}),
        ({"F": stats.f.isf(Study(0.4).p, 2, 30), "df1": 2, "df2": 30}, {}),
    ],
)
def test_other_statistics_count_as_their_p_values_do(columns, options):
    assert either(pd.DataFrame(columns), **options).count == either({"p": Study(0.4).p}).count > 20


@pytest.mark.parametrize(
    ("tool", "column"),
    [("Seurat", "avg_log2FC"), ("drugZ", "sumZ"), ("DESeq2, Wald test", "baseMean")],
)
def test_a_column_that_is_no_z_needs_its_noise(tool, column):
    with pytest.raises(ValueError, match="sigma="):
        either(CASES[tool](REAL).table, column=column)


def test_hints_offer_only_plausible_columns():
    table = {"depth": REAL.level, "share_pct": NULL.p, "my_fdr": REAL.q, "chance": REAL.p}
    with pytest.raises(ValueError, match=r"candidates are 'chance'\."):
        either(table)


@pytest.mark.parametrize(
    ("table", "before"),
    [
        ({"depth": REAL.level, "my chance": REAL.p}, "as in: "),
        ({"depth": REAL.level, "shift": NULL.z}, "as in: "),
        ({name: REAL.b + Study(0, seed=i).b / 9 for i, name in enumerate("uvwx")}, "effect, give "),
    ],
    ids=["p-values", "z-scores", "replicates"],
)
def test_advice_to_a_python_caller_works_as_typed(table, before):
    with pytest.raises(ValueError, match=before) as refusal:
        either(table)
    assert "--" not in str(refusal.value)
    assert either(table, **eval(f"dict({str(refusal.value).partition(before)[2]})")).n == N


@pytest.mark.parametrize(
    ("title", "column"),
    [("DESeq2, likelihood-ratio test", "log2FoldChange"), ("SAIGE, SAIGE-GENE+", "BETA_Burden")],
)
def test_a_formats_advice_is_worded_for_whoever_asks(title, column):
    form = either(CASES[title](NULL).table).one_side.dataset.format
    assert f'column="{column}"' in form.no_sizes
    with as_flags():
        assert f"--column {column}" in form.no_sizes


def test_the_best_hits_are_kept_when_they_are_written_as_limits(tmp_path):
    p = np.where(REAL.p < 1e-6, "<0.000001", REAL.p.astype(str))
    z = np.where(abs(REAL.z) > 8.2, np.copysign(np.inf, REAL.z), REAL.z)
    for columns, said in (({"p": p}, "read at their limit"), ({"z": z}, "infinite z-score(s)")):
        pd.DataFrame(columns).to_csv(tmp_path / "table.csv", index=False)
        result = either(tmp_path / "table.csv")
        assert (result.n, result.count[0]) == (N, UP + DOWN)
        assert said in result.document(full=False).text().replace("\n", " ")
    assert either({"z": z}, 8.2).count[0] == 0


def test_permutation_p_values_are_not_taken_for_a_t():
    permuted = (np.random.default_rng(0).binomial(999, REAL.p) + 1) / 1000
    result = either({"z": REAL.z, "p": permuted})
    assert "t statistics" not in " ".join([*result.warnings, result.sentence])
    assert result.count[0] == UP + DOWN


@pytest.mark.parametrize(
    ("labels", "tool"),
    [
        ({"variant_id": [f"button-{i}" for i in range(N)]}, None),
        ({"variant_id": REAL.snps}, "GWAS"),
        ({"Gene": REAL.genes, "CHR": 1, "BP": REAL.at}, "GWAS"),
    ],
)
def test_a_gwas_is_known_by_its_variants(labels, tool):
    result = estimate(labels | {"beta": REAL.b, "se": REAL.se}, thresholds=0, side="above")
    assert (result.one_side.dataset.format.name, "linkage" in result.sentence) == (
        tool,
        tool is not None,
    )


def test_odds_ratios_say_their_units():
    table = {"OR": np.exp(REAL.b), "SE": REAL.se}
    text = either(table, [0, np.log(2)]).document(full=False).text()
    assert "natural-log odds ratio" in text and "(odds ratio 2)" in text


def test_galaxys_headerless_table_is_deseq2s(tmp_path):
    deseq2(REAL)[:N].to_csv(tmp_path / "table.tabular", sep="\t", header=False, index=False)
    found, expected = either(tmp_path / "table.tabular", [0, 1]), either(deseq2(REAL), [0, 1])
    assert found.one_side.dataset.format.name == "DESeq2"
    assert found.count.tolist() == expected.count.tolist()


def test_treats_statistics_give_the_plain_tables_counts():
    s, lfc = REAL.t(20), 0.3
    near, far = (abs(s.b) - lfc) / s.se, (abs(s.b) + lfc) / s.se
    treated = limma(REAL).assign(t=np.sign(s.b) * near.clip(0))
    treated["P.Value"] = stats.t.sf(near, 20) + stats.t.sf(far, 20)
    sizes = [0, 0.5, 1]
    assert either(treated, sizes).count == pytest.approx(either(limma(REAL), sizes).count, abs=1)


@pytest.mark.parametrize("naming", ["{}.{}", "{1}_{0}"])
def test_contrasts_side_by_side_are_read_one_at_a_time(naming):
    parts = {"KO": deseq2(REAL), "KO_late": deseq2(NULL)}
    table = pd.concat(
        [
            part.iloc[:, 1:].rename(columns=lambda name, of=of: naming.format(name, of))
            for of, part in parts.items()
        ],
        axis=1,
    )
    with pytest.raises(ValueError, match="the contrast that is wanted"):
        estimate(table)
    for of, part in parts.items():
        column = naming.format("log2FoldChange", of)
        result = either(table, [0, 1], column=column, rows="auto")
        assert (result.rows, result.one_side.dataset.account.source["columns"][0]) == (
            "correlated",
            column,
        )
        assert result.count.tolist() == either(part, [0, 1]).count.tolist()


def test_bound_contrasts_are_told_apart_though_r_renamed_their_rows():
    table = pd.concat([deseq2(REAL).assign(contrast="a"), deseq2(NULL).assign(contrast="b")])
    table[""] = [f"gene{i}" for i in range(len(table))]
    assert 'by="contrast"' in estimate(table, thresholds=0).warnings[0]


def test_a_tools_significant_rows_get_no_count_however_strong():
    table = deseq2(REAL).query("pvalue < 0.01")
    assert either(table).sentence.startswith("No finding")


def test_perseus_rows_of_types_and_groups_are_no_proteins(tmp_path):
    table = CASES["Perseus"](REAL).table[:N]
    header, rows = table.assign(LFQ=20).iloc[:, ::-1].to_csv(sep="\t", index=False).split("\n", 1)
    types, groups = "#!{Type}E\tT\tC" + "\tN" * 5, "#!{C:Group}a" + "\t" * 7
    (tmp_path / "matrix.txt").write_text("\n".join([header, types, groups, rows]))
    assert f"{N} of {N} rows are used" in what_was_read(either(tmp_path / "matrix.txt"))


@given(st.integers(0, 99), st.floats(0.3, 4))
def test_derived_errors_never_count_more_than_the_true_ones(seed, size):
    s, sizes = Study(size, seed=seed), [0, size / 2, size]
    exact = either({"beta": s.b, "se": s.se}, sizes).count
    assert (either(edger(s, "LR"), sizes).count <= exact).all()


@given(st.integers(0, 99), st.integers(1, 4))
def test_covariates_and_the_order_of_rows_change_nothing(seed, covariates):
    table = CASES["PLINK 2, --glm"](Study(0.4, seed=seed)).table[:N]
    more = [table.assign(TEST=f"PC{i}", OR=9.0, Z_STAT=20.0, P=1e-88) for i in range(covariates)]
    shuffled = pd.concat([table, *more]).sample(frac=1, random_state=seed)
    assert either(shuffled).count == either(table).count


@pytest.mark.parametrize(
    "names",
    ["log2FC;pvalue", "Log2 Fold Change;P-value", "LFC;p", "FC;pval", "log2FC (a/b);p_value"],
)
def test_a_table_cut_down_to_fold_changes_and_p_values_still_shares_samples(names):
    assert estimate(frame(f"Gene;{names}", REAL.genes, REAL.b, REAL.p)).rows == "correlated"


def test_joined_tables_keep_their_own_errors():
    table = pd.concat([deseq2(NULL)[:N], limma(REAL).iloc[:, 1:]], axis=1)
    with pytest.raises(ValueError, match=r"candidates are 'log2FoldChange', 'logFC'\."):
        either(table)
    assert either(table, 1, column="logFC").count == either(limma(REAL), 1).count > 20


def test_a_chi_square_is_no_z_even_where_some_fits_failed():
    table = CASES["PLINK 1.9, regression"](NULL).table[:N].drop(columns="BETA")
    table = table.assign(TEST="GENO_2DF", STAT=stats.chi2.isf(NULL.p, 2), P=NULL.p)
    table.loc[:4, ["STAT", "P"]] = -9, 0
    result = estimate(table)
    assert (result.directions, result.count[0]) == (None, 0)


def test_groups_with_and_without_directions_are_counted_either_way():
    table = CASES["PLINK 1.9, regression"](REAL).table[:N]
    joint = table.assign(TEST="GENO_2DF", STAT=stats.chi2.isf(REAL.p, 2), P=REAL.p)
    result = estimate(pd.concat([table, joint]), by="TEST", thresholds=0)
    assert [one.count[0] for one in result.values()] == [UP + DOWN] * 2


def test_a_filter_that_shows_in_most_groups_withholds_all():
    whole = CASES["scanpy"](REAL).table[:N]
    parts = [whole, *(whole.query("pvals < 0.05").assign(group=name) for name in "CD")]
    assert estimate(pd.concat(parts), by="group").finding.startswith("No finding")


def test_sizes_in_standard_errors_say_so_in_the_finding():
    finding = estimate(CASES["MAGeCK, MLE"](REAL).table, thresholds=[0, 2]).finding
    assert "by more than 2 standard errors" in finding


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"names": REAL.genes, "scores": REAL.b}, "ranks genes and tests none"),
        ({"log2FoldChange": REAL.b, "padj": REAL.q}, "only adjusted p-values"),
    ],
)
def test_tables_with_no_test_are_refused(columns, message):
    with pytest.raises(ValueError, match=message):
        estimate(columns)


@pytest.mark.parametrize(("statistic", "is_doubted"), [("LR", True), ("F", False)])
def test_a_small_count_at_a_derived_size_is_doubted_where_the_test_is(statistic, is_doubted):
    z = np.random.default_rng(0).normal([30] * 5 + [6] * 195 + [0] * 1800)
    p = 2 * stats.t.sf(abs(z), 1000)
    result = estimate({"logFC": z / 10, "logCPM": 5.0, statistic: z**2, "PValue": p})
    assert result.count[0] > result.n / 100 > result.count[2] > 0
    assert ("a count of under 1%" in result.finding) == is_doubted


@pytest.mark.parametrize(("df", "is_doubted"), [(None, True), (1000, False)])
def test_so_is_one_from_deseq2s_own_errors_until_df_is_given(df, is_doubted):
    z = np.random.default_rng(0).normal([30] * 5 + [6] * 195 + [0] * 1800)
    result = estimate({"baseMean": 100.0, "log2FoldChange": z / 10, "lfcSE": 0.1}, df=df)
    assert result.count[0] > result.n / 100 > result.count[2] > 0
    assert ("a count of under 1%" in result.finding) == is_doubted
    assert not result.warnings


def test_an_empty_column_of_a_data_frame_is_passed_over():
    table = CASES["GWAS-SSF"](REAL).table
    expected = estimate(table.drop(columns="beta")).count.tolist()
    assert estimate(table.assign(beta=np.nan)).count.tolist() == expected
    assert expected[0] > 0
