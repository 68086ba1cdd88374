"""A file for each tool that writes tables, with a `Format` for each kind that it writes."""

from nonnull.formats.tools import (
    ancombc,
    bolt_lmm,
    broom,
    cuffdiff,
    deseq2,
    drugz,
    edger,
    galaxy,
    gwas,
    gwas_ssf,
    limma,
    maaslin,
    mageck,
    matrix_eqtl,
    metal,
    msstats,
    perseus,
    plink,
    regenie,
    saige,
    scanpy,
    seurat,
    sleuth,
    tensorqtl,
    unnamed,
)

FIELDS = {
    "Expression": (deseq2, galaxy, limma, edger, sleuth, cuffdiff, seurat, scanpy),
    "Genetics": (plink, regenie, saige, bolt_lmm, metal, gwas_ssf, tensorqtl, matrix_eqtl),
    "Screens, proteins, microbes and models": (
        mageck,
        drugz,
        msstats,
        perseus,
        maaslin,
        ancombc,
        broom,
    ),
    "Others": (gwas, unnamed),
}
# The first that fits a table is taken.
FORMATS = tuple(form for tools in FIELDS.values() for tool in tools for form in tool.FORMS)
