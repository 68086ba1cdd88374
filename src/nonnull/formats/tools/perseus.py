"""Perseus' t tests, ANOVA and volcano plot. From its two-sample and multi-sample processing.

Its `Test statistic` has S0 in it, and its p-value has not, so the errors come from the p-value.
"""

from nonnull.formats.base import Format, Skip, Unit
from nonnull.formats.matrices import FLAG_COLUMNS

_TESTS = ("Student's T-test", "Welch's T-test", "T-test")
_COLUMNS = {
    "-Log {} p-value": "log_p",
    "{} p-value": "p",
    "{} q-value": "adjusted",
    "{} Difference": "estimate",
    "{} Test statistic": "other",
}
_OF_TESTS = {name.format(test): role for test in _TESTS for name, role in _COLUMNS.items()}
_OTHERS = {
    "-Log ANOVA p value": "log_p",
    "ANOVA p value": "p",
    "ANOVA q-value": "adjusted",
    "-LOG(P-value)": "log_p",
    "Q-value": "other",
    "Protein IDs": "name",
}
# A name may start with the column's type, and a test's may end with the groups' names.
_ROLES = {
    start + name: role
    for start in ("", "N: ", "T: ")
    for name, role in (_OF_TESTS | _OTHERS).items()
} | {f"{name} *": role for name, role in _OF_TESTS.items()}

FORMS = (
    Format(
        name="Perseus",
        summary="`Difference`, with approximate errors from `-Log p-value`; for ANOVA, the p-value",
        known_by=(
            "-LOG(P-value), Difference",
            "Majority protein IDs",
            "T: Majority protein IDs",
            *(name for name, role in _ROLES.items() if role == "log_p" and "LOG(" not in name),
            *(name for name, role in _ROLES.items() if role in ("estimate", "name")),
        ),
        roles=_ROLES,
        unit=Unit("difference, usually of log2 intensities"),
        errors_from="p",
        skips=tuple(
            Skip(start + name, lambda flag: flag == "+", "are decoys or contaminants")
            for name in FLAG_COLUMNS
            for start in ("", "C: ")
        ),
        rows_are="proteins",
        compares_groups=True,
        shares_samples=True,
        why_no_sizes="this test has no difference beside it. Run a two-sample test",
        unfiltered="Export the matrix before filtering its rows on Significant.",
    ),
)
