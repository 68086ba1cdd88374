"""Find the samples among a matrix's columns, and each one's row of the sample sheet."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from nonnull.errors import naming_errors
from nonnull.formats.matrices import (
    SUMMARY_ROWS,
    MatrixFormat,
    as_r_names_it,
    before_first_dot,
    file_stem,
    folder,
    heading_of,
    numeric_columns,
    quantities,
    recognise_matrix,
)
from nonnull.io.arrays import ArrayTable, as_texts, row_labels
from nonnull.io.cells import listed
from nonnull.io.column_names import plain
from nonnull.io.matrix import (
    MOST_VALUES,
    TOP_ROWS,
    check_shape,
    joined_texts,
    read_blocks,
    top_cells,
)
from nonnull.io.pieces import StoredMatrix, side_by_side, stored_matrix
from nonnull.io.table import Table
from nonnull.matrices.metadata import (
    NO_LABEL,
    SAMPLE_HEADINGS,
    Column,
    SampleSheet,
    repeated,
)
from nonnull.report import matrix_messages as say
from nonnull.results.messages import Message
from nonnull.spelling import option, quoted


@dataclass(frozen=True, eq=False)
class MatchedTable:
    """A table with a column for each sample, and the samples' names and metadata.

    The `names`, and the rows of the `sheet`, are in the order of `format.samples`. `name_column`
    is the sheet's column that the names come from.
    """

    table: Table
    format: MatrixFormat
    names: list[str]
    sheet: SampleSheet | None
    name_column: int | None
    messages: list[Message]


@dataclass(frozen=True)
class Match:
    """`rows` gives the sheet's row for each matched heading. `quantity` is as in `MatrixFormat`."""

    name_column: int
    rows: dict[int, int]
    quantity: str | None


def match_samples(table: Table, sheet: SampleSheet | None) -> MatchedTable:
    """Match by name, or by position if neither side is a file and the columns have no names."""
    if sheet is None:
        return _without_sheet(table)
    match = best_match(sheet, table.names)
    messages: list[Message] = []
    if (table.layout.header_fits or not table.in_file) and _is_transposed(table, sheet, match):
        with naming_errors(table.source):
            table, messages = _transposed(table, sheet)
        match = best_match(sheet, table.names)
    if not table.layout.header_fits:
        if table.in_file or sheet.path:
            raise ValueError(
                f"{table.source}: its columns have no names, and samples in a file are matched by "
                f"name; give it a header with the names that {sheet.name} has"
            )
        if not keys_are_positions(sheet, table):
            return _by_position(table, sheet)
        match = Match(0, pair_up(sheet.columns[0].cells, dict(enumerate(table.names))), None)
    matched = _by_name(table, sheet, match)
    return replace(matched, messages=messages + matched.messages)


def _without_sheet(table: Table) -> MatchedTable:
    """Every column of numbers that does not describe the features is a sample."""
    found = recognise_matrix(table)
    names = [heading_of(table, i) for i in found.samples]
    check_distinct(names, table.source)
    copies = _renamed_repeats(names, names)
    messages = [say.samples_look_repeated(listed(copies))] if copies else []
    return MatchedTable(table, found, names, None, None, messages)


def _by_position(table: Table, sheet: SampleSheet) -> MatchedTable:
    found = recognise_matrix(table)
    names, name_column = [table.names[i] for i in found.samples], None
    check_length(sheet.name, len(sheet), table, names)
    if sheet.has_index:
        names, name_column = sheet.columns[0].cells, 0
        check_distinct(names, sheet.name)
    messages = [say.matched_by_position(sheet.name)]
    return MatchedTable(table, found, names, sheet, name_column, messages)


def _by_name(table: Table, sheet: SampleSheet, match: Match) -> MatchedTable:
    found = recognise_matrix(table, match.rows, match.quantity)
    headings = {i: heading_of(table, i) for i in found.samples}
    _check_match(table, sheet, match, headings)
    sheet = sheet.take(list(match.rows.values()))
    names = sheet.columns[match.name_column]
    pairs = zip(headings.values(), names.cells, strict=True)
    example = next(((quoted(old), quoted(new)) for old, new in pairs if old != new), None)
    messages = []
    if sheet.path or example:
        heading = quoted(names.heading) if names.heading else None
        messages.append(say.matched_by_name(sheet.name, heading, example))
    return MatchedTable(table, found, names.cells, sheet, match.name_column, messages)


def _is_transposed(table: Table, sheet: SampleSheet, match: Match) -> bool:
    """Whether the sheet names most of the first rows, and few of the columns."""
    if 2 * len(match.rows) >= len(sheet) and len(match.rows) + 1 >= len(numeric_columns(table)) / 2:
        return False
    if (column := recognise_matrix(table).names) is not None:
        names = top_cells(table, column)
    elif table.index is not None and not isinstance(table.index, pd.RangeIndex):
        names = as_texts(table.index[:TOP_ROWS])
    else:
        return False
    return 2 * len(best_match(sheet, names).rows) > len(names) > 1


def _transposed(table: Table, sheet: SampleSheet) -> tuple[Table, list[Message]]:
    names = recognise_matrix(table).names
    # Such a table often carries some of the sheet's columns too, and an age is no feature.
    described = set(filter(None, sheet.headings))
    features = [i for i in numeric_columns(table) if i != names and table.names[i] not in described]
    if not features:
        raise ValueError(
            "it has no column of numbers that the sample sheet lacks; is it the sheet?"
        )
    wanted = [] if names is None else [names]
    matrix, texts = _read_turned(table, features, wanted)
    messages, used = [say.transposed()], {names, *features}
    if others := [h for i, h in enumerate(table.names) if h and i not in used]:
        messages.append(say.other_columns("features", listed(others)))
    index = pd.Index([table.names[i] for i in features], dtype=object)
    samples = as_texts(texts[0] if texts else row_labels(table.index, matrix.shape[1]))
    turned = ArrayTable(matrix, index, samples)
    turned.source, turned.in_file = table.source, table.in_file
    return turned, messages


def _read_turned(
    table: Table, features: list[int], wanted: list[int]
) -> tuple[StoredMatrix, list[np.ndarray]]:
    """The samples are not known until all is read, so what is mostly zeros is kept sparse."""
    parts, texts, check_rows = list[StoredMatrix](), [], partial(check_shape, len(features))
    for values, cells in read_blocks(table, features, wanted, check_rows, SUMMARY_ROWS):
        is_thin = table.in_file and 2 * np.count_nonzero(values) < values.size
        parts.append(stored_matrix(csr_array(values) if is_thin else values).transposed())
        texts.append(cells)
        if table.in_file and sum(part.size for part in parts) > MOST_VALUES:
            raise ValueError(
                f"it has a row for each sample, and over {MOST_VALUES:,} values other than zeros, "
                "which is the limit for such a table; transpose it, or save it as an .h5ad file"
            )
    return parts[0] if len(parts) == 1 else side_by_side(parts), joined_texts(texts, len(wanted))


def best_match(sheet: SampleSheet, headings: list[str]) -> Match:
    """Match the headings to whichever of the sheet's columns names the samples."""
    choices: dict[str | None, dict[int, str]] = {None: dict(enumerate(headings))}
    by_quantity = quantities(headings)
    choices |= by_quantity.items()
    columns = [i for i in range(len(sheet.columns)) if i != sheet.group_column] or [0]
    best = None
    for column in sorted(columns, key=lambda i: _rank_as_names(sheet.columns[i])):
        names = sheet.columns[column].cells
        if best and 2 * len(set(names)) <= len(names):
            continue
        for quantity, samples in choices.items():
            rows = pair_up(names, samples)
            if best is None or len(rows) > len(best.rows):
                whole = (q for q, s in by_quantity.items() if rows and rows.keys() <= s.keys())
                best = Match(column, rows, quantity or next(whole, None))
        # A likely column with a slip in it must not lose to one of row numbers.
        if best and (2 * len(best.rows) > len(names) or len(best.rows) == len(headings)):
            break
    assert best is not None
    return best


def _rank_as_names(column: Column) -> tuple[bool, int]:
    """The usual headings come first, and whole numbers last."""
    if (heading := plain(column.heading)) in SAMPLE_HEADINGS:
        return False, SAMPLE_HEADINGS.index(heading)
    return all(map(str.isdecimal, column.cells)), len(SAMPLE_HEADINGS)


def _composed(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).split())


def _retyped(name: str) -> str:
    """`Ctl 1` and `ctl_1` are alike, but `11_1` and `1_11` are not."""
    return re.sub(r"[ ._-]+", " ", name.casefold())


def _without_r_prefix(name: str) -> str:
    """R puts no X before a number that followed `LFQ intensity`."""
    return as_r_names_it("X" + name)[1:]


# What to do to a name and to a heading before comparing them, from the strictest rule down.
_RULES: tuple[tuple[Callable[[str], str], Callable[[str], str]], ...] = (
    (str, str),
    (_composed, _composed),
    (str, file_stem),
    (file_stem, file_stem),
    (as_r_names_it, file_stem),
    (_without_r_prefix, file_stem),
    (as_r_names_it, as_r_names_it),
    (_retyped, _retyped),
    (str, before_first_dot),
    (str, folder),
)
# More names than this are those of cells, which are no files, and which nobody has retyped.
_MOST_TYPED = 20_000
_CELL_RULES = (_RULES[0], (as_r_names_it, as_r_names_it))


def pair_up(names: list[str], headings: dict[int, str]) -> dict[int, int]:
    """For each heading, the position of its name. A looser rule pairs only what it leaves unique.

    Of names or headings that repeat exactly, the first stands for all.
    """
    rows = {name: row for row, name in reversed(list(enumerate(names))) if name}
    columns = {heading: column for column, heading in reversed(headings.items()) if heading}
    pairs: dict[int, int] = {}
    for name_form, heading_form in _RULES if len(names) <= _MOST_TYPED else _CELL_RULES:
        if len(pairs) == min(len(rows), len(columns)):
            break
        by_name, by_heading = _unique(rows, name_form), _unique(columns, heading_form)
        taken = set(pairs.values())
        for key in by_name.keys() & by_heading.keys():
            if by_heading[key] not in pairs and by_name[key] not in taken:
                pairs[by_heading[key]] = by_name[key]
    return dict(sorted(pairs.items()))


def _unique(places: dict[str, int], form: Callable[[str], str]) -> dict[str, int]:
    keys = list(map(form, places))
    counts = Counter(keys)
    return {k: place for k, place in zip(keys, places.values(), strict=True) if counts[k] == 1}


def _check_match(table: Table, sheet: SampleSheet, match: Match, headings: dict[int, str]) -> None:
    """Each of the samples' `headings` needs one row, and each row with a group needs a heading."""
    names = sheet.columns[match.name_column].cells
    if not match.rows and len(set(names) - {""}) <= len(sheet) / 2:
        raise ValueError(
            f"{sheet.name}: no column holds the names of the samples in {table.source}; add one, "
            f"with {listed(headings.values())}"
        )
    check_distinct(filter(None, names), sheet.name)
    of_samples = set(headings.values())
    check_distinct((h for h in table.names if h in of_samples), table.source)
    unlisted = [heading for i, heading in headings.items() if i not in match.rows]
    if copies := _renamed_repeats(unlisted, (headings[i] for i in match.rows)):
        raise ValueError(
            f"{table.source}: {listed(copies)} is not in {sheet.name}, and looks like a repeated "
            "sample name that pandas or R renamed; give each sample a name of its own, in both"
        )
    absent = sorted(set(range(len(sheet))) - set(match.rows.values()))
    if sheet.group_column is not None:
        groups = sheet.columns[sheet.group_column].cells
        absent = [row for row in absent if groups[row] not in NO_LABEL]
    if nameless := [row for row in absent if not names[row]]:
        raise ValueError(
            f"{sheet.name}: row {nameless[0] + 1} after the header has a group but no sample name; "
            "fill it in, or remove the row"
        )
    if absent or unlisted:
        raise mismatch(table.source, sheet.name, [names[row] for row in absent], unlisted)


def _renamed_repeats(headings: Iterable[str], among: Iterable[str]) -> list[str]:
    """Those that pandas, R or readr would have made of a second column with the same name."""
    others = set(among)
    stems = {h: re.fullmatch(r"(.+?)(\.[1-9]\d?|\.\.\.\d+)", h) for h in headings}
    return [heading for heading, stem in stems.items() if stem and stem[1] in others]


def mismatch(
    matrix: str,
    sheet: str,
    absent: list[str],
    unlisted: list[str],
    what: str = "column(s) of numbers",
) -> ValueError:
    """`absent` are in the sheet only, and `unlisted` in the matrix only."""
    parts = []
    if absent:
        parts.append(f"{len(absent)} sample(s) of {sheet} are not in {matrix}: {listed(absent)}.")
    if unlisted:
        parts.append(f"{len(unlisted)} {what} in {matrix} are not in {sheet}: {listed(unlisted)}.")
    outlines = {_outline(heading): heading for heading in unlisted[:200]}
    for name in absent[:8]:
        if close := difflib.get_close_matches(_outline(name), outlines, n=1):
            parts.append(f"Is {quoted(name)} the same as {quoted(outlines[close[0]])}?")
            break
    parts.append(
        "Samples are matched by name, so write each the same in both. To leave one out on "
        f"purpose, list it in {sheet} with its group empty or NA."
    )
    return ValueError(" ".join(parts))


def _outline(name: str) -> str:
    return re.sub(r"(?<!\d)0+(?=\d)", "", plain(file_stem(name)))


def keys_are_positions(sheet: SampleSheet, table: Table) -> bool:
    """Whether the sheet's index is 0, 1, 2, ... in some order, as unnamed columns are."""
    keys = sheet.columns[0].cells
    if not sheet.has_index or sorted(keys) != sorted(table.names):
        return False
    # After sort_values, an array's columns may or may not have been put in the same order.
    if isinstance(table, ArrayTable) and keys != table.names:
        raise ValueError(
            f"the index of {sheet.name} is shuffled, and the array's columns have no names, so its "
            "order is in doubt; use .sort_index() to go by the index, or .reset_index(drop=True) "
            "to go by the present order"
        )
    return True


def check_distinct(names: Iterable[str], where: str) -> None:
    if twice := repeated(names):
        raise ValueError(
            f"{where}: the sample name(s) {listed(twice)} occur more than once; give each sample a "
            f"name of its own, and join technical replicates with {option('pool')}"
        )


def check_length(argument: str, length: int, table: Table, names: list[str]) -> None:
    """Labels that are taken by position must be as many as the samples' `names`."""
    if length == len(names):
        return
    shown = f" ({listed(names, 4)})" if table.layout.header_fits else ""
    advice = "give one for each column, in their order"
    if length == table.rows:
        advice = (
            "it seems to be transposed, since it has that many rows. Give a row for each feature, "
            "as with values.T"
        )
    raise ValueError(
        f"{argument} has {length:,} entries, but the matrix has {len(names):,} samples{shown}; "
        f"{advice}"
    )
