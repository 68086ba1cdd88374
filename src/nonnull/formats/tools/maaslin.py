"""`all_results.tsv` of MaAsLin 2 and 3. From their `fit.R`.

It has a row for each feature and term, and in MaAsLin 3 for each of two models. That tests
abundances against the median coefficient, so its p-value may be weaker than `coef` / `stderr`.
"""

from nonnull.formats.base import Format, Skip

# These come with a fit that is sound.
_ADVICE = ("Prevalence association possibly", "<4 average observations")


def _is_failure(error: str) -> bool:
    return error not in ("", "NA") and not error.startswith(_ADVICE)


FORMS = (
    Format(
        name="MaAsLin",
        summary="`coef` and `stderr`, never stronger than the p-value",
        known_by=("feature, metadata, coef",),
        roles={"feature": "name", "pval_individual": "p", "pval_joint": "p joint"}
        | {"qval_*": "adjusted", "name": "other", "N": "other", "null_hypothesis": "other"},
        skips=(Skip("error", _is_failure, "MaAsLin could not fit"),),
        groups=("name", "metadata", "value", "model"),
        rows_are="features",
        shares_samples=True,
        unfiltered="Use all_results.tsv.",
    ),
)
