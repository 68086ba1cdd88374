import pytest

from nonnull import estimate
from nonnull.analysis.loading import load
from nonnull.analysis.plan import plan_table
from nonnull.analysis.plan_request import Request
from nonnull.formats.options import TableOptions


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


@pytest.mark.parametrize("tool", ["deseq2", "limma"])
def test_the_worst_null_split_gets_no_large_finding_and_no_promise(shared, tool):
    result = public_table(shared, f"null_{tool}.csv")
    assert result.count[0] < result.n / 100 < 2000 < result.count_if_independent[0]
    assert result.count[0] == 0 or "Do not rely" in result.sentence
    request = Request(pilot_replicates=5, groups=2, side="absolute")
    planned = plan_table(result.dataset.path, TableOptions(), request).to_dict()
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
    own_df = public_table(shared, "msstats.tsv", drop_invalid=True)
    assert own_df.count[2] >= 20


def test_limma_voom_supports_a_plan(shared):
    request = Request(pilot_replicates=34, groups=2, side="absolute", replicates=[68])
    planned = plan_table(shared / "data/tables/sex_limma.csv.gz", TableOptions(), request)
    assert planned.plan.discoveries[0] >= 10


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("edger_ql.csv", {}),
        ("cuffdiff.diff", {}),
        ("scanpy_groups.csv", {}),
        ("seurat_all_markers.csv", {}),
        ("sleuth_lrt.tsv", {}),
        ("plink2_glm.tsv", {}),
        ("regenie.txt", {}),
        ("saige.txt", {}),
        ("metal.tbl", {}),
        ("mageck_rra.txt", {"column": "neg|p-value"}),
        ("drugz.tsv", {"column": "normZ"}),
        ("maaslin3.tsv", {}),
    ],
)
def test_tools_whose_rows_share_samples_are_known(shared, name, options):
    assert load(shared / f"data/tables/{name}.gz", TableOptions(**options)).rows == "correlated"
