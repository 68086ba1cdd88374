"""What all tables of genetic association have in common, and those from no known tool."""

import re
from dataclasses import replace

from nonnull.formats.base import ANY_TOOL, Format
from nonnull.io.column_names import plain
from nonnull.io.table import Table

_VARIANT_NAMES = {"snp", "snps", "snpid", "rsid", "rsids", "markername", "markerid"}
_ALLELES = {"a1", "a2", "allele1", "allele2", "effectallele", "otherallele", "ea", "alt"}
_CHROMOSOMES = {"chr", "chrom", "chromosome"}
_POSITIONS = {"pos", "bp", "position", "basepairlocation", "genpos"}
_VARIANT = re.compile(r"rs\d+|(chr)?(\d\d?|X|Y|MT?)[:_]\d+([:_][ACGT]+[:_/][ACGT]+.*)?")


def _has_variants(table: Table) -> bool:
    """An A/B test has variants too, and a table of genes may give their chromosomes."""
    names = table.plain_names
    if names & _VARIANT_NAMES or (names & _CHROMOSOMES and names & _ALLELES):
        return True
    first_cells = [
        table.sample_texts(index)[:5]
        for index, name in enumerate(table.names)
        if plain(name) in ("variantid", "variant", "id", "marker", "")
    ]
    if any(cells and all(map(_VARIANT.fullmatch, cells)) for cells in first_cells):
        return True
    has_probes = any(cells and cells[0].startswith("cg") for cells in first_cells)
    return bool(names & _CHROMOSOMES and names & _POSITIONS and not has_probes)


VARIANTS = Format(
    chi_square_df=1,
    rows_are="variants",
    shares_samples=True,
    has_matrix=False,
    mostly_null=True,
    caveat="Variants in linkage with one cause are each counted, and up and down depend on the "
    "coded allele.",
)
FORMS = (
    replace(
        VARIANTS,
        name="GWAS",
        form=ANY_TOOL,
        summary="any table with variants' names, or chromosomes with positions or alleles",
        confirmed_by=_has_variants,
        errors_from="p",
    ),
)
