"""Give each sample its group, block and covariates, and choose the samples to compare."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from nonnull.errors import naming_errors
from nonnull.io.arrays import as_text, as_texts
from nonnull.io.cells import listed, quoted, to_number
from nonnull.io.column_names import plain
from nonnull.io.matrix import check_size
from nonnull.matrices.matching import (
    MatchedTable,
    best_match,
    check_distinct,
    check_length,
    keys_are_positions,
    pair_up,
)
from nonnull.matrices.metadata import (
    NO_LABEL,
    Column,
    SampleSheet,
    is_categorical,
    is_keyed,
    naming_the_sheet,
    repeated,
    sheet_from_frame,
    sheet_from_mapping,
)
from nonnull.report import matrix_messages as say
from nonnull.results.messages import Message
from nonnull.spelling import option

ONE_GROUP = "all samples"
_CONTROLS = re.compile(
    "controls?|ctrl|ctl|untreated|untrt|wt|wildtype|vehicle|veh|dmso|mock|placebo|sham|baseline"
    "|reference|normal|healthy"
)


@dataclass(frozen=True, eq=False)
class Samples:
    """The samples that are compared, with their metadata.

    Attributes
    ----------
    control, treated : the groups' labels. One group that is tested against 0 has no control.
    metadata : the sample sheet's columns, other than those of the names, groups and blocks.
    sheet_path : the sample sheet's file, for errors to name.
    """

    names: tuple[str, ...]
    is_treated: np.ndarray
    control: str | None
    treated: str
    blocks: np.ndarray | None
    covariates: list[Column]
    metadata: list[Column]
    sheet_path: str | None


def choose_samples(
    matched: MatchedTable, groups: Any, control: Any, treated: Any, block: Any, covariates: Any
) -> tuple[Samples, list[int], list[Message]]:
    """The samples, and their columns in the table.

    They are chosen before any value is read, so a sample that is left out can hold anything.
    """
    sheet, names = matched.sheet, matched.names
    labels = _group_labels(matched, groups, control, treated)
    with naming_errors(matched.table.source):
        check_size(matched.table.rows, len(names))
        if not names:
            raise ValueError("it has no samples; give a column of numbers for each")
    blocks = None if block is None else _labels(matched, block, "block", option("block"))
    terms = [] if covariates is None else _covariates(matched, covariates)
    if twice := repeated(term.heading for term in terms):
        raise ValueError(f"{option('covariates')} names {listed(twice)} twice; name each once")
    blank = [name for name, label in zip(names, labels, strict=True) if label in NO_LABEL]
    messages = [say.samples_without_group(len(blank), listed(blank))] if blank else []
    sheet_path = None if sheet is None else sheet.path
    with naming_the_sheet(sheet_path):
        control, treated, about_groups = _choose_groups(labels, control, treated)
    used = [i for i, label in enumerate(labels) if label in (control, treated)]
    samples = Samples(
        names=tuple(names[i] for i in used),
        is_treated=np.array([labels[i] == treated for i in used]),
        control=control,
        treated=treated,
        blocks=None if blocks is None else np.array(blocks, dtype=object)[used],
        covariates=[column.take(used) for column in terms],
        metadata=[column.take(used) for column in _further_columns(matched, block)],
        sheet_path=sheet_path,
    )
    return samples, [matched.format.samples[i] for i in used], messages + about_groups


def _group_labels(matched: MatchedTable, groups: Any, control: Any, treated: Any) -> list[str]:
    if matched.sheet is not None and matched.sheet.group_column is not None:
        return matched.sheet.columns[matched.sheet.group_column].cells
    if groups is not None:
        return _labels(matched, groups, "groups", say.groups_option())
    if control is not None or treated is not None:
        raise ValueError(
            f"{option('treated' if control is None else 'control')} names a group, but no groups "
            f"are given; add {say.option_for_two_groups()}"
        )
    return [ONE_GROUP] * len(matched.names)


def _further_columns(matched: MatchedTable, block: Any) -> list[Column]:
    if (sheet := matched.sheet) is None:
        return []
    spent = {matched.name_column, sheet.group_column}
    if isinstance(block, str):
        spent.add(sheet.find(block, option("block")))
    return [column for i, column in enumerate(sheet.columns) if column.heading and i not in spent]


def _labels(matched: MatchedTable, given: Any, argument: str, named_by: str) -> list[str]:
    """A label for each sample, from a column's name, a mapping or a sequence."""
    if isinstance(given, str):
        return _sheet_column(matched, given, named_by).cells
    if is_keyed(given):
        return _aligned(matched, sheet_from_mapping(given, argument), 0)[1].cells
    is_sequence = isinstance(given, list | tuple | range) or np.ndim(given) == 1
    if not is_sequence or any(isinstance(label, list | np.ndarray) for label in given):
        raise ValueError(
            f"{argument} must be a column's name, a Series or dict keyed by sample, or one label "
            f"for each sample; got {type(given).__name__}"
        )
    _check_positional(matched, argument, len(given))
    return as_texts(given)


def _sheet_column(matched: MatchedTable, heading: str, named_by: str) -> Column:
    if matched.sheet is None:
        raise ValueError(
            f"{named_by} names the column {quoted(heading)}, but there is no sample sheet; "
            f"give one with {option('samples')}"
        )
    return matched.sheet.columns[matched.sheet.find(heading, named_by)]


def _covariates(matched: MatchedTable, given: Any) -> list[Column]:
    named_by = option("covariates")
    if isinstance(given, str):
        is_heading = matched.sheet is not None and given in matched.sheet.headings
        given = [given] if is_heading else [name for name in given.split(",") if name.strip()]
    if isinstance(given, list | tuple | pd.Index) and _are_headings(list(given), matched.names):
        return [_sheet_column(matched, heading, named_by) for heading in given]
    if isinstance(given, pd.DataFrame):
        return _covariates_in_frame(matched, sheet_from_frame(given, "covariates"))
    if isinstance(given, Mapping) and all(np.ndim(v) or is_keyed(v) for v in given.values()):
        named = {as_text(name): cells for name, cells in given.items()}
    elif isinstance(given, Mapping | pd.Series | pd.Categorical):
        named = {as_text(getattr(given, "name", None)) or "covariate": given}
    else:
        array: np.ndarray = np.ma.asarray(given, dtype=object)
        if array.ndim not in (1, 2):
            raise ValueError("covariates must be names of columns, or a row for each sample")
        columns = array.T if array.ndim == 2 else [array]
        named = {f"covariate {i}": cells for i, cells in enumerate(columns, start=1)}
    return [
        Column(name, _labels(matched, cells, "covariates", named_by), is_categorical(cells))
        for name, cells in named.items()
    ]


def _are_headings(given: list[Any], samples: list[str]) -> bool:
    """They could instead be one covariate of text, with a cell for each sample and some repeats."""
    if not all(isinstance(item, str) for item in given):
        return False
    return len(given) != len(samples) or len(set(given)) == len(given)


def _covariates_in_frame(matched: MatchedTable, given: SampleSheet) -> list[Column]:
    keys = 0 if given.has_index else None
    if matched.table.layout.header_fits:
        match = best_match(given, matched.names)
        # Whole numbers in a covariate can chance to be the names of some samples.
        is_text = not all(map(str.isdecimal, given.columns[match.name_column].cells))
        if is_text and 2 * len(match.rows) > len(matched.names):
            keys = match.name_column
    if keys is None:
        _check_positional(matched, "covariates", len(given))
        return given.columns
    columns = _aligned(matched, given, keys)
    return [column for i, column in enumerate(columns) if i != keys and i >= given.has_index]


def _aligned(matched: MatchedTable, given: SampleSheet, key_column: int) -> list[Column]:
    """The given columns in the samples' order, with empty cells for a sample that they lack."""
    table, names, keys = matched.table, matched.names, given.columns[key_column].cells
    check_distinct(keys, given.name)
    are_unnamed = not table.layout.header_fits and matched.name_column is None
    if are_unnamed and not keys_are_positions(given, table):
        _check_positional(matched, given.name, len(given))
        return given.columns
    headings = [table.names[column] for column in matched.format.samples]
    rows = pair_up(keys, dict(enumerate(headings))) | pair_up(keys, dict(enumerate(names)))
    if not rows:
        raise ValueError(
            f"{given.name} is keyed by {listed(keys, 3)}, but the samples are called "
            f"{listed(names, 3)}; use their names, or give a plain list in their order"
        )
    places = range(len(names))
    return [
        replace(column, cells=[column.cells[rows[i]] if i in rows else "" for i in places])
        for column in given.columns
    ]


def _check_positional(matched: MatchedTable, argument: str, length: int) -> None:
    if matched.table.in_file:
        raise ValueError(
            f"the samples of {matched.table.source} are matched by name, never by position; give "
            f"{argument} as a column of the sample sheet ({option('samples')}), or keyed by "
            "sample name"
        )
    check_length(argument, length, matched.table, matched.names)


def _choose_groups(
    labels: list[str], control: Any, treated: Any
) -> tuple[str | None, str, list[Message]]:
    """The labels of the control group, if there is one, and of the treated group."""
    sizes = Counter(label for label in labels if label not in NO_LABEL)
    levels, messages = sorted(sizes), []
    if not levels:
        raise ValueError(
            f"no sample has a group; fill in the groups, or name another with {say.groups_option()}"
        )
    control = None if control is None else _level(control, levels, option("control"))
    treated = None if treated is None else _level(treated, levels, option("treated"))
    _check_choice(levels, control, treated)
    if len(levels) == 2 and control is None:
        if treated is None:
            control = _evident_control(levels)
            messages.append(say.control_by_name(quoted(control)))
        else:
            control = next(level for level in levels if level != treated)
    if treated is None:
        treated = next(level for level in levels if level != control)

    left_out = [level for level in levels if level not in (control, treated)]
    for level in filter(None, (control, treated)):
        if sizes[level] == 1:
            raise ValueError(
                f"the group {quoted(level)} has only one sample, so its noise cannot be told from "
                "an effect; each group needs at least two"
            )
        if alike := [other for other in left_out if _spelling(other) == _spelling(level)]:
            messages.append(say.groups_spelled_alike(listed(alike), quoted(level)))
    if left_out:
        messages.append(say.other_groups(sum(sizes[level] for level in left_out), listed(left_out)))
    return control, treated, messages


def _check_choice(levels: list[str], control: str | None, treated: str | None) -> None:
    if len(levels) == 1 and control is not None:
        raise ValueError(
            f"every sample is in the group {quoted(control)}; add the other group's samples, or "
            f"leave out {option('control')} to test this one against 0"
        )
    if control is not None and control == treated:
        raise ValueError(
            f"{option('control')} and {option('treated')} are both {quoted(control)}; "
            "name two groups"
        )
    named = {"control": control, "treated": treated}
    if len(levels) > 2 and (lacking := [option(role) for role in named if named[role] is None]):
        raise ValueError(
            f"there are {len(levels):,} groups: {listed(levels, 12)}; "
            f"choose the two to compare, with {' and '.join(lacking)}"
        )


def _level(given: Any, levels: list[str], named_by: str) -> str:
    name = as_text(given)
    for form in (str, str.casefold, _value):
        found = [level for level in levels if form(level) == form(name)]
        if len(found) == 1:
            return found[0]
    raise ValueError(
        f"no group is called {quoted(name)}; give {named_by} one of {listed(levels, 12)}"
    )


def _value(label: str) -> float | str:
    """The same for 0, 0.0 and False."""
    number = {"false": 0.0, "true": 1.0}.get(label.lower(), to_number(label, "."))
    return label if number is None else number


def _spelling(label: str) -> str:
    return re.sub(r"[\s_]|\.$", "", unicodedata.normalize("NFKC", label).casefold())


def _evident_control(levels: list[str]) -> str:
    # `WT+` is no plain wild type, so only spaces and joining marks are ignored.
    found = [
        level
        for level in levels
        if _value(level) == 0 or (_CONTROLS.fullmatch(plain(level)) and level[-1].isalpha())
    ]
    if len(found) != 1:
        raise ValueError(
            "it is not clear which group is the control; "
            f"give {option('control')} one of {listed(levels)}"
        )
    return found[0]
