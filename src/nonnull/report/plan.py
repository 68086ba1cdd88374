"""What `nonnull plan` and `nonnull pilot` show."""

import math
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from nonnull.answers.common import confidence, percent
from nonnull.answers.plan import TablePlan, money
from nonnull.design.pilots import PilotSizes
from nonnull.design.sequential import WORTHWHILE_SAVING
from nonnull.report.document import Document, late_drawing


def plan_document(answer: TablePlan) -> Document:
    plan, context = answer.plan, answer.context
    follow_up = plan._promiser.follow_up
    document = Document(
        f"A follow-up of {PurePath(context.dataset.source['name']).name}",
        answer.findings,
        context.warnings,
    )
    groups = "two groups, and replicates are per group" if plan.groups == 2 else "one group"
    subset = f" The pilot is a random subset of all {plan.total:,}." if plan.total > plan.n else ""
    document.add_context(
        context,
        f"The pilot has {follow_up.pilot_replicates:,} replicate(s). The design has {groups}.",
        "The follow-up takes fresh, independent replicates of the same hypotheses, as noisy as the "
        f"pilot's.{subset} Its test is {answer.test}.",
    )
    document.add_figure(late_drawing("estimate", "plot_fit", context), "The pilot.")
    table = plan.to_frame().assign(cost=[money(cost) for cost in plan.cost])
    if answer.request.replicates is None:
        table = table.iloc[_worth_showing(answer)]
    names = {"replicates": answer.replicates_word, "discoveries": "guaranteed"}
    level = confidence(answer.request.alpha)
    document.add(
        f"True discoveries ({level} confidence, whichever design you choose)",
        table.rename(columns=names | {"paper_rule": "paper's rule"}),
        "Only 'guaranteed' is a promise. 'projected' takes the best-fitting effects to be true.",
    )
    document.add_figure(late_drawing("plan", "plot_answer", answer), "Discoveries against cost.")
    if saved := answer.sequential:
        change = f"{abs(saved.saving):.0%} {'less' if saved.saving > 0 else 'more'}"
        verdict = "so here it is" if saved.worthwhile else "so here it is not"
        document.add(
            "A sequential design (projected, not guaranteed)",
            f"Sampling each hypothesis only until it is settled would find about as much as "
            f"{saved.replicates:,} fixed replicates with {saved.mean_replicates:,.1f} on average, "
            f"which costs {change}, in up to {saved.rounds} rounds. It takes a saving of about "
            f"{WORTHWHILE_SAVING:.0%} to be worth the extra rounds, {verdict}.",
        )
    return document


def _worth_showing(answer: TablePlan) -> np.ndarray:
    """Doublings up to where the promise stops growing, and the designs that were chosen."""
    replicates, promised = answer.plan.replicates, answer.plan.discoveries
    steps = replicates // replicates.min()
    doubling = (steps & (steps - 1) == 0) & (replicates % replicates.min() == 0)
    plateau = replicates[promised == promised.max()].min() if promised.any() else 8
    chosen = [design.replicates for design in (answer.focus, *answer.choices.values()) if design]
    return np.flatnonzero((doubling & (replicates < 2 * plateau)) | np.isin(replicates, chosen))


def pilot_document(sizes: PilotSizes, asked: dict[str, Any]) -> Document:
    best, need, total = sizes.best, sizes.requirement, asked.get("total")
    rate, median = sizes.detection_rate[best], sizes.median_fraction[best]
    scaled = f", or {math.floor(median * total):,} of all {total:,}" if total else ""
    finding = (
        f"{sizes.hypotheses[best]:,} hypotheses at random, with {sizes.replicates[best]:,} "
        f"replicate(s) each, at a cost of {money(sizes.cost[best])}. That detected the effects in "
        f"{rate:.0%} of simulations, with a median bound of {percent(median)}{scaled}."
    )
    opening = "Sample " if rate >= 0.8 else "This budget is too small to rely on. At best, sample "
    document = Document("The size of a pilot", [opening + finding])
    document.add(
        "Assumed",
        [
            f"{percent(asked['fraction'])} of the effects are {asked['effect']:g}, and the rest "
            f"are 0. One replicate has Gaussian noise of {asked.get('sigma', 1):g}.",
            "To detect is to get a bound above 0. Planning a follow-up asks more of a pilot.",
        ],
    )
    beyond = " That is more hypotheses than there are." if need.hypotheses > (total or 1e99) else ""
    document.add(
        "By Proposition 3.1 (guaranteed)",
        f"At least {need.hypotheses:,} hypotheses and {need.budget:,} replicates in all, at a cost "
        f"of {money(need.budget * asked.get('cost_per_replicate', 1))}, detect the effects with "
        f"the paper's bound, with {confidence(asked.get('alpha', 0.05))} probability.{beyond}",
    )
    table = {
        "hypotheses": sizes.hypotheses,
        "replicates": sizes.replicates,
        "cost": map(money, sizes.cost),
        "detected": [f"{share:.0%}" for share in sizes.detection_rate],
        "median bound": map(percent, sizes.median_fraction),
        "meets 3.1": np.where(sizes.meets_proposition, "yes", "no"),
    }
    document.add("By simulation of the sharp bound (projected)", pd.DataFrame(table))
    document.add_figure(sizes.plot, "Each design spends about the whole budget.")
    return document
