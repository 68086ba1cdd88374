"""PLINK 1.9's `--assoc`, `--model`, `--linear` and `--logistic`, and PLINK 2's `--glm`.

From `plink_assoc.c`, `plink_glm.c` and `plink2_glm_logistic.cc`. Unless `hide-covar` is given,
each variant has a row for every covariate, under that covariate's name in `TEST`.
"""

import re
from dataclasses import replace

from nonnull.formats.base import Skip
from nonnull.formats.tools.gwas import VARIANTS

# The genotype in each of its codings, its interactions, and the joint tests.
_OF_THE_VARIANT = re.compile(
    r"(ADD|DOM|REC|DOMDEV|HOM|HET)(x.+)?|(GENO|USER|FULL)_\d+DF|GENO|TREND|ALLELIC"
)

_COMMON = replace(
    VARIANTS,
    skips=(
        Skip("TEST", lambda test: not _OF_THE_VARIANT.fullmatch(test), "are covariates"),
        Skip("ERRCODE", lambda code: code not in (".", "", "NA"), "PLINK could not fit"),
    ),
    groups=("TEST",),
    usual_groups=("ADD", "TREND"),
    unfiltered="Run it without --pfilter.",
)
FORMS = (
    replace(
        _COMMON,
        name="PLINK 2",
        form="--glm",
        summary="`BETA` or `OR`, and its standard error",
        known_by=("TEST, OBS_CT",),
        roles={"ID": "name", "T_OR_F_STAT": "t", "Z_OR_F_STAT": "z"},
    ),
    replace(
        _COMMON,
        name="PLINK 1.9",
        form="regression",
        summary="`BETA` or `OR` with `SE`; without that `STAT`, or the sizes in `--column`",
        known_by=("SNP, TEST, NMISS", "SNP, NMISS, BETA, T", "SNP, FRQ, INFO, SE"),
    ),
    replace(
        _COMMON,
        name="PLINK 1.9",
        form="--assoc or --model",
        summary="`P`, in the direction of `OR`; or `OR` and `SE` after `--ci`",
        known_by=("SNP, F_A, F_U", "SNP, C_A, C_U", "SNP, TEST, AFF, UNAFF"),
        # It is a chi-square's, and no t's.
        roles={"DF": "numerator_df"},
        signed_by=("OR",),
        caveat=f"{VARIANTS.caveat} A chi-square test gives false findings among rare variants.",
        why_no_sizes="this test of PLINK's gives no standard errors. Run it with --logistic",
    ),
    replace(
        _COMMON,
        name="PLINK",
        form="--adjust",
        summary="`UNADJ`; `--column GC` reads those after genomic control",
        known_by=("SNP, UNADJ", "ID, UNADJ"),
        roles={"ID": "name", "UNADJ": "p", "GC": "p controlled"}
        | dict.fromkeys(["BONF", "HOLM", "SIDAK_*", "FDR_*"], "adjusted"),
        why_no_sizes="this file has only p-values. Use the association file beside it",
    ),
)
