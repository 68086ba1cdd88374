import pandas as pd
import pytest
from scipy import stats

from nonnull import estimate
from nonnull.formats.options import TableOptions
from nonnull.planning.request import Request
from nonnull.tables.plan import plan_table


def test_deseq2_is_still_useful(shared):
    result = estimate(shared / "data/deseq2_mov10kd_writetable.txt")
    source = result.to_dict()["input"]
    assert (source["format"], source["missing"], result.n + source["set_aside"]) == (
        "DESeq2",
        3620,
        19_748,
    )
    assert result.noise == "at_most"
    # Bonferroni names 828 and 25.
    assert (result.count[:2] > [1500, 25]).all()
    assert (result.count_if_independent[:2] > [3000, 50]).all()


def test_mageck_asks_for_a_condition(shared):
    path = shared / "data/mageck_mle.gene_summary.txt"
    with pytest.raises(ValueError, match=r"'Pmel1_Input\|z', 'Pmel1_Ctrl\|z', 'Pmel1\|z'"):
        estimate(path)
    result = estimate(path, column="Pmel1_Input|z", thresholds=0)
    assert result.to_dict()["bulk"]["width"] == pytest.approx(0.76, abs=0.005)
    assert (result.noise, result.count_if_independent[0] > 1000) == ("at_most", True)


def test_prostate(shared):
    options = {"method": "ks", "thresholds": 0}
    stated, fitted = (estimate(shared / "data/prostz.txt", sigma=s, **options) for s in (1, "auto"))
    assert (stated.fraction[0], fitted.fraction[0]) == pytest.approx((0.009, 0), abs=6e-4)


def test_counts(shared):
    options = {"family": "poisson", "column": "z", "frequency": "count", "method": "ks"}
    claims = estimate(shared / "data/thyrion.csv", thresholds=0.1, **options)
    assert (claims.n, claims.fraction[0]) == pytest.approx((9461, 0.0888), abs=1e-4)
    nodes = estimate(shared / "data/surgery.csv", column="s", trials="n")
    assert (nodes.n, nodes.count[0] > 250) == (844, True)


def test_drosophila_from_its_wells(shared):
    wells = ["1 z w/o controls", "2 z w/o controls"]
    options = {"replicate_columns": wells, "exclude": "target_name=empty", "side": "below"}
    options |= {"method": "ks", "thresholds": [0, -0.5]}
    path = shared / "data/flyData.txt"
    assert estimate(path, sigma=0.5, **options).count == pytest.approx([1471, 373], abs=1)
    assert "noise of a mean at 0.556" in " ".join(estimate(path, **options).assumptions)


def public_table(shared, name, **options):
    return estimate(shared / f"data/tables/{name}.gz", **{"side": "absolute"} | options)


@pytest.mark.slow
@pytest.mark.parametrize("tool", ["deseq2", "limma"])
def test_the_worst_null_split_gets_no_large_finding_and_no_promise(shared, tool):
    result = public_table(shared, f"null_{tool}.csv")
    assert result.count[0] < result.n / 100 < 2000 < result.count_if_independent[0]
    assert result.count[0] == 0 or "Do not rely" in result.sentence
    request = Request(pilot_replicates=5, groups=2, side="absolute")
    planned = plan_table(result.one_side.dataset.subject, TableOptions(), request).to_dict()
    assert max(planned["discoveries"]) == 0 < max(planned["discoveries_if_independent"])


def test_the_advice_on_a_small_deseq2_count_tells_true_from_false(shared):
    assert public_table(shared, "null_deseq2.csv", df=12).count[0] == 0
    assert public_table(shared, "sex_deseq2.csv", df=71).count[0] > 25


@pytest.mark.parametrize("rows", ["independent", "correlated"])
def test_real_faults_give_no_finding(shared, rows):
    unfiltered = public_table(shared, "null_deseq2_unfiltered.csv", side="above", rows=rows)
    assert not unfiltered.count.any()
    assert "that are nearly empty" in unfiltered.to_dict()["read"][0]
    filtered = public_table(shared, "deseq2_significant_only.csv", rows=rows)
    assert filtered.sentence.startswith("No finding")
    assert not filtered.count.any()


def test_real_tables_get_what_bonferroni_names(shared):
    assert public_table(shared, "sex_limma.csv").count[2] >= 13
    own_df = public_table(shared, "msstats.tsv")
    assert own_df.count[2] >= 20


def test_limma_voom_supports_a_plan(shared):
    request = Request(pilot_replicates=34, groups=2, side="absolute", replicates=[68])
    planned = plan_table(shared / "data/tables/sex_limma.csv.gz", TableOptions(), request)
    assert planned.plan.discoveries[0] >= 10


# The tool, its column of p-values, and the options that the table needs.
PUBLIC = {
    "cuffdiff.diff": ("Cuffdiff", "p_value", {}),
    "deseq2_empty_genes.csv": ("DESeq2", "pvalue", {}),
    "deseq2_lrt.csv": ("DESeq2", "pvalue", {}),
    "edger_ql.csv": ("edgeR", "PValue", {}),
    "metal.tbl": ("METAL", "P-value", {}),
    "msstats.tsv": ("MSstats", "pvalue", {}),
    "plink2_glm.tsv": ("PLINK 2", "P", {}),
    "saige.txt": ("SAIGE", "p.value", {}),
    "scanpy_groups.csv": ("scanpy", "pvals", {"only": "group=1"}),
    "sex_limma.csv": ("limma", "P.Value", {}),
    "sleuth_lrt.tsv": ("sleuth", "pval", {}),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", PUBLIC)
def test_a_count_lies_between_the_tools_own_bonferroni_and_fdr_lists(shared, name):
    tool, column, options = PUBLIC[name]
    result = public_table(shared, name, thresholds=0, **options)
    assert (result.to_dict()["input"]["format"], result.rows) == (tool, "correlated")
    table = pd.read_csv(
        result.one_side.dataset.subject, sep="," if ".csv" in name else "\t", index_col=False
    )
    p = (table.query("group == 1") if options else table)[column].dropna()
    named, listed = (p < 0.05 / p.size).sum(), (stats.false_discovery_control(p) < 0.1).sum()
    assert result.count[0] > 0 and 0.9 * named <= result.count[0] <= listed
    assert set(result.warnings) <= set(result.one_side.dataset.account.remarks)


@pytest.mark.parametrize(
    ("name", "tool", "n"),
    [
        ("galaxy_deseq2.tabular", "DESeq2", 70),
        ("drugz.tsv", "drugZ", 18_054),
        ("mageck_rra.txt", "MAGeCK", 19_326),
    ],
)
def test_tables_that_need_no_options_for_both_directions(shared, name, tool, n):
    result = public_table(shared, name, side=None, thresholds=0)
    assert (result.one_side.dataset.format.name, result.n) == (tool, n)
    assert result.directions[["up", "down"]].to_numpy().all()


@pytest.mark.parametrize(
    ("name", "n"), [("null_plink19_covariates.txt", 5000), ("regenie.txt", 1000)]
)
def test_null_genotypes_give_nothing(shared, name, n):
    result = public_table(shared, name, side=None)
    assert (result.n, result.count.any(), result.directions["either"].any()) == (n, False, False)


@pytest.mark.parametrize(
    ("name", "by", "groups"),
    [("seurat_all_markers.csv", "cluster", 7), ("maaslin3.tsv", "name,model", 14)],
)
def test_several_analyses_are_never_pooled_in_silence(shared, name, by, groups):
    assert f'by="{by}",' in " ".join(public_table(shared, name, thresholds=0).warnings)
    assert len(public_table(shared, name, by=by, thresholds=0)) == groups
