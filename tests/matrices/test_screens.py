"""Features that are pooled into genes, and features that are known not to change."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nonnull
from nonnull.cli import main
from nonnull.linear.controls import median_interval
from nonnull.matrices.screens.pooled_features import pool_rows

GROUPS = ["T0"] * 4 + ["late"] * 4
GENES = np.repeat([f"G{i}" for i in range(60)], 4)
GUIDES = np.array([f"{gene}_{i % 4}" for i, gene in enumerate(GENES)])
CONTROLS = [f"G{i}" for i in range(50, 60)]


@pytest.fixture(scope="module")
def screen():
    """Two thirds of the genes drop out fourfold."""
    rng = np.random.default_rng(0)
    means = np.repeat(rng.lognormal(7, 0.5, (240, 1)), 8, axis=1) * rng.uniform(0.5, 2, 8)
    means[:160, 4:] /= 4
    counts = pd.DataFrame(rng.poisson(means), GUIDES, [f"s{j}" for j in range(8)])
    return counts.rename_axis("guide")


def compare(values, groups=GROUPS, **options):
    options = {"control": "T0", "thresholds": [0, 1.5, 2.2], "relabellings": 100} | options
    return nonnull.compare(values, groups, **options)


@pytest.fixture(scope="module")
def by_gene(screen):
    return compare(screen.assign(gene=GENES), pool_features="gene", control_features=CONTROLS)


def test_genes_are_counted_against_the_controls(by_gene):
    assert (by_gene.n, by_gene.count.tolist()) == (50, [40, 40, 0])
    assert by_gene.features["feature"].tolist() == [f"G{i}" for i in range(50)]
    assert by_gene.within(["G0", "G45", "G55"]).tolist() == [1, 1, 0]
    assert "of 50 genes" in by_gene.finding
    assert "10 of the 10 controls' names are found, in 40 features." in by_gene.read


def test_the_last_line_accounts_for_every_row(screen):
    genes, values = GENES.copy(), screen.copy()
    genes[:2], values.iloc[5] = "NA", 1
    text = compare(values, pool_features=genes, control_features=CONTROLS).document().text()
    ending = "197 are pooled into the 50 genes that are tested, 40 are controls, and 3 are left out"
    assert ending in " ".join(text.split())


@pytest.mark.parametrize(
    "genes",
    [
        list(GENES),
        pd.Categorical(GENES),
        pd.Series(GENES),
        pd.Series(GENES, GUIDES)[::-1],
        dict(zip(GUIDES, GENES, strict=True)),
    ],
    ids=["list", "categorical", "numbered", "named", "dict"],
)
def test_every_form_of_the_genes_agrees(screen, by_gene, genes):
    result = compare(screen, pool_features=genes, control_features=CONTROLS)
    pd.testing.assert_frame_equal(result.features, by_gene.features)


@pytest.mark.parametrize(
    "controls",
    [
        GUIDES[200:],
        set(CONTROLS),
        np.arange(240) >= 200,
        pd.Series(np.arange(240) < 40, GUIDES[::-1]),
    ],
    ids=["guides", "set", "mask", "named mask"],
)
def test_every_form_of_the_controls_agrees(screen, by_gene, controls):
    result = compare(screen, pool_features=GENES, control_features=controls)
    pd.testing.assert_frame_equal(result.features, by_gene.features)


def test_the_names_may_be_the_genes(screen, by_gene):
    values = screen.set_axis(pd.Index(GENES, name="gene"))
    result = compare(values, pool_features="gene", control_features=CONTROLS)
    pd.testing.assert_frame_equal(result.features, by_gene.features)
    assert "more than once" not in " ".join(result.warnings)


def test_a_gene_of_one_guide_has_a_larger_error():
    genes = np.repeat(np.arange(200), [1] * 10 + [9] * 190)
    values = np.random.default_rng(0).normal(size=(genes.size, 8))
    se = compare(values, pool_features=genes).features["se"]
    assert se[:10].median() / se[10:].median() == pytest.approx(3, rel=0.2)


def test_an_f_test_does_not_count_the_controls_scatter_either():
    rng, groups = np.random.default_rng(0), np.repeat([0, 1, 2], 4)
    values = rng.normal(size=(4000, 12)) + rng.normal(0, 0.4, (4000, 3))[:, groups]
    values[:100, groups == 1] += 8
    result = nonnull.compare(values, groups, control_features=range(2000, 4000), relabellings=100)
    assert 90 < result.count[0] < 150


def test_a_scatter_that_the_controls_share_is_not_counted():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(4000, 8))
    values[:, 4:] += rng.normal(0, 0.6, (4000, 1))
    values[:100, 4:] += 8
    assert 90 < compare(values, control_features=range(2000, 4000)).count[0] < 150


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("", "{guide}\t{gene}"),
        ("", "{guide},ACGT{guide},{gene}"),
        ("My library\n\nTarget Gene ID;Target Gene Symbol;sgRNA\n", "1{gene};{gene};{guide}"),
        ('"gene" "kind"\n', '"{guide}" "{gene}" "{guide}"'),
    ],
    ids=["two columns", "MAGeCK", "titled", "R"],
)
def test_a_library_file(screen, by_gene, tmp_path, header, line):
    lines = [line.format(guide=a, gene=b) for a, b in zip(GUIDES, GENES, strict=True)]
    (path := tmp_path / "library.txt").write_text(header + "\n".join(lines[::-1]))
    result = compare(screen, pool_features=path, control_features=CONTROLS)
    pd.testing.assert_frame_equal(result.features, by_gene.features)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.txt", "\r\n".join(CONTROLS)),
        ("a.txt", "GENE\tHGNC_ID\n" + "".join(f"{gene}\tHGNC:1\n" for gene in CONTROLS)),
        ("a.txt", ", ".join(CONTROLS)),
        ("a.gmt", "\t".join(["unchanged", "", *CONTROLS])),
    ],
    ids=["bare", "headed", "one line", "GMT"],
)
def test_a_file_of_controls(screen, tmp_path, name, text):
    (tmp_path / name).write_text(text)
    result = compare(screen, pool_features=GENES, control_features=tmp_path / name)
    assert "10 of the 10 controls' names are found, in 40 features." in result.read


def test_a_guide_of_two_genes_counts_for_neither(screen):
    genes = pd.Series([*GENES, "G45"], [*GUIDES, "G0_0"])
    assert "several genes" in " ".join(compare(screen, pool_features=genes).warnings)


def test_guides_without_a_target_are_a_control_each(screen):
    genes = np.where(np.isin(GENES, CONTROLS), "Non-Targeting Control", GENES)
    result = compare(screen, pool_features=genes, control_features=["Non-Targeting Control"])
    assert result.count.tolist() == [40, 40, 0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"pool_features": "symbol"}, "one of the columns 'guide'"),
        ({"pool_features": GENES[1:]}, "239 entries, and the matrix has 240"),
        ({"pool_features": {"a": "b"}}, "such as 'a', is that of a feature"),
        ({"pool_features": {"G0": ["G0_0"]}}, "one gene for each feature"),
        ({"pool_features": [None] * 240}, "gives no feature a gene"),
        ({"pool_features": 3}, "got int"),
        ({"control_features": CONTROLS}, "To name them by gene"),
        ({"control_features": []}, "is empty"),
        ({"control_features": GUIDES[:2]}, "At least 3 are needed"),
        ({"control_features": [False] * 240}, "At least 3 are needed"),
        ({"control_features": CONTROLS[:2], "pool_features": GENES}, "pooled into 2"),
        ({"control_features": GUIDES}, "none is left to test"),
        ({"control_features": GUIDES[:9], "normalise": "none"}, "look unlogged"),
    ],
)
def test_bad_options(screen, options, words):
    with pytest.raises(ValueError, match=words):
        compare(screen, **options)


def test_a_sample_needs_some_control(screen):
    logs = np.log2(screen)
    logs.iloc[200:, 2] = np.nan
    with pytest.raises(ValueError, match="'s2' has no value of any control"):
        compare(logs, control_features=GUIDES[200:])


@pytest.mark.parametrize(
    ("scale", "normalise"), [(np.log2, "auto"), (np.log2, "none"), (lambda x: x * np.pi, "auto")]
)
def test_logs_and_intensities_are_normalised_by_the_controls(screen, scale, normalise):
    options = {"pool_features": GENES, "control_features": CONTROLS, "normalise": normalise}
    effects = compare(scale(screen), **options).features["effect"]
    assert effects.to_numpy() == pytest.approx([-2] * 40 + [0] * 10, abs=0.15)


def test_ratios_are_tested_against_the_controls(screen):
    ratios = np.log2(screen.iloc[:, 4:] / screen.iloc[:, :4].to_numpy()) + 5
    result = nonnull.compare(ratios, pool_features=GENES, control_features=CONTROLS)
    assert result.features["effect"].to_numpy() == pytest.approx([-2] * 40 + [0] * 10, abs=0.15)


def test_a_lone_reference(screen):
    options = {"pool_features": GENES, "control_features": CONTROLS}
    result = compare(screen.iloc[:, 3:], GROUPS[3:], **options)
    assert 30 <= result.count[0] <= 40
    assert "'T0' is one sample" in result.finding


def test_an_abundant_guide_does_not_stand_for_its_gene(screen):
    values = screen.copy()
    values.iloc[160] *= [1000] * 4 + [4000] * 4
    effects = compare(values, pool_features=GENES, control_features=CONTROLS).features["effect"]
    assert effects[40] == pytest.approx(2 / 4, abs=0.1)


@given(st.integers(0, 10**6), st.floats(0, 0.7))
def test_missing_peptides_fake_no_change(seed, missing):
    rng = np.random.default_rng(seed)
    owners, profiles = rng.integers(10, size=50), rng.normal(size=(10, 8))
    logs = profiles[owners] + rng.normal(20, 5, (50, 1))
    logs[rng.random(logs.shape) < missing] = np.nan
    rows = np.flatnonzero(~np.isnan(logs).all(axis=1))
    pooled = pool_rows(logs[rows], owners[rows])
    errors = pooled.values - profiles[pooled.genes]
    assert np.nanmax(errors, axis=1) == pytest.approx(np.nanmin(errors, axis=1), abs=1e-4)


@given(st.integers(0, 10**6))
def test_pooling_ignores_the_order_of_rows_and_samples(seed):
    rng = np.random.default_rng(seed)
    logs, owners = rng.normal(size=(40, 8)), rng.integers(8, size=40)
    logs[:, 1:][rng.random((40, 7)) < 0.3] = np.nan
    rows, columns = rng.permutation(40), rng.permutation(8)
    shuffled = pool_rows(logs[rows][:, columns], owners[rows]).values
    np.testing.assert_allclose(shuffled, pool_rows(logs, owners).values[:, columns], atol=1e-9)


@pytest.mark.parametrize("n", [3, 5, 10, 50])
def test_the_interval_for_the_centre_covers_it_among_wild_controls(n):
    rng = np.random.default_rng(n)
    ends = np.array([median_interval(draws, 0.025) for draws in rng.standard_t(2, (1500, n))])
    assert np.mean((ends[:, 0] > 0) | (ends[:, 1] < 0)) < 0.035


@pytest.mark.slow
def test_few_controls_with_effects_of_their_own_make_few_false_claims():
    wrong = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        values = rng.normal(0, 0.02, (205, 8))
        values[:, 4:] += np.r_[rng.normal(0, 0.2, 5), [-1] * 100, [0] * 100][:, None]
        result = compare(values, control_features=range(5), thresholds=[0, 1])
        wrong += result.count[1] > 0 or result.within(range(105, 205))[0] > 0
    assert wrong <= 4


def test_the_command(screen, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    screen.assign(gene=GENES).to_csv("guides.tsv", sep="\t")
    pd.DataFrame({"sample": screen.columns, "condition": GROUPS}).to_csv("s.csv", index=False)
    (tmp_path / "nonessential.txt").write_text("\n".join(CONTROLS))
    options = "--control T0 --pool-features gene --control-features nonessential.txt"
    assert main(f"compare guides.tsv --samples s.csv {options}".split()) == 0
    assert "at least 40 of 50 genes" in capsys.readouterr().out


@pytest.mark.parametrize("named_as", ["feature", "gene"])
def test_a_real_screen_certifies_its_essential_genes_and_no_others(shared, named_as):
    stem = shared / "data" / "matrices" / "crispr_evers"
    labels = pd.read_csv(f"{stem}.features.tsv", sep="\t")
    essential, others = (part for _, part in labels.groupby("truth"))
    names = others[named_as].unique()
    for seed in range(5):
        result = nonnull.compare(
            f"{stem}.tsv.gz",
            samples=f"{stem}.samples.tsv",
            control="before",
            pool_features=f"{stem}.features.tsv",
            control_features=np.random.default_rng(seed).permutation(names)[: len(names) // 2],
        )
        assert result.thresholds[1] == 0.5
        assert result.within(essential["gene"])[1] >= 0.8 * essential["gene"].nunique()
        assert result.within(others["gene"])[1] == 0
