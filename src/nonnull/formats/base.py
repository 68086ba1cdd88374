"""What is known about the tables that one tool writes."""

from collections.abc import Callable
from dataclasses import dataclass

from nonnull.io.table import Table


@dataclass(frozen=True, kw_only=True)
class Format:
    """The defaults are for a table from no known tool.

    Attributes
    ----------
    name : the tool, as users call it.
    matches : whether the tool wrote this table.
    estimates : the plain name of a column of estimates that has no standard errors beside it.
    compares_groups : whether its tables usually compare two groups.
    other_test : what its p-values may come from, if not from estimate / standard error.
    warning : for every table of this tool.
    """

    name: str | None = None
    matches: Callable[[Table], bool] = lambda table: True
    estimates: str | None = None
    compares_groups: bool = False
    other_test: str = "a different test"
    warning: str | None = None
