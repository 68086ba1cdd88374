"""What a user can say about a table. The command's flags and the config's keys have these names."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from numbers import Integral
from typing import Any

from nonnull.arrays import check_choice, check_flag, check_positive
from nonnull.families import Family
from nonnull.spelling import option

FAMILY_NAMES = ("gaussian", "t", "poisson", "binomial", "p", "log10p", "chi2", "f")
# The families that each option means something to.
_APPLIES = {
    "se": ("gaussian", "t"),
    "sigma": ("gaussian", "t"),
    "replicate_columns": ("gaussian", "t"),
    "df": ("t", "chi2", "f"),
    "numerator_df": ("f",),
    "trials": ("binomial",),
    "exposure": ("poisson",),
}


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """See docs/command.md for each. `own_family` is a user's, which has no name to give."""

    column: str | None = None
    family: str | None = None
    se: str | None = None
    sigma: float | str | None = None
    df: float | None = None
    trials: int | str | None = None
    exposure: str | None = None
    frequency: str | None = None
    replicate_columns: Sequence[str] = ()
    scale: str | None = None
    exclude: Sequence[str] = ()
    only: Sequence[str] = ()
    by: str | None = None
    numerator_df: float | None = None
    drop_invalid: bool = False
    sheet: str | None = None
    decimal: str | None = None
    skip: int = 0
    own_family: Family | None = None

    def __post_init__(self) -> None:
        choices = {"family": FAMILY_NAMES, "scale": ("effect", "z"), "decimal": (".", ",")}
        for name, allowed in choices.items():
            if getattr(self, name) is not None:
                check_choice(getattr(self, name), name, allowed)
        for name in ("replicate_columns", "exclude", "only"):
            if isinstance(getattr(self, name), str):
                object.__setattr__(self, name, [getattr(self, name)])
        if self.sigma not in (None, "auto"):
            check_positive(self.sigma, "sigma")  # type: ignore[arg-type]
        for name in ("df", "numerator_df"):
            if getattr(self, name) is not None:
                check_positive(getattr(self, name), name)
        check_flag(self.drop_invalid, "drop_invalid")
        if not isinstance(self.skip, Integral) or self.skip < 0:
            raise ValueError(f"skip must be a whole number of lines, got {self.skip!r}")
        for name, example in ("exclude", "type=control"), ("only", "term=treatment"):
            if any("=" not in rule for rule in getattr(self, name)):
                raise ValueError(
                    f"{option(name)} takes COLUMN=VALUE, as in {option(name, example)}"
                )
        if self.replicate_columns and (self.column or self.se or self.df or self.frequency):
            raise ValueError(
                f"{option('replicate_columns')} replaces {option('column')}, {option('se')}, "
                f"{option('df')} and {option('frequency')}"
            )
        if len(self.replicate_columns) == 1:
            raise ValueError(
                f"{option('replicate_columns')} needs two columns or more; for one, use "
                f"{option('column')} and {option('sigma')}"
            )
        family = self.stated_family
        for name, families in _APPLIES.items():
            if family and family not in families and getattr(self, name):
                raise ValueError(
                    f"{option(name)} does not apply to the {family} family; leave one out"
                )

    @property
    def stated_family(self) -> str | None:
        implied = {
            "f": self.numerator_df,
            "t": self.df,
            "binomial": self.trials,
            "poisson": self.exposure,
        }
        return self.family or next((k for k, v in implied.items() if v is not None), None)


def split_options(options: dict[str, Any]) -> tuple[TableOptions, dict[str, Any]]:
    """Those that are about the table, and the rest."""
    names = {field.name for field in fields(TableOptions)}
    rest = {name: value for name, value in options.items() if name not in names}
    return TableOptions(**{name: options[name] for name in names & set(options)}), rest
