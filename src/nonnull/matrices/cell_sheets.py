"""The sheet of a matrix that has its own metadata: its obs, with any that the user adds."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import compress

import pandas as pd

from nonnull.formats.matrices import MatrixFormat
from nonnull.io.annotated import AnnotatedTable
from nonnull.io.cells import listed
from nonnull.io.column_names import plain
from nonnull.io.matrix import MOST_SAMPLES
from nonnull.io.tenx import SAMPLE, TenxTable
from nonnull.matrices.matching import MatchedTable, check_distinct, match_samples, mismatch, pair_up
from nonnull.matrices.metadata import NO_LABEL, Column, SampleSheet, SheetOptions, repeated
from nonnull.report import cell_messages as say
from nonnull.results.messages import Message
from nonnull.spelling import option, quoted

# How many of the sheet's names show the way that all are written.
_PROBED = 500
# Cell Ranger ends a barcode with the number of its library, which R turns from -1 to .1.
_FIRST_LIBRARY = re.compile(r"(?<=[ACGT]{8})_1(?=[_\n])")
_LATER_LIBRARY = re.compile(r"[ACGT]{8}-(?!1\n)\d+\n")
_JOINTS = str.maketrans("-.:# ", "_____")


def match_cells(
    table: AnnotatedTable, given: SampleSheet | None, options: SheetOptions
) -> MatchedTable:
    """The `given` sheet has a row for each column of the matrix, or for each value in obs."""
    are_many = table.are_cells or len(table.names) > MOST_SAMPLES
    obs = options.from_frame(table.obs.set_axis(pd.Index(table.names, dtype=object)), "obs")
    if isinstance(table, TenxTable) and given is None and not options.has_own_groups:
        rows = f"sample ({listed(table.samples)})" if table.samples else "cell's barcode"
        raise ValueError(
            f"{table.source}: a 10x matrix does not say which group a cell is in; give "
            f"{option('samples')} a sheet with a row for each {rows}, with its donor and its group"
        )
    has_no_obs = len(obs.columns) == 1 and not isinstance(options.groups, str)
    if given is None and has_no_obs and (given := options.keyed_groups()) is None:
        return _matched(table, None, None, None, [])
    if given is None:
        if not are_many:
            check_distinct(table.names, table.source)
        return _matched(table, None, options.with_groups(obs), 0, [])
    # A column that was taken from the sheet is known by its cells, before they are rearranged.
    given = options.with_groups(given) if isinstance(options.groups, pd.Series) else given
    found = _barcode_column(table, given) if are_many else None
    # Row numbers may chance to be the cells' names, and an age may chance to be a row number.
    is_doubtful = found is None or all(map(str.isdecimal, found[1][:_PROBED]))
    if is_doubtful and (key := _shared_key(obs, given)):
        return _joined(table, obs, given, options, *key)
    if not are_many:
        return match_samples(table, options.with_groups(given))
    if found is None:
        raise _no_match_error(table, obs, given)
    return _by_barcode(table, obs, given, options, *found)


def _matched(
    table: AnnotatedTable,
    columns: list[int] | None,
    sheet: SampleSheet | None,
    name_column: int | None,
    messages: list[Message],
) -> MatchedTable:
    names = table.names if columns is None else [table.names[i] for i in columns]
    found = MatrixFormat(table.layout.numeric if columns is None else columns, None, [], [], None)
    return MatchedTable(table, found, names, sheet, name_column, messages)


def _merged(given: SampleSheet, obs: SampleSheet) -> SampleSheet:
    """The given columns, and then the cells' names, and what else only obs has."""
    taken = set(map(plain, given.headings))
    own = [column for column in obs.columns[1:] if plain(column.heading) not in taken]
    return replace(given, columns=[*given.columns, obs.columns[0], *own])


def _barcode_column(
    table: AnnotatedTable, given: SampleSheet
) -> tuple[int, list[str], list[str]] | None:
    """The column that names the most cells, and then its names and the matrix's, written alike."""
    step = len(given) // _PROBED + 1
    probes = {
        i: column.cells[::step] for i, column in enumerate(given.columns) if i != given.group_column
    }
    own = table.samples if isinstance(table, TenxTable) else []
    # Barcodes recur from one sample to the next, so a column of samples must then go with them.
    prefixes = [None, *(i for i, cells in probes.items() if own and set(cells) <= set(own))][:2]

    def names(column: int, prefix: int | None, step: int) -> list[str]:
        cells = given.columns[column].cells[::step]
        if prefix is None:
            return cells
        return list(map("_".join, zip(given.columns[prefix].cells[::step], cells, strict=True)))

    best, most = None, 0.0
    for theirs, spelled in _spellings(table):
        known = set(theirs)
        for column, prefix in ((column, prefix) for column in probes for prefix in prefixes):
            hits = len(known.intersection(spelled(names(column, prefix, step))))
            # Text is the better evidence.
            share = (hits - all(map(str.isdecimal, probes[column])) / 2) / len(probes[column])
            if share > most:
                best, most = (column, prefix, spelled, theirs), share
        if most > 0.5:
            break
    return best and (best[0], best[2](names(best[0], best[1], 1)), best[3])


def _spellings(
    table: AnnotatedTable,
) -> Iterator[tuple[list[str], Callable[[list[str]], list[str]]]]:
    """The cells' names in each way that a sheet may have them, and what to do to the sheet's."""
    # After `cellranger aggr`, the number is all that tells one library's cell from another's.
    has_one_library = not _LATER_LIBRARY.search("\n".join(table.names) + "\n")

    def loosely(names: list[str]) -> list[str]:
        text = "\n".join(name.replace("\n", " ") for name in names).translate(_JOINTS) + "\n"
        return (_FIRST_LIBRARY.sub("", text) if has_one_library else text).split("\n")[:-1]

    yield table.names, list
    yield loosely(table.names), loosely
    if isinstance(table, TenxTable) and table.samples:
        pairs = zip(table.barcodes, table.obs[SAMPLE].tolist(), strict=True)
        yield loosely(list(map("_".join, pairs))), loosely


def _by_barcode(
    table: AnnotatedTable,
    obs: SampleSheet,
    given: SampleSheet,
    options: SheetOptions,
    column: int,
    listing: list[str],
    names: list[str],
) -> MatchedTable:
    """A sheet seldom lists the cells that failed its author's checks, so those are left out."""
    written, rows_by_name = given.columns[column], {n: row for row, n in enumerate(listing) if n}
    if len(rows_by_name) < len(listing) and (twice := repeated(filter(None, listing))):
        twice = [written.cells[rows_by_name[name]] for name in twice]
        raise ValueError(
            f"{given.name}: the cell(s) {listed(twice, 3)} occur more than once; give each cell "
            f"one row, under the name that it has in {table.source}, such as "
            f"{quoted(table.names[0])}"
        )
    columns = [i for i, name in enumerate(names) if name in rows_by_name]
    rows = [rows_by_name[names[i]] for i in columns]
    is_absent = [True] * len(given)
    for row in rows:
        is_absent[row] = False
    absent = list(compress(written.cells, is_absent))
    if len(given) - len(absent) < len(rows):
        twice = repeated(names[i] for i in columns)
        raise ValueError(
            f"{table.source}: the cell name(s) {listed(twice, 3)} occur more than once, so "
            f"{given.name} cannot be matched to them; give each cell a name of its own, in both"
        )
    if 2 * len(absent) > len(given):
        raise ValueError(
            f"{len(absent):,} of the {len(given):,} cells of {given.name} are not in "
            f"{table.source}: {listed(absent, 3)}. Its own are called {listed(table.names, 3)}; "
            "write each the same in both, or list only this matrix's cells"
        )
    pair = table.names[columns[0]], written.cells[rows[0]]
    example = (quoted(pair[0]), quoted(pair[1])) if pair[0] != pair[1] else None
    heading = quoted(written.heading) if written.heading else None
    messages = [say.cells_matched(given.name, heading, example)]
    if len(columns) < len(names):
        messages.append(say.cells_not_listed(len(names) - len(columns), len(names), given.name))
    if absent:
        messages.append(say.cells_not_in_matrix(len(absent), given.name, listed(absent, 3)))
    sheet = options.with_groups(_merged(given.take(rows), obs.take(columns)))
    return _matched(table, columns, sheet, column, messages)


def _shared_key(obs: SampleSheet, given: SampleSheet) -> tuple[Column, Column] | None:
    """A column of obs whose values repeat, and one of the sheet that lists each of them once."""
    if len(given) >= len(obs):
        return None
    keys = [
        column
        for i, column in enumerate(given.columns)
        if i != given.group_column and not repeated(filter(None, column.cells))
    ]
    best, most = None, (False, 0)
    for own in obs.columns[1:] if keys else ():
        if 1.5 * len(values := set(own.cells) - NO_LABEL) > len(obs):
            continue
        for key in keys:
            if is_namesake := plain(own.heading) == plain(key.heading):
                hits = len(pair_up(key.cells, dict(enumerate(values))))
            else:
                # Under another heading, only names can show that it is the same column.
                hits = sum(any(map(str.isalpha, value)) for value in values & set(key.cells))
                hits *= 2 * hits > len(given)
            if hits and (is_namesake, hits) > most:
                best, most = (own, key), (is_namesake, hits)
    return best


def _joined(
    table: AnnotatedTable,
    obs: SampleSheet,
    given: SampleSheet,
    options: SheetOptions,
    own: Column,
    key: Column,
) -> MatchedTable:
    values = sorted(set(own.cells) - NO_LABEL)
    row_of = {values[i]: row for i, row in pair_up(key.cells, dict(enumerate(values))).items()}
    unlisted = [value for value in values if value not in row_of]
    absent = [key.cells[row] for row in sorted(set(range(len(given))) - set(row_of.values()))]
    # Either alone may be meant, but the two together look like a slip.
    if unlisted and absent:
        raise mismatch(
            table.source, given.name, absent, unlisted, f"value(s) of {quoted(own.heading)}"
        )
    columns = [i for i, value in enumerate(own.cells) if value in row_of]
    heading, messages = quoted(own.heading), [say.sheet_joined(given.name, quoted(own.heading))]
    if left_out := len(obs) - len(columns):
        shown = listed(unlisted) or "it is blank"
        messages.append(say.values_not_listed(left_out, heading, given.name, shown))
    if absent:
        messages.append(say.rows_without_cells(given.name, listed(absent)))
    sheet = _merged(given.take([row_of[own.cells[i]] for i in columns]), obs.take(columns))
    return _matched(table, columns, options.with_groups(sheet), len(given.columns), messages)


def _no_match_error(table: AnnotatedTable, obs: SampleSheet, given: SampleSheet) -> ValueError:
    otherwise = ""
    if isinstance(table, TenxTable) and table.samples:
        otherwise = f"; or one row for each sample, named as in the folder: {listed(table.samples)}"
    elif headings := listed(filter(None, obs.headings), 12):
        otherwise = f"; or one row for each value of a column of obs, which has {headings}"
    return ValueError(
        f"{given.name}: no column holds the names of the cells in {table.source}. Give a row for "
        f"each cell, with names such as {listed(table.names[:2])}{otherwise}"
    )
