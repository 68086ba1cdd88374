"""Tables from no known tool, whose columns still show that their rows share samples."""

import re

from nonnull.formats.base import ANY_TOOL, Format
from nonnull.io.column_names import plain
from nonnull.io.table import Table

# These are sought inside names, which users shorten and add to.
_LEVEL = re.compile(r"basemean|aveexpr|logcpm")
_FOLD_CHANGE = re.compile(r"foldchange|log\d*fc|l2fc|^lfc|lfc$|^fc$|log2ratio")
_TEST = re.compile(r"^[pq]$|[pq]val|padj|adjp|fdr|^protein$")


def _is_of_levels(table: Table) -> bool:
    names = list(map(plain, table.names))
    level, change, test = (any(map(kind.search, names)) for kind in (_LEVEL, _FOLD_CHANGE, _TEST))
    return level or (change and test)


FORMS = (
    Format(
        name="gene expression",
        form=ANY_TOOL,
        summary="whatever it has, if that includes `baseMean` or a fold change with a p-value",
        confirmed_by=_is_of_levels,
        shares_samples=True,
        why_no_sizes="it has no standard errors, and its test is not known. Use all the columns "
        "that the tool wrote, under their own names",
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
