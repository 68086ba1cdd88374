"""Decide which of the input's columns are one sample: its cells, lanes or repeated measures."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nonnull.arrays import Integers
from nonnull.io.arrays import as_text, as_texts
from nonnull.io.cells import listed
from nonnull.matrices.metadata import Column, SampleSheet, is_keyed, naming_the_sheet
from nonnull.matrices.models.levels import levels_of
from nonnull.matrices.pooling.pooled_samples import pooled_samples
from nonnull.matrices.pooling.subjects import (
    Subjects,
    codes_of,
    combinations,
    count,
    crossed,
    find_subjects,
    is_specimen,
    kept_apart,
    lies_within,
    subjects_in,
)
from nonnull.matrices.samples import Samples
from nonnull.report import pooling_messages as say
from nonnull.results.messages import Message
from nonnull.spelling import option, quoted

LEAST_CELLS = 10
# Nobody has so many lanes or visits to a subject, so they are cells, whatever their form.
MANY_TO_A_POOL = 50
_BARCODE = re.compile("[ACGT]{12}")
# The wells of a plate of bulk samples may be named by barcodes too.
_WELLS = 96


@dataclass(frozen=True, eq=False)
class Pools:
    """`codes` gives each chosen column its place among the `samples`, or -1 if it is left out.

    It is None if every column is a sample of its own.
    """

    samples: Samples
    codes: Integers | None
    messages: list[Message]


def choose_pools(samples: Samples, pool: Any, are_cells: bool) -> Pools:
    """`pool` is the option. The columns `are_cells` if the input's form says so."""
    are_cells = are_cells or _have_barcodes(samples.names)
    groups = combinations(kept_apart(samples), len(samples.names))
    if pools_nothing(pool):
        return _left_apart(samples, groups, are_cells)
    with naming_the_sheet(samples.sheet_path):
        if pool is not None:
            return _pooled(samples, subjects_in(_named_columns(samples, pool)), are_cells, True)
        found = find_subjects(samples, are_cells)
        if certain := [one for one in found if not one.is_doubtful]:
            coarsest = min(certain, key=lambda one: _rank(one, groups))
            if are_cells or _repeats(coarsest, groups):
                return _pooled(samples, coarsest, are_cells, False)
        if are_cells:
            raise _no_subject_error(samples)
    doubtful = [
        one.headings[0]
        for one in found
        if _repeats(one, groups) and one.headings[0] not in samples.variables
    ]
    return Pools(samples, None, [say.may_be_subjects(heading) for heading in doubtful])


def pools_nothing(pool: Any) -> bool:
    words = pool if isinstance(pool, list | tuple) and len(pool) == 1 else [pool]
    return words[0] is False or (isinstance(words[0], str) and words[0].casefold() == "none")


def _have_barcodes(names: tuple[str, ...]) -> bool:
    return len(names) > _WELLS and all(map(_BARCODE.search, names[:: len(names) // _WELLS]))


def _repeats(subjects: Subjects, groups: Integers) -> bool:
    return count(crossed(subjects.codes, groups)) < groups.size


def _rank(subjects: Subjects, groups: Integers) -> tuple[bool, bool, int, str]:
    """The coarsest unit comes first, of those that repeat."""
    pools = count(crossed(subjects.codes, groups))
    is_fallback = is_specimen(subjects) or 2 * subjects.is_blank.sum() > groups.size
    return pools == groups.size, bool(is_fallback), pools, subjects.headings[0]


def _left_apart(samples: Samples, groups: Integers, are_cells: bool) -> Pools:
    found = find_subjects(samples, are_cells)
    repeating = [one.headings[0] for one in found if not one.is_doubtful and _repeats(one, groups)]
    if not repeating and not are_cells:
        return Pools(samples, None, [])
    # Or else a later warning would call the subject a batch.
    metadata = [column for column in samples.metadata if column.heading not in repeating]
    caveat = say.cells_are_not_pooled() if are_cells else say.repeats_are_not_pooled(repeating[0])
    return Pools(replace(samples, metadata=metadata), None, [caveat])


def _all_columns(samples: Samples) -> list[Column]:
    return [*samples.metadata, *samples.variables.values(), *([samples.by] if samples.by else [])]


def _named_columns(samples: Samples, pool: Any) -> list[Column]:
    """The sheet's columns that `pool` names, or else the labels that it holds."""
    columns = {column.heading: column for column in _all_columns(samples)}
    if (heading := as_text(getattr(pool, "name", None))) in columns and not is_keyed(pool):
        # A column that was taken from the sheet is in the sheet's order.
        return [columns[heading]]
    if is_keyed(pool):
        labels = {as_text(name): as_text(label) for name, label in pool.items()}
        if lacking := [name for name in samples.names if name not in labels]:
            raise ValueError(f"{option('pool')} has no label for the sample {listed(lacking)}")
        return [Column(heading or "pool", [labels[name] for name in samples.names])]
    texts = as_texts([pool] if np.ndim(pool) == 0 else list(pool))
    if np.ndim(pool) and len(texts) == len(samples.names) and not set(texts) <= set(columns):
        return [Column("pool", texts)]
    headings = [h for t in texts for h in ([t] if t in columns else t.split(",")) if h.strip()]
    if samples.sheet_path is None and not samples.metadata and not set(headings) <= set(columns):
        raise ValueError(
            f"{option('pool')} names {listed(headings)}, but there is no such column; give a "
            f"sample sheet that has it, with {option('samples')}"
        )
    if not headings or len(set(headings)) < len(headings):
        raise ValueError(
            f"{option('pool')} must name columns of the sample sheet, each once, or give each of "
            f'the {len(samples.names):,} samples a label, or be "none"'
        )
    sheet = SampleSheet(f"for {option('pool')}", list(columns.values()))
    return [sheet.columns[sheet.find(heading.strip(), option("pool"))] for heading in headings]


def _no_subject_error(samples: Samples) -> ValueError:
    """The likeliest columns are those whose values each lie within one group."""
    tested = [one for one in kept_apart(samples) if one is not samples.by]
    groups = combinations(tested, len(samples.names))
    likely = {}
    for column in [*samples.metadata, *samples.variables.values()]:
        codes = codes_of(column)
        if 1 < count(codes) <= groups.size / LEAST_CELLS and not lies_within(groups, codes):
            likely[column.heading] = not lies_within(codes, groups)
    advice = f"add a column that names each cell's donor, and give it to {option('pool')}"
    if likely:
        choices = listed(sorted(likely, key=likely.__getitem__), 12)
        advice = f"give {option('pool')} the column that names each cell's donor, among {choices}"
    return ValueError(
        "the columns look like single cells, and the cells of one donor are not independent "
        f"samples; {advice}. If they are independent, give {option('pool', 'none')}"
    )


def _pooled(samples: Samples, subjects: Subjects, are_cells: bool, is_asked: bool) -> Pools:
    apart = kept_apart(samples)
    factors = [one for one in apart if one.is_categorical or one is samples.by]
    coarse = crossed(subjects.codes, *map(codes_of, factors))
    codes = crossed(coarse, *(codes_of(one) for one in apart if one not in factors))
    typical = float(np.median(np.bincount(coarse)[coarse]))
    # An input in the form of cells may hold samples that were pooled already.
    are_cells = typical >= MANY_TO_A_POOL or (are_cells and count(coarse) < coarse.size)
    if not are_cells and count(codes) == codes.size:
        return Pools(samples, None, [say.nothing_to_pool(listed(subjects.headings))] * is_asked)

    sizes, first = np.bincount(codes), np.unique(codes, return_index=True)[1]
    names, is_blank = _names(samples, subjects, apart, first), subjects.is_blank[first]
    is_kept = (sizes >= LEAST_CELLS) & ~is_blank if are_cells else np.ones(sizes.size, bool)
    if typical >= LEAST_CELLS and are_cells and np.median(sizes[codes]) < LEAST_CELLS:
        raise _varying_number_error(subjects, coarse, apart)
    if not is_kept.any():
        raise ValueError(
            f"no value of {listed(subjects.headings)} has {LEAST_CELLS} cells in one group; give "
            f"{option('pool')} a column of larger units, such as the donors"
        )
    order = sorted(np.flatnonzero(is_kept).tolist(), key=names.__getitem__)
    places = np.full(sizes.size, -1)
    places[order] = np.arange(len(order))
    pooled, about_terms = pooled_samples(samples, places[codes], [names[i] for i in order])
    if (level := lacking_group(pooled)) is not None:
        raise _too_few_error(level, subjects, are_cells, is_asked)

    told = say.pooled_as_asked if is_asked else say.pooled_by_subject
    what = "cells" if are_cells else "columns"
    messages = [
        told(int(sizes[order].sum()), what, len(order), listed(subjects.headings)),
        say.pool_sizes(int(sizes[order].min()), int(sizes[order].max()), what),
        *about_terms,
    ]
    if blanks := int(subjects.is_blank.sum()):
        messages.append(say.subject_is_blank(blanks, listed(subjects.headings), are_cells))
    if small := sorted(names[i] for i in np.flatnonzero(~is_kept & ~is_blank)):
        messages.append(say.too_few_cells(len(small), LEAST_CELLS, listed(small, 24)))
    if samples.by and pooled.by:
        lost = levels_of(set(samples.by.cells) - set(pooled.by.cells))
        pooled = replace(pooled, left_out=dict.fromkeys(lost, f"no pool has {LEAST_CELLS} cells"))
    return Pools(_without_names(pooled, subjects), places[codes], messages)


def _names(samples: Samples, subjects: Subjects, apart: list[Column], first: Integers) -> list[str]:
    """Each pool's subject, and whatever else is needed to tell it from that subject's others."""
    codes, parts = np.zeros(first.size, np.int64), list[list[str]]()
    for column in (one.take(first.tolist()) for one in (*subjects.columns, *apart)):
        if not parts or not lies_within(codes, codes_of(column)):
            codes = crossed(codes, codes_of(column))
            parts.append([_spelled_out(column.heading, cell) for cell in column.cells])
    return [
        samples.names[row] if subjects.is_blank[row] else ", ".join(cells)
        for row, *cells in zip(first, *parts, strict=True)
    ]


def _spelled_out(heading: str, cell: str) -> str:
    return cell if any(map(str.isalpha, cell)) else f"{heading} {cell.removesuffix('.0')}"


def _varying_number_error(subjects: Subjects, coarse: Integers, apart: list[Column]) -> ValueError:
    number = next(one.heading for one in apart if not lies_within(coarse, codes_of(one)))
    return ValueError(
        f"{quoted(number)} varies from cell to cell within each {listed(subjects.headings)}, so "
        "no pool of cells has one value of it. Cut it into a few ranges in a new column, and test "
        f"that, with {option('block', subjects.headings[0])}; or test its mean in each pool"
    )


def lacking_group(pooled: Samples) -> str | None:
    """One that is left too small. A later error would not say that pooling is the cause.

    A reference may stand alone. With `by`, each value gives its own reason.
    """
    for contrast in pooled.model.contrasts if pooled.by is None else ():
        for heading, treated in contrast.levels.items() if contrast.control else ():
            if (cells := pooled.variables[heading].cells).count(treated) < 2:
                return treated
            if contrast.control not in cells:
                return contrast.control
        for column in (pooled.variables[heading] for heading in contrast.headings):
            if column.is_categorical and len(set(column.cells)) == len(column.cells):
                return column.cells[0]
    return None


def _too_few_error(level: str, subjects: Subjects, are_cells: bool, is_asked: bool) -> ValueError:
    left = f"under two samples of {LEAST_CELLS} cells" if are_cells else "only one sample"
    step = f"{option('pool')} a column of smaller units" if is_asked else option("pool", "none")
    return ValueError(
        f"pooled by {listed(subjects.headings)}, the group {quoted(level)} has {left}, and repeats "
        "of one subject cannot show how subjects differ. It needs at least two subjects, and four "
        f"for an exact test at 95%. If the columns are independent after all, give {step}"
    )


def _without_names(pooled: Samples, subjects: Subjects) -> Samples:
    """A subject that no longer repeats only names the samples, and is not to pass for a batch."""
    by = codes_of(pooled.by) if pooled.by else np.zeros(len(pooled.names), np.int64)
    metadata = [
        column
        for column in pooled.metadata
        if column.heading not in subjects.headings or _repeats(subjects_in([column]), by)
    ]
    return replace(pooled, metadata=metadata)
