"""Plan a follow-up from a pilot's table."""

import math
from dataclasses import asdict, dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from nonnull.analysis.dataset import Dataset
from nonnull.analysis.loading import load, naming_the_table
from nonnull.analysis.pilot_design import PilotDesign
from nonnull.analysis.plan_findings import Wording
from nonnull.analysis.plan_request import Request, pilot_of, plan_from
from nonnull.families import Gaussian
from nonnull.formats.options import TableOptions
from nonnull.planning.choices import Design
from nonnull.planning.plans import Plan
from nonnull.planning.sequential import WORTHWHILE_SAVING, Sequential
from nonnull.report.document import Document
from nonnull.report.plan import plan_document
from nonnull.report.record import record

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

# Of designs and findings, so that the short text fits one screen.
_MOST_ROWS = 8


@dataclass(frozen=True, eq=False)
class TablePlan:
    request: Request
    dataset: Dataset
    pilot: PilotDesign
    if_independent: Plan | None
    if_correlated: Plan

    @property
    def plan(self) -> Plan:
        if self.dataset.rows == "correlated" or self.if_independent is None:
            return self.if_correlated
        return self.if_independent

    def to_frame(self) -> "pd.DataFrame":
        """The plan's, with nothing found if the table is in doubt."""
        table = self.plan.to_frame()
        if self.dataset.doubt:
            table[table.columns.difference(["replicates", "larger_group", "cost"])] = 0
        return table

    @cached_property
    def choices(self) -> dict[str, Design | None]:
        """The design for each question that was asked."""
        finders = {
            "budget": self.plan.best_within,
            "discoveries": self.plan.cheapest_for,
            "top": self.plan.for_top,
        }
        asked = {name: getattr(self.request, name) for name in finders}
        return {
            name: None if self.dataset.doubt else finders[name](value)
            for name, value in asked.items()
            if value
        }

    @cached_property
    def focus(self) -> Design | None:
        """The first design that was asked for, or else the cheapest that gets most of the way."""
        most = 0 if self.dataset.doubt else int(self.plan.discoveries.max())
        usual = self.plan.cheapest_for(math.ceil(0.8 * most)) if most else None
        return next(filter(None, self.choices.values()), usual)

    @cached_property
    def sequential(self) -> Sequential | None:
        return self.plan.sequential(self.focus.replicates) if self.focus else None

    @cached_property
    def wording(self) -> Wording:
        return Wording(self.request, self.dataset, self.plan)

    @property
    def caveats(self) -> list[str]:
        """What no promise may be quoted without."""
        notes = self.dataset.notes
        approximate = notes.approximate and f"The plan is approximate: {notes.approximate}"
        said = [self.pilot.caveat, approximate and approximate.rstrip(".") + ".", *notes.caveats]
        return [caveat for caveat in said if caveat]

    @cached_property
    def findings(self) -> list[str]:
        """Each can be quoted alone."""
        return self._findings(formal=True)

    def _findings(self, *, formal: bool) -> list[str]:
        if doubt := self.dataset.doubt:
            return [f"No plan can be trusted, because {doubt}."]
        advice, asked = self.plan.advice, self.choices or {"": self.focus}
        if advice and not any(asked.values()):
            return [advice]
        found = []
        for question, design in asked.items():
            finding = self.wording.finding(question, design, formal=formal)
            found.append(" ".join([finding, *self.caveats]) if formal and design else finding)
        if not formal and self.caveats:
            found.append(" ".join(self.caveats))
        return [*found, advice] if advice else found

    def to_dict(self) -> dict[str, Any]:
        request, follow_up, saved = self.request, self.plan.follow_up, self.sequential
        settings = ("alpha", "method", "side", "correction", "level", "cost_per_replicate")
        terms, sizes = ("ratio", "paired", "covariates"), self.pilot.sizes
        choices = {name: design and asdict(design) for name, design in self.choices.items()}
        return record(
            "plan",
            {"n": self.plan.n, "total": self.plan.total, "paper_rule": None}
            | {str(name): column for name, column in self.to_frame().to_dict("list").items()}
            | {name: getattr(request, name) for name in settings}
            | {name: getattr(follow_up, name) for name in ("groups", "null", *terms)}
            | {"pilot_replicates": sizes[0] if self.pilot.is_equal else list(sizes)}
            | {"choices": choices}
            | {"sequential": saved and asdict(saved) | {"saving": saved.saving}}
            | {"findings": self.findings, "caveats": self.caveats}
            | self._comparison()
            | self.dataset.to_dict(),
        )

    def plot(self, ax: "Axes") -> None:
        from nonnull.report.plots.plans import plot_plan_with_budget

        plot_plan_with_budget(self._side_by_side(), self.request.budget, self.dataset.doubt, ax)

    def document(self) -> Document:
        """The plan as people read it."""
        table, is_listed = self._side_by_side(), self.request.replicates is not None
        findings = self._findings(formal=False)
        return plan_document(
            self.to_dict(),
            findings,
            table.iloc[self._worth_showing()],
            table.iloc[self._worth_showing(None if is_listed else _MOST_ROWS - len(findings))],
            test=self.wording.test,
            notes=[self.wording.test_in_brief, *filter(None, [self.pilot.note])],
            costs_one_of_two=self.wording.costs_one_of_two,
            withheld=self.dataset.doubt is not None,
            worthwhile_saving=WORTHWHILE_SAVING,
            draw_rows=self.dataset.plot,
            draw_plan=self.plot,
        )

    def _promises(self) -> dict[str, list[int] | None]:
        plans = {"independent": self.if_independent, "correlated": self.if_correlated}
        trusted = self.dataset.doubt is None
        return {
            rows: (p.discoveries * trusted).tolist() if p else None for rows, p in plans.items()
        }

    def _side_by_side(self) -> "pd.DataFrame":
        table = self.to_frame()
        for rows, promises in self._promises().items():
            if rows != self.dataset.rows and promises:
                table.insert(list(table).index("discoveries") + 1, f"if_{rows}", promises)
        return table

    def _comparison(self) -> dict[str, Any]:
        """The sentence compares the first design from the one in focus, or else the largest."""
        promises, replicates = self._promises(), self.plan.replicates.tolist()
        least = self.focus.replicates if self.focus else math.inf
        design = min((r for r in replicates if r >= least), default=max(replicates))
        independent, correlated = (
            p[replicates.index(design)] if p else None for p in promises.values()
        )
        advice = self.dataset.which_to_believe(
            f"promise at {design:,} replicate(s)", independent, correlated or 0
        )
        return {f"discoveries_if_{rows}": counts for rows, counts in promises.items()} | {
            "which_to_believe": None if self.dataset.doubt else advice
        }

    def _worth_showing(self, most: int | None = None) -> np.ndarray:
        """Doublings up to where the promise stops growing, and the designs that were chosen.

        Past the `most` rows, those furthest from the design in focus are left out.
        """
        replicates, promised = self.plan.replicates, self.plan.discoveries
        steps = replicates // replicates.min()
        doubling = (steps & (steps - 1) == 0) & (replicates % replicates.min() == 0)
        plateau = replicates[promised == promised.max()].min() if promised.any() else 0
        chosen = [design.replicates for design in (self.focus, *self.choices.values()) if design]
        is_chosen = np.isin(replicates, chosen)
        shown = is_chosen | (doubling & (replicates < 2 * (plateau or 8 * replicates.min())))
        rows = np.flatnonzero(shown | (self.request.replicates is not None))
        distances = np.abs(np.log(replicates / (chosen[0] if chosen else 1))) * ~is_chosen
        return np.sort(rows[np.argsort(distances[rows], kind="stable")[:most]])


def plan_dataset(dataset: Dataset, request: Request) -> TablePlan:
    pilot, notes = pilot_of(dataset, request), dataset.notes
    both = dataset.solve_both(request.noise, partial(plan_from, request=request, pilot=pilot))
    if pilot.warning:
        notes.warnings.insert(0, pilot.warning)
    if pilot.note:
        notes.assumptions.append(pilot.note)
    if notes.replicates and notes.relaxed and isinstance(dataset.model.family, Gaussian):
        notes.warnings.append(
            "The replicates only limit sigma from above, which makes the promises far smaller. "
            "If you know sigma, give it with --sigma."
        )
    return TablePlan(request, dataset, pilot, *both)


def plan_table(table: Any, options: TableOptions, request: Request) -> TablePlan:
    dataset = load(table, options, request.alpha, request.rows)
    with naming_the_table(table):
        return plan_dataset(dataset, request)
