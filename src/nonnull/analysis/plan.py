"""Plan a follow-up from a pilot's table."""

import math
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from nonnull import __version__
from nonnull.analysis.dataset import Dataset, load, naming_the_table
from nonnull.analysis.models import Estimates, Model, PValues, Statistics
from nonnull.arrays import check_choice, check_positive, check_probability, check_whole
from nonnull.families import Gaussian
from nonnull.formats.options import TableOptions
from nonnull.planning.arguments import checked_designs, groups_of
from nonnull.planning.plans import USUAL_DESIGNS, Design, Plan, plan
from nonnull.planning.promises import MOST_REPLICATES
from nonnull.planning.sequential import WORTHWHILE_SAVING, Sequential
from nonnull.report.document import Document
from nonnull.report.plan import plan_document
from nonnull.report.record import record
from nonnull.report.wording import confidence, money

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `nonnull.plan`, and the questions to put to its result."""

    pilot_replicates: int | None = None
    replicates: ArrayLike | None = None
    correction: str = "bonferroni"
    level: float = 0.05
    alpha: float = 0.05
    side: str = "above"
    null: float | None = None
    groups: int | None = None
    total: int | None = None
    cost_per_replicate: float = 1.0
    method: str = "sharp"
    noise: str = "auto"
    budget: float | None = None
    discoveries: int | None = None
    top: int | None = None

    def __post_init__(self) -> None:
        check_probability(self.alpha, "alpha")
        check_choice(self.noise, "noise", ("auto", "exact", "at_most"))
        checks = {"budget": check_positive, "cost_per_replicate": check_positive}
        for name in ("pilot_replicates", "total", "discoveries", "top", *checks):
            if getattr(self, name) is not None:
                checks.get(name, check_whole)(getattr(self, name), "--" + name.replace("_", "-"))


@dataclass(frozen=True, eq=False)
class TablePlan:
    plan: Plan
    request: Request
    dataset: Dataset

    @cached_property
    def choices(self) -> dict[str, Design | None]:
        """The design for each question that was asked."""
        finders = {
            "budget": self.plan.best_within,
            "discoveries": self.plan.cheapest_for,
            "top": self.plan.for_top,
        }
        asked = {name: getattr(self.request, name) for name in finders}
        return {name: finders[name](value) for name, value in asked.items() if value}

    @cached_property
    def focus(self) -> Design | None:
        """The first design that was asked for, or else the cheapest that gets most of the way."""
        most = int(self.plan.discoveries.max())
        usual = self.plan.cheapest_for(math.ceil(0.8 * most)) if most else None
        return next(filter(None, self.choices.values()), usual)

    @cached_property
    def sequential(self) -> Sequential | None:
        return self.plan.sequential(self.focus.replicates) if self.focus else None

    @property
    def test(self) -> str:
        request = self.request
        name = "Bonferroni" if request.correction == "bonferroni" else "Benjamini-Hochberg"
        null = f"{self.plan.follow_up.null:g}"
        sides = f"two-sided against {null}"
        if request.side != "absolute":
            sides = f"one-sided, for effects {request.side} {null}"
        return f"{name} at {request.level:g}, {sides}"

    @cached_property
    def findings(self) -> list[str]:
        if doubt := self.dataset.notes.doubt:
            return [f"No plan can be trusted, because {doubt}."]
        found = [self._finding(name, design) for name, design in self.choices.items()]
        if self.plan.advice:
            return [*(found if any(self.choices.values()) else []), self.plan.advice]
        return found or [self._finding("", self.focus)]

    def to_dict(self) -> dict[str, Any]:
        request, follow_up, saved = self.request, self.plan.follow_up, self.sequential
        settings = ("alpha", "method", "side", "correction", "level", "cost_per_replicate")
        choices = {name: design and asdict(design) for name, design in self.choices.items()}
        return record(
            "plan",
            {"n": self.plan.n, "total": self.plan.total, "paper_rule": None}
            | {str(name): column for name, column in self.plan.to_frame().to_dict("list").items()}
            | {name: getattr(request, name) for name in settings}
            | {name: getattr(follow_up, name) for name in ("pilot_replicates", "groups", "null")}
            | {"choices": choices}
            | {"sequential": saved and asdict(saved) | {"saving": saved.saving}}
            | {"findings": self.findings}
            | self.dataset.to_dict(),
        )

    def plot(self, ax: "Axes") -> None:
        from nonnull.report.plots.plans import plot_plan_with_budget

        table, doubt = self.plan.to_frame(), self.dataset.notes.doubt
        plot_plan_with_budget(table, self.request.budget, doubt, ax)

    def document(self) -> Document:
        """The plan as people read it."""
        table = self.plan.to_frame()
        return plan_document(
            self.to_dict(),
            table.iloc[self._worth_showing()] if self.request.replicates is None else table,
            test=self.test,
            worthwhile_saving=WORTHWHILE_SAVING,
            draw_rows=self.dataset.plot,
            draw_plan=self.plot,
        )

    def _worth_showing(self) -> np.ndarray:
        """Doublings up to where the promise stops growing, and the designs that were chosen."""
        replicates, promised = self.plan.replicates, self.plan.discoveries
        steps = replicates // replicates.min()
        doubling = (steps & (steps - 1) == 0) & (replicates % replicates.min() == 0)
        plateau = replicates[promised == promised.max()].min() if promised.any() else 8
        chosen = [design.replicates for design in (self.focus, *self.choices.values()) if design]
        return np.flatnonzero((doubling & (replicates < 2 * plateau)) | np.isin(replicates, chosen))

    def _finding(self, question: str, design: Design | None) -> str:
        request, result = self.request, self.plan
        if design is None:
            return self._refusal(question)
        found = f"at least {design.discoveries:,} true discoveries"
        if question == "top":
            found = f"all of the {design.discoveries:,} largest effects"
        opening = {
            "budget": f"Within a budget of {money(request.budget or 0)}: ",
            "discoveries": f"For {request.discoveries or 0:,} discoveries: ",
            "top": f"For the top {request.top or 0:,}: ",
        }.get(question, "For example: ")
        word = "replicate" if design.replicates == 1 else "replicates"
        if result.groups == 2:
            word += " per group"
        return (
            f"{opening}{design.replicates:,} {word} of each of {result.total:,} "
            f"hypotheses, at a cost of {money(design.cost)}, will find {found} with "
            f"{confidence(request.alpha)} confidence ({self.test}; nonnull {__version__}, assuming "
            f"independent rows and {self.dataset.model_in_words})."
        )

    def _refusal(self, question: str) -> str:
        request, result = self.request, self.plan
        if question == "top":
            return (
                f"The pilot does not show how large the top {request.top:,} effects are, so no "
                "design is sure to find them all. Ask for fewer, or run a larger pilot."
            )
        if question == "discoveries":
            return (
                f"No design guarantees {request.discoveries:,} discoveries: the most is "
                f"{result.discoveries.max():,}. Ask for fewer, or run a larger pilot."
            )
        least = result.cheapest_for(1)
        price = f" The cheapest that does costs {money(least.cost)}." if least else ""
        return f"No design within {money(request.budget or 0)} guarantees a discovery.{price}"


def plan_table(table: Any, options: TableOptions, request: Request) -> TablePlan:
    if request.pilot_replicates is None and not options.replicate_columns:
        raise ValueError(
            "say how many replicates are behind each row with --pilot-replicates "
            "(for each group, if there are two)"
        )
    dataset = load(table, options, request.alpha)
    with naming_the_table(table):
        return TablePlan(_plan_from(dataset, request), request, dataset)


def _plan_from(dataset: Dataset, request: Request) -> Plan:
    pilot, notes = _statistics(dataset.model, request), dataset.notes
    pilot_replicates = request.pilot_replicates or notes.replicates or 1
    if notes.replicates not in (None, pilot_replicates):
        raise ValueError(
            "--replicate-columns gives the pilot's replicates; drop --pilot-replicates"
        )
    if notes.replicates and notes.relaxed:
        notes.warnings.append(
            "The replicates only limit sigma from above, which makes the promises far smaller. "
            "If you know sigma, give it with --sigma."
        )
    groups = groups_of(pilot.family, pilot_replicates, request.groups)
    if groups == 1 and request.groups is None and dataset.format.compares_groups:
        notes.warnings.append(
            "Costs count one group. If this table compares two, give --groups 2, and "
            "--pilot-replicates for each group."
        )
    unit_cost = (request.total or pilot.n) * groups * request.cost_per_replicate
    designs = _designs(request, pilot_replicates, unit_cost)

    def attempt(relaxed: bool) -> Plan:
        if relaxed and not isinstance(pilot.family, Gaussian):
            raise ValueError(
                "the exact model for these t statistics does not hold, and the weaker one says "
                "nothing of a follow-up's power, so it cannot support a plan; check --df. "
                "`nonnull estimate` can still count the effects"
            )
        return plan(
            pilot.values,
            pilot.family,
            designs,
            pilot_replicates,
            request.correction,
            request.level,
            notes.alpha,
            side=request.side,
            null=request.null,
            groups=groups,
            total=request.total,
            cost_per_replicate=request.cost_per_replicate,
            method=request.method,
            noise="at_most" if relaxed else "exact",
        )

    return dataset.solve(request.noise, attempt)


def _statistics(model: Model, request: Request) -> Statistics:
    if isinstance(model, Statistics):
        return model
    if isinstance(model, Estimates):
        if request.null:
            raise ValueError("estimates with standard errors are tested against 0; drop --null")
        return model.standardised()
    raise ValueError(
        "p-values alone give no effect sizes, so they cannot support a plan; give --column a "
        "statistic or an estimate"
        if isinstance(model, PValues)
        else "rows with different trials or exposures each have their own power, so they cannot "
        "support a plan; plan from rows of one size. `nonnull estimate` can count the effects"
    )


def _designs(request: Request, pilot_replicates: int, unit_cost: float) -> np.ndarray:
    """They depend on the costs and never on the data, as the guarantee requires."""
    if request.replicates is not None:
        return checked_designs(request.replicates)
    usual = np.array(USUAL_DESIGNS) * math.ceil(pilot_replicates / 8)
    affordable = np.floor(np.array([request.budget or 0]) / unit_cost * (1 + 1e-12))
    return np.unique(np.append(usual, affordable[affordable >= 1]).clip(1, MOST_REPLICATES))
