"""What each of a table's columns means."""

import re
from functools import lru_cache
from itertools import pairwise

from nonnull.formats.base import Format
from nonnull.io.column_names import condition_of, plain, role_of
from nonnull.io.table import Table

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
        """Where each of several estimates is followed by its own test, those are a condition."""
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
        """With `beside`, only those of the same condition as that column."""
        return [
            index
            for index, role in enumerate(self.roles)
            if role in roles
            and (beside is None or self.conditions[index] == self.conditions[beside])
        ]

    def filled(self, *roles: str, beside: int | None = None) -> list[int]:
        """Those of them that hold numbers, and are not there only to complete a standard header."""
        return [i for i in self.having(*roles, beside=beside) if self.table.has_numbers(i)]

    def named(self, *names: str) -> list[int]:
        """The first column of each name, of those that the table has."""
        found = (
            [i for i, name in enumerate(self.table.names) if _condition_in(name, one) is not None]
            for one in names
        )
        return [columns[0] for columns in found if columns]


def is_written_by(table: Table, tool: Format) -> bool:
    def has(pattern: str) -> bool:
        if "*" not in pattern:
            return plain(pattern) in table.plain_names
        return any(_condition_in(name, pattern) is not None for name in table.names)

    has_columns = any(all(map(has, names.split(", "))) for names in tool.known_by)
    return (has_columns or not tool.known_by) and tool.confirmed_by(table)


def usual_role(name: str) -> str | None:
    return _MORE_ROLES.get(plain(name)) or role_of(name)


def _meaning(name: str, tool: Format) -> tuple[str | None, str]:
    for pattern, meaning in tool.roles.items():
        if (condition := _condition_in(name, pattern)) is not None:
            role, _, stated = meaning.partition(" ")
            return role, stated or condition
    if usual := usual_role(name):
        return usual, condition_of(name)
    return ("z", plain(name)) if _NAMED_Z.fullmatch(_words(name)) else (None, "")


def _condition_in(name: str, pattern: str) -> str | None:
    """What * stands for, or None if the name does not fit."""
    if "*" not in pattern:
        return "" if plain(name) == plain(pattern) else None
    before, _, after = _words(pattern).partition("*")
    # R puts an X before a name that starts with a sign, and Perseus the column's type.
    found = re.fullmatch(f"(?:[xn]_)??{before}(.+){after}", _words(name))
    return found[1] if found else None


@lru_cache(maxsize=4096)
def _words(name: str) -> str:
    return re.sub(r"(?:[^\w*]|_)+", "_", name.casefold()).strip("_")
