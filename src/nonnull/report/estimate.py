"""What `nonnull estimate` shows."""

from pathlib import PurePath
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from nonnull.report.document import Document, Drawing
from nonnull.report.lists import add_lists
from nonnull.report.record import Record
from nonnull.report.wording import SIDE_WORDS, confidence, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POPULATION = "A count in the population is the number expected among so many rows drawn from it."


def estimate_document(
    record: Record,
    *,
    draw_rows: Drawing,
    draw_counts: Drawing,
    draw_lists: Drawing,
    has_fit: bool,
    has_sizes: bool,
    withheld: bool,
    thresholds_given: bool,
) -> Document:
    """If the counts are `withheld`, it ends with the rows."""
    title = f"How many effects are in {PurePath(record['input']['name']).name}"
    document = Document(title, [record["sentence"]], record["warnings"])
    document.add_context(record)
    fit = " The line is the best fit of the exact model; the bound does not depend on it."
    document.add_figure(draw_rows, "The rows." + (fit if has_fit else ""))
    if withheld:
        return document
    document.findings.append(record["which_to_believe"])
    what, about = "Non-null effects", f"{confidence(record['alpha'])} confidence"
    if has_sizes:
        what = f"Effects {SIDE_WORDS[record['side']]} each threshold"
        scope = "all thresholds at once" if record["simultaneous"] else "each threshold separately"
        about += f" for {scope}"
    about += f", {record['rows']} rows"
    if record["noise"] == "at_most":
        about += ", noise at most as stated"
    notes = [_POPULATION] if "population" in record["count_among"] else []
    document.add(f"{what}, of {record['n']:,} ({about})", _table(record, thresholds_given), *notes)
    document.add_figure(
        draw_counts,
        "The bound counts effects without naming them. Bonferroni counts those that can be named.",
    )
    if record["bulk"] is not None:
        _add_sensitivity(document, record)
    if record["top_lists"] is not None:
        add_lists(document, record, draw_lists, has_sizes=has_sizes, caveat=record["lists_caveat"])
    return document


def _add_sensitivity(document: Document, record: Record) -> None:
    spread, moves = record["bulk"], pd.DataFrame(record["sensitivity"])
    beyond = f"{SIDE_WORDS[record['side']]} {moves['threshold'][0]:g}"
    table = {
        "sigma": [f"{sigma:.3g}" for sigma in moves["sigma"]],
        "noise is": moves["noise"].map({"exact": "exactly that", "at_most": "at most that"}),
        f"at least, {beyond}": moves["count"],
    }
    narrower = []
    if record["count_if_narrower"] is not None:
        narrower.append(
            "Narrower noise can inflate the bound too. Allowing for it (--noise at_most), at least "
            f"{record['count_if_narrower']:,} are {beyond}."
        )
    document.add(
        "If the noise is not as stated",
        f"The bulk of the statistics has its centre at {spread['centre']:.3g} and a width of "
        f"{spread['width']:.3g}, where the noise is stated as {spread['stated']:.3g}.",
        pd.DataFrame(table),
        *narrower,
    )

    def draw(ax: "Axes") -> None:
        from nonnull.report.plots.counts import plot_sensitivity

        plot_sensitivity(ax, moves, spread["stated"], spread["width"], beyond)

    document.add_figure(
        draw, "Wider noise cannot be told from many small effects, so sigma has to be known."
    )


def _table(record: Record, thresholds_given: bool) -> pd.DataFrame:
    table = pd.DataFrame(
        {
            "threshold": [f"{threshold:g}" for threshold in record["thresholds"]],
            "at least": record["count"],
            "share": [percent(count / record["n"]) for count in record["count"]],
        }
    )
    if "upper" in record:
        table["at most"] = record["upper_count"]
        table["share at most"] = [percent(c / record["n"], up=True) for c in record["upper_count"]]
    if record["rows"] == "independent":
        table["counted in"] = [f"the {among}" for among in record["count_among"]]
    other = "independent" if record["rows"] == "correlated" else "correlated"
    others = record[f"count_if_{other}"]
    if others is not None:
        table[f"if {other}"] = others
    if "upper" not in record and not thresholds_given:
        # One zero says it all.
        outwards = np.array(record["thresholds"]) * (-1 if record["side"] == "below" else 1)
        first_zero = outwards[np.maximum(record["count"], others or 0) == 0].min(initial=np.inf)
        table = table.iloc[np.argsort(outwards)][np.sort(outwards) <= first_zero]
    return table
