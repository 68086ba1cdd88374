"""DESeq2's `results`."""

from nonnull.formats.base import Format

DESEQ2 = Format(
    name="DESeq2",
    matches=lambda table: {"log2foldchange", "lfcse"} <= table.plain_names,
    compares_groups=True,
    other_test="an LRT or lfcThreshold",
)
