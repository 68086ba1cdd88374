"""Tables from no known tool, whose columns still show that their rows share samples."""

from nonnull.formats.base import ANY_TOOL, Format

FORMS = (
    Format(
        name="gene expression",
        form=ANY_TOOL,
        summary="whatever it has",
        known_by=(
            "baseMean",
            "AveExpr",
            "logCPM",
            "log2FoldChange, padj",
            "logFC, adj.P.Val",
            "logFC, FDR",
            "Protein, log2FC",
        ),
        shares_samples=True,
    ),
    Format(
        name="genomic",
        form=ANY_TOOL,
        summary="whatever it has, for sites or regions",
        known_by=("chr", "chrom", "chromosome"),
        confirmed_by=lambda table: "gene" not in table.plain_names,
        shares_samples=True,
    ),
)
