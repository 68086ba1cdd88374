"""Find the sample sheet's columns that say which subject each sample came from."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from nonnull.arrays import Integers
from nonnull.io.column_names import plain
from nonnull.matrices.metadata import NO_LABEL, Column
from nonnull.matrices.samples import Samples

_ID = "(?P<id>id|ids|identifier|no|nr|num|number|name|code|label|tag)?"
_PERSON = re.compile(
    f"(subject|subj|donor|patient|individual|indiv|ind|participant|volunteer|person){_ID}"
)
_ANIMAL = re.compile(
    f"(animal|mouse|rat|pig|monkey|macaque|dog|cow|sheep|horse|rabbit|ferret|hamster|bird|fish){_ID}"
)
_SPECIMEN = re.compile(f"(sample|biosample|specimen|origident){_ID}")
_REPLICATE = re.compile(f"(bio|biol|biological)?rep(licate)?{_ID}")
# GEO, the SRA and QIIME put these around a heading.
_WRAPPING = re.compile("^(characteristics|host|submitted)|ch1$")
# No subject changes in these, so a label that does is used for several subjects.
_LIFELONG = ("sex", "gender", "genotype", "strain")
# So few values may be kinds of subject, such as strains.
_FEW = 3


@dataclass(frozen=True, eq=False)
class Subjects:
    """`codes` numbers each sample's subject. A sample that `is_blank` has a number to itself.

    If it `is_doubtful`, the column may hold kinds of subject, and is only worth a warning.
    """

    columns: tuple[Column, ...]
    codes: Integers
    is_blank: np.ndarray
    is_doubtful: bool = False

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]


def subjects_in(columns: Iterable[Column], is_doubtful: bool = False) -> Subjects:
    """A subject is one combination of the columns' values."""
    columns = tuple(columns)
    coded = [pd.factorize(np.array(column.cells, dtype=object)) for column in columns]
    is_blank = np.any([pd.Index(levels).isin(NO_LABEL)[codes] for codes, levels in coded], axis=0)
    codes = crossed(np.cumsum(is_blank) * is_blank, *(codes for codes, _ in coded))
    return Subjects(columns, codes, is_blank, is_doubtful)


def find_subjects(samples: Samples, are_cells: bool = False) -> list[Subjects]:
    """By their headings. People and animals come before the specimens that are taken from them."""
    tested = {heading for one in samples.model.contrasts for heading in one.headings}
    columns = [*samples.variables.values(), *samples.metadata]
    lifelong = [] if are_cells else [one for one in columns if _heading(one) in _LIFELONG]
    subjects, specimens = [], []
    for column in columns:
        heading = _heading(column)
        named = _PERSON.fullmatch(heading) or _ANIMAL.fullmatch(heading)
        if column.heading in tested or not (named or _SPECIMEN.fullmatch(heading)):
            continue
        if len(labels := set(column.cells) - NO_LABEL) < 2:
            continue
        if named:
            is_doubtful = not named["id"] and _may_be_kinds(labels, named.re is _ANIMAL)
            subjects.append(subjects_in([column, *_reused_in(column, lifelong)], is_doubtful))
        elif are_cells:
            specimens.append(subjects_in([column], _may_be_kinds(labels, False)))
        elif _names_specimens(column, labels, samples):
            specimens.append(subjects_in([column]))
    return subjects + specimens


def is_specimen(subjects: Subjects) -> bool:
    return bool(_SPECIMEN.fullmatch(_heading(subjects.columns[0])))


def numbers_replicates(column: Column) -> bool:
    return bool(_REPLICATE.fullmatch(_heading(column)))


def _heading(column: Column) -> str:
    return _WRAPPING.sub("", plain(column.heading))


def _may_be_kinds(labels: set[str], are_animals: bool) -> bool:
    """Such as `patient` = yes or no, or `mouse` = C57BL/6 or BALB/c."""
    if len(labels) > _FEW:
        return False
    if labels == {"0", "1"} or {label.casefold() for label in labels} == {"y", "n"}:
        return True
    if are_animals:
        # Strains have digits too, but are not numbered from one stem.
        return len({re.sub(r"\d+|(?<![a-zA-Z])[a-zA-Z]$", "", label) for label in labels}) > 1
    return not any(map(_is_numbered, labels))


def _is_numbered(label: str) -> bool:
    return bool(re.search(r"\d|(?<![a-zA-Z])[a-zA-Z]$", label))


def _reused_in(column: Column, lifelong: list[Column]) -> list[Column]:
    """Mouse 1 among the males is not mouse 1 among the females."""
    own = codes_of(column)
    return [
        other
        for other in lifelong
        # A slip in one subject's record is no sign that labels are reused.
        if NO_LABEL.isdisjoint(other.cells)
        and count(crossed(own, codes_of(other))) > 1.5 * count(own)
    ]


def _names_specimens(column: Column, labels: set[str], samples: Samples) -> bool:
    """A `sample` column that repeats may instead name the tissue, or the condition."""
    if not all(map(_is_numbered, labels)):
        return False
    own = codes_of(column)
    factors = [one for one in samples.variables.values() if one.is_categorical and one != column]
    conditions = combinations([*factors, *kept_apart(samples)], own.size)
    replicates = filter(numbers_replicates, samples.metadata)
    return not lies_within(conditions, own) and all(
        lies_within(own, codes_of(one)) for one in replicates
    )


def kept_apart(samples: Samples) -> list[Column]:
    """No pool mixes the values of these."""
    model = samples.model
    tested = dict.fromkeys(h for one in model.contrasts for h in model.tested_with(one))
    return [*(samples.variables[h] for h in tested), *([samples.by] if samples.by else [])]


def combinations(columns: Iterable[Column], size: int) -> Integers:
    return crossed(np.zeros(size, np.int64), *map(codes_of, columns))


def codes_of(column: Column) -> Integers:
    return pd.factorize(np.array(column.cells, dtype=object))[0]


def crossed(first: Integers, *others: Integers) -> Integers:
    """A number from 0 for each combination that occurs."""
    codes = pd.factorize(first)[0]
    for other in others:
        codes = pd.factorize(codes * count(other) + other)[0]
    return codes


def count(codes: Integers) -> int:
    return int(codes.max()) + 1


def lies_within(inner: Integers, outer: Integers) -> bool:
    """Whether samples that share an `inner` code always share their `outer` one."""
    return count(crossed(inner, outer)) == count(inner)
