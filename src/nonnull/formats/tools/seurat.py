"""Seurat's `FindMarkers` and its relatives. From its `differential_expression.R`.

It tests only the genes that pass a filter on the fold change, which favours small p-values.
`p_val_adj` is Bonferroni's over all the genes, and so gives their number.
"""

from dataclasses import replace

import numpy as np

from nonnull.formats.base import Columns, Format

CELLS_CAVEAT = (
    "Cells were the replicates, so this is about these cells alone: clusters that were found from "
    "the same data, or cells from different donors, differ even with no biological cause."
)


def _genes_in_all(columns: Columns) -> int:
    p = columns.get("*_p_val", columns["value"])
    adjusted = columns.get("*_p_val_adj", columns.get("p_val_adj", np.ones(1)))
    telling = (p > 1e-300) & (adjusted > 0) & (adjusted < 1)
    if not telling.any():
        return 0
    low, middle, high = np.quantile(adjusted[telling] / p[telling], [0.1, 0.5, 0.9])
    return round(middle) if high < 1.2 * low else 0


_MARKERS = Format(
    name="Seurat",
    summary="`p_val`, in the direction of `avg_log2FC`, among all the genes of the assay",
    known_by=("p_val, pct.1, pct.2", "p_val, avg_log2FC", "p_val, avg_logFC"),
    roles={"gene": "name", "pct.1": "other", "pct.2": "other"},
    reads="p",
    signed_by=("avg_log2FC", "avg_logFC", "avg_diff"),
    groups=("cluster",),
    extra_columns=("p_val_adj",),
    tested=_genes_in_all,
    rows_are="genes",
    compares_groups=True,
    shares_samples=True,
    caveat=CELLS_CAVEAT,
    why_no_sizes="Seurat's tests are not of its fold changes, and give them no standard errors. "
    "Sum the counts of each sample's cells",
    unfiltered="Run it with logfc.threshold = 0, and FindAllMarkers with return.thresh = 1.",
)
FORMS = (
    _MARKERS,
    replace(
        _MARKERS,
        form="conserved markers",
        summary="`max_pval`, for genes that differ in every condition, among all the genes",
        known_by=("max_pval, *_p_val, *_p_val_adj",),
        roles={"gene": "name", "max_pval": "p", "*_p_val": "other"},
        signed_by=(),
        extra_columns=("*_p_val", "*_p_val_adj"),
    ),
)
