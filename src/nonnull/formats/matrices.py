"""The role of each column of a matrix, and what the tools that write one do to its names."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import pandas as pd

from nonnull.io.arrays import ArrayTable
from nonnull.io.column_names import LABELS, plain, role_of
from nonnull.io.matrix import is_word, top_cells
from nonnull.io.table import TOTALS, Table

_HTSEQ = ("no_feature", "ambiguous", "too_low_aQual", "not_aligned", "alignment_not_unique")
_STAR = ("N_unmapped", "N_multimapping", "N_noFeature", "N_ambiguous")
# Rows that count reads, and belong to no feature. Early versions of HTSeq wrote no underscores.
SUMMARY_ROWS = frozenset(
    {*_HTSEQ, *(f"__{name}" for name in _HTSEQ), *_STAR}
    | {form(name) for name in TOTALS for form in (str, str.upper, str.title, str.capitalize)}
)
# MaxQuant puts a + in these for decoys, contaminants and proteins known only by a modified site.
FLAG_COLUMNS = ("Reverse", "Potential contaminant", "Contaminant", "Only identified by site")
_FLAGS = frozenset(map(plain, FLAG_COLUMNS))
# MaxQuant and FragPipe give several quantities for each sample. The best comes first.
_QUANTITIES = {
    "LFQ intensity": r"LFQ[ ._]intensity[ ._](.+)",
    "Reporter intensity corrected": r"Reporter[ .]intensity[ .]corrected[ .](.+)",
    "Intensity": r"Intensity[ .](.+)",
    "iBAQ": r"iBAQ[ .](?!peptides)(.+)",
    "MaxLFQ Intensity": r"(.+)[ .]MaxLFQ[ .]Intensity",
}
# A column of row names has no heading, until R or pandas has read it and written it again.
_UNNAMED = ("", "X", "...1", "Unnamed: 0", "index")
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


@dataclass(frozen=True)
class MatrixFormat:
    """The role of each column.

    Attributes
    ----------
    samples : every column that must be a sample, whether or not a sample sheet lists it.
    names : the column that names the features.
    flags : columns in which a + marks a row to leave out.
    others : the columns that are neither samples nor names, unless they are empty.
    quantity : what the samples' columns hold, in a table that has several for each sample.
    """

    samples: list[int]
    names: int | None
    flags: list[int]
    others: list[int]
    quantity: str | None


def recognise_matrix(
    table: Table, matched: Collection[int] = (), quantity: str | None = None
) -> MatrixFormat:
    """`matched` are the columns that a sample sheet names, and `quantity` is what they hold."""
    if isinstance(table, ArrayTable):
        return MatrixFormat(numeric_columns(table), None, [], [], None)
    headings = table.names
    by_quantity = quantities(headings)
    if not matched:
        quantity = next(iter(by_quantity), None)
    samples = set(matched) | set(by_quantity[quantity] if quantity else ())
    rest = [i for i in range(len(headings)) if i not in samples]
    names = _name_column(table, rest)
    rest = [i for i in rest if i != names]
    if not quantity:
        numeric = set(numeric_columns(table))
        samples |= {i for i in rest if i in numeric and not _describes_rows(table, i)}
    flags = [i for i in rest if quantity and plain(headings[i]) in _FLAGS]
    others = [i for i in rest if i not in samples and (headings[i] or any(top_cells(table, i)))]
    return MatrixFormat(sorted(samples), names, flags, others, quantity)


def numeric_columns(table: Table) -> list[int]:
    """Those that hold numbers or, in a file, a heading and nothing but missing values."""
    if isinstance(table, ArrayTable):
        return table.layout.numeric
    numeric = set(table.layout.numeric)
    return [
        i
        for i, heading in enumerate(table.names)
        if i in numeric
        or (table.in_file and heading and not any(map(is_word, top_cells(table, i))))
    ]


def heading_of(table: Table, column: int) -> str:
    return table.names[column] or f"column {column + 1}"


def _name_column(table: Table, candidates: list[int]) -> int | None:
    index, headings, numeric = table.index, table.names, set(numeric_columns(table))
    if index is not None and (index.name or not pd.api.types.is_integer_dtype(index)):
        return None
    usable = [
        i
        for i in candidates
        if (i not in numeric or is_identifier(headings[i]) or (i == 0 and _starts_with_ids(table)))
        and any(top_cells(table, i))
    ]
    return min(
        usable, key=lambda i: (_is_position(headings[i]), _numbers_rows(table, i)), default=None
    )


def _starts_with_ids(table: Table) -> bool:
    """Whether a first column of numbers names the rows, as Entrez's identifiers do."""
    heading, cells = table.names[0], top_cells(table, 0)
    if not table.layout.header_fits or _is_annotation(heading):
        return False
    if heading in _UNNAMED and (heading != "X" or _numbers_rows(table, 0)):
        return True
    is_distinct = all(map(str.isdecimal, cells)) and len(set(cells)) > 0.98 * len(cells)
    return table.in_file and is_distinct and len(numeric_columns(table)) == len(table.names)


def _numbers_rows(table: Table, column: int) -> bool:
    is_unnamed = column == 0 and table.layout.header_fits and table.names[0] in _UNNAMED
    return is_unnamed and all(map(str.isdecimal, top_cells(table, 0)))


def _describes_rows(table: Table, column: int) -> bool:
    heading = table.names[column]
    return _is_annotation(heading) or plain(heading) in _FLAGS or _numbers_rows(table, column)


def is_identifier(heading: str) -> bool:
    """Whether a column with this heading usually names the rows."""
    name = plain(heading)
    return role_of(heading) in LABELS or (
        name not in ("", "s", "group", "groups") and bool(_IDENTIFIER.fullmatch(name))
    )


def _is_position(heading: str) -> bool:
    return bool(_POSITION.fullmatch(plain(heading)))


def _is_annotation(heading: str) -> bool:
    """Whether it describes the features, though it may hold numbers, as featureCounts' Length."""
    return (
        is_identifier(heading) or _is_position(heading) or bool(_MEASURE.fullmatch(plain(heading)))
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
