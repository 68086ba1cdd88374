"""What each of a table's columns means, and how to find the one that is wanted."""

import difflib
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from nonnull.formats.base import Format
from nonnull.io.column_names import LABELS, condition_of, plain, role_of
from nonnull.io.table import Table
from nonnull.spelling import option, quoted

# Beyond the names by which a header is found.
_MORE_NAMES = {
    "estimate": "slope avglog2fc avglogfc logfoldchange logfoldchanges log2ratio logratio log10fc "
    "l2fc difference diff meandiff meandifference loghr logodds logoddsratio",
    "odds_ratio": "hr hazardratio riskratio relativerisk",
    "se": "slopese betase stderrs sem lfcstderr logfcse",
    "p": "rawp rawpvalue pvaluenominal nominalp pvalnominal pwald prf prchisq",
    "log_p": "log10p log10pvalue log10pval neglog10p neglog10pvalue neglog10pval mlog10p "
    "minuslog10p minuslog10pvalue negativelog10p negativelog10pvalue",
    "adjusted": "pvaladj pvalsadj padjust pvalueadj pvalueadjusted pfdr fdrp fdrpvalue bh qvalues "
    "bonferroni pbonferroni svalue",
    "chi_square": "chisq chi2 chisquare chisquared chisqstat",
    "f": "f fstat fvalue fstatistic ftest",
    "numerator_df": "df1 numdf numeratordf",
    "df": "df2 dendf denominatordf",
    "position": "pos bp position start end",
}
_MORE_ROLES = {name: role for role, names in _MORE_NAMES.items() for name in names.split()}
# As in `treated_z` and `z-score (day 7)`, but not `sumZ` or `sum_z`.
_NAMED_Z = re.compile(r"(?!(.*_)?(sum|abs|mean|avg|max|min)_)(.*_)?z(_?score)?s?(_.*)?")
_MOST_LISTED = 24
# Entrez ids run far past this, and the row numbers of a table of genes do not.
_MOST_ROW_NUMBER = 100_000
_FOLD_CHANGE = re.compile(
    r"(.*?[\W_])??(log2FoldChange|logFC|avg_log2FC|log2FC|logfoldchanges)([\W_].*)?", re.IGNORECASE
)


class Header:
    """A role and a condition for each column. Columns of one condition belong to one test.

    The roles that can be read are "estimate", "odds_ratio", "se", "z", "t", "stat" (either of
    those), "chi_square", "f", "df", "numerator_df", "p", "log_p" (a log10, of either sign), and
    "p_up" and "p_down" for one-sided tests. "name" names the rows, "adjusted" is a corrected
    p-value, and "other" is known to be none of these. A format's role may add a condition, after
    a space.
    """

    def __init__(self, table: Table, tool: Format) -> None:
        self.table, self.tool = table, tool
        meanings = [_meaning(name, tool) for name in table.names]
        self.roles = [role for role, _ in meanings]
        self.conditions = [condition for _, condition in meanings]
        self._tell_joined_tables_apart()

    def _tell_joined_tables_apart(self) -> None:
        """If several estimates are each followed by their own test, give each run a condition."""
        starts = [index for index in self.having("estimate") if not self.conditions[index]]
        parts = [
            range(start, end)
            for start, end in pairwise([*starts, len(self.roles)])
            if "p" in self.roles[start:end] and {"se", "t", "z"} & set(self.roles[start:end])
        ]
        if len(parts) > 1:
            for part in parts:
                for index in part:
                    self.conditions[index] = self.conditions[index] or f"part {part.start}"

    def having(self, *roles: str, beside: int | None = None) -> list[int]:
        """The columns with these roles. With `beside`, only those of that column's condition."""
        return [
            index
            for index, role in enumerate(self.roles)
            if role in roles
            and (beside is None or self.conditions[index] == self.conditions[beside])
        ]

    def filled(self, *roles: str, beside: int | None = None) -> list[int]:
        """As `having`, without the empty columns that only complete a standard header."""
        return [i for i in self.having(*roles, beside=beside) if self.table.has_numbers(i)]

    def named(self, *names: str) -> list[int]:
        """The first column of each name, of those that the table has."""
        found = (
            [i for i, name in enumerate(self.table.names) if _condition_in(name, one) is not None]
            for one in names
        )
        return [columns[0] for columns in found if columns]


def is_written_by(table: Table, tool: Format) -> bool:
    """Whether the table has the columns of this format, and passes its further test."""

    def has(pattern: str) -> bool:
        if "*" not in pattern:
            return plain(pattern) in table.plain_names
        return any(_condition_in(name, pattern) is not None for name in table.names)

    has_columns = any(all(map(has, names.split(", "))) for names in tool.known_by)
    return (has_columns or not tool.known_by) and tool.confirmed_by(table)


def usual_role(name: str) -> str | None:
    return _MORE_ROLES.get(plain(name)) or role_of(name)


def _meaning(name: str, tool: Format) -> tuple[str | None, str]:
    """A column's role and condition: as its tool defines them, or as its name suggests."""
    for pattern, meaning in tool.roles.items():
        if (condition := _condition_in(name, pattern)) is not None:
            role, _, stated = meaning.partition(" ")
            return role, stated or condition
    if usual := usual_role(name):
        return usual, condition_of(name)
    return ("z", plain(name)) if _NAMED_Z.fullmatch(_words(name)) else (None, "")


def _condition_in(name: str, pattern: str) -> str | None:
    """The part of a name that the pattern's * stands for, or None if the name does not fit."""
    if "*" not in pattern:
        return "" if plain(name) == plain(pattern) else None
    before, _, after = _words(pattern).partition("*")
    # R puts an X before a name that starts with a sign, and Perseus the column's type.
    found = re.fullmatch(f"(?:[xn]_)??{before}(.+){after}", _words(name))
    return found[1] if found else None


@lru_cache(maxsize=4096)
def _words(name: str) -> str:
    return re.sub(r"(?:[^\w*]|_)+", "_", name.casefold()).strip("_")


def find_column(table: Table, wanted: object, keyword: str) -> int:
    """Find the column that the user gave as the option `keyword`.

    It is sought by its name, then by that without case or punctuation, then by its position from 1.
    """
    name = str(wanted).strip()
    for form in (str, str.casefold, plain):
        found = [i for i, other in enumerate(table.names) if other and form(other) == form(name)]
        if len(found) == 1 and form(name):
            return found[0]
        if found and form(name):
            places = " or ".join(str(index + 1) for index in found)
            raise ValueError(
                f"several columns are called {quoted(name)}; give {option(keyword)} its position: "
                + places
            )
    if name.isdecimal() and 1 <= int(name) <= len(table.names):
        return int(name) - 1
    close = difflib.get_close_matches(name, table.names, n=1)
    advice = f"did you mean {quoted(close[0])}? " if close else ""
    raise ValueError(
        f"{option(keyword)}: no column is called {quoted(name)}; {advice}"
        f"the columns are {listed(table, range(len(table.names)))}"
    )


def _with_role(table: Table, role: str) -> list[int]:
    return [index for index, name in enumerate(table.names) if role_of(name) == role]


def value_columns(table: Table) -> list[int]:
    """The columns of numbers, other than labels and row numbers."""
    numeric = table.layout.numeric
    return [i for i in numeric if len(numeric) == 1 or not _is_label(table, i)] or numeric


def identifier_column(header: Header, used: set[int]) -> int | None:
    """The column that names the hypotheses, if one seems to."""
    if known := header.having("name"):
        return known[0]
    table = header.table
    others = [index for index in range(len(table.names)) if index not in used]
    texts = [index for index in others if index not in table.layout.numeric]
    row_names = [texts[0]] if texts and not table.names[texts[0]] else []
    named = _with_role(table, "identifier")
    for index in _with_role(table, "variant") + row_names + named + texts[:1]:
        cells = table.sample_texts(index)
        is_named = role_of(table.names[index]) in LABELS
        if index in others and (is_named or len(set(cells)) > max(len(cells) / 5, 4)):
            return index
    return None


def naming_column(header: Header, used: set[int]) -> int | None:
    """The `identifier_column`, or else a first column of distinct names that may be numbers."""
    if (identifier := identifier_column(header, used)) is not None:
        return identifier
    if 0 in used:
        return None
    table = header.table
    cells, heading = table.sample_texts(0), plain(table.names[0])
    if len(set(cells)) < len(cells):
        return None
    if 0 not in table.layout.numeric or "entrez" in heading or heading.endswith("id"):
        return 0
    are_whole = all(cell.isdecimal() for cell in cells)
    return 0 if not heading and are_whole and max(map(float, cells)) > _MOST_ROW_NUMBER else None


def _is_label(table: Table, index: int) -> bool:
    if role_of(table.names[index]) in LABELS:
        return True
    unnamed = plain(table.names[index]) in ("", "x", "unnamed0")
    return index == 0 and unnamed and bool((np.diff(table.sample_numbers(0)) == 1).all())


def listed(table: Table, columns: Iterable[int]) -> str:
    """Name some columns in a message, with the position of any whose name is repeated."""
    labels = []
    for index in columns:
        is_repeated = table.names[index] and table.names.count(table.names[index]) > 1
        labels.append(table.label(index) + (f" (number {index + 1})" if is_repeated else ""))
    more = f" and {len(labels) - _MOST_LISTED:,} more" if len(labels) > _MOST_LISTED else ""
    return ", ".join(labels[:_MOST_LISTED]) + more


@dataclass(frozen=True)
class Contrast:
    """One of several contrasts side by side, whose columns share a prefix or a suffix.

    `fold_changes` is one of its columns, and `names` has the name that the tool gave to each.
    """

    fold_changes: int
    names: dict[int, str]


def contrasts_in(table: Table) -> list[Contrast]:
    """The contrasts that stand side by side in a table, and have p-values of their own."""
    contrasts = []
    for index, name in enumerate(table.names):
        found = _FOLD_CHANGE.fullmatch(name)
        if not found or not (found[1] or found[3]):
            continue
        before, after = found[1] or "", found[3] or ""
        names = {
            column: other.removeprefix(before).removesuffix(after)
            for column, other in enumerate(table.names)
            if other.startswith(before) and other.endswith(after)
        }
        if "p" in map(usual_role, names.values()):
            contrasts.append(Contrast(index, names))
    return contrasts


@contextmanager
def seen_alone(table: Table, contrast: Contrast) -> Iterator[None]:
    """Within the block, the contrast's columns have the tool's own names, and no others do."""
    written, taken = table.names, set(map(plain, contrast.names.values()))
    table.name_columns(
        contrast.names.get(column, f"other {name}" if plain(name) in taken else name)
        for column, name in enumerate(written)
    )
    try:
        yield
    finally:
        table.name_columns(written)
