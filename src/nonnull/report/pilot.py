"""What `nonnull pilot` shows."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from nonnull.report.document import Document, Drawing
from nonnull.report.record import Record, column_keys, record
from nonnull.report.wording import confidence, money, percent

_DESIGNS_ON_SCREEN = 12


@dataclass(frozen=True, eq=False)
class SizedPilot:
    """The fields of `nonnull.PilotSizes` in plain values, and the options that were `asked`."""

    designs: pd.DataFrame
    best: int
    requirement: dict[str, int]
    asked: dict[str, Any]
    plot: Drawing

    def to_frame(self) -> pd.DataFrame:
        return self.designs

    def to_dict(self) -> Record:
        keys = {"best": self.best, "requirement": self.requirement, "asked": self.asked}
        findings = {"findings": self.document().findings}
        return record("pilot", keys | column_keys(self.designs) | findings)

    def document(self) -> Document:
        return _document(
            column_keys(self.designs), self.best, self.requirement, self.asked, self.plot
        )


def _document(
    columns: Record, best: int, need: Record, asked: Record, draw_sizes: Drawing
) -> Document:
    total = asked.get("total")
    rate, median = columns["detection_rate"][best], columns["median_fraction"][best]
    scaled = f", or {math.floor(median * total):,} of all {total:,}" if total else ""
    hypotheses, replicates = columns["hypotheses"][best], columns["replicates"][best]
    finding = (
        f"{hypotheses:,} hypotheses at random, with {replicates:,} replicate(s) each, at a cost of "
        f"{money(columns['cost'][best])}. That detected the effects in {rate:.0%} of simulations, "
        f"and typically showed that at least {percent(median)} are real{scaled}. This assumes "
        f"that {percent(asked['fraction'])} have an effect of {asked['effect']:g}, with noise of "
        f"{asked.get('sigma', 1):g} in one replicate."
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
        only="verbose",
    )
    too_many = total and need["hypotheses"] > total
    beyond = " That is more hypotheses than there are." if too_many else ""
    document.add(
        "By Proposition 3.1 (guaranteed)",
        f"At least {need['hypotheses']:,} hypotheses and {need['budget']:,} replicates in all, at "
        f"a cost of {money(need['budget'] * asked.get('cost_per_replicate', 1))}, detect the "
        f"effects with the paper's bound, with {confidence(asked.get('alpha', 0.05))} "
        f"probability.{beyond}",
        only="verbose",
    )
    table = {
        "hypotheses": columns["hypotheses"],
        "replicates": columns["replicates"],
        "cost": map(money, columns["cost"]),
        "detected": [f"{share:.0%}" for share in columns["detection_rate"]],
        "typically shown": map(percent, columns["median_fraction"]),
        "meets 3.1": np.where(columns["meets_proposition"], "yes", "no"),
    }
    designs, heading = pd.DataFrame(table), "Each design, by simulation (projected, not guaranteed)"
    start = max(min(best - _DESIGNS_ON_SCREEN // 2, len(designs) - _DESIGNS_ON_SCREEN), 0)
    near_best = designs.iloc[start : start + _DESIGNS_ON_SCREEN, :-1]
    document.add(heading, near_best, only="short")
    document.add(heading, designs, only="verbose")
    document.add_figure(draw_sizes, "Each design spends about the whole budget.")
    return document
