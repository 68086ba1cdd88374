"""What the tools that write matrices add to them, and do to the names of samples."""

import re

from nonnull.io.column_names import LABELS, plain, role_of
from nonnull.io.table import TOTALS

_HTSEQ = ("no_feature", "ambiguous", "too_low_aQual", "not_aligned", "alignment_not_unique")
_STAR = ("N_unmapped", "N_multimapping", "N_noFeature", "N_ambiguous")
# Rows that count reads, and belong to no feature. Early versions of HTSeq wrote no underscores.
SUMMARY_ROWS = frozenset(
    {*_HTSEQ, *(f"__{name}" for name in _HTSEQ), *_STAR}
    | {form(name) for name in TOTALS for form in (str, str.upper, str.title, str.capitalize)}
)
# MaxQuant puts a + in these for decoys, contaminants and proteins known only by a modified site.
FLAG_COLUMNS = ("Reverse", "Potential contaminant", "Contaminant", "Only identified by site")
# MaxQuant and FragPipe give several quantities for each sample. The best comes first.
_QUANTITIES = {
    "LFQ intensity": r"LFQ[ ._]intensity[ ._](.+)",
    "Reporter intensity corrected": r"Reporter[ .]intensity[ .]corrected[ .](.+)",
    "Intensity": r"Intensity[ .](.+)",
    "iBAQ": r"iBAQ[ .](?!peptides)(.+)",
    "MaxLFQ Intensity": r"(.+)[ .]MaxLFQ[ .]Intensity",
}
_IDENTIFIER = re.compile(
    r"(ensembl|entrez|ncbi|hgnc|uniprot|majority)?"
    r"(gene|transcript|tx|protein|peptide|probe|probeset|feature|otu|asv|target|row|metabolite"
    r"|compound|sample|)(group)?(id|name|symbol|accession|)s?|idref"
)
_POSITION = re.compile(
    r"(gene|tx)?(chr|chrom|chromosome|seqnames?|start|end|stop|strand)(position)?"
)
_MEASURE = re.compile(
    r"(gene|transcript|exon|effective|eff)?(length|width)|gc(content)?"
    r"|(grand|row)?(total|sum|mean|average)s?|basemean"
)
_FILE_ENDING = re.compile(
    r"\.(bam|sam|cram|counts?|txt|tsv|tab|sf|results|raw|mzml)$", re.IGNORECASE
)
_STEP_ENDING = re.compile(
    r"([._-](sorted|sort|srt|dedup|markdup|rmdup|filtered|trimmed|unique|mapped|aligned|htseq"
    r"|counts?|genes)|[._-]?Aligned(\.\w+)?\.out|[._-]?ReadsPerGene\.out)$"
)


def is_identifier(heading: str) -> bool:
    """Whether a column with this heading usually names the rows."""
    name = plain(heading)
    return role_of(heading) in LABELS or (
        name not in ("", "s", "group", "groups") and bool(_IDENTIFIER.fullmatch(name))
    )


def is_unnamed(heading: str) -> bool:
    """As a column of row names is, also after R or pandas has read it and written it again."""
    return heading in ("", "X", "...1", "Unnamed: 0", "index")


def is_position(heading: str) -> bool:
    return bool(_POSITION.fullmatch(plain(heading)))


def is_annotation(heading: str) -> bool:
    """Whether it describes the features, though it may hold numbers, as featureCounts' Length."""
    return (
        is_identifier(heading) or is_position(heading) or bool(_MEASURE.fullmatch(plain(heading)))
    )


def quantities(headings: list[str]) -> dict[str, dict[int, str]]:
    """For each quantity of a proteomics table, the sample that each of its columns is about."""
    found = {}
    if re.search("ntensity|iBAQ", " ".join(headings)):
        for quantity, pattern in _QUANTITIES.items():
            matches = {i: re.fullmatch(pattern, heading) for i, heading in enumerate(headings)}
            samples = {i: match[1] for i, match in matches.items() if match}
            if len(samples) > 1:
                found[quantity] = samples
    return found


def file_stem(name: str) -> str:
    """`/x/y/s1.sorted.bam` gives `s1`. What is no file's name stays as it is."""
    if not _FILE_ENDING.search(name):
        return name
    stem, steps = _FILE_ENDING.sub("", _parts(name)[-1]), 1
    while steps:
        stem, steps = _STEP_ENDING.subn("", stem)
    return stem


def before_first_dot(name: str) -> str:
    """`s1.hg38.bam` gives `s1`."""
    return _parts(name)[-1].partition(".")[0] if _FILE_ENDING.search(name) else name


def folder(name: str) -> str:
    """`s1/Aligned.out.bam` gives `s1`."""
    parts = _parts(name)
    return parts[-2] if len(parts) > 1 and _FILE_ENDING.search(name) else name


def as_r_names_it(name: str) -> str:
    """R's `make.names`, which `read.table` applies to a header."""
    starts_well = re.match(r"[^\W\d_]|\.(?!\d)", name)
    return re.sub(r"[^\w.]", ".", name if starts_well else "X" + name)


def _parts(path: str) -> list[str]:
    return re.split(r"[/\\]", path)
