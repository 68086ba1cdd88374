"""limma's `topTable`. Its standard errors are logFC / t."""

from nonnull.formats.base import Format, nearly_empty

_SIGNATURES = ({"logfc", "t", "pvalue"}, {"aveexpr", "t"}, {"adjpval", "t"})

LIMMA = Format(
    name="limma",
    matches=lambda table: any(names <= table.plain_names for names in _SIGNATURES),
    estimates="logfc",
    compares_groups=True,
    shares_samples=True,
    moderated=True,
    quality_columns=("aveexpr",),
    untrusted=lambda columns: nearly_empty(columns.get("aveexpr"), prior_count=0.5),
)
