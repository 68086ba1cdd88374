"""Answer `nonnull plan` for a pilot's matrix."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from nonnull.matrices.comparison import Comparison
from nonnull.matrices.comparisons import ComparisonsByGroup
from nonnull.planning.matrices.plans import MatrixPlan
from nonnull.planning.promises import MOST_REPLICATES
from nonnull.planning.request import Request, answer
from nonnull.report import matrix_plans as report
from nonnull.report import record
from nonnull.report.document import Document
from nonnull.results.by_group import ByGroup, for_each, stacked
from nonnull.results.messages import Kind
from nonnull.results.plans import MatrixPlanResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FOLLOW_UP = ("correction", "level", "cost_per_sample")
_OF_THE_PLAN = ("n", "groups", "alpha", "shown", "test")


def plan_matrix(
    pilot: Comparison | ComparisonsByGroup, request: Request
) -> "PlannedMatrix | PlannedComparisons":
    if isinstance(pilot, Comparison):
        return _plan_one(pilot, request)
    planned = for_each(pilot, lambda one: _plan_one(one, request))
    return PlannedComparisons(pilot.by, pilot.alpha, planned.groups, pilot.left_out)


def _plan_one(pilot: Comparison, request: Request) -> "PlannedMatrix":
    follow_up = {name: getattr(request, name) for name in _FOLLOW_UP}
    plan = pilot.plan(_designs(pilot, request), **follow_up)
    result = MatrixPlanResult(
        answer=answer(plan, request, example_share=0.5),
        designs=plan.to_frame().assign(can_project=plan.can_project),
        pilot=pilot.result,
        **{name: getattr(plan, name) for name in _OF_THE_PLAN},
    )
    return PlannedMatrix(result, request, pilot, plan)


def _designs(pilot: Comparison, request: Request) -> ArrayLike:
    """By default the usual ones, and the largest that the budget pays for."""
    if request.replicates is not None:
        return request.replicates
    usual = pilot.plan()
    affordable = (request.budget or 0) / (usual.groups * request.cost_per_sample)
    most = min(math.floor(round(affordable, 9)), MOST_REPLICATES)
    return np.union1d(usual.replicates, [most]) if most >= 2 else usual.replicates


@dataclass(frozen=True, eq=False)
class PlannedMatrix:
    result: MatrixPlanResult
    request: Request
    pilot: Comparison
    plan: MatrixPlan

    @property
    def findings(self) -> list[str]:
        return report.findings(self.result, formal=True)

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
        return report.plan_document(self.result, self.plot)


@dataclass(frozen=True, eq=False, repr=False)
class PlannedComparisons(ByGroup[PlannedMatrix]):
    left_out: Mapping[str, str]

    @property
    def findings(self) -> list[str]:
        return [self._worded.finding()]

    def to_frame(self) -> pd.DataFrame:
        return stacked({name: one.to_frame() for name, one in self.items()})

    def to_dict(self) -> dict[str, Any]:
        said = self.findings[0], self._worded.warnings(Kind.WARNING, Kind.REMARK)
        keys = record.by_group_record("matrix_plans_by_group", self, PlannedMatrix.to_dict, *said)
        return keys | {"left_out": dict(self.left_out)}

    def plot(self, ax: "Axes") -> None:
        from nonnull.report.plots.plans import plot_plans_by_group

        plot_plans_by_group(self.to_frame(), self.by, ax)

    def document(self, *, full: bool = True) -> Document:
        return self._worded.document(self.plot)

    @property
    def _worded(self) -> report.GroupPlans:
        results = {name: one.result for name, one in self.items()}
        return report.GroupPlans(ByGroup(self.by, self.alpha, results), self.left_out)
