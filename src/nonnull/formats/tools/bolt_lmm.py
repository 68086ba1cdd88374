"""BOLT-LMM's statistics. From its `Bolt.cpp`.

`BETA` and `SE` belong to the infinitesimal model, whose p-value is `P_BOLT_LMM_INF`.
"""

from dataclasses import replace

from nonnull.formats.tools.gwas import VARIANTS

FORMS = (
    replace(
        VARIANTS,
        name="BOLT-LMM",
        summary="`BETA` and `SE`; `--column P_BOLT_LMM` reads the mixture model's test",
        known_by=("P_BOLT_LMM_INF", "P_BOLT_LMM", "P_LINREG, ALLELE0"),
        roles={"P_BOLT_LMM_INF": "p", "CHISQ_BOLT_LMM_INF": "chi_square", "GENPOS": "position"}
        | {"P_BOLT_LMM": "p mixture", "CHISQ_BOLT_LMM": "chi_square mixture"}
        | {"P_LINREG": "p linear", "CHISQ_LINREG": "chi_square linear"},
    ),
)
