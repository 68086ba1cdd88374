"""Plan a follow-up from a pilot's table."""

import math
from dataclasses import asdict, dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from nonnull import __version__
from nonnull.analysis.dataset import Dataset
from nonnull.analysis.loading import load, naming_the_table
from nonnull.analysis.models import Estimates
from nonnull.analysis.plan_request import Request, plan_from, warn_of_costs
from nonnull.formats.options import TableOptions
from nonnull.planning.choices import Design
from nonnull.planning.plans import Plan
from nonnull.planning.sequential import WORTHWHILE_SAVING, Sequential
from nonnull.report.document import Document
from nonnull.report.plan import plan_document
from nonnull.report.record import record
from nonnull.report.wording import confidence, money

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class TablePlan:
    request: Request
    dataset: Dataset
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
            table[table.columns.difference(["replicates", "cost"])] = 0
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
        if doubt := self.dataset.doubt:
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
            | {str(name): column for name, column in self.to_frame().to_dict("list").items()}
            | {name: getattr(request, name) for name in settings}
            | {name: getattr(follow_up, name) for name in ("pilot_replicates", "groups", "null")}
            | {"choices": choices}
            | {"sequential": saved and asdict(saved) | {"saving": saved.saving}}
            | {"findings": self.findings}
            | self._comparison()
            | self.dataset.to_dict(),
        )

    def plot(self, ax: "Axes") -> None:
        from nonnull.report.plots.plans import plot_plan_with_budget

        plot_plan_with_budget(self._side_by_side(), self.request.budget, self.dataset.doubt, ax)

    def document(self) -> Document:
        """The plan as people read it."""
        table = self._side_by_side()
        return plan_document(
            self.to_dict(),
            table.iloc[self._worth_showing()] if self.request.replicates is None else table,
            test=self.test,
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
                table.insert(3, f"if_{rows}", promises)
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
            found = f"all of the {design.discoveries:,} {self._ranking}"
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
            f"{self.dataset.rows_in_words} and {self.dataset.model_in_words})."
        )

    @property
    def _ranking(self) -> str:
        """A plan knows each effect only on the scale of its statistic."""
        model = self.dataset.model
        if isinstance(model, Estimates) or model.unit.endswith("standard errors"):
            return "effects that are largest relative to their standard errors"
        return "largest effects"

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
    dataset = load(table, options, request.alpha, request.rows)
    with naming_the_table(table):
        both = dataset.solve_both(request.noise, partial(plan_from, request=request))
    warn_of_costs(dataset, request, both[1])
    return TablePlan(request, dataset, *both)
