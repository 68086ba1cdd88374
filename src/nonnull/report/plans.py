"""What `nonnull plan` says, of a table's pilot, and the phrases that a matrix's plan shares."""

from typing import Any

import pandas as pd

from nonnull import __version__
from nonnull.report.document import Document, Drawing
from nonnull.report.tables import assuming
from nonnull.report.wording import confidence, file_name, money
from nonnull.results.messages import Account
from nonnull.results.plans import (
    Choice,
    Design,
    PlanAnswer,
    Settings,
    TablePlanResult,
)
from nonnull.spelling import option

ONLY_ONE_PROMISE = "Only 'guaranteed' is a promise; 'projected' is a best guess."
_BOTH_WAYS = "--two-sided counts both ways."
_HEADINGS = {
    "larger_group": "larger group",
    "discoveries": "guaranteed",
    "paper_rule": "paper's rule",
    "if_independent": "if independent",
    "if_correlated": "if correlated",
}


def title_of(account: Account) -> str:
    return f"A follow-up of {file_name(account)}"


def opening(choice: Choice, per: str = "") -> str:
    """`per` follows each amount of money."""
    if choice.question == "budget":
        return f"Within a budget of {money(choice.asked)}{per}"
    if choice.question == "discoveries":
        return f"For {choice.asked:,} discoveries"
    return f"For the top {choice.asked:,}" if choice.question == "top" else "For example"


def promise(choice: Choice, design: Design, what: str, found: str, alpha: float, per: str) -> str:
    return (
        f"{opening(choice, per)}: {what}, at a cost of {money(design.cost)}{per}, will find "
        f"{found} with {confidence(alpha)} confidence"
    )


def at_least(design: Design) -> str:
    count = design.discoveries
    return f"at least {count:,} true {'discovery' if count == 1 else 'discoveries'}"


def refusal(choice: Choice, answer: PlanAnswer, per: str = "") -> str:
    if choice.question == "top":
        return (
            f"The pilot does not show how large the top {choice.asked:,} effects are, so no "
            "design is sure to find them all. Ask for fewer, or run a larger pilot."
        )
    if choice.question == "discoveries":
        return (
            f"No design guarantees {choice.asked:,} discoveries: the most is {answer.most:,}. "
            "Ask for fewer, or run a larger pilot."
        )
    least = answer.cheapest
    price = f" The cheapest that does costs {money(least.cost)}{per}." if least else ""
    return f"No design within {money(choice.asked)}{per} guarantees a discovery.{price}"


def heading(what: str, alpha: float) -> str:
    return (
        f"{what} by the size of the follow-up ({confidence(alpha)} confidence, whichever size you "
        "choose):"
    )


# A table's plan.


def table_findings(result: TablePlanResult, *, formal: bool) -> list[str]:
    """A `formal` finding can be quoted alone: it has the test, the assumptions and the caveats."""
    answer, advice = result.answer, [result.advice] if result.advice else []
    if result.basis.doubt:
        return [f"No plan can be trusted, because {result.basis.doubt}."]
    has_design = any(choice.design for choice in answer.shown)
    if advice and not has_design:
        return advice
    findings = [_table_finding(result, choice, formal) for choice in answer.shown]
    if not formal and has_design and caveats(result):
        findings.append(" ".join(caveats(result)))
    return findings + advice


def caveats(result: TablePlanResult) -> list[str]:
    """What no promise may be quoted without."""
    found = list(result.basis.account.caveats)
    if result.basis.approximate:
        found.append(f"Sizes, and so plans, are approximate: {result.basis.approximate}.")
    return found


def per_group(settings: Settings) -> str:
    """What follows an amount of money that pays for only one of two groups."""
    return " per group" if settings.costs_one_of_two_groups else ""


def _table_finding(result: TablePlanResult, choice: Choice, formal: bool) -> str:
    settings, design = result.settings, choice.design
    if design is None:
        return refusal(choice, result.answer, per_group(settings))
    found = at_least(design)
    if choice.question == "top":
        ranking = "largest effects"
        if result.ranked_by_score:
            ranking = "effects that are largest relative to their standard errors"
        found = f"all of the {design.discoveries:,} {ranking}"
    size = _replicates(settings, design.replicates, settings.larger_group(design.replicates))
    what = f"testing all {settings.total:,} {result.basis.terms.rows_are} afresh with {size}"
    if formal:
        what = f"{size} of each of {settings.total:,} hypotheses"
    promised = promise(choice, design, what, found, settings.alpha, per_group(settings))
    if not formal:
        return f"{promised}."
    basis = f"({_test(settings)}; nonnull {__version__}, {assuming(result.basis)})"
    return " ".join([f"{promised} {basis}.", *caveats(result)])


def _replicates(settings: Settings, size: int, other_size: int) -> str:
    if other_size != size:
        return f"{size:,} against {other_size:,} replicates"
    each = " per group" if settings.groups == 2 or settings.costs_one_of_two_groups else ""
    return f"{size:,} replicate{'' if size == 1 else 's'}{each}"


def _correction(settings: Settings) -> str:
    name = "Bonferroni" if settings.correction == "bonferroni" else "Benjamini-Hochberg"
    return f"{name} at {settings.level:g}"


def _test(settings: Settings) -> str:
    if settings.side == "absolute":
        return f"{_correction(settings)}, two-sided against {settings.null:g}"
    return f"{_correction(settings)}, one-sided, for effects {settings.side} {settings.null:g}"


def notes_on_design(result: TablePlanResult) -> list[str]:
    """What the short text says of the test and of the groups."""
    settings, side, null = result.settings, result.settings.side, result.settings.null
    way = f"{side} {null:g}" if null else f"that go {'up' if side == 'above' else 'down'}"
    notes = [
        f"Only effects {way} count (a one-sided test, with {_correction(settings)}). {_BOTH_WAYS}"
    ]
    if side == "absolute":
        notes = [f"The follow-up's test is two-sided, with {_correction(settings)}."]
    if settings.has_unequal_groups:
        notes.append("The two groups are taken to be equally noisy.")
    return [*notes, result.pilot_note] if result.pilot_note else notes


def notes_on_costs(settings: Settings) -> list[str]:
    advice = f"To pay for both groups, give {option('groups', 2)}."
    return [advice] if settings.costs_one_of_two_groups else []


def assumed_of_follow_up(settings: Settings) -> list[str]:
    sizes = settings.pilot_replicates
    pilot = _replicates(settings, *(sizes if isinstance(sizes, list) else (sizes, sizes)))
    groups = "two equal groups" if settings.groups == 2 else "one group"
    if settings.ratio != 1:
        groups = f"two groups, one {settings.ratio:g} times as large as the other"
    elif settings.paired:
        groups = "pairs"
    elif settings.costs_one_of_two_groups:
        groups = "its costs, and its test's degrees of freedom, counted for one group"
    design = f"The pilot has {pilot}. The follow-up has {groups}."
    if settings.covariates:
        design += f" Its test loses {settings.covariates:,} df to other terms."
    if settings.has_unequal_groups:
        design += " A replicate is as noisy in one group as in the other."
    fresh = (
        "The follow-up takes fresh, independent replicates of the same hypotheses, as noisy as the "
        "pilot's."
    )
    if settings.total > settings.n:
        fresh += f" The pilot is a random subset of all {settings.total:,}."
    return [design, fresh]


def for_reading(designs: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """With the columns named, and the costs written, as people read them."""
    headings = _HEADINGS | {"cost": f"cost{per_group(settings)}"}
    if settings.ratio != 1:
        headings["replicates"] = "smaller group"
    elif settings.groups == 2 or settings.costs_one_of_two_groups:
        headings["replicates"] = "replicates per group"
    costs = designs["cost"].map(lambda cost: cost if isinstance(cost, str) else money(cost))
    return designs.assign(cost=costs).rename(columns=headings)


def table_document(result: TablePlanResult, designs: pd.DataFrame | None) -> Document:
    """The short text, with a few `designs` if any are worth showing."""
    settings, basis = result.settings, result.basis
    findings = table_findings(result, formal=False)
    document = Document.about(basis.account, title_of(basis.account), findings)
    if basis.doubt:
        return document
    notes = notes_on_design(result)
    if designs is None:
        document.add(" ".join(notes), only="short")
        return document
    if basis.rows == "independent":
        shared = "If rows share samples or batches, go by 'if correlated'"
        notes = [ONLY_ONE_PROMISE, f"{shared} ({option('rows', 'correlated')}).", *notes]
    note = " ".join([*notes, *notes_on_costs(settings)])
    table = for_reading(designs, settings)
    document.add(heading("True discoveries", settings.alpha), table, note, only="short")
    return document


def add_all_designs(
    document: Document,
    result: TablePlanResult,
    designs: pd.DataFrame,
    which_to_believe: str | None,
    draw: Drawing,
) -> None:
    """For the long forms of a table's plan."""
    settings, status = result.settings, ONLY_ONE_PROMISE
    if result.basis.rows == "correlated":
        status += " It takes the rows to be independent, and can be large with no real effect."
    about_test = [f"The follow-up's test is {_test(settings)}."]
    if settings.side != "absolute":
        about_test.append(_BOTH_WAYS)
    document.add(
        heading("True discoveries", settings.alpha),
        for_reading(designs, settings),
        " ".join([*about_test, *notes_on_costs(settings)]),
        status,
        which_to_believe,
        only="verbose",
    )
    document.add_figure(draw, "Discoveries against cost.")


def add_sequential(document: Document, sequential: dict[str, Any], worthwhile: float) -> None:
    """`worthwhile` is the least saving that pays for the extra rounds."""
    saving = sequential["saving"]
    document.add(
        "A sequential design (projected, not guaranteed)",
        "Sampling each hypothesis only until it is settled would find about as much as "
        f"{sequential['replicates']:,} fixed replicates with {sequential['mean_replicates']:,.1f} "
        f"on average, which costs {abs(saving):.0%} {'less' if saving > 0 else 'more'}, in up to "
        f"{sequential['rounds']} rounds. It takes a saving of about {worthwhile:.0%} to be worth "
        f"the extra rounds, so here it {'is' if saving >= worthwhile else 'is not'}.",
        only="verbose",
    )
