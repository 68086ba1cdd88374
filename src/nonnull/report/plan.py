"""What `nonnull plan` shows."""

from pathlib import PurePath

import pandas as pd

from nonnull.report.document import Document, Drawing
from nonnull.report.record import Record
from nonnull.report.wording import confidence, money


def plan_document(
    record: Record,
    designs: pd.DataFrame,
    *,
    test: str,
    withheld: bool,
    worthwhile_saving: float,
    draw_rows: Drawing,
    draw_plan: Drawing,
) -> Document:
    title = f"A follow-up of {PurePath(record['input']['name']).name}"
    document = Document(title, list(record["findings"]), record["warnings"])
    groups, replicates = "one group", "replicates"
    if record["groups"] == 2:
        groups, replicates = "two groups, and replicates are per group", "replicates per group"
    total = record["total"]
    subset = f" The pilot is a random subset of all {total:,}." if total > record["n"] else ""
    document.add_context(
        record,
        f"The pilot has {record['pilot_replicates']:,} replicate(s). The design has {groups}.",
        "The follow-up takes fresh, independent replicates of the same hypotheses, as noisy as the "
        f"pilot's.{subset} Its test is {test}.",
    )
    document.add_figure(draw_rows, "The pilot.")
    if withheld:
        return document
    document.findings.append(record["which_to_believe"])
    names = {"replicates": replicates, "discoveries": "guaranteed", "paper_rule": "paper's rule"}
    names |= {"if_independent": "if independent", "if_correlated": "if correlated"}
    status = (
        "Only 'guaranteed' is a promise. 'projected' takes the best-fitting effects to be true."
    )
    if record["rows"] == "correlated":
        status += " It too takes the rows to be independent, and can be large with no real effect."
    document.add(
        f"True discoveries ({confidence(record['alpha'])} confidence, whichever design you choose, "
        f"{record['rows']} rows)",
        designs.assign(cost=designs["cost"].map(money)).rename(columns=names),
        status,
    )
    document.add_figure(draw_plan, "Discoveries against cost.")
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
        )
    return document


def matrix_plan_document(record: Record, draw_plan: Drawing) -> Document:
    title = f"A follow-up of {PurePath(record['input']['name']).name}"
    document = Document(title, list(record["findings"]), record["warnings"])
    document.add_context(
        record,
        "The follow-up takes fresh samples of the same kind, in equal groups, and prepares the "
        f"same {record['n']:,} features in the same way. Its test is {record['test']}.",
        "The promise assumes Gaussian noise in each feature. It counts only on features that have "
        f"no missing value, and never exceeds the pilot's own count of {record['shown']:,}.",
    )
    ends = zip(record["projected_low"], record["projected_high"], strict=True)
    table = {
        "samples a group" if record["groups"] == 2 else "samples": record["replicates"],
        "cost": [money(cost) for cost in record["cost"]],
        "guaranteed": record["discoveries"],
        "projected": record["projected"],
        "90% interval": [f"{low:,} to {high:,}" for low, high in ends],
    }
    document.add(
        f"Discoveries ({confidence(record['alpha'])} confidence, whichever design you choose)",
        pd.DataFrame(table),
        "Only 'guaranteed' is a promise. 'projected' takes the best-fitting effects to be true.",
    )
    document.add_figure(draw_plan, "Discoveries against cost.")
    return document
