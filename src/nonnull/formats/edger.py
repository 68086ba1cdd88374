"""edgeR's `topTags`, of which the p-values are read."""

from nonnull.formats.base import Format, nearly_empty

EDGER = Format(
    name="edgeR",
    matches=lambda table: {"logcpm", "pvalue"} <= table.plain_names,
    compares_groups=True,
    shares_samples=True,
    quality_columns=("logcpm",),
    untrusted=lambda columns: nearly_empty(columns.get("logcpm"), prior_count=2),
)
