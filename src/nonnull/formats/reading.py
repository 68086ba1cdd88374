"""What a table was found to hold."""

from dataclasses import dataclass, field

from nonnull.formats.base import Format
from nonnull.formats.header import Header

# The families that are read as p-values, and the role of a column of each.
TEST_ROLES = {"p": "p", "log10p": "log_p", "chi2": "chi_square", "f": "f"}


@dataclass(frozen=True)
class Reading:
    """The column for each role.

    Attributes
    ----------
    columns : those that a row needs. "value", and some of "se", "ratio" (the value over its
        standard error), "p" and "f" (which give that), "down" (the p-value for that direction),
        "size" (trials or exposure), "df", "numerator_df" and "frequency"; or the replicates.
    kind : what the values are, as a role of `Header`.
    assumed : whether neither the user nor a column gave the noise.
    p_columns : those that only check the noise and the filtering.
    extra_columns : the format's, by name; "level"; and for p-values, the estimates "beside" them
        and the "sign" that gives their direction.
    """

    header: Header
    family: str
    columns: dict[str, int]
    kind: str | None = None
    assumed: bool = False
    p_columns: dict[str, int] = field(default_factory=dict)
    extra_columns: dict[str, int] = field(default_factory=dict)

    @property
    def format(self) -> Format:
        return self.header.tool

    @property
    def odds_ratios(self) -> bool:
        return self.kind == "odds_ratio" and self.family in ("gaussian", "t")

    def label(self, role: str) -> str:
        return self.header.table.label((self.columns | self.p_columns | self.extra_columns)[role])
