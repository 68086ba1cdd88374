"""Cuffdiff's `.diff` files, and cummeRbund's `diffData`. From Cufflinks' `differential.cpp`.

`test_stat` has changed its sign between versions, and no longer gives the p-value, which is
sampled and stops at 5e-5.
"""

from nonnull.formats.base import LOG2_FOLD, Format, Skip

FORMS = (
    Format(
        name="Cuffdiff",
        summary="`p_value`, in the direction of `log2(fold_change)`",
        known_by=("test_id, test_stat", "value_1, value_2, test_stat, p_value"),
        roles={"test_id": "name", "test_stat": "other", "value_1": "level", "value_2": "level"},
        reads="p",
        unit=LOG2_FOLD,
        signed_by=("log2(fold_change)", "ln(fold_change)"),
        skips=(Skip("status", lambda status: status != "OK", "Cuffdiff did not test"),),
        groups=("sample_1", "sample_2"),
        rows_are="features",
        compares_groups=True,
        shares_samples=True,
        why_no_sizes="Cuffdiff's p-values are sampled, and give its fold changes no standard "
        "errors",
        unfiltered="Use the .diff file as Cuffdiff wrote it.",
    ),
)
