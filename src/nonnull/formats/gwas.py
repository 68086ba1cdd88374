"""Summary statistics of a genome-wide association study."""

from nonnull.formats.base import Format
from nonnull.formats.columns import with_role
from nonnull.io.table import Table


def _matches(table: Table) -> bool:
    """A gene's table may give its chromosome, and a variant's its gene."""
    has_gene = "gene" in table.plain_names
    return bool(with_role(table, "variant") or (with_role(table, "locus") and not has_gene))


GWAS = Format(
    name="GWAS",
    matches=_matches,
    shares_samples=True,
    warning=(
        "Nearby variants are correlated (linkage disequilibrium), so one cause can give many rows "
        "an effect, and each is counted. Signs depend on the coded allele, so --side absolute is "
        "usually the question."
    ),
)
