"""scanpy's `rank_genes_groups_df`, or the same results in an `.h5ad` file.

From its `_rank_genes_groups.py`. `scores` are Welch's t or a rank test's z, and the table does not
say which. `logfoldchanges` are not what is tested, and may differ from them in sign.
"""

from nonnull.formats.base import Format
from nonnull.formats.tools.seurat import CELLS_CAVEAT

FORMS = (
    Format(
        name="scanpy",
        summary="`pvals`, in the direction of `scores`",
        known_by=("names, scores, pvals", "logfoldchanges, pvals"),
        roles={"names": "name", "scores": "stat", "pct_nz_*": "other"},
        reads="p",
        signed_by=("scores", "logfoldchanges"),
        groups=("group",),
        rows_are="genes",
        compares_groups=True,
        shares_samples=True,
        caveat=CELLS_CAVEAT,
        why_no_sizes="scanpy's tests are not of its fold changes, and give them no standard "
        "errors. Sum the counts of each sample's cells",
        unfiltered="Run rank_genes_groups with no n_genes, and save it with no cutoffs.",
    ),
)
