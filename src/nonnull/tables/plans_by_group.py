"""A plan for each group of a table's rows, such as each cluster or contrast."""

from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from nonnull.errors import naming_errors
from nonnull.formats.options import TableOptions
from nonnull.io.opening import name_of
from nonnull.report.document import Document
from nonnull.report.plans_by_group import add_each_group, groups_document
from nonnull.report.record import record
from nonnull.report.wording import confidence
from nonnull.tables.loading import load_groups
from nonnull.tables.plan import TablePlan, plan_dataset
from nonnull.tables.plan_request import Request

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class GroupPlans:
    """Each of the `plans` has an equal share of `alpha`, so that all of them hold together."""

    by: str
    alpha: float
    plans: dict[str, TablePlan]

    @property
    def finding(self) -> str:
        promising = [plan for plan in self.plans.values() if plan.most]
        if not promising:
            return f"The pilot supports no guarantee for any value of {self.by!r}."
        caveats = dict.fromkeys(caveat for plan in promising for caveat in plan.caveats)
        found = (
            f"A follow-up is sure of true discoveries for {len(promising):,} of the "
            f"{len(self.plans):,} values of {self.by!r}. The {confidence(self.alpha)} confidence "
            "is joint: it covers all of their promises at once. Each is budgeted, and tested, on "
            "its own."
        )
        return " ".join([found, *caveats])

    @property
    def findings(self) -> list[str]:
        return [self.finding]

    def to_frame(self, *, projections: bool = True) -> pd.DataFrame:
        """Each group's designs, after a column that names it."""
        frames = {name: plan.to_frame(projections=projections) for name, plan in self.plans.items()}
        return pd.concat(frames, names=["group"]).reset_index("group").reset_index(drop=True)

    def to_dict(self) -> dict[str, Any]:
        groups = {name: plan.to_dict() for name, plan in self.plans.items()}
        about = {"by": self.by, "alpha": self.alpha, "joint": True, "finding": self.finding}
        warnings = [f"{name}: {said}" for name, one in groups.items() for said in one["warnings"]]
        return record("plans_by_group", about | {"warnings": warnings, "groups": groups})

    def plot(self, ax: "Axes") -> None:
        from nonnull.report.plots.plans import plot_plans_by_group

        plot_plans_by_group(self.to_frame(projections=False), self.by, ax)

    def document(self, *, full: bool = True) -> Document:
        """The plans as people read them. Unless `full`, only what the short text shows."""
        plans, first = self.plans.items(), next(iter(self.plans.values()))
        records = {name: plan.outline() for name, plan in plans}
        for name, plan in plans:
            if plan.dataset.doubt:
                records[name]["warnings"] = [*plan.findings, *records[name]["warnings"]]
        answers = {
            first.wording.opening(question): self._answers(question) for question in first.answers
        }
        notes = max((plan.notes for _, plan in plans), key=len)
        document = groups_document(self.by, self.finding, records, answers, notes)
        if full:
            designs = {
                name: plan.to_frame(projections=False).iloc[plan.worth_showing()]
                for name, plan in plans
                if plan.most
            }
            add_each_group(document, self.by, records, designs, self.plot)
        return document

    def _answers(self, question: str) -> pd.DataFrame:
        """A row for each group, with the largest promises first."""
        rows = []
        for name, plan in self.plans.items():
            row: dict[str, Any] = {"group": name, "rows": plan.plan.n, "discoveries": 0}
            if design := plan.answers[question]:
                sizes = plan.plan.follow_up.sizes(design.replicates)
                row |= asdict(design) | {"larger_group": sizes[-1]}
            rows.append(row | {"most": plan.most})
        return pd.DataFrame(sorted(rows, key=lambda row: -row["discoveries"]), dtype=object)


def plan_groups(table: Any, options: TableOptions, request: Request) -> GroupPlans:
    assert options.by is not None
    if request.total is not None:
        raise ValueError(
            "--total is for one set of hypotheses; in place of --by, choose one with "
            "--only NAME=VALUE"
        )
    datasets, plans = load_groups(table, options, request.alpha, request.rows), {}
    of_each = replace(request, alpha=request.alpha / len(datasets))
    for name, dataset in datasets.items():
        with naming_errors(name_of(table)):
            try:
                plans[name] = plan_dataset(dataset, of_each)
            except ValueError as error:
                raise type(error)(f"for {options.by}={name}, {error}") from None
    return GroupPlans(options.by, request.alpha, plans)
