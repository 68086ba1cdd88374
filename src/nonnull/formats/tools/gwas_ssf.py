"""The GWAS Catalog's standard, GWAS-SSF, and its harmonised files. From version 1.1 of that.

A column that does not apply is there all the same, filled with `#NA`.
"""

from dataclasses import replace

from nonnull.formats.tools.gwas import VARIANTS

FORMS = (
    replace(
        VARIANTS,
        name="GWAS-SSF",
        summary="`beta`, `odds_ratio` or `hazard_ratio`, and `standard_error`; or what it has",
        known_by=("base_pair_location, effect_allele", "base_pair_location, p_value"),
        roles={"hm_*": "other", "ci_*": "other", "base_pair_location": "position"},
        errors_from="p",
        signed_by=("odds_ratio", "hazard_ratio"),
    ),
)
