"""What `nonnull plan` shows."""

from pathlib import PurePath

import pandas as pd

from nonnull.report.document import Document, Drawing
from nonnull.report.record import Record
from nonnull.report.wording import confidence, money

_ONLY_ONE_PROMISE = "Only 'guaranteed' is a promise; 'projected' is a best guess."
_TOO_WEAK = "Where the pilot is too weak to project from, only the interval is given."
_NAMES = {
    "larger_group": "larger group",
    "discoveries": "guaranteed",
    "paper_rule": "paper's rule",
    "if_independent": "if independent",
    "if_correlated": "if correlated",
}


def plan_document(
    record: Record, findings: list[str], designs: pd.DataFrame | None, notes: list[str]
) -> Document:
    """The short text: a few `designs`, if any are worth showing, with the `notes` under them."""
    document = Document(
        title_of(record), findings, record["warnings"], record["remarks"], record["read"][:1]
    )
    if designs is None:
        if notes:
            document.add(" ".join(notes), only="short")
        return document
    if record["rows"] == "independent":
        shared = "If rows share samples or batches, go by 'if correlated' (--rows correlated)."
        notes = [_ONLY_ONE_PROMISE, shared, *notes]
    note = " ".join([*notes, *about_costs(record)])
    document.add(_heading(record), for_reading(designs, record), note, only="short")
    return document


def add_details(
    document: Document,
    record: Record,
    designs: pd.DataFrame | None,
    *,
    test: str,
    worthwhile_saving: float,
    draw_rows: Drawing,
    draw_plan: Drawing,
) -> None:
    """What the long text and the page show. There are no `designs` if the table is in doubt."""
    if designs is not None:
        status = _ONLY_ONE_PROMISE
        if record["rows"] == "correlated":
            status += " It takes the rows to be independent, and can be large with no real effect."
        both_ways = "" if record["side"] == "absolute" else " --two-sided counts both ways."
        about_test = " ".join([f"The follow-up's test is {test}.{both_ways}", *about_costs(record)])
        notes = about_test, status, record["which_to_believe"]
        document.add(_heading(record), for_reading(designs, record), *notes, only="verbose")
        document.add_figure(draw_plan, "Discoveries against cost.")
        _add_sequential(document, record, worthwhile_saving)
    document.add_context(record, *assumed(record))
    document.add_figure(draw_rows, "The pilot.")


def title_of(record: Record) -> str:
    return f"A follow-up of {PurePath(record['input']['name']).name}"


def for_reading(designs: pd.DataFrame, record: Record) -> pd.DataFrame:
    """With the columns named, and the costs written, as people read them."""
    names = dict(_NAMES)
    if record["costs_one_of_two_groups"]:
        names["cost"] = "cost per group"
    if record["ratio"] != 1:
        names["replicates"] = "smaller group"
    elif record["groups"] == 2 or record["costs_one_of_two_groups"]:
        names["replicates"] = "replicates per group"
    costs = designs["cost"].map(lambda cost: cost if isinstance(cost, str) else money(cost))
    return designs.assign(cost=costs).rename(columns=names)


def about_costs(record: Record) -> list[str]:
    return ["To pay for both groups, give --groups 2."] if record["costs_one_of_two_groups"] else []


def assumed(record: Record) -> list[str]:
    total = record["total"]
    subset = f" The pilot is a random subset of all {total:,}." if total > record["n"] else ""
    return [
        _design_in_words(record),
        "The follow-up takes fresh, independent replicates of the same hypotheses, as noisy as the "
        f"pilot's.{subset}",
    ]


def _heading(record: Record, what: str = "True discoveries") -> str:
    return (
        f"{what} by the size of the follow-up ({confidence(record['alpha'])} confidence, "
        "whichever size you choose):"
    )


def _design_in_words(record: Record) -> str:
    sizes, costs_one_of_two = record["pilot_replicates"], record["costs_one_of_two_groups"]
    if isinstance(sizes, list):
        pilot = f"{sizes[0]:,} against {sizes[1]:,} replicates"
    else:
        per_group = " per group" if record["groups"] == 2 or costs_one_of_two else ""
        pilot = f"{sizes:,} replicate{'' if sizes == 1 else 's'}{per_group}"
    groups = "two equal groups" if record["groups"] == 2 else "one group"
    if record["ratio"] != 1:
        groups = f"two groups, one {record['ratio']:g} times as large as the other"
    elif record["paired"]:
        groups = "pairs"
    elif costs_one_of_two:
        groups = "its costs, and its test's degrees of freedom, counted for one group"
    covariates = record["covariates"]
    lost = f" Its test loses {covariates:,} df to other terms." if covariates else ""
    is_unequal = isinstance(sizes, list) or record["ratio"] != 1
    noise = " A replicate is as noisy in one group as in the other." if is_unequal else ""
    return f"The pilot has {pilot}. The follow-up has {groups}.{lost}{noise}"


def _add_sequential(document: Document, record: Record, worthwhile_saving: float) -> None:
    if sequential := record["sequential"]:
        saving = sequential["saving"]
        change = f"{abs(saving):.0%} {'less' if saving > 0 else 'more'}"
        verdict = "so here it is" if saving >= worthwhile_saving else "so here it is not"
        document.add(
            "A sequential design (projected, not guaranteed)",
            "Sampling each hypothesis only until it is settled would find about as much as "
            f"{sequential['replicates']:,} fixed replicates with "
            f"{sequential['mean_replicates']:,.1f} on average, which costs {change}, in up to "
            f"{sequential['rounds']} rounds. It takes a saving of about {worthwhile_saving:.0%} "
            f"to be worth the extra rounds, {verdict}.",
            only="verbose",
        )


def matrix_plan_document(record: Record, findings: list[str], draw_plan: Drawing) -> Document:
    document = Document(title_of(record), findings, record["warnings"])
    projected = zip(record["projected"], record["can_project"], strict=True)
    weak = "" if all(record["can_project"]) else f" {_TOO_WEAK}"
    ends = zip(record["projected_low"], record["projected_high"], strict=True)
    table = {
        "samples a group" if record["groups"] == 2 else "samples": record["replicates"],
        "cost": [money(cost) for cost in record["cost"]],
        "guaranteed": record["discoveries"],
        "projected": [f"{count:,}" if can else "too weak" for count, can in projected],
        "90% interval": [f"{low:,} to {high:,}" for low, high in ends],
    }
    document.add(
        _heading(record, "Discoveries"),
        pd.DataFrame(table),
        f"{_ONLY_ONE_PROMISE}{weak} The follow-up's test is {record['test']}.",
    )
    document.add_figure(draw_plan, "Discoveries against cost.")
    document.add_context(
        record,
        "The follow-up takes fresh samples of the same kind, in equal groups, and prepares the "
        f"same {record['n']:,} features in the same way.",
        "The promise is made as the totals are, with the follow-up's power as the target, and with "
        "a margin for the follow-up's own chance and for the choice of design. Its level is "
        "measured, not proved. It counts only on features that have no missing value, and never "
        f"exceeds the pilot's own count of {record['shown']:,}.",
    )
    return document
