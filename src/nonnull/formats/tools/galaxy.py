"""DESeq2 as Galaxy runs it: the same seven columns with no header, then any annotation.

From `deseq2.R` and `deg_annotate.xml` in Galaxy's tools-iuc.
"""

from dataclasses import replace

import numpy as np

from nonnull.formats.tools import deseq2
from nonnull.io.table import Table

_NAMES = ["gene", "baseMean", "log2FoldChange", "lfcSE", "stat", "pvalue", "padj"]


def name_the_columns(table: Table) -> None:
    """Give DESeq2's own names to a table that is Galaxy's, and leave any other as it is."""
    if _is_headerless(table):
        table.name_columns(_NAMES + table.names[len(_NAMES) :])


def _is_headerless(table: Table) -> bool:
    if any(table.names) or len(table.names) < len(_NAMES):
        return False
    columns = np.array([table.sample_numbers(index) for index in range(1, len(_NAMES))])
    means, changes, errors, stat, p, adjusted = columns[:, np.isfinite(columns).all(axis=0)]
    if p.size < 3 or min(means.min(), errors.min(), p.min()) < 0 or adjusted.max() > 1:
        return False
    agrees = np.sign(changes) * np.sign(stat) >= 0
    return bool((adjusted >= 0.99 * p).all() and (agrees.mean() > 0.95 or stat.min() > -0.01))


FORMS = (
    replace(
        deseq2.WALD,
        form="from Galaxy",
        summary="as above, from seven columns with no header, or under the one that Galaxy shows",
        known_by=("Base mean, log2(FC), StdErr, Wald-Stats",),
        roles={"Wald-Stats": "stat"},
    ),
)
