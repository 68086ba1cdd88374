"""What a plan answers, for a table and for a matrix alike."""

import math
from dataclasses import dataclass

import pandas as pd

from nonnull.results.counts import Basis, MatrixResult


@dataclass(frozen=True)
class Design:
    """One size of follow-up.

    Attributes
    ----------
    replicates : int
        The replicates of each hypothesis, in each group.
    cost : float
        What they cost.
    discoveries : int
        The true discoveries that are promised.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> x = np.random.default_rng(0).normal([0] * 1800 + [3] * 200)
    >>> nonnull.plan(x, replicates=[2, 8]).cheapest_for(50).replicates
    2
    """

    replicates: int
    cost: float
    discoveries: int


@dataclass(frozen=True)
class Choice:
    """The design that meets a `question`, if one does.

    That is "budget", "discoveries" or "top", with the amount that was `asked`; or it is "example".
    """

    question: str
    asked: float
    design: Design | None


@dataclass(frozen=True)
class PlanAnswer:
    """The `choices` for what was asked, and an `example` of a design that gets most of the way.

    `most` is the largest promise, and `cheapest` the least design that promises anything.
    """

    choices: tuple[Choice, ...]
    example: Design | None = None
    most: int = 0
    cheapest: Design | None = None

    @property
    def shown(self) -> tuple[Choice, ...]:
        return self.choices or (Choice("example", 0, self.example),)

    @property
    def focus(self) -> Design | None:
        """The first design that meets a question, or else the example."""
        return next((choice.design for choice in self.choices if choice.design), self.example)


@dataclass(frozen=True)
class Settings:
    """How a table's follow-up is run and paid for. The fields are keys of the JSON.

    If it `costs_one_of_two_groups`, the table compares two, but nothing said to pay for both.
    """

    n: int
    total: int
    alpha: float
    method: str
    side: str
    correction: str
    level: float
    cost_per_replicate: float
    pilot_replicates: int | list[int]
    groups: int
    null: float
    ratio: float
    paired: bool
    covariates: int
    costs_one_of_two_groups: bool

    @property
    def has_unequal_groups(self) -> bool:
        return isinstance(self.pilot_replicates, list) or self.ratio != 1

    def larger_group(self, replicates: int) -> int:
        return larger_group(replicates, self.ratio)


@dataclass(frozen=True)
class TablePlanResult:
    """A plan from a table.

    `advice` says what would be needed, if nothing is guaranteed. `pilot_note` says how the table's
    degrees of freedom were explained. Effects are `ranked_by_score` if a plan knows them only
    relative to their standard errors.
    """

    answer: PlanAnswer
    settings: Settings
    basis: Basis
    advice: str | None
    pilot_note: str | None
    ranked_by_score: bool


@dataclass(frozen=True, eq=False)
class MatrixPlanResult:
    """A plan from a matrix. `designs` has a row for each, and the rest is as in `MatrixPlan`."""

    answer: PlanAnswer
    designs: pd.DataFrame
    pilot: MatrixResult
    n: int
    groups: int
    alpha: float
    shown: int
    test: str


def larger_group(replicates: int, ratio: float) -> int:
    """The size of a group that has `ratio` times as many, rounded up."""
    return math.ceil(round(ratio * replicates, 9))
