"""Counts of effects, and what they rest on."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from nonnull.arrays import Floats, Integers
from nonnull.results.effects import Effect
from nonnull.results.messages import Account


@dataclass(frozen=True, eq=False)
class LowerBounds:
    """A lower bound on a count, at each threshold.

    Where `of_population` is true, it is the number expected among n rows from the population that
    these were drawn from. Elsewhere it is a count of these rows' own effects.
    """

    count: Integers
    of_population: np.ndarray

    @classmethod
    def of_these_rows(cls, count: Integers) -> "LowerBounds":
        return cls(count, np.zeros(count.size, dtype=bool))


@dataclass(frozen=True, eq=False)
class Counts:
    """How many of `n` effects are on one `side` of each threshold, under one confidence.

    For the side "absolute", `up` and `down` may split the count by direction. `fraction` and
    `upper` are the bounds before they were rounded to whole rows.
    """

    thresholds: Floats
    n: int
    side: str
    alpha: float
    simultaneous: bool
    lower: LowerBounds
    fraction: Floats
    upper: Floats | None = None
    upper_count: Integers | None = None
    up: LowerBounds | None = None
    down: LowerBounds | None = None

    @property
    def count(self) -> Integers:
        return self.lower.count

    @property
    def directions(self) -> dict[str, LowerBounds]:
        """Up, down and either; or nothing, if the count is not split."""
        if self.up is None or self.down is None:
            return {}
        return {"up": self.up, "down": self.down, "either": self.lower}

    @property
    def outwards(self) -> list[int]:
        """The indices of the distinct thresholds, from the mildest."""
        return np.unique(self._distances, return_index=True)[1].tolist()

    @property
    def from_zero(self) -> list[int]:
        """`outwards`, without the thresholds that fall short of 0, unless all do."""
        return [index for index in self.outwards if self._distances[index] >= 0] or self.outwards

    @property
    def mildest(self) -> int:
        """The index of the threshold that a finding leads with."""
        return self.from_zero[0]

    @property
    def _distances(self) -> Floats:
        return -self.thresholds if self.side == "below" else self.thresholds

    def to_frame(self) -> pd.DataFrame:
        columns = {"threshold": self.thresholds, "fraction": self.fraction, "count": self.count}
        upper = {} if self.upper is None else {"upper": self.upper, "upper_count": self.upper_count}
        return pd.DataFrame({**columns, **upper})

    def directions_frame(self) -> pd.DataFrame | None:
        if not self.directions:
            return None
        columns: dict[str, Any] = {name: one.count for name, one in self.directions.items()}
        if self.upper_count is not None:
            columns["either_at_most"] = self.upper_count
        return pd.DataFrame({"threshold": self.thresholds} | columns)


@dataclass(frozen=True)
class Terms:
    """What the rows and the thresholds are called. Without a `unit`, effects have no size.

    If effects are logarithms of ratios, `log_base` is their base.
    """

    rows_are: str
    unit: str | None
    log_base: float | None = None
    signed: bool = True


@dataclass(frozen=True)
class Basis:
    """What a count or a plan from a result table rests on.

    Attributes
    ----------
    rows, noise : "independent" or "correlated", and "exact" or "at_most".
    model, effect : the statistics' distribution, and what an effect is, as phrases.
    sharing_tool : the tool's name, if its rows are known to share samples.
    doubt : why no answer should be quoted, if none should.
    no_sizes : why the table gives no sizes, if it does not.
    approximate : why its sizes are only approximate, if they are.
    doubt_on_tails : why its few strongest rows may be false, if they may.
    """

    account: Account
    terms: Terms
    rows: str
    noise: str
    model: str
    effect: str
    sharing_tool: str | None
    doubt: str | None
    no_sizes: str | None
    approximate: str | None
    doubt_on_tails: str | None


@dataclass(frozen=True)
class TableResult:
    """The answer to one question about a table. `is_chosen` if the user gave the thresholds."""

    counts: Counts
    basis: Basis
    method: str
    is_chosen: bool


@dataclass(frozen=True)
class Spread:
    """The statistics' median, and the sigma that would give their median absolute deviation."""

    centre: float
    width: float
    stated: float

    @property
    def ratio(self) -> float:
        return self.width / self.stated


@dataclass(frozen=True, eq=False)
class Alternatives:
    """A table's counts under other assumptions, as `nonnull.Estimate` describes them."""

    if_independent: Integers | None
    if_correlated: Integers
    if_narrower: int | None
    sensitivity: pd.DataFrame
    spread: Spread | None


@dataclass(frozen=True, eq=False)
class MatrixResult:
    """The answer from a matrix.

    `estimates` has a row each for the low end of an interval, the best estimate and the high end.
    With too few samples for an exact permutation test, the counts `assume_gaussian` noise. The
    `unit` says what the `effect` is, even if it has no size.
    """

    counts: Counts
    estimates: Floats
    terms: Terms
    samples: int
    effect: Effect
    unit: str
    account: Account
    assume_gaussian: bool
    is_chosen: bool


@dataclass(frozen=True)
class ListCounts:
    """The top list at each threshold, and the counts in each named set, as the JSON has them."""

    top_lists: list[dict[str, Any]]
    sets: list[dict[str, Any]] | None
