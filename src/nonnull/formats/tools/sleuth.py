"""sleuth's `sleuth_results`. From its `model.R` and `likelihood.R`."""

from dataclasses import replace

from nonnull.formats.base import Format, Unit

WALD = Format(
    name="sleuth",
    form="Wald test",
    summary="`b` and `se_b`",
    known_by=("target_id, b, se_b",),
    roles={"target_id": "name", "se_b": "se", "test_stat": "chi_square", "mean_obs": "level"},
    # The header is the same after a transformation to log2.
    unit=Unit("b, by default a natural-log fold change"),
    rows_are="transcripts",
    compares_groups=True,
    shares_samples=True,
    unfiltered="Save all the rows of sleuth_results().",
)
FORMS = (
    WALD,
    replace(
        WALD,
        form="likelihood-ratio test, or aggregated",
        summary="`pval`",
        known_by=("target_id, pval, qval", "target_id, mean_obs"),
        reads="p",
        rows_are="targets",
        why_no_sizes="this test of sleuth's has no estimates. Its Wald test, sleuth_wt(), has",
    ),
)
