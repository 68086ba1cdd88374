"""limma's `topTable`. Its standard errors are logFC / t."""

from nonnull.formats.base import Format

LIMMA = Format(
    name="limma",
    matches=lambda table: {"logfc", "t", "pvalue"} <= table.plain_names,
    estimates="logfc",
    compares_groups=True,
)
