"""REGENIE's step 2. From its documentation and `Step2_Models.cpp`.

Firth's and the saddlepoint correction change `LOG10P` in rows that nothing marks, so it may
differ from `BETA` / `SE`. With `--htp`, `Effect` may be a crude odds ratio, and is not read.
"""

import re
from dataclasses import replace

from nonnull.formats.base import Skip
from nonnull.formats.tools.gwas import VARIANTS
from nonnull.io.table import Table
from nonnull.spelling import option

# With --interaction, the effect of the exposure itself.
_COVARIATE = re.compile(r"\w+-INT_(?!SNP|\d+DF).*")
_OF_A_SET = re.compile(r"SKAT|ACAT|SBAT|GENE_P")


def _labels(table: Table, name: str) -> set[str]:
    return {cell for i, n in enumerate(table.names) if n == name for cell in table.sample_texts(i)}


def _is_of_masks(table: Table) -> bool:
    """A mask is a gene's chosen variants. It stands for ALLELE1, against "ref"."""
    return "ref" in _labels(table, "ALLELE0")


def _has_tests_of_sets(table: Table) -> bool:
    return any(map(_OF_A_SET.search, _labels(table, "TEST")))


_SINGLE = replace(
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
)
_BURDEN = replace(
    _SINGLE,
    form="burden tests",
    summary="as for single variants, for each mask",
    confirmed_by=_is_of_masks,
    groups=("TEST", "ALLELE1"),
    rows_are="regions",
    caveat=None,
)
FORMS = (
    replace(
        _BURDEN,
        form="gene-based tests",
        summary="`LOG10P`, of `GENE_P` if that was run",
        confirmed_by=_has_tests_of_sets,
        reads="p",
        usual_groups=("GENE_P",),
        why_no_sizes=lambda: (
            f"only its burden tests have sizes. For those, give {option('column', 'BETA')}"
        ),
    ),
    _BURDEN,
    _SINGLE,
    replace(
        VARIANTS,
        name="REGENIE",
        form="--htp",
        summary="`Pval`",
        known_by=("Model, LCI_Effect, UCI_Effect, Pval",),
        roles={"Effect": "other"},
        reads="p",
        groups=("Trait", "Cohort", "Model"),
        why_no_sizes="--htp writes no standard errors. Run REGENIE without it",
    ),
)
