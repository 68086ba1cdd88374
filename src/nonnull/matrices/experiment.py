"""Make one `Experiment` of a matrix in any form, so that no later step knows where it came from."""

import os
import re
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from functools import cache
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from nonnull.arrays import Floats, check_choice
from nonnull.errors import naming_errors
from nonnull.formats.matrices import SUMMARY_ROWS, heading_of, is_identifier, numeric_columns
from nonnull.io.annotated import AnnotatedTable
from nonnull.io.arrays import as_text, as_texts
from nonnull.io.cells import listed
from nonnull.io.matrix import MOST_SAMPLES, MatrixKind
from nonnull.io.opening import name_of, open_table
from nonnull.io.table import Table
from nonnull.io.tenx import TenxTable
from nonnull.matrices.cell_sheets import match_cells
from nonnull.matrices.matching import MatchedTable, best_match, match_samples
from nonnull.matrices.metadata import SampleSheet, SheetOptions
from nonnull.matrices.models.model import ModelOptions
from nonnull.matrices.pooling.pools import choose_pools
from nonnull.matrices.reading import are_single_cells, read_rows
from nonnull.matrices.samples import Samples, choose_samples
from nonnull.report import cell_messages
from nonnull.report import matrix_messages as say
from nonnull.results.messages import Message
from nonnull.spelling import quoted

UNNAMED = "(unnamed)"
# What a spreadsheet makes of MARCH1, SEPT2, OCT4 or DEC1.
_DATE = re.compile(r"\n(\d\d?-(?:Mar|Sep|Oct|Dec|Feb|Apr|Nov)|\d{4}-\d\d-\d\d 00:00:00)(?=\n)")


@dataclass(frozen=True, eq=False)
class Experiment:
    """A matrix with a row for each feature and a column for each sample.

    Attributes
    ----------
    values : NaN where a value is missing, and never infinite. It may be the caller's own array,
        so nothing may write to it.
    features : unique names, which are text, or else integer labels or positions.
    annotations : the columns that describe the features, by heading, if they were asked for.
    are_intensities : whether the values are known not to be counts.
    source : the input, in plain JSON values.
    about_samples, about_features : how each were found, and what was left out.
    """

    values: Floats
    features: np.ndarray
    annotations: dict[str, np.ndarray]
    samples: Samples
    are_intensities: bool
    source: dict[str, Any]
    about_samples: tuple[Message, ...]
    about_features: tuple[Message, ...]

    def take(self, samples: list[int]) -> "Experiment":
        return replace(self, values=self.values[:, samples], samples=self.samples.take(samples))


def read_experiment(
    values: Any,
    groups: Any = None,
    *,
    samples: Any = None,
    pool: Any = None,
    layer: str | None = None,
    normalise: str = "auto",
    with_annotations: bool = False,
    sheet: str | None = None,
    decimal: str | None = None,
    skip: int = 0,
    **model: Any,
) -> Experiment:
    """The arguments are those of `compare`, and docs/matrix-files.md has the rules."""
    _check_arguments(values, samples, sheet, decimal, skip)
    options = ModelOptions(groups=groups, **model)
    others = options.block, options.covariates, options.design, options.contrast, options.only
    about_sheet = SheetOptions(groups, options.is_short_form, (*others, options.by, pool))
    given = about_sheet.read(samples)

    with ExitStack() as stack:
        with naming_errors(name_of(values)):
            kind = MatrixKind(_sample_counter(given, about_sheet), is_identifier)
            opening = open_table(values, sheet, decimal, skip, kind, layer)
            table, file_hash = stack.enter_context(opening)
            are_cells = are_single_cells(table)
        matched = _match(table, given, about_sheet)
        chosen, columns, about_groups = choose_samples(matched, options, decimal)
        pools = choose_pools(chosen, pool, are_cells=are_cells)
        with naming_errors(table.source):
            rows = read_rows(
                matched,
                columns,
                pools,
                normalise=normalise,
                may_choose_layer=layer is None,
                with_annotations=with_annotations,
            )
            matrix, features, annotations = rows.values, rows.features, rows.annotations
            names, quantity = pools.samples.names, matched.format.quantity
            keep, about_rows = _rows_to_keep(matrix, features, rows.flags)
            if not keep.all():
                matrix, features = matrix[keep], features[keep]
                annotations = {heading: cells[keep] for heading, cells in annotations.items()}
            matrix, about_values = _mark_missing(matrix, features, names, bool(quantity))
            features, about_names = _unique_names(features, matrix, names)
        sha256 = file_hash() or None

    # Groups that are keyed by sample serve as a sheet, but are not recorded as one.
    listing = given or (matched.sheet if isinstance(table, AnnotatedTable) else None)
    return Experiment(
        values=matrix,
        features=features,
        annotations=annotations,
        samples=pools.samples,
        are_intensities=quantity is not None or rows.pass_for_counts,
        source={
            "name": table.source,
            "sha256": sha256,
            "sheet": table.sheet,
            "rows": len(rows.values),
            "columns": len(matched.names),
            "quantity": quantity,
            "samples": _sheet_source(listing) if listing else None,
        }
        | ({} if rows.layer is None else {"layer": rows.layer}),
        about_samples=(*_describe_layout(table), *matched.messages, *about_groups, *pools.messages),
        about_features=(
            *_describe_columns(matched),
            *about_rows,
            *rows.messages,
            *about_values,
            *about_names,
        ),
    )


def _sample_counter(given: SampleSheet | None, options: SheetOptions) -> Callable[[list[str]], int]:
    """How many of a line's cells name samples, which tells the header of a table."""

    @cache
    def some_rows() -> SampleSheet | None:
        if (sheet := given or options.keyed_groups()) is None:
            return None
        # A fault is reported later, when the matrix is known to have no such column either.
        with suppress(ValueError):
            sheet = options.with_groups(sheet)
        return sheet.take(list(range(min(len(sheet), 5 * MOST_SAMPLES))))

    return lambda cells: len(best_match(sheet, cells).rows) if (sheet := some_rows()) else 0


def _match(table: Table, given: SampleSheet | None, options: SheetOptions) -> MatchedTable:
    if isinstance(table, AnnotatedTable):
        return match_cells(table, given, options)
    sheet = given or options.keyed_groups()
    return match_samples(table, sheet and options.with_groups(sheet))


def _check_arguments(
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


def _sheet_source(sheet: SampleSheet) -> dict[str, Any]:
    columns = len(sheet.columns) - sheet.has_index
    return {"name": sheet.name, "sha256": sheet.sha256, "rows": len(sheet), "columns": columns}


def _describe_layout(table: Table) -> list[Message]:
    messages = [say.titles_skipped(table.layout.titles)] if table.layout.titles else []
    if table.in_file and not table.layout.header_fits:
        messages.append(say.no_header())
    if isinstance(table, TenxTable) and table.samples:
        messages.append(cell_messages.samples_in_folder(len(table.samples), listed(table.samples)))
    return messages


def _describe_columns(matched: MatchedTable) -> list[Message]:
    table, found, messages = matched.table, matched.format, []
    if found.quantity:
        messages.append(say.quantity_chosen(quoted(found.quantity)))
    if isinstance(table, TenxTable) and (types := table.other_features):
        messages.append(cell_messages.only_gene_expression(types.total(), listed(types)))
    if matched.sheet is None and table.in_file:
        messages.append(say.samples_found(listed(matched.names)))
    if found.names is not None and (heading := table.names[found.names]):
        if found.names in numeric_columns(table) and not is_identifier(heading):
            messages.append(say.numbers_taken_for_names(quoted(heading)))
        elif found.others:
            messages.append(say.features_named_by(quoted(heading)))
    if found.names is None and table.index is None and table.in_file:
        messages.append(say.features_numbered())
    if found.others:
        messages.append(
            say.other_columns("samples", listed(heading_of(table, i) for i in found.others))
        )
    return messages


def _rows_to_keep(
    values: Floats, names: np.ndarray, flags: dict[str, np.ndarray]
) -> tuple[np.ndarray, list[Message]]:
    """Leave out a counter's summaries, totals, empty rows, and rows with a + in the `flags`."""
    keep, messages = np.ones(names.size, dtype=bool), []
    if names.dtype == object:
        if summaries := SUMMARY_ROWS.intersection(names.tolist()):
            keep = np.array([name not in summaries for name in names])
            messages.append(say.summary_rows(int(np.sum(~keep)), listed(sorted(summaries))))
        unnamed = np.flatnonzero(names == "")
        keep[unnamed] = ~np.isnan(values[unnamed]).all(axis=1)
    for heading, cells in flags.items():
        if (marked := keep & (cells == "+")).any():
            messages.append(say.flagged_rows(int(marked.sum()), quoted(heading)))
            keep &= ~marked
    if not keep.any():
        raise ValueError("it has no features; give one row for each")
    return keep, messages


def _mark_missing(
    values: Floats, names: np.ndarray, samples: tuple[str, ...], are_intensities: bool
) -> tuple[Floats, list[Message]]:
    """An intensity of 0 is missing, and so is -inf, which is its log."""
    messages = []
    if are_intensities and (is_zero := values == 0).any():
        messages.append(say.zero_intensities(int(is_zero.sum())))
        values = np.where(is_zero, np.nan, values)
    if (is_infinite := np.isinf(values)).any():
        if (positive := values == np.inf).any():
            row, column = divmod(int(positive.argmax()), values.shape[1])
            raise ValueError(
                f"{positive.sum():,} value(s) are infinite, the first for feature "
                f"{quoted(as_text(names[row]))} in sample {quoted(samples[column])}; "
                "correct them, or write NA"
            )
        messages.append(say.minus_infinity(int(is_infinite.sum())))
        values = np.where(is_infinite, np.nan, values)
    return values, messages


def _unique_names(
    names: np.ndarray, values: Floats, samples: tuple[str, ...]
) -> tuple[np.ndarray, list[Message]]:
    """Of rows with one name, that with the largest sum keeps it, and the others get #2, #3, ...

    So the names depend neither on the order of rows or samples, nor on the groups.
    """
    if names.dtype != object:
        if pd.Index(names).is_unique:
            return names, []
        names = np.array(as_texts(names), dtype=object)
    texts = names.tolist()
    dates = sorted(_DATE.findall("\n" + "\n".join(texts) + "\n"))
    messages = [say.names_like_dates(len(dates), listed(dates, 3))] if dates else []
    taken = set(texts)
    if "" in taken:
        names = np.where(names == "", UNNAMED, names)
    elif len(taken) == len(texts):
        return names, messages
    rows = np.flatnonzero(pd.Index(names, dtype=object).duplicated(keep=False))
    shared = np.nan_to_num(values[rows][:, np.argsort(samples)])
    missing = np.isnan(values[rows][:, np.argsort(samples)])
    order = rows[np.lexsort([*missing.T, *shared.T, -shared.sum(axis=1)])]
    unique, last = names.copy(), dict[str, int]()
    for row in order:
        name = names[row]
        last[name] = last.get(name, 0) + 1
        if last[name] > 1:
            while f"{name}#{last[name]}" in taken:
                last[name] += 1
            unique[row] = f"{name}#{last[name]}"
    if last:
        messages.append(say.repeated_features(len(last), listed(sorted(last), 3), rows.size))
    return unique, messages
