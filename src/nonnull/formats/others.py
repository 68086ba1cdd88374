"""Tools of which it is only known that their rows share samples, and how to tell their tables."""

from nonnull.formats.base import Format

# Any one set of plain column names will do.
_SIGNATURES = {
    "sleuth": ["targetid meanobs", "targetid qval"],
    "Cuffdiff": ["testid teststat"],
    "Seurat": ["pval pct1 pct2", "pval avglog2fc", "pval avglogfc"],
    "scanpy": ["names scores pvals", "logfoldchanges pvals"],
    "MSstats": ["protein log2fc", "log2fc tvalue"],
    "drugZ": ["sumz normz"],
    "MaAsLin": ["feature metadata coef"],
    "ANCOM-BC": ["taxon diffabn", "taxon lfcintercept"],
    "Perseus": ["majorityproteinids", "proteinids", "tproteinids", "tmajorityproteinids"],
    "QTL": ["phenotypeid slope"],
    "gene expression": [
        "basemean",
        "aveexpr",
        "logcpm",
        "log2foldchange padj",
        "logfc adjpval",
        "logfc fdr",
    ],
}


def _format(name: str, signatures: list[str]) -> Format:
    return Format(
        name=name,
        matches=lambda table: any(set(s.split()) <= table.plain_names for s in signatures),
        shares_samples=True,
    )


OTHERS = tuple(_format(name, signatures) for name, signatures in _SIGNATURES.items())
