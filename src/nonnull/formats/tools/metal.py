"""METAL's meta-analysis, weighted by standard errors or by sample sizes. From its `Main.cpp`.

The `Het` columns test whether the studies agree, and not whether there is an effect.
"""

from dataclasses import replace

from nonnull.formats.tools.gwas import VARIANTS

FORMS = (
    replace(
        VARIANTS,
        name="METAL",
        summary="`Effect` and `StdErr`, or `Zscore`",
        known_by=("MarkerName, Allele1, Allele2, Direction", "MarkerName, Weight, Zscore"),
        roles={"log(P)": "log_p", "Weight": "other", "FreqSE": "other"}
        | dict.fromkeys(["HetISq", "HetChiSq", "HetDf", "HetPVal", "logHetP"], "other"),
    ),
)
