"""Plan a follow-up from a pilot's table."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from nonnull.errors import naming_errors
from nonnull.families import Gaussian
from nonnull.formats.options import TableOptions
from nonnull.io.opening import name_of
from nonnull.planning.choices import Design
from nonnull.planning.plans import Plan
from nonnull.planning.sequential import WORTHWHILE_SAVING, Sequential
from nonnull.report.document import Document
from nonnull.report.plan import add_details, plan_document
from nonnull.report.record import record
from nonnull.tables.dataset import Dataset
from nonnull.tables.loading import load
from nonnull.tables.pilot_design import PilotDesign
from nonnull.tables.plan_findings import Wording
from nonnull.tables.plan_request import Request, pilot_of, plan_from

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

# Of designs, less two for each finding, so that the short text fits one screen.
_MOST_ROWS = 10


@dataclass(frozen=True, eq=False)
class TablePlan:
    """`plan` is for the dataset's choice of rows. `plan_other` makes that for the other choice."""

    request: Request
    dataset: Dataset
    pilot: PilotDesign
    plan: Plan
    plan_other: Callable[[], Plan | None]

    @cached_property
    def answers(self) -> dict[str, Design | None]:
        """The `choices`, or an example if nothing was asked."""
        return self.choices or {"": self.focus}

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

    @property
    def most(self) -> int:
        """The largest promise."""
        return 0 if self.dataset.doubt else int(self.plan.discoveries.max())

    @cached_property
    def focus(self) -> Design | None:
        """The first design that was asked for, or else the cheapest that gets most of the way."""
        usual = self.plan.cheapest_for(math.ceil(0.8 * self.most)) if self.most else None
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
        approximate = (notes.approximate or "").replace("Sizes are", "Sizes, and so plans, are", 1)
        return [caveat for caveat in (self.pilot.caveat, approximate, *notes.caveats) if caveat]

    @property
    def notes(self) -> list[str]:
        """What the short text says of the test and of the design."""
        is_unequal = not self.pilot.is_equal or self.request.ratio != 1
        noise = "The two groups are taken to be equally noisy." if is_unequal else None
        return [note for note in (self.wording.test_in_brief, noise, self.pilot.note) if note]

    @cached_property
    def findings(self) -> list[str]:
        """Each can be quoted alone."""
        return self._findings(formal=True)

    def to_frame(self, *, projections: bool = True) -> "pd.DataFrame":
        """The plan's, with nothing found if the table is in doubt."""
        table = self.plan.to_frame(projections=projections)
        if self.dataset.doubt:
            table[table.columns.difference(["replicates", "larger_group", "cost"])] = 0
        return table

    def to_dict(self) -> dict[str, Any]:
        saved = self.sequential
        return record(
            "plan",
            {"paper_rule": None}
            | {str(name): column for name, column in self.to_frame().to_dict("list").items()}
            | {"sequential": saved and asdict(saved) | {"saving": saved.saving}}
            | {"findings": self.findings}
            | self._comparison()
            | self.outline(),
        )

    def outline(self) -> dict[str, Any]:
        """The part of `to_dict` that needs no projection, and no plan for the other rows."""
        settings = ("alpha", "method", "side", "correction", "level", "cost_per_replicate")
        terms, sizes = ("groups", "null", "ratio", "paired", "covariates"), self.pilot.sizes
        choices = {name: design and asdict(design) for name, design in self.choices.items()}
        return (
            {"n": self.plan.n, "total": self.plan.total}
            | {name: getattr(self.request, name) for name in settings}
            | {"pilot_replicates": sizes[0] if self.pilot.is_equal else list(sizes)}
            | {name: getattr(self.plan.follow_up, name) for name in terms}
            | {"costs_one_of_two_groups": self.wording.costs_one_of_two}
            | {"choices": choices, "caveats": self.caveats}
            | self.dataset.to_dict()
        )

    def plot(self, ax: "Axes") -> None:
        from nonnull.report.plots.plans import plot_plan_with_budget

        plot_plan_with_budget(self._side_by_side(), self.request.budget, self.dataset.doubt, ax)

    def document(self, *, full: bool = True) -> Document:
        """The plan as people read it. Unless `full`, it has only what the short text shows."""
        about, findings = self.to_dict() if full else self.outline(), self._findings(formal=False)
        few = self._few_designs(max(_MOST_ROWS - 2 * len(findings), 4))
        document = plan_document(about, findings, few, [] if self.dataset.doubt else self.notes)
        if full:
            add_details(
                document,
                about,
                None if self.dataset.doubt else self._side_by_side().iloc[self.worth_showing()],
                test=self.wording.test,
                worthwhile_saving=WORTHWHILE_SAVING,
                draw_rows=self.dataset.plot,
                draw_plan=self.plot,
            )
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
        chosen = [design.replicates for design in (self.focus, *self.choices.values()) if design]
        is_chosen = np.isin(replicates, chosen)
        end = 2 * (plateau or 8 * replicates.min())
        rows = np.flatnonzero(is_chosen | (doubling & (replicates < end)))
        # Smaller designs are the likelier to be wanted.
        distances = np.log(replicates / (chosen[0] if chosen else 1)) * ~is_chosen
        distances = np.maximum(distances, -distances / 3)
        return np.sort(rows[np.argsort(distances[rows], kind="stable")[:most]])

    def _findings(self, *, formal: bool) -> list[str]:
        if doubt := self.dataset.doubt:
            return [f"No plan can be trusted, because {doubt}."]
        advice = self.plan.advice
        if advice and not any(self.answers.values()):
            return [advice]
        found = []
        for question, design in self.answers.items():
            finding = self.wording.finding(question, design, formal=formal)
            found.append(" ".join([finding, *self.caveats]) if formal and design else finding)
        if not formal and any(self.answers.values()) and self.caveats:
            found.append(" ".join(self.caveats))
        return [*found, advice] if advice else found

    def _few_designs(self, most: int) -> "pd.DataFrame | None":
        """For correlated rows the other columns are left out: they count shared noise."""
        is_independent = self.dataset.rows == "independent"
        if self.dataset.doubt or not (self.most or is_independent):
            return None
        table = self.to_frame(projections=False)
        if is_independent:
            table["if_correlated"] = self._promises["correlated"]
            table["projected"] = self.plan.projected
        return table.iloc[self.worth_showing(most)]

    @cached_property
    def _promises(self) -> dict[str, list[int] | None]:
        plans = dict.fromkeys(("independent", "correlated"), self.plan_other())
        plans[self.dataset.rows] = self.plan
        trusted = self.dataset.doubt is None
        return {
            rows: (p.discoveries * trusted).tolist() if p else None for rows, p in plans.items()
        }

    def _side_by_side(self) -> "pd.DataFrame":
        table = self.to_frame()
        for rows, promises in self._promises.items():
            if rows != self.dataset.rows and promises:
                table.insert(list(table).index("discoveries") + 1, f"if_{rows}", promises)
        return table

    def _comparison(self) -> dict[str, Any]:
        """The sentence compares the first design from the one in focus, or else the largest."""
        promises, replicates = self._promises, self.plan.replicates.tolist()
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


def plan_table(table: Any, options: TableOptions, request: Request) -> TablePlan:
    dataset = load(table, options, request.alpha, request.rows)
    with naming_errors(name_of(table)):
        return plan_dataset(dataset, request)


def plan_dataset(dataset: Dataset, request: Request) -> TablePlan:
    pilot, notes = pilot_of(dataset, request), dataset.notes
    attempt = partial(plan_from, request=request, pilot=pilot)

    def solve(rows: str) -> Plan:
        chosen = dataset.with_rows(rows)
        return chosen.solve(request.noise, partial(attempt, chosen))

    if dataset.other_can_wait(request.noise):
        other_rows = "independent" if dataset.rows == "correlated" else "correlated"
        answer = TablePlan(request, dataset, pilot, solve(dataset.rows), partial(solve, other_rows))
    else:
        other, own = dataset.solve_both(request.noise, attempt)
        if other is not None and dataset.rows == "independent":
            own, other = other, own
        answer = TablePlan(request, dataset, pilot, own, lambda: other)
    if pilot.warning:
        notes.warnings.insert(0, pilot.warning)
    if pilot.note:
        notes.assumptions.append(pilot.note)
    if notes.replicates and notes.relaxed and isinstance(dataset.model.family, Gaussian):
        notes.warnings.append(
            "The replicates only limit sigma from above, which makes the promises far smaller. "
            "If you know sigma, give it with --sigma."
        )
    return answer
