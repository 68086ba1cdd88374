"""`broom::tidy` of many models or tests, bound into one table. From broom's manual and output.

Nothing says which term is the tested one. The models are taken to share their samples, as one
for each outcome of a study does.
"""

from dataclasses import replace

from nonnull.formats.base import INTERCEPTS, Format, Skip

_NOT_TERMS = ("Residuals", "NULL")
_COMMON = Format(
    name="broom",
    roles={"conf.low": "other", "conf.high": "other", "estimate1": "other", "estimate2": "other"},
    skips=(
        INTERCEPTS,
        Skip("effect", lambda effect: effect.startswith("ran_"), "are random effects"),
        Skip("term", lambda term: term in _NOT_TERMS, "are residuals"),
    ),
    groups=("term", "contrast", "component", "y.level"),
    rows_are="tests",
    shares_samples=True,
)
FORMS = (
    replace(
        _COMMON,
        form="models",
        summary="`estimate` and `std.error`, also after `exponentiate = TRUE`",
        known_by=("term, estimate, std.error",),
        roles={**_COMMON.roles, "effect": "other"},
    ),
    replace(
        _COMMON,
        form="ANOVA",
        summary="`p.value`",
        known_by=("term, sumsq, statistic, p.value",),
        roles={"statistic": "f", "df": "numerator_df"},
        reads="p",
        why_no_sizes="an ANOVA has no estimates. Tidy the model itself",
    ),
    replace(
        _COMMON,
        form="tests",
        summary="a t or z `statistic`, with `parameter` as its df; otherwise `p.value`",
        known_by=("p.value, method, alternative", "statistic, p.value, parameter, method"),
    ),
)
