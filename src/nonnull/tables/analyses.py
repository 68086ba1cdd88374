"""Tell apart the clusters, contrasts and terms that one table may hold."""

import csv
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from nonnull.formats.header import Header, find_column
from nonnull.formats.options import TableOptions
from nonnull.io.cells import listed
from nonnull.io.column_names import plain
from nonnull.report import table_messages as say
from nonnull.results.messages import Message
from nonnull.spelling import option
from nonnull.tables.row_checks import Values
from nonnull.tables.rows import Labels, Rows, Tally

MOST_GROUPS = 500
# In any table, these hold separate analyses if the rows' names repeat across them.
_USUAL_NAMES = (
    *("term", "coefficient", "coef_name", "cluster", "cluster_id"),
    *("cell_type", "group", "condition", "tissue", "trait", "phenotype", "timepoint", "metric"),
)
# In a known tool's table these always do, though R may have made the rows' names distinct.
_CONTRASTS = ("contrast", "comparison")
# A term that is in this share of the models, where most are in one, is a covariate.
_COVARIATE_SHARE = 0.2


def grouping_columns(header: Header, options: TableOptions) -> list[int]:
    """Those of `options.by`, and those that may turn out to need it."""
    found = _by_columns(header, options) + header.named(*header.tool.groups)
    found += [i for i in header.named(*_CONTRASTS, *_USUAL_NAMES) if header.roles[i] is None]
    return list(dict.fromkeys(found))


def split(
    header: Header, options: TableOptions, rows: Rows, tally: Tally
) -> tuple[dict[str, Rows], Tally, list[Message]]:
    """By the labels of `options.by`. Without that, there is one group, which has no name.

    Where a group still holds several analyses, its values gain the role "analysis", which numbers
    them.
    """
    by = _by_columns(header, options)
    rules = [rule.partition("=")[0] for rule in options.only]
    asked = by + [find_column(header.table, name, "only") for name in rules]
    known = [column for column in header.named(*header.tool.groups) if column not in asked]
    for column in known:
        if other_terms := _other_terms(header, column, rows):
            is_other, reason = other_terms
            tally = replace(
                tally, set_aside=tally.set_aside + Counter({reason: int(is_other.sum())})
            )
            rows = rows.where(~is_other)
    codes, messages = _combined([rows.labels[column] for column in by], len(rows)), []
    if others := _further_groups(header, rows, codes, known, asked):
        messages.append(_several_analyses(header, rows, by, others))
        analyses = _combined([rows.labels[column] for column in others], len(rows))
        rows = replace(rows, values=rows.values | {"analysis": analyses})
    if not by:
        return {"": rows}, tally, messages
    if (count := int(codes.max()) + 1) > MOST_GROUPS:
        raise ValueError(
            f"{option('by', options.by)} gives {count:,} groups, over the limit of {MOST_GROUPS}; "
            f"choose some with {option('only')}"
        )
    groups = {}
    for code in range(count):
        group = rows.where(codes == code)
        names = (group.labels[column].names[group.labels[column].codes[0]] for column in by)
        groups[", ".join(name or "(blank)" for name in names)] = group
    return groups, tally, messages


def analyses_in(values: Values) -> Iterator[Values]:
    """The values of each of the analyses that `split` left together, if it did."""
    if "analysis" in values:
        for rows in pd.Series(values["analysis"]).groupby(values["analysis"]).indices.values():
            yield {role: column[rows] for role, column in values.items() if role != "analysis"}


def _by_columns(header: Header, options: TableOptions) -> list[int]:
    if options.by is None:
        return []
    name = str(options.by)
    names = [name] if name in header.table.names else next(csv.reader([name]), [name]) or [name]
    return list(dict.fromkeys(find_column(header.table, one, "by") for one in names))


def _other_terms(header: Header, column: int, rows: Rows) -> tuple[np.ndarray, str] | None:
    """The rows of terms other than the tested one, and why, if the tool or the table shows it."""
    labels, label = rows.labels[column], header.table.label(column)
    sizes = np.bincount(labels.codes, minlength=len(labels.names))
    present = [name for name, size in zip(labels.names, sizes, strict=True) if size]
    if usual := [name for name in header.tool.usual_groups if name in present]:
        by = option("by", header.table.names[column])
        reason = f"are of tests other than {usual[0]} (see {by})"
        return labels.codes != labels.names.index(usual[0]), reason
    if _names_the_rows(labels):
        is_covariate = sizes[labels.codes] >= max(_COVARIATE_SHARE * len(present), 5)
        return is_covariate, f"are covariates, whose {label} is in many models"
    return None


def _names_the_rows(labels: Labels) -> bool:
    """Whether there are many, and most occur once or twice, as when each is tested in its turn."""
    sizes = np.bincount(labels.codes)
    return bool(np.count_nonzero(sizes) >= 10 and np.median(sizes[sizes > 0]) <= 2)


def _further_groups(
    header: Header, rows: Rows, codes: np.ndarray, known: list[int], asked: list[int]
) -> list[int]:
    """The columns that divide the groups which the `codes` give."""
    found, certain = [], known + header.named(*_CONTRASTS) * header.tool.is_of_one_tool
    for column in [*known, *(c for c in rows.labels if c not in known + asked)]:
        labels = rows.labels[column]
        finer = _combined([Labels([], codes), labels], len(rows))
        if finer.max() == codes.max() or _names_the_rows(labels):
            continue
        if column in certain or rows.repeats(finer) < rows.repeats(codes) - len(rows) / 20:
            found.append(column)
            codes = finer
    return found


def _combined(labels: list[Labels], size: int) -> np.ndarray:
    """A number for each combination, in order of appearance."""
    codes = np.zeros(size, dtype=np.int64)
    for one in labels:
        codes = pd.factorize(codes * (int(one.codes.max()) + 1) + one.codes)[0]
    return codes


def _several_analyses(header: Header, rows: Rows, by: list[int], others: list[int]) -> Message:
    def name(column: int) -> str:
        found = header.table.names[column]
        is_unique = list(map(plain, header.table.names)).count(plain(found)) == 1
        return found if is_unique and "," not in found else str(column + 1)

    def first(column: int) -> str:
        return rows.labels[column].names[rows.labels[column].codes[0]]

    labels = rows.labels[others[0]]
    present = [labels.names[code] for code in np.unique(labels.codes)]
    return say.several_analyses(
        header.table.label(others[0]),
        listed(present),
        by=",".join(map(name, by + others)),
        only=[f"{name(column)}={first(column)}" for column in others],
    )
