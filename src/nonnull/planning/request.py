"""What is asked of a plan, and the designs that answer it, for tables and matrices alike."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nonnull.arrays import (
    check_choice,
    check_positive,
    check_probability,
    check_whole,
)
from nonnull.bounds.simes import ROWS
from nonnull.planning.arguments import check_ratio, checked_pilot
from nonnull.planning.sizes import Sizes
from nonnull.results.plans import Choice, Design, PlanAnswer
from nonnull.spelling import option


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options of `nonnull plan` that are not about reading the pilot."""

    # The questions.
    budget: float | None = None
    discoveries: int | None = None
    top: int | None = None
    # Any follow-up.
    replicates: ArrayLike | None = None
    correction: str = "bonferroni"
    level: float = 0.05
    # A matrix's follow-up.
    cost_per_sample: float = 1.0
    # What a table does not say of its pilot, and the arguments of `nonnull.plan`.
    pilot_replicates: Sizes | None = None
    trust_pilot_size: bool = False
    paired: bool = False
    ratio: float = 1.0
    alpha: float = 0.05
    side: str = "above"
    null: float | None = None
    groups: int | None = None
    total: int | None = None
    cost_per_replicate: float = 1.0
    method: str = "sharp"
    noise: str = "auto"
    rows: str = "auto"

    def __post_init__(self) -> None:
        check_choice(self.noise, "noise", ("auto", "exact", "at_most"))
        check_choice(self.rows, "rows", ROWS)
        checks = (
            (check_probability, ("alpha", "level")),
            (check_ratio, ("ratio",)),
            (checked_pilot, ("pilot_replicates",)),
            (check_whole, ("total", "discoveries", "top")),
            (check_positive, ("budget", "cost_per_replicate", "cost_per_sample")),
        )
        for check, names in checks:
            for name in names:
                if getattr(self, name) is not None:
                    check(getattr(self, name), option(name))

    @property
    def questions(self) -> dict[str, float]:
        asked = {"budget": self.budget, "discoveries": self.discoveries, "top": self.top}
        return {question: amount for question, amount in asked.items() if amount}


class Designs:
    """For a plan that has `replicates`, `cost` and `discoveries` for each design."""

    def best_within(self: Any, budget: float) -> Design | None:
        """Find the design that promises the most within a budget.

        Parameters
        ----------
        budget : float
            The most that the follow-up may cost.

        Returns
        -------
        Design or None
            The cheapest with that promise, with its `replicates`, `cost` and `discoveries`. None
            if no design within the budget promises anything.
        """
        check_positive(budget, "budget")
        most = self.discoveries[self.cost <= budget].max(initial=0)
        return self.cheapest_for(int(most)) if most else None

    def cheapest_for(self: Any, discoveries: int) -> Design | None:
        """Find the cheapest design that promises a number of discoveries.

        Parameters
        ----------
        discoveries : int
            The true discoveries that are wanted.

        Returns
        -------
        Design or None
            Its `replicates`, `cost` and `discoveries`. None if no design promises so many.
        """
        check_whole(discoveries, "discoveries")
        enough = np.flatnonzero(self.discoveries >= discoveries)
        if not enough.size:
            return None
        i = enough[self.replicates[enough].argmin()]
        return Design(int(self.replicates[i]), float(self.cost[i]), int(self.discoveries[i]))


def answer(plan: Any, request: Request, *, example_share: float) -> PlanAnswer:
    """From a `Plan` or a `MatrixPlan`.

    The example is the cheapest design that promises this share of the most.
    """
    finders = {"budget": "best_within", "discoveries": "cheapest_for", "top": "for_top"}
    choices = tuple(
        Choice(question, amount, getattr(plan, finders[question])(amount))
        for question, amount in request.questions.items()
    )
    most = int(plan.discoveries.max())
    example = plan.cheapest_for(max(math.ceil(example_share * most), 1))
    return PlanAnswer(choices, example, most, plan.cheapest_for(1))


def no_answer(request: Request) -> PlanAnswer:
    """For a pilot that cannot be trusted."""
    asked = request.questions.items()
    return PlanAnswer(tuple(Choice(question, amount, None) for question, amount in asked))
