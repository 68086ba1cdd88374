"""Answer `nonnull plan` for a pilot's matrix."""

import math
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from nonnull import __version__
from nonnull.arrays import check_positive, check_probability, check_whole
from nonnull.matrices.comparison import Comparison
from nonnull.planning.choices import Design
from nonnull.planning.matrices.plans import USUAL_DESIGNS, MatrixPlan
from nonnull.planning.promises import MOST_REPLICATES
from nonnull.report.document import Document
from nonnull.report.plan import matrix_plan_document
from nonnull.report.record import record
from nonnull.report.wording import confidence, money

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True)
class MatrixRequest:
    """The arguments of `Comparison.plan`, and the questions to put to its result."""

    replicates: ArrayLike | None = None
    correction: str = "bonferroni"
    level: float = 0.05
    cost_per_sample: float = 1.0
    budget: float | None = None
    discoveries: int | None = None

    def __post_init__(self) -> None:
        check_probability(self.level, "--level")
        check_positive(self.cost_per_sample, "--cost-per-sample")
        if self.budget is not None:
            check_positive(self.budget, "--budget")
        if self.discoveries is not None:
            check_whole(self.discoveries, "--discoveries")


@dataclass(frozen=True, eq=False)
class PlanAnswer:
    pilot: Comparison
    request: MatrixRequest

    @cached_property
    def plan(self) -> MatrixPlan:
        request, designs = self.request, self.request.replicates
        if designs is None:
            groups = 1 if self.pilot.context()["control"] is None else 2
            affordable = (request.budget or 0) / (groups * request.cost_per_sample)
            most = min(math.floor(round(affordable, 9)), MOST_REPLICATES)
            designs = np.union1d(USUAL_DESIGNS, [most]) if most >= 2 else USUAL_DESIGNS
        return self.pilot.plan(
            designs,
            correction=request.correction,
            level=request.level,
            cost_per_sample=request.cost_per_sample,
        )

    @cached_property
    def choices(self) -> dict[str, Design | None]:
        finders = {"budget": self.plan.best_within, "discoveries": self.plan.cheapest_for}
        asked = {name: getattr(self.request, name) for name in finders}
        return {name: finders[name](value) for name, value in asked.items() if value}

    @cached_property
    def findings(self) -> list[str]:
        """Each can be quoted alone."""
        return self._findings(formal=True)

    def to_dict(self) -> dict[str, Any]:
        plan, request = self.plan, self.request
        choices = {name: design and asdict(design) for name, design in self.choices.items()}
        return record(
            "matrix_plan",
            {name: getattr(plan, name) for name in ("n", "groups", "alpha", "shown", "test")}
            | {str(name): column for name, column in plan.to_frame().to_dict("list").items()}
            | {name: getattr(request, name) for name in ("correction", "level", "cost_per_sample")}
            | {"can_project": plan.can_project.tolist()}
            | {"side": self.pilot.side, "choices": choices, "findings": self.findings}
            | self.pilot.context(),
        )

    def document(self) -> Document:
        return matrix_plan_document(self.to_dict(), self._findings(formal=False), self.plot)

    def plot(self, ax: "Axes") -> None:
        self.plan.plot(ax, budget=self.request.budget)

    def _findings(self, *, formal: bool) -> list[str]:
        plan = self.plan
        if not plan.shown:
            return [
                "The pilot supports no guarantee, and is too weak to project from: it cannot be "
                "told from one with no effects. Run a pilot with more samples."
            ]
        half = max(math.ceil(plan.discoveries.max() / 2), 1)
        asked = self.choices or {"": plan.cheapest_for(half)}
        return [self._finding(question, design, formal) for question, design in asked.items()]

    def _finding(self, question: str, design: Design | None, formal: bool) -> str:
        if design is None:
            return self._refusal(question)
        plan, request = self.plan, self.request
        opening = {
            "budget": f"Within a budget of {money(request.budget or 0)}",
            "discoveries": f"For {request.discoveries or 0:,} discoveries",
        }.get(question, "For example")
        promise = (
            f"{opening}: {design.replicates:,} samples{' a group' if plan.groups == 2 else ''}, at "
            f"a cost of {money(design.cost)}, will find at least {design.discoveries:,} true "
            f"discoveries with {confidence(plan.alpha)} confidence"
        )
        if not formal:
            return f"{promise}."
        i = plan.replicates.tolist().index(design.replicates)
        projection = "The pilot is too weak to project how many more it will find"
        if plan.can_project[i]:
            projection = f"The projection, which is no guarantee, is {plan.projected[i]:,}"
        return (
            f"{promise}, by {plan.test} (nonnull {__version__}, for any correlation between "
            f"features, assuming Gaussian noise). {projection} (90% interval "
            f"{plan.projected_low[i]:,} to {plan.projected_high[i]:,})."
        )

    def _refusal(self, question: str) -> str:
        plan, request = self.plan, self.request
        if (least := plan.cheapest_for(1)) is None:
            advice = "Go by the projection, or run" if plan.can_project.any() else "Run"
            return (
                f"The pilot shows at least {plan.shown:,} effects, but none so clearly that these "
                f"designs are sure to find it. {advice} a larger pilot."
            )
        if question == "discoveries":
            return (
                f"No design guarantees {request.discoveries:,} discoveries: the most is "
                f"{plan.discoveries.max():,}. Ask for fewer, or run a larger pilot."
            )
        return (
            f"No design within {money(request.budget or 0)} guarantees a discovery. The cheapest "
            f"that does costs {money(least.cost)}."
        )
