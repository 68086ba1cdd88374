"""Choose the samples to compare, and settle what the model's variables and levels are."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

from nonnull.io.arrays import as_text
from nonnull.io.cells import decimal_mark, is_number, listed, to_number
from nonnull.io.column_names import plain
from nonnull.matrices.labels import by_column, sheet_column
from nonnull.matrices.matching import MatchedTable
from nonnull.matrices.metadata import NO_LABEL, Column, naming_the_sheet
from nonnull.matrices.models.contrasts import settle_contrasts
from nonnull.matrices.models.levels import find_level, levels_of, spelled_alike
from nonnull.matrices.models.model import Model, ModelOptions, read_model
from nonnull.report import matrix_messages as say
from nonnull.results.messages import Message
from nonnull.spelling import option, quoted

# Whole numbers that repeat under such a heading are codes, and no amounts.
_CODES = re.compile(
    "(batch|block|plate|run|lane|chip|site|cent(re|er)|pair|rep(licate)?|donor|subject|patient"
    "|individual|participant|animal|mouse|litter|cage|cluster)(id|no|number)?"
)


@dataclass(frozen=True, eq=False)
class Samples:
    """The samples that are compared, with their metadata.

    Attributes
    ----------
    variables : the model's, by their headings, with no cell missing. One that is not
        `is_categorical` holds numbers as Python writes them.
    by : the column for each of whose values there is an answer.
    metadata : the sample sheet's other columns, without that of the names.
    sheet_path : the sample sheet's file, for errors to name.
    are_pooled : whether each is made of several of the input's columns.
    left_out : the values of `by` that have lost all their samples, each with the reason.
    """

    names: tuple[str, ...]
    model: Model
    variables: dict[str, Column]
    by: Column | None
    metadata: list[Column]
    sheet_path: str | None
    are_pooled: bool = False
    left_out: dict[str, str] = field(default_factory=dict)

    def take(self, rows: list[int]) -> "Samples":
        if rows == list(range(len(self.names))):
            return self
        return replace(
            self,
            names=tuple(self.names[row] for row in rows),
            variables={heading: one.take(rows) for heading, one in self.variables.items()},
            by=self.by and self.by.take(rows),
            metadata=[column.take(rows) for column in self.metadata],
        )


def choose_samples(
    matched: MatchedTable, options: ModelOptions, decimal: str | None = None
) -> tuple[Samples, list[int], list[Message]]:
    """The samples, and their columns in the table.

    They are chosen before any value is read, so a sample that is left out can hold anything.
    `decimal` is the mark for a variable whose own cells do not show it.
    """
    if not matched.names:
        raise ValueError(
            f"{matched.table.source}: it has no samples; give a column of numbers for each"
        )
    model, variables, messages = read_model(matched, options)
    by = None if options.by is None else by_column(matched, options.by)
    rules = [(sheet_column(matched, h, option("only")), v) for h, v in _rules(options.only).items()]
    sheet, names = matched.sheet, matched.names
    sheet_path = None if sheet is None else sheet.path
    with naming_the_sheet(sheet_path):
        rows, about_only = _selected(list(range(len(names))), rules)
        rows, about_blanks = _labelled(rows, names, _must_be_labelled(model, variables, by))
        chosen = {heading: column.take(rows) for heading, column in variables.items()}
        chosen = {heading: _with_its_kind(column) for heading, column in chosen.items()}
        model, is_used, about_groups = settle_contrasts(model, chosen, options)
        metadata = _further_columns(matched, [*variables, *([by.heading] if by else [])])
        variables = {
            h: replace(variables[h], is_categorical=chosen[h].is_categorical) for h in chosen
        }
        rows = rows if is_used is None else list(compress(rows, is_used))
        samples = Samples(tuple(names), model, variables, by, metadata, sheet_path).take(rows)
        used = {variable.heading for term in model.terms for variable in term}
        checked = {h: _checked(samples, h, decimal) for h in variables if h in used}
        _check_covariates_vary(model, variables if rules or by else checked)
    messages += [*about_only, *about_blanks, *about_groups]
    return replace(samples, variables=checked), [matched.format.samples[i] for i in rows], messages


def _rules(only: Any) -> dict[str, list[Any]]:
    """The values that are wanted, by the heading of their column."""
    if isinstance(only, Mapping):
        return {
            as_text(heading): list(values) if isinstance(values, list | tuple | set) else [values]
            for heading, values in only.items()
        }
    rules: dict[str, list[Any]] = {}
    for rule in only if isinstance(only, list | tuple) else [] if only is None else [only]:
        if not isinstance(rule, str) or "=" not in rule:
            example = option("only", "tissue=liver")
            raise ValueError(f"{option('only')} needs NAME=VALUE, as in {example}; got {rule!r}")
        heading, _, value = rule.partition("=")
        rules.setdefault(heading.strip(), []).append(value)
    return rules


def _selected(
    rows: list[int], rules: list[tuple[Column, list[Any]]]
) -> tuple[list[int], list[Message]]:
    """A sample must have one of the wanted values in each of the columns."""
    wanted, messages = dict[str, list[str]](), []
    for column, values in rules:
        levels, what = levels_of(column.cells), f"value of {quoted(column.heading)}"
        found = [find_level(value, levels, option("only"), what) for value in values]
        wanted.setdefault(column.heading, []).extend(found)
        for level in found:
            if alike := spelled_alike(level, [one for one in levels if one not in found]):
                messages.append(say.groups_spelled_alike(listed(alike), quoted(level)))
    if not wanted:
        return rows, []
    everything = len(rows)
    for column, _ in rules:
        rows = [row for row in rows if column.cells[row] in wanted[column.heading]]
    rule = " and ".join(
        f"{quoted(heading)} is {' or '.join(map(quoted, levels))}"
        for heading, levels in wanted.items()
    )
    if not rows:
        raise ValueError(f"there is no sample whose {rule}; give {option('only')} other values")
    return rows, [say.samples_selected(len(rows), everything, rule), *messages]


def _must_be_labelled(
    model: Model, variables: dict[str, Column], by: Column | None
) -> list[Column]:
    """A sample with a blank in one of these is left out. In a block or covariate, it is a fault."""
    tested = {heading for contrast in model.contrasts for heading in contrast.headings}
    nuisance = {*model.blocks, *model.covariates} - tested
    columns = [column for heading, column in variables.items() if heading not in nuisance]
    return sorted(columns, key=lambda column: column.heading not in tested) + ([by] if by else [])


def _labelled(
    rows: list[int], names: list[str], columns: list[Column]
) -> tuple[list[int], list[Message]]:
    messages = []
    for column in columns:
        if not (blank := [names[row] for row in rows if column.cells[row] in NO_LABEL]):
            continue
        if len(blank) == len(rows):
            what = "a group" if len(columns) == 1 else f"a value of {quoted(column.heading)}"
            raise ValueError(
                f"no sample has {what}; fill in {quoted(column.heading)}, or name another column"
            )
        rows = [row for row in rows if column.cells[row] not in NO_LABEL]
        if column is columns[0] and column.is_categorical:
            messages.append(say.samples_without_group(len(blank), listed(blank)))
        else:
            messages.append(say.samples_without(quoted(column.heading), len(blank), listed(blank)))
    return rows, messages


def _with_its_kind(column: Column) -> Column:
    if column.is_categorical:
        return column
    cells = [cell for cell in column.cells if cell not in NO_LABEL]
    numbers = set(filter(is_number, set(cells)))
    are_whole = all(
        (to_number(cell, ".") or 0.0).is_integer() and "," not in cell for cell in numbers
    )
    may_be_codes = are_whole and 2 * len(numbers) <= len(cells)
    are_codes = may_be_codes and bool(_CODES.fullmatch(plain(column.heading)))
    are_words = 2 * sum(cell in numbers for cell in cells) <= len(cells)
    return replace(column, is_categorical=are_codes or are_words)


def _checked(samples: Samples, heading: str, decimal: str | None) -> Column:
    column, names = samples.variables[heading], samples.names
    what = f"the covariate {quoted(heading)}"
    if heading in samples.model.blocks:
        what = "the block" if len(samples.model.blocks) == 1 else f"the block {quoted(heading)}"
    elif heading not in samples.model.covariates:
        what = f"the column {quoted(heading)}"
    if lacking := [n for n, cell in zip(names, column.cells, strict=True) if cell in NO_LABEL]:
        raise ValueError(
            f"{what} is missing for {listed(lacking)}; fill it in, or leave those samples out by "
            "making their group empty or NA"
        )
    if column.is_categorical:
        return column
    distinct = dict.fromkeys(column.cells)
    mark = decimal_mark(distinct) or decimal
    numbers = {cell: to_number(cell, mark) for cell in distinct}
    for cell, number in numbers.items():
        if number is None or not math.isfinite(number):
            advice = "make it a number"
            if number is None and is_number(cell):
                advice = f"use one decimal mark, and set {option('decimal')}"
            sample = names[column.cells.index(cell)]
            raise ValueError(
                f"{what} is {quoted(cell)} for {quoted(sample)}, and a number for others; {advice}"
            )
    return replace(column, cells=[repr(numbers[cell]) for cell in column.cells])


def _check_covariates_vary(model: Model, variables: dict[str, Column]) -> None:
    for heading in model.covariates:
        if len(set(variables[heading].cells)) == 1:
            raise ValueError(
                f"the covariate {quoted(heading)} is the same for every sample; leave it out of "
                f"{option('covariates')}"
            )


def _further_columns(matched: MatchedTable, used: Iterable[str]) -> list[Column]:
    if (sheet := matched.sheet) is None:
        return []
    spent = {"", *used}
    return [
        column
        for i, column in enumerate(sheet.columns)
        if column.heading not in spent and i != matched.name_column
    ]
