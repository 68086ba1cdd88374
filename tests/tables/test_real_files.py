import pytest

from nonnull import estimate


def test_deseq2_is_rejected_and_still_useful(shared):
    result = estimate(shared / "data/deseq2_mov10kd_writetable.txt")
    source = result.to_dict()["input"]
    assert (source["format"], source["missing"], result.n) == ("DESeq2", 3620, 19_748)
    assert result.noise == "at_most"
    # Bonferroni names 828 and 25.
    assert (result.count[:2] > [3000, 50]).all()


def test_mageck_asks_for_a_condition(shared):
    path = shared / "data/mageck_mle.gene_summary.txt"
    with pytest.raises(ValueError, match=r"'Pmel1_Input\|z', 'Pmel1_Ctrl\|z', 'Pmel1\|z'"):
        estimate(path)
    result = estimate(path, column="Pmel1_Input|z", thresholds=0)
    assert result.to_dict()["bulk"]["width"] == pytest.approx(0.76, abs=0.005)
    assert (result.noise, result.count[0] > 1000) == ("at_most", True)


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
