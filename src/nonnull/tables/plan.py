"""Answer `nonnull plan` for a pilot's table, or for each of its groups."""

import math
from dataclasses import asdict, dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from nonnull.errors import naming_errors
from nonnull.families import Gaussian
from nonnull.formats.options import TableOptions
from nonnull.planning.plans import Plan
from nonnull.planning.request import Request, answer, no_answer
from nonnull.planning.sequential import WORTHWHILE_SAVING
from nonnull.report import by_group, record
from nonnull.report import plans as report
from nonnull.report import table_messages as say
from nonnull.report.document import Document
from nonnull.report.tables import which_to_believe
from nonnull.results.by_group import ByGroup, for_each, stacked
from nonnull.results.messages import Kind
from nonnull.results.plans import Settings, TablePlanResult
from nonnull.spelling import option
from nonnull.tables.dataset import STANDARD_ERRORS, Dataset, Solved, solve
from nonnull.tables.loading import load
from nonnull.tables.models.estimates import Estimates
from nonnull.tables.pilot import heavier_tails, pilot_of, plan_from
from nonnull.tables.pilot_design import PilotDesign

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Of designs, less two for each finding, so that the short text fits one screen.
_MOST_ROWS = 10


def plan_table(
    table: Any, options: TableOptions, request: Request
) -> "PlannedTable | PlannedGroups":
    if options.by is not None and request.total is not None:
        raise ValueError(
            f"{option('total')} is for one set of hypotheses; in place of {option('by')}, choose "
            f"one with {option('only', 'NAME=VALUE')}"
        )
    loaded = load(table, options, request.alpha, request.rows)
    if isinstance(loaded, Dataset):
        return _planned(loaded, request)
    return PlannedGroups(
        loaded.by, loaded.alpha, for_each(loaded, partial(_planned, request=request))
    )


def _planned(dataset: Dataset, request: Request) -> "PlannedTable":
    request = replace(request, alpha=dataset.share)
    with naming_errors(dataset.subject):
        pilot = pilot_of(dataset, request)
    solved = solve(dataset, request.noise, partial(plan_from, request=request, pilot=pilot))
    dataset, plan = solved.dataset, solved.found
    notes = [one for one in pilot.messages if one.kind is Kind.ASSUMPTION]
    later = list(notes)
    if tails := heavier_tails(dataset.with_rows("correlated"), pilot):
        later.insert(0, say.pilot_has_heavier_tails(dataset.format.name, tails.df))
    is_gaussian = isinstance(dataset.model.family, Gaussian)
    if dataset.options.replicate_columns and dataset.relaxed and is_gaussian:
        later.append(say.pilot_sigma_is_a_limit())
    doubts = [one for one in pilot.messages if one not in notes]
    result = TablePlanResult(
        answer=no_answer(request) if dataset.doubt else answer(plan, request, example_share=0.8),
        settings=_settings(dataset, request, pilot, plan),
        basis=dataset.with_messages(doubts, later).basis(),
        advice=None if dataset.doubt else plan.advice,
        pilot_note=notes[0].text if notes else None,
        ranked_by_score=isinstance(dataset.model, Estimates) or _is_in_standard_errors(dataset),
    )
    return PlannedTable(result, request, solved)


def _is_in_standard_errors(dataset: Dataset) -> bool:
    return dataset.chosen.unit is STANDARD_ERRORS or dataset.options.scale == "z"


def _settings(dataset: Dataset, request: Request, pilot: PilotDesign, plan: Plan) -> Settings:
    asked = "alpha", "method", "side", "correction", "level", "cost_per_replicate"
    of_follow_up = "groups", "null", "ratio", "paired", "covariates"
    is_unsaid = plan.groups == 1 and request.groups is None
    return Settings(
        n=plan.n,
        total=plan.total,
        pilot_replicates=pilot.sizes[0] if pilot.is_equal else list(pilot.sizes),
        costs_one_of_two_groups=is_unsaid and dataset.format.compares_groups,
        **{name: getattr(request, name) for name in asked},
        **{name: getattr(plan.follow_up, name) for name in of_follow_up},
    )


@dataclass(frozen=True, eq=False)
class PlannedTable:
    """`result` is known at once. Projections, and the other rows' plan, wait until wanted."""

    result: TablePlanResult
    request: Request
    solved: Solved[Plan]

    @property
    def plan(self) -> Plan:
        return self.solved.found

    @property
    def findings(self) -> list[str]:
        return report.table_findings(self.result, formal=True)

    def to_frame(self, *, projections: bool = True) -> pd.DataFrame:
        """The plan's, with nothing found if the table is in doubt."""
        table = self.plan.to_frame(projections=projections)
        if self.result.basis.doubt:
            table[table.columns.difference(["replicates", "larger_group", "cost"])] = 0
        return table

    def to_dict(self) -> dict[str, Any]:
        result = self.result
        keys = {
            **asdict(result.settings),
            "paper_rule": None,
            **record.plan_keys(self.to_frame(), result.answer, self.findings),
            **{f"discoveries_if_{rows}": counts for rows, counts in self._promises.items()},
            "which_to_believe": self._which_to_believe(),
            "sequential": self._sequential(),
            "caveats": report.caveats(result),
            **record.basis_keys(result.basis),
        }
        return record.record("plan", keys)

    def plot(self, ax: "Axes") -> None:
        from nonnull.report.plots.plans import plot_plan_with_budget

        plot_plan_with_budget(
            self._side_by_side(), self.request.budget, self.result.basis.doubt, ax
        )

    def document(self, *, full: bool = True) -> Document:
        """Unless it is `full`, it has only what the short text shows."""
        result, account = self.result, self.result.basis.account
        document = report.table_document(result, self._few_designs())
        if full and not result.basis.doubt:
            designs = self._side_by_side().iloc[self.worth_showing()]
            report.add_all_designs(document, result, designs, self._which_to_believe(), self.plot)
            if sequential := self._sequential():
                report.add_sequential(document, sequential, WORTHWHILE_SAVING)
        assumed = [*account.assumptions, *report.assumed_of_follow_up(result.settings)]
        document.add_context(account.read, assumed)
        document.add_figure(self.solved.dataset.plot, "The pilot.")
        return document

    def worth_showing(self, most: int | None = None) -> np.ndarray:
        """Doublings up to where the promise stops growing, and the designs that were chosen.

        Past the `most` rows, those furthest from the design in focus are left out.
        """
        replicates, promised = self.plan.replicates, self.plan.discoveries
        if self.request.replicates is not None:
            return np.arange(replicates.size)
        steps = replicates // replicates.min()
        doubling = (steps & (steps - 1) == 0) & (replicates % replicates.min() == 0)
        plateau = replicates[promised == promised.max()].min() if promised.any() else 0
        designs = [self.result.answer.focus, *(one.design for one in self.result.answer.choices)]
        chosen = [design.replicates for design in designs if design]
        is_chosen = np.isin(replicates, chosen)
        end = 2 * (plateau or 8 * replicates.min())
        rows = np.flatnonzero(is_chosen | (doubling & (replicates < end)))
        # Smaller designs are the likelier to be wanted.
        distances = np.log(replicates / (chosen[0] if chosen else 1)) * ~is_chosen
        distances = np.maximum(distances, -distances / 3)
        return np.sort(rows[np.argsort(distances[rows], kind="stable")[:most]])

    def _few_designs(self) -> pd.DataFrame | None:
        """For correlated rows the other columns are left out: they count shared noise."""
        result, is_independent = self.result, self.result.basis.rows == "independent"
        if result.basis.doubt or not (result.answer.most or is_independent):
            return None
        table = self.to_frame(projections=False)
        if is_independent:
            table["if_correlated"] = self._promises["correlated"]
            table["projected"] = self.plan.projected
        findings = report.table_findings(result, formal=False)
        return table.iloc[self.worth_showing(max(_MOST_ROWS - 2 * len(findings), 4))]

    @cached_property
    def _promises(self) -> dict[str, list[int] | None]:
        """For independent rows, and for correlated ones."""
        is_trusted = self.result.basis.doubt is None
        return {
            rows: (plan.discoveries * is_trusted).tolist() if plan else None
            for rows, plan in self.solved.by_rows().items()
        }

    def _side_by_side(self) -> pd.DataFrame:
        table = self.to_frame()
        for rows, promises in self._promises.items():
            if rows != self.result.basis.rows and promises:
                table.insert(list(table).index("discoveries") + 1, f"if_{rows}", promises)
        return table

    def _sequential(self) -> dict[str, Any] | None:
        if (focus := self.result.answer.focus) is None:
            return None
        projected = self.plan.sequential(focus.replicates)
        return asdict(projected) | {"saving": projected.saving}

    def _which_to_believe(self) -> str | None:
        """It compares the first design from the one in focus, or else the largest."""
        focus, replicates = self.result.answer.focus, self.plan.replicates.tolist()
        least = focus.replicates if focus else math.inf
        design = min((r for r in replicates if r >= least), default=max(replicates))
        independent, correlated = (
            promises[replicates.index(design)] if promises else None
            for promises in self._promises.values()
        )
        what = f"promise at {design:,} replicate(s)"
        return which_to_believe(self.result.basis, what, independent, correlated or 0)


class PlannedGroups(ByGroup[PlannedTable]):
    @property
    def findings(self) -> list[str]:
        return [by_group.plans_finding(for_each(self, lambda one: one.result))]

    def to_frame(self, *, projections: bool = True) -> pd.DataFrame:
        return stacked(for_each(self, lambda one: one.to_frame(projections=projections)))

    def to_dict(self) -> dict[str, Any]:
        accounts = for_each(self, lambda one: one.result.basis.account)
        warnings = by_group.warnings_once(accounts, Kind.WARNING, Kind.REMARK)
        said = self.findings[0], warnings
        return record.by_group_record("plans_by_group", self, PlannedTable.to_dict, *said)

    def plot(self, ax: "Axes") -> None:
        from nonnull.report.plots.plans import plot_plans_by_group

        plot_plans_by_group(self.to_frame(projections=False), self.by, ax)

    def document(self, *, full: bool = True) -> Document:
        designs = {
            name: one.to_frame(projections=False).iloc[one.worth_showing()]
            for name, one in self.items()
            if full and one.result.answer.most
        }
        return by_group.plans_document(for_each(self, lambda one: one.result), designs, self.plot)
