"""What `nonnull plan` shows."""

from pathlib import PurePath

import pandas as pd

from nonnull.report.document import Document, Drawing
from nonnull.report.record import Record
from nonnull.report.wording import confidence, money

_ONLY_ONE_PROMISE = "Only 'guaranteed' is a promise; 'projected' is a best guess."
_NAMES = {
    "larger_group": "larger group",
    "discoveries": "guaranteed",
    "paper_rule": "paper's rule",
    "if_independent": "if independent",
    "if_correlated": "if correlated",
}


def plan_document(
    record: Record,
    findings: list[str],
    designs: pd.DataFrame,
    few_designs: pd.DataFrame,
    *,
    test: str,
    notes: list[str],
    costs_one_of_two: bool,
    withheld: bool,
    worthwhile_saving: float,
    draw_rows: Drawing,
    draw_plan: Drawing,
) -> Document:
    """The short text has the `few_designs`, and the `notes` under them."""
    document = Document(_title(record), findings, record["warnings"])
    if not withheld:
        _add_designs(document, record, designs, few_designs, notes, costs_one_of_two)
        document.add_figure(draw_plan, "Discoveries against cost.")
        _add_sequential(document, record, worthwhile_saving)
    total = record["total"]
    subset = f" The pilot is a random subset of all {total:,}." if total > record["n"] else ""
    document.add_context(
        record,
        _design_in_words(record, costs_one_of_two),
        "The follow-up takes fresh, independent replicates of the same hypotheses, as noisy as the "
        f"pilot's.{subset} Its test is {test}.",
    )
    document.add_figure(draw_rows, "The pilot.")
    return document


def _add_designs(
    document: Document,
    record: Record,
    designs: pd.DataFrame,
    few_designs: pd.DataFrame,
    notes: list[str],
    costs_one_of_two: bool,
) -> None:
    def shown(table: pd.DataFrame) -> pd.DataFrame:
        names = _NAMES | size_and_cost_names(record, costs_one_of_two)
        return table.assign(cost=table["cost"].map(money)).rename(columns=names)

    heading = f"True discoveries ({confidence(record['alpha'])} confidence, whichever you choose)"
    costs = ["--groups 2 pays for both groups."] if costs_one_of_two else []
    status, hidden = _ONLY_ONE_PROMISE, ["paper_rule"]
    if record["rows"] == "independent":
        status += " If rows share samples or batches, go by 'if correlated' (--rows correlated)."
        brief = [status, *notes, *costs]
    else:
        # Both take shared noise for effects.
        hidden += ["if_independent", "projected"]
        status += " It too takes the rows to be independent, and can be large with no real effect."
        brief = [*notes, *costs]
    few = shown(few_designs.drop(columns=hidden, errors="ignore"))
    if record["rows"] == "independent" or any(record["discoveries"]):
        document.add(heading, few, " ".join(brief), only="short")
    else:
        document.add("", " ".join(notes), only="short")
    in_full = " ".join([notes[0], *costs]), status, record["which_to_believe"]
    document.add(heading, shown(designs), *in_full, only="verbose")


def size_and_cost_names(record: Record, costs_one_of_two: bool) -> dict[str, str]:
    if record["ratio"] != 1:
        return {"replicates": "smaller group"}
    names = {"cost": "cost per group"} if costs_one_of_two else {}
    return names | (
        {"replicates": "replicates per group"} if names or record["groups"] == 2 else {}
    )


def _design_in_words(record: Record, costs_one_of_two: bool) -> str:
    sizes = record["pilot_replicates"]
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


def _title(record: Record) -> str:
    return f"A follow-up of {PurePath(record['input']['name']).name}"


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
    document = Document(_title(record), findings, record["warnings"])
    ends = zip(record["projected_low"], record["projected_high"], strict=True)
    table = {
        "samples a group" if record["groups"] == 2 else "samples": record["replicates"],
        "cost": [money(cost) for cost in record["cost"]],
        "guaranteed": record["discoveries"],
        "projected": record["projected"],
        "90% interval": [f"{low:,} to {high:,}" for low, high in ends],
    }
    document.add(
        f"Discoveries ({confidence(record['alpha'])} confidence, whichever you choose)",
        pd.DataFrame(table),
        f"{_ONLY_ONE_PROMISE} The follow-up's test is {record['test']}.",
    )
    document.add_figure(draw_plan, "Discoveries against cost.")
    document.add_context(
        record,
        "The follow-up takes fresh samples of the same kind, in equal groups, and prepares the "
        f"same {record['n']:,} features in the same way.",
        "The promise assumes Gaussian noise in each feature. It counts only on features that have "
        f"no missing value, and never exceeds the pilot's own count of {record['shown']:,}.",
    )
    return document
