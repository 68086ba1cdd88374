"""What `nonnull plan` says of a matrix's pilot."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from nonnull import __version__
from nonnull.report import plans
from nonnull.report.by_group import said_once, warnings_once
from nonnull.report.comparisons import about_the_input, left_out_in_full, left_out_in_short
from nonnull.report.document import Document, Drawing, Table
from nonnull.report.matrices import what_changes
from nonnull.report.wording import confidence, money, shortened
from nonnull.results.by_group import ByGroup
from nonnull.results.messages import Account, Kind
from nonnull.results.plans import Choice, MatrixPlanResult

_TOO_WEAK = "Where the pilot is too weak to project from, only the interval is given."


def findings(result: MatrixPlanResult, *, formal: bool) -> list[str]:
    """A `formal` finding can be quoted alone: it has the test, assumptions and projection."""
    if not result.shown:
        found = [
            "The pilot supports no guarantee, and is too weak to project from: it cannot be told "
            "from one with no effects. Run a pilot with more samples."
        ]
    elif result.answer.cheapest is None:
        advice = "Go by the projection, or run" if result.designs["can_project"].any() else "Run"
        found = [
            f"The pilot shows at least {result.shown:,} effects, but none so clearly that these "
            f"designs are sure to find it. {advice} a larger pilot."
        ]
    else:
        found = [_finding(result, choice, formal) for choice in result.answer.shown]
    beside = [*what_changes(result.pilot), *result.pilot.account.caveats]
    return [*found[:-1], " ".join([found[-1], *beside])]


def _finding(result: MatrixPlanResult, choice: Choice, formal: bool) -> str:
    if (design := choice.design) is None:
        return plans.refusal(choice, result.answer)
    each = {1: "", 2: " a group"}.get(result.groups, f" in each of {result.groups:,} groups")
    what = f"{design.replicates:,} samples{each}"
    promise = plans.promise(choice, design, what, plans.at_least(design), result.alpha, "")
    if not formal:
        return f"{promise}."
    row = _row_of(result, design.replicates)
    projection = "The pilot is too weak to project how many more it will find"
    if row["can_project"]:
        projection = f"The projection, which is no guarantee, is {row['projected']:,}"
    return (
        f"{promise}, by {result.test} (nonnull {__version__}, for any correlation between "
        f"features, assuming Gaussian noise). {projection} (90% interval "
        f"{row['projected_low']:,} to {row['projected_high']:,})."
    )


def plan_document(result: MatrixPlanResult, draw: Drawing) -> Document:
    account = result.pilot.account
    document = Document.about(account, plans.title_of(account), findings(result, formal=False))
    notes = [plans.ONLY_ONE_PROMISE, f"The follow-up's test is {result.test}."]
    if not result.designs["can_project"].all():
        notes.insert(1, _TOO_WEAK)
    document.add(plans.heading("Discoveries", result.alpha), _every_design(result), " ".join(notes))
    document.add_figure(draw, "Discoveries against cost.")
    document.add_context(account.read, _assumed(result))
    return document


def _row_of(result: MatrixPlanResult, replicates: int) -> dict[Any, Any]:
    return result.designs[result.designs["replicates"] == replicates].to_dict("records")[0]


def _cells(result: MatrixPlanResult, row: dict[Any, Any]) -> dict[str, Any]:
    return {
        "samples a group" if result.groups > 1 else "samples": row["replicates"],
        "cost": money(row["cost"]),
        "guaranteed": row["discoveries"],
        "projected": f"{row['projected']:,}" if row["can_project"] else "too weak",
        "90% interval": f"{row['projected_low']:,} to {row['projected_high']:,}",
    }


def _every_design(result: MatrixPlanResult) -> pd.DataFrame:
    return pd.DataFrame([_cells(result, row) for row in result.designs.to_dict("records")])


def _assumed(result: MatrixPlanResult) -> list[str]:
    groups = f", in {result.groups:,} equal groups" if result.groups > 1 else ""
    return [
        *result.pilot.account.assumptions,
        f"The follow-up takes fresh samples of the same kind{groups}, and fits the pilot's model. "
        "Its blocks and traits are spread as the pilot's are, each sample pools as much, and it "
        f"prepares the same {result.n:,} features in the same way.",
        "The promise is made as the totals are, with the follow-up's power as the target, and with "
        "a margin for the follow-up's own chance and for the choice of design. Its level is "
        "measured, not proved. It counts only on features that have no missing value, and never "
        f"exceeds the pilot's own count of {result.shown:,}.",
    ]


@dataclass(frozen=True)
class GroupPlans:
    """For several contrasts, or each value of a column. `left_out` has those with no plan."""

    results: ByGroup[MatrixPlanResult]
    left_out: Mapping[str, str]

    def finding(self) -> str:
        results = self.results
        text = f"The pilot supports no guarantee in any of the {len(results):,} comparisons."
        if promising := sum(one.answer.most > 0 for one in results.values()):
            text = (
                f"A follow-up is sure of true discoveries in {promising:,} of the "
                f"{len(results):,} comparisons. The {confidence(results.alpha)} confidence covers "
                "all of their promises at once. Each is tested on its own, and each cost is that "
                "of the whole follow-up."
            )
        caveats = warnings_once(self._accounts, Kind.CAVEAT)
        return " ".join([text, *left_out_in_short(self.left_out), *caveats])

    def warnings(self, *kinds: Kind) -> list[str]:
        return left_out_in_full(self.left_out) + warnings_once(self._accounts, *kinds)

    def document(self, draw: Drawing) -> Document:
        results, accounts = self.results, self._accounts
        first = next(iter(results.values()))
        title, remarks = plans.title_of(first.pilot.account), warnings_once(accounts, Kind.REMARK)
        warnings, footer = self.warnings(Kind.WARNING), [about_the_input(accounts)]
        document = Document(title, [self.finding()], warnings + remarks, remarks, footer)
        if any(one.answer.most for one in results.values()):
            self._add_choices(document, first.answer.shown)
        document.add_figure(draw, "Guaranteed discoveries against the samples in a group.")
        for name, one in results.items():
            document.add(f"{results.by} = {name}", _every_design(one), only="verbose")
        document.add_context(
            said_once({name: account.read for name, account in accounts.items()}),
            said_once({name: _assumed(one) for name, one in results.items()}),
        )
        return document

    @property
    def _accounts(self) -> dict[str, Account]:
        return {name: one.pilot.account for name, one in self.results.items()}

    def _add_choices(self, document: Document, questions: tuple[Choice, ...]) -> None:
        results = self.results
        for index, question in enumerate(questions):
            table = pd.DataFrame([self._choice(name, index) for name in results], dtype=object)
            table = table[[*table.columns.drop("most"), "most"]].fillna("-")
            document.add(f"{plans.opening(question, '')}:", Table(table, [results.by]))
        tests = said_once({n: [f"The follow-up's test is {r.test}."] for n, r in results.items()})
        notes = "'most' is the largest promise at any size. A dash means that none will do."
        document.add(None, " ".join([plans.ONLY_ONE_PROMISE, notes, *tests]))

    def _choice(self, name: str, question: int) -> dict[str, Any]:
        result = self.results[name]
        row = {self.results.by: shortened(name), "most": result.answer.most}
        if design := result.answer.shown[question].design:
            row |= _cells(result, _row_of(result, design.replicates))
        return row
