"""Summary statistics of a genome-wide association study."""

from nonnull.formats.base import Format
from nonnull.formats.columns import with_role
from nonnull.io.table import Table


def _matches(table: Table) -> bool:
    return bool(with_role(table, "variant", "locus")) and "gene" not in table.plain_names


GWAS = Format(
    name="GWAS",
    matches=_matches,
    warning=(
        "Nearby variants are correlated (linkage disequilibrium), and the guarantee needs "
        "independent rows: prune them first, without regard to p. Signs depend on the coded "
        "allele, so --side absolute is usually the question."
    ),
)
