"""A plan's findings, in sentences."""

from dataclasses import dataclass

from nonnull import __version__
from nonnull.planning.choices import Design
from nonnull.planning.plans import Plan
from nonnull.report.wording import confidence, money
from nonnull.tables.dataset import Dataset
from nonnull.tables.models import Estimates
from nonnull.tables.plan_request import Request


@dataclass(frozen=True)
class Wording:
    request: Request
    dataset: Dataset
    plan: Plan

    @property
    def costs_one_of_two(self) -> bool:
        """Whether the table compares two groups, though nothing said to pay for both."""
        is_unsaid = self.plan.groups == 1 and self.request.groups is None
        return is_unsaid and self.dataset.format.compares_groups

    @property
    def test(self) -> str:
        null, side = f"{self.plan.follow_up.null:g}", self.request.side
        sides = f"one-sided, for effects {side} {null}"
        return f"{self._correction}, {f'two-sided against {null}' if side == 'absolute' else sides}"

    @property
    def test_in_brief(self) -> str:
        null, side = self.plan.follow_up.null, self.request.side
        if side == "absolute":
            return f"The follow-up's test is two-sided, with {self._correction}."
        way = f"{side} {null:g}" if null else f"that go {'up' if side == 'above' else 'down'}"
        return (
            f"Only effects {way} count (a one-sided test, with {self._correction}). "
            "--two-sided counts both ways."
        )

    def finding(self, question: str, design: Design | None, *, formal: bool) -> str:
        """A `formal` one names the test, the version and what is assumed."""
        if design is None:
            return self._refusal(question)
        found = f"at least {design.discoveries:,} true discoveries"
        if design.discoveries == 1:
            found = "at least 1 true discovery"
        if question == "top":
            found = f"all of the {design.discoveries:,} {self._ranking}"
        dataset, total = self.dataset, self.plan.total
        size = self._replicates(design.replicates)
        what = f"testing all {total:,} {dataset.notes.rows_are} afresh with {size}"
        if formal:
            what = f"{size} of each of {total:,} hypotheses"
        basis = (
            f" ({self.test}; nonnull {__version__}, assuming {dataset.rows_in_words} and "
            f"{dataset.model_in_words})"
        )
        return (
            f"{self.opening(question)}: {what}, at a cost of {self._price(design.cost)}, will find "
            f"{found} with {confidence(self.request.alpha)} confidence{basis if formal else ''}."
        )

    def opening(self, question: str) -> str:
        request = self.request
        return {
            "budget": f"Within a budget of {self._price(request.budget or 0)}",
            "discoveries": f"For {request.discoveries or 0:,} discoveries",
            "top": f"For the top {request.top or 0:,}",
        }.get(question, "For example")

    @property
    def _correction(self) -> str:
        name = "Bonferroni" if self.request.correction == "bonferroni" else "Benjamini-Hochberg"
        return f"{name} at {self.request.level:g}"

    @property
    def _ranking(self) -> str:
        """A plan knows each effect only on the scale of its statistic."""
        model = self.dataset.model
        if isinstance(model, Estimates) or model.unit.endswith("standard errors"):
            return "effects that are largest relative to their standard errors"
        return "largest effects"

    def _replicates(self, replicates: int) -> str:
        follow_up = self.plan.follow_up
        if follow_up.ratio != 1:
            return f"{replicates:,} against {follow_up.sizes(replicates)[1]:,} replicates"
        per_group = " per group" if follow_up.groups == 2 or self.costs_one_of_two else ""
        return f"{replicates:,} replicate{'' if replicates == 1 else 's'}{per_group}"

    def _price(self, amount: float) -> str:
        return money(amount) + (" per group" if self.costs_one_of_two else "")

    def _refusal(self, question: str) -> str:
        request, plan = self.request, self.plan
        if question == "top":
            return (
                f"The pilot does not show how large the top {request.top:,} effects are, so no "
                "design is sure to find them all. Ask for fewer, or run a larger pilot."
            )
        if question == "discoveries":
            return (
                f"No design guarantees {request.discoveries:,} discoveries: the most is "
                f"{plan.discoveries.max():,}. Ask for fewer, or run a larger pilot."
            )
        least = plan.cheapest_for(1)
        price = f" The cheapest that does costs {self._price(least.cost)}." if least else ""
        return f"No design within {self._price(request.budget or 0)} guarantees a discovery.{price}"
