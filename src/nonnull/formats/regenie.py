"""REGENIE's step 2. From its documentation and `Step2_Models.cpp`.

Firth's and the saddlepoint correction change `LOG10P` in rows that nothing marks, so it may
differ from `BETA` / `SE`. With `--htp`, `Effect` may be a crude odds ratio, and is not read.
"""

import re
from dataclasses import replace

from nonnull.formats.base import Skip
from nonnull.formats.gwas import VARIANTS

# With --interaction, the effect of the exposure itself.
_COVARIATE = re.compile(r"\w+-INT_(?!SNP|\d+DF).*")

FORMS = (
    replace(
        VARIANTS,
        name="REGENIE",
        summary="`BETA` and `SE`; at 0, and wherever it is weaker, `LOG10P`",
        corrects_p=True,
        known_by=("GENPOS, ALLELE0, ALLELE1, LOG10P", "GENPOS, ALLELE0, LOG10P.*"),
        roles={"ID": "name", "BETA.*": "estimate", "SE.*": "se", "LOG10P.*": "log_p"}
        | {"CHISQ.*": "chi_square", "GENPOS": "position"},
        skips=(
            Skip("TEST", lambda test: bool(_COVARIATE.fullmatch(test)), "are covariates"),
            Skip("EXTRA", lambda extra: "TEST_FAIL" in extra, "REGENIE could not test"),
        ),
        groups=("TEST",),
        usual_groups=("ADD",),
    ),
    replace(
        VARIANTS,
        name="REGENIE",
        form="--htp",
        summary="`Pval`",
        known_by=("Model, LCI_Effect, UCI_Effect, Pval",),
        roles={"Effect": "other"},
        reads="p",
        groups=("Trait", "Cohort", "Model"),
        no_sizes="--htp writes no standard errors. Run REGENIE without it",
    ),
)
