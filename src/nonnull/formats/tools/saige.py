"""SAIGE's step 2, and SAIGE-GENE+. From its `SAIGE_test.cpp` and its example output.

`Tstat` is a score, and no t. `p.value.NA` is the normal approximation, which `p.value` corrects.
"""

from dataclasses import replace

from nonnull.formats.tools.gwas import VARIANTS
from nonnull.spelling import option

_CONDITIONAL = {"BETA_c": "estimate", "SE_c": "se", "p.value_c": "p"}
_CONDITIONAL |= {"BETA_cond": "estimate", "SE_cond": "se", "p.value_cond": "p"}

FORMS = (
    replace(
        VARIANTS,
        name="SAIGE",
        summary="`BETA` and `SE`; at 0, and wherever it is weaker, `p.value`",
        corrects_p=True,
        signed_by=("Tstat",),
        known_by=("Tstat, AF_Allele2", "Tstat, varT", "Tstat, var, p.value"),
        roles={"MarkerID": "name", "Tstat": "other", "Tstat_*": "other", "p.value.NA": "other"}
        | {name: f"{role} conditional" for name, role in _CONDITIONAL.items()},
    ),
    replace(
        VARIANTS,
        name="SAIGE",
        form="SAIGE-GENE+",
        summary="`Pvalue`, or the burden test",
        known_by=("Region, Group, max_MAF", "Gene, Pvalue, markerIDs"),
        roles={"Region": "name", "BETA_*": "estimate", "SE_*": "se", "Pvalue_*": "p"},
        reads="p",
        groups=("Group", "max_MAF"),
        usual_groups=("Cauchy",),
        rows_are="regions",
        caveat=None,
        why_no_sizes=lambda: (
            f"these tests of sets of variants have no sizes. Give {option('column', 'BETA_Burden')}"
        ),
    ),
)
