"""MAGeCK's gene summary, whose columns are named as in `treated|z`."""

from nonnull.formats.base import Format
from nonnull.io.column_names import role_of
from nonnull.io.table import Table


def _matches(table: Table) -> bool:
    has_conditions = any("|" in name and role_of(name) for name in table.names)
    return has_conditions and bool(table.plain_names & {"sgrna", "num"})


MAGECK = Format(name="MAGeCK", matches=_matches, shares_samples=True)
