"""Bring a matrix and its design into memory, and say what was read."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from nonnull.arrays import Floats, check_choice
from nonnull.errors import naming_errors
from nonnull.formats.matrices import is_identifier
from nonnull.io.cells import quoted
from nonnull.io.matrix import MatrixKind
from nonnull.io.opening import name_of, open_table
from nonnull.matrices.design import check_complete, check_design, encode_covariate
from nonnull.matrices.features import names_in, real_rows, unique_names, without_infinity
from nonnull.matrices.groups import choose_groups
from nonnull.matrices.labels import NO_LABEL, as_text, as_texts, listed, repeated
from nonnull.matrices.limits import check_size
from nonnull.matrices.matching import Match, best_match, pair_up
from nonnull.matrices.roster import (
    Roster,
    keys_are_positions,
    matched_roster,
    positional_roster,
    unlisted_roster,
)
from nonnull.matrices.sheet import Sheet, frame_sheet, is_keyed, keyed_sheet, open_sheet
from nonnull.matrices.sources import FileSource, Source, is_anndata, memory_source
from nonnull.matrices.transposing import is_transposed, transposed
from nonnull.tables.notes import Notes

ONE_GROUP = "all samples"


@dataclass(frozen=True)
class Experiment:
    """A matrix of features by samples, with a design that can be fitted.

    `values` has NaN where a value is missing, and no infinity. It may be the caller's own array,
    so nothing may write to it. `features` are unique: text, or else integer labels or positions.
    With one group against 0, `control` is None and every sample is treated. `other_labels` are the
    sample sheet's unused columns. `source` holds plain JSON values, and `paths` the input files.
    """

    values: Floats
    features: np.ndarray
    samples: tuple[str, ...]
    is_treated: np.ndarray
    control: str | None
    treated: str
    blocks: np.ndarray | None
    covariates: Floats
    covariate_names: tuple[str, ...]
    other_labels: dict[str, np.ndarray]
    read: list[str]
    warnings: list[str]
    source: dict[str, Any]
    paths: list[str]


@dataclass(frozen=True)
class _Design:
    """`used` are places in the roster."""

    used: list[int]
    samples: tuple[str, ...]
    is_treated: np.ndarray
    control: str | None
    treated: str
    blocks: np.ndarray | None
    covariates: dict[str, Floats]


def load_experiment(
    values: Any,
    groups: Any = None,
    *,
    samples: Any = None,
    control: Any = None,
    treated: Any = None,
    block: Any = None,
    covariates: Any = None,
    sheet: str | None = None,
    decimal: str | None = None,
    skip: int = 0,
) -> Experiment:
    """See docs/matrix-files.md. `sheet` and `skip` are about the matrix's file."""
    in_file = isinstance(values, str | os.PathLike)
    _check_options(values, samples, sheet, decimal, skip)
    name, notes = name_of(values), Notes(alpha=0)
    with ExitStack() as stack:
        source: Source
        if not in_file:
            with naming_errors(name_of(values)):
                source = memory_source(values, decimal)
        listing, group_column = _listing(values, samples, groups)
        file_hash: Callable[[], str] = str
        if in_file:
            kind = MatrixKind(_sample_counter(listing, group_column), is_identifier)
            with naming_errors(name_of(values)):
                table, file_hash = stack.enter_context(
                    open_table(values, sheet, decimal, skip, kind)
                )
            source = FileSource(table, decimal)
            if table.layout.titles:
                notes.read.append(f"Skipped {table.layout.titles} title line(s).")
        roster = _roster(values, source, listing, group_column, notes)
        if group_column is not None:
            labels = roster.column(group_column)
        elif groups is not None:
            labels = roster.labels(groups, "groups", "--group")
        elif control is not None or treated is not None:
            flag = "--treated" if control is None else "--control"
            raise ValueError(f"{flag} names a group, but no groups are given; add --samples")
        else:
            labels = [ONE_GROUP] * len(roster.names)
        with naming_errors(name_of(values)):
            check_size(roster.source.rows, len(roster.names))
            if not roster.names:
                raise ValueError("it has no samples; give a column of numbers for each")
        design = _design(roster, labels, control, treated, block, covariates, decimal, notes)
        with naming_errors(name_of(values)):
            matrix, features = _features(roster, design, notes)
        sha256 = file_hash() or None

    worksheet = table.sheet if in_file else None
    notes.read.insert(0, _summary(name, worksheet, features.size, design))
    is_sheet = listing is not None and (samples is not None or is_anndata(values))
    facts = {
        "name": name,
        "sha256": sha256,
        "sheet": worksheet,
        "rows": roster.source.rows,
        "columns": len(roster.names),
        "quantity": roster.columns.quantity,
        "samples": _facts(listing) if listing is not None and is_sheet else None,
    }
    return Experiment(
        values=matrix,
        features=features,
        samples=design.samples,
        is_treated=design.is_treated,
        control=design.control,
        treated=design.treated,
        blocks=design.blocks,
        covariates=np.column_stack([np.empty((len(design.used), 0)), *design.covariates.values()]),
        covariate_names=tuple(design.covariates),
        other_labels=_other_labels(roster, design, group_column, block),
        read=notes.read,
        warnings=notes.warnings,
        source=facts,
        paths=[os.fspath(p) for p in (values, samples) if isinstance(p, str | os.PathLike)],
    )


def _check_options(
    values: Any, samples: Any, sheet: str | None, decimal: str | None, skip: int
) -> None:
    if decimal is not None:
        check_choice(decimal, "decimal", (".", ","))
    if not isinstance(skip, Integral) or skip < 0:
        raise ValueError(f"skip must be a whole number of lines, got {skip!r}")
    if not isinstance(values, str | os.PathLike) and (sheet or skip):
        raise ValueError("sheet and skip are for a matrix in a file; leave them out")
    if all(isinstance(path, str) and path == "-" for path in (values, samples)):
        raise ValueError("only one of the matrix and the sample sheet can be piped in")


def _listing(values: Any, samples: Any, groups: Any) -> tuple[Sheet | None, int | None]:
    """What lists the samples, and its column of groups, if they are in it."""
    if samples is not None:
        listing = open_sheet(samples, groups)
    elif is_anndata(values) and (values.obs.shape[1] or isinstance(groups, str)):
        listing = frame_sheet(values.obs.set_axis(as_texts(values.obs.index)), "obs")
    elif is_keyed(groups):
        return keyed_sheet(groups, "groups"), 1
    else:
        return None, None
    if groups is None:
        return listing, listing.group_column()
    if isinstance(groups, str):
        return listing, listing.find(groups, "--group")
    # A column taken from the sheet is in the sheet's order, which need not be the matrix's.
    if isinstance(groups, pd.Series) and not is_keyed(groups):
        for index, heading in enumerate(listing.headings):
            if heading == as_text(groups.name) and listing.columns[index] == as_texts(groups):
                return listing, index
    return listing, None


def _sample_counter(listing: Sheet | None, group_column: int | None) -> Callable[[list[str]], int]:
    if listing is None:
        return lambda cells: 0
    return lambda cells: len(best_match(listing, cells, group_column).rows)


def _roster(
    values: Any, source: Source, listing: Sheet | None, group_column: int | None, notes: Notes
) -> Roster:
    name, in_file = name_of(values), isinstance(source, FileSource)
    if listing is None:
        if in_file and not source.has_names:
            notes.read.append("The matrix has no header, so its first line is read as a feature.")
        return unlisted_roster(name, source, in_file, notes)
    match = best_match(listing, source.headings, group_column)
    if (source.has_names or not in_file) and is_transposed(source, listing, match, group_column):
        with naming_errors(name_of(values)):
            source = transposed(source, listing, notes)
        match = best_match(listing, source.headings, group_column)
    if not source.has_names:
        if in_file or listing.path:
            raise ValueError(
                f"{name}: its columns have no names, and samples in a file are matched by name; "
                f"give it a header with the names that {listing.name} has"
            )
        if not keys_are_positions(listing, source):
            return positional_roster(name, source, listing, notes)
        match = Match(0, pair_up(listing.columns[0], dict(enumerate(source.headings))), None)
    return matched_roster(name, source, in_file, listing, match, group_column, notes)


def _design(
    roster: Roster,
    labels: list[str],
    control: Any,
    treated: Any,
    block: Any,
    covariates: Any,
    decimal: str | None,
    notes: Notes,
) -> _Design:
    block_labels = None if block is None else roster.labels(block, "block", "--block")
    given = [] if covariates is None else roster.covariates(covariates)
    if twice := repeated(name for name, _, _ in given):
        raise ValueError(f"--covariates names {listed(twice)} twice; name each once")
    if blank := [n for n, label in zip(roster.names, labels, strict=True) if label in NO_LABEL]:
        notes.read.append(f"Left out {len(blank)} sample(s) with no group: {listed(blank)}.")
    with _naming_the_sheet(roster.sheet):
        control, treated = choose_groups(labels, control, treated, notes)
        used = [i for i, label in enumerate(labels) if label in (control, treated)]
        names = tuple(roster.names[i] for i in used)
        is_treated = np.array([labels[i] == treated for i in used])
        blocks = None
        if block_labels is not None:
            blocks = np.array(block_labels, dtype=object)[used]
            check_complete(blocks.tolist(), names, "the block")
        encoded: dict[str, Floats] = {}
        for name, cells, is_label in given:
            encoded |= encode_covariate(name, [cells[i] for i in used], is_label, names, decimal)
        check_design(is_treated, blocks, encoded, notes)
    return _Design(used, names, is_treated, control, treated, blocks, encoded)


@contextmanager
def _naming_the_sheet(sheet: Sheet | None) -> Iterator[None]:
    if sheet is None or sheet.path is None:
        yield
    else:
        with naming_errors(name_of(sheet.path)):
            yield


def _features(roster: Roster, design: _Design, notes: Notes) -> tuple[Floats, np.ndarray]:
    source, columns = roster.source, roster.columns
    named = [] if columns.names is None else [columns.names]
    content = source.read(
        [columns.samples[i] for i in design.used],
        columns.flags + named,
        lambda rows: check_size(rows, len(roster.names)),
    )
    values = content.values
    names = content.texts[-1] if named else names_in(source.index, source.rows)
    _describe_columns(roster, notes)
    flags = {source.headings[i]: c for i, c in zip(columns.flags, content.texts, strict=False)}
    if not (keep := real_rows(names, values, flags, notes)).all():
        values, names = values[keep], names[keep]
    if not names.size:
        raise ValueError("it has no features; give one row for each")
    if columns.quantity and (zero := values == 0).any():
        notes.read.append(f"{zero.sum():,} intensities of 0 were not measured, so are missing.")
        values = np.where(zero, np.nan, values)
    values = without_infinity(values, names, design.samples, notes)
    return values, unique_names(names, values, design.samples, notes)


def _describe_columns(roster: Roster, notes: Notes) -> None:
    source, columns = roster.source, roster.columns
    if columns.quantity:
        notes.read.append(f"The values are the columns of {quoted(columns.quantity)}.")
    if roster.sheet is None and roster.in_file:
        notes.read.append(f"The samples are {listed(roster.names)}.")
    if columns.names is not None and (heading := source.headings[columns.names]):
        if columns.names in source.numeric and not is_identifier(heading):
            notes.warnings.append(
                f"The first column, {quoted(heading)}, holds whole numbers and is taken for the "
                "features' names. If it is a sample, put a column of names before it."
            )
        elif columns.others:
            notes.read.append(f"Features are named by the column {quoted(heading)}.")
    if columns.names is None and source.index is None and roster.in_file:
        notes.read.append("No column names the features, so they are numbered from 0.")
    if others := [source.headings[i] or f"column {i + 1}" for i in columns.others]:
        notes.read.append(f"Columns that are not samples: {listed(others)}.")


def _other_labels(
    roster: Roster, design: _Design, group_column: int | None, block: Any
) -> dict[str, np.ndarray]:
    if roster.sheet is None:
        return {}
    spent = {roster.name_column, group_column}
    if isinstance(block, str):
        spent.add(roster.find(block, "--block"))
    fitted = {*design.covariates, *(name.partition("=")[0] for name in design.covariates)}
    return {
        heading: np.array(roster.column(index), dtype=object)[design.used]
        for index, heading in enumerate(roster.sheet.headings)
        if heading and index not in spent and heading not in fitted
    }


def _summary(name: str, worksheet: str | None, features: int, design: _Design) -> str:
    place = f"{name}, sheet {quoted(worksheet)}" if worksheet else name
    size, treated = design.is_treated.size, int(design.is_treated.sum())
    groups = (
        "as one group against 0"
        if design.control is None
        else f"{treated} {quoted(design.treated)} against {size - treated} {quoted(design.control)}"
    )
    return f"{place}: {features:,} features in {size} samples, {groups}."


def _facts(sheet: Sheet) -> dict[str, Any]:
    columns = len(sheet.columns) - sheet.has_index
    return {"name": sheet.name, "sha256": sheet.sha256, "rows": len(sheet), "columns": columns}
