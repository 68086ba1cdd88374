"""Matrix eQTL's output file, and its data frame in R. From its `Matrix_eQTL_engine.R`."""

from dataclasses import replace

from nonnull.formats.tools.gwas import VARIANTS

FORMS = (
    replace(
        VARIANTS,
        name="Matrix eQTL",
        summary="`t-stat`, or the sizes in `--column beta`; for ANOVA, `p-value`",
        known_by=(
            "SNP, gene, t-stat, p-value",
            "SNP, gene, F-test, p-value",
            "snps, gene, statistic, pvalue",
        ),
        rows_are="pairs",
        are_pairs=True,
        mostly_null=False,
        unfiltered="Run it with pvOutputThreshold = 1, or pvOutputThreshold.cis = 1.",
    ),
)
