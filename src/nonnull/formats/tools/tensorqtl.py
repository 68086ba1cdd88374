"""tensorQTL's cis, trans and interaction results. From its `docs/outputs.md`.

Its default mode keeps the best of each phenotype's variants. Only `pval_beta` and `pval_perm`
allow for that choice.
"""

from dataclasses import replace

from nonnull.formats.tools.gwas import VARIANTS

_PAIRS = replace(
    VARIANTS,
    name="tensorQTL",
    rows_are="pairs",
    are_pairs=True,
    mostly_null=False,
    unfiltered="Use --mode cis_nominal's pairs, or --pval_threshold 1.",
)
_BEST = replace(
    _PAIRS,
    reads="p",
    rows_are="phenotypes",
    are_pairs=False,
    caveat=None,
    why_no_sizes="each slope is the best of many, and so is too large. Run --mode cis_nominal",
)
_NAMES = {"phenotype_id": "name", "gene_id": "name"}
_OF_THE_BEST = ["pval_nominal", "slope", "slope_se", "pval_true_df", "true_df", "beta_*"]

FORMS = (
    replace(
        _BEST,
        form="cis permutations",
        summary="`pval_beta`, for each phenotype",
        known_by=("num_var, pval_beta", "num_var, pval_perm"),
        roles=_NAMES
        | {"pval_beta": "p", "pval_perm": "p permutations"}
        | dict.fromkeys(_OF_THE_BEST, "other"),
    ),
    replace(
        _BEST,
        form="top interactions",
        summary="`pval_emt`, for each phenotype",
        known_by=("tests_emt, pval_emt",),
        roles=_NAMES | {"pval_emt": "p", "pval_adj_bh": "adjusted", "pval_*": "other"},
    ),
    replace(
        _PAIRS,
        form="pairs",
        summary="`slope` and `slope_se`, `b` and `b_se`, or the interaction's `b_gi`",
        known_by=(
            "variant_id, slope, pval_nominal",
            "phenotype_id, slope",
            "phenotype_id, b, b_se",
            "phenotype_id, pval_gi",
        ),
        roles={"b_se": "se", "b_gi": "estimate", "b_gi_se": "se", "pval_gi": "p"}
        | {"b_g": "estimate genotype", "b_g_se": "se genotype", "pval_g": "p genotype"}
        | dict.fromkeys(["b_i", "b_i_se", "pval_i"], "other"),
    ),
)
