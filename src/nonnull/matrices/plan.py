"""Answer `nonnull plan` for a pilot's matrix."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from nonnull.matrices.comparison import Comparison
from nonnull.planning.matrices.plans import USUAL_DESIGNS, MatrixPlan
from nonnull.planning.promises import MOST_REPLICATES
from nonnull.planning.request import Request, answer
from nonnull.report import plans as report
from nonnull.report import record
from nonnull.report.document import Document
from nonnull.results.plans import MatrixPlanResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FOLLOW_UP = ("correction", "level", "cost_per_sample")
_OF_THE_PLAN = ("n", "groups", "alpha", "shown", "test")


def plan_matrix(pilot: Comparison, request: Request) -> "PlannedMatrix":
    follow_up = {name: getattr(request, name) for name in _FOLLOW_UP}
    plan = pilot.plan(_designs(pilot, request), **follow_up)
    result = MatrixPlanResult(
        answer=answer(plan, request, example_share=0.5),
        designs=plan.to_frame().assign(can_project=plan.can_project),
        account=pilot.account,
        **{name: getattr(plan, name) for name in _OF_THE_PLAN},
    )
    return PlannedMatrix(result, request, pilot, plan)


def _designs(pilot: Comparison, request: Request) -> ArrayLike:
    """By default the usual ones, and the largest that the budget pays for."""
    if request.replicates is not None:
        return request.replicates
    groups = pilot.plan().groups
    affordable = (request.budget or 0) / (groups * request.cost_per_sample)
    most = min(math.floor(round(affordable, 9)), MOST_REPLICATES)
    return np.union1d(USUAL_DESIGNS, [most]) if most >= 2 else USUAL_DESIGNS


@dataclass(frozen=True, eq=False)
class PlannedMatrix:
    result: MatrixPlanResult
    request: Request
    pilot: Comparison
    plan: MatrixPlan

    @property
    def findings(self) -> list[str]:
        return report.matrix_findings(self.result, formal=True)

    def to_frame(self) -> pd.DataFrame:
        return self.plan.to_frame()

    def to_dict(self) -> dict[str, Any]:
        keys = {
            **{name: getattr(self.result, name) for name in _OF_THE_PLAN},
            **{name: getattr(self.request, name) for name in _FOLLOW_UP},
            "side": self.pilot.side,
            **record.plan_keys(self.result.designs, self.result.answer, self.findings),
        }
        return record.record("matrix_plan", keys | self.pilot.context)

    def plot(self, ax: "Axes") -> None:
        self.plan.plot(ax, budget=self.request.budget)

    def document(self, *, full: bool = True) -> Document:
        return report.matrix_document(self.result, self.plot)
