"""The results of ANCOM-BC and ANCOM-BC2, with columns for each term. From their source.

ANCOM-BC declares a structural zero with a standard error and a p-value of 0, and does not test
it. ANCOM-BC2's p-values are those of a t, whose df it does not write.
"""

from dataclasses import replace

from nonnull.formats.base import NATURAL_LOG_FOLD, Format

_GLOBAL = Format(
    name="ANCOM-BC",
    form="global or trend test",
    summary="`p_val`",
    known_by=("W, p_val, diff_abn",),
    confirmed_by=lambda table: "se" not in table.plain_names,
    roles={"taxon": "name", "W": "other", "lfc_*": "other", "se_*": "other"},
    reads="p",
    rows_are="taxa",
    shares_samples=True,
    why_no_sizes="this test is of several groups at once. Use the primary results",
)
FORMS = (
    _GLOBAL,
    replace(
        _GLOBAL,
        form="primary or pairwise",
        summary="`lfc_` and `se_`, of the term that `--column` names if there are several",
        known_by=("lfc_*, se_*, W_*", "taxon, lfc_*", "beta.*, se.*, W.*", "se, W, diff_abn"),
        confirmed_by=lambda table: True,
        roles={"taxon": "name", "*taxon": "name", "*_(Intercept)": "other"}
        | {"lfc_*": "estimate", "se_*": "se", "W_*": "stat", "p_val.*": "p", "p_*": "p"}
        | {"q_*": "adjusted", "beta.*": "estimate", "W": "stat"},
        reads="estimate",
        unit=NATURAL_LOG_FOLD,
        why_no_sizes=None,
    ),
)
