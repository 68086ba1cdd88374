"""What `nonnull estimate` shows."""

from pathlib import PurePath
from typing import TYPE_CHECKING

import pandas as pd

from nonnull.report.counts import Words, add_counts, finding
from nonnull.report.document import Document, Drawing
from nonnull.report.record import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POPULATION = (
    "A count 'in every' so many is the number expected among that many rows from the population "
    "that these were drawn from."
)


def estimate_finding(record: Record, doubt: str | None, model: str) -> str:
    """With its caveats, and the assumption that matters. `model` completes "This assumes"."""
    if doubt:
        return f"No finding can be quoted, because {doubt}."
    return " ".join([finding(record), *record["caveats"], assumption(record, model)])


def assumption(record: Record, model: str) -> str:
    rows = record["rows_are"]
    if record["rows"] == "correlated":
        return f"This allows for correlated {rows}, and assumes that each one's own test is sound."
    return (
        f"This assumes independent {rows}, and {model}. If the {rows} share samples, batches or "
        "controls, give --rows correlated."
    )


def estimate_document(record: Record, *, withheld: bool, is_chosen: bool) -> Document:
    """What fits one screen. `is_chosen` says whether the user gave the thresholds."""
    title = f"How many effects are in {PurePath(record['input']['name']).name}"
    said = (*record["caveats"], record["no_sizes"])
    warnings = [warning for warning in record["warnings"] if warning not in said]
    document = Document(title, [record["finding"]], warnings)
    if not withheld:
        other = "independent" if record["rows"] == "correlated" else "correlated"
        others = record.get(f"count_if_{other}")
        name = f"{'either, ' if 'up' in record else ''}if {other}"
        add_counts(document, record, is_chosen=is_chosen, others={name: others} if others else {})
        if record["no_sizes"]:
            document.add(None, record["no_sizes"])
    return document


def add_details(document: Document, record: Record, draw_counts: Drawing) -> None:
    """For the long forms: the other bound, the figure, and the effect of other noise."""
    notes = [_POPULATION] if "population" in record["count_among"] else []
    document.add(None, *notes, record["which_to_believe"], only="verbose")
    document.add_figure(
        draw_counts,
        "The bound counts effects without naming them. Bonferroni counts those that can be named.",
    )
    document.add("In full, for a paper", record["sentence"], only="verbose")
    if record["bulk"] is not None:
        _add_sensitivity(document, record)


def add_rows(document: Document, draw_rows: Drawing, *, has_fit: bool) -> None:
    fit = " The line is the best fit of the exact model; the bound does not depend on it."
    document.add_figure(draw_rows, "The rows." + (fit if has_fit else ""))


def _add_sensitivity(document: Document, record: Record) -> None:
    spread, moves = record["bulk"], pd.DataFrame(record["sensitivity"])
    words = Words.of(record)
    claim = words.do(record["side"], moves["threshold"][0])
    table = {
        "sigma": [f"{sigma:.3g}" for sigma in moves["sigma"]],
        "noise is": moves["noise"].map({"exact": "exactly that", "at_most": "at most that"}),
        f"{claim}, at least": moves["count"],
    }
    narrower = []
    if record["count_if_narrower"] is not None:
        narrower.append(
            "Narrower noise can inflate the bound too. Allowing for it (--noise at_most), at least "
            f"{record['count_if_narrower']:,} {claim}."
        )
    document.add(
        "If the noise is not as stated",
        f"Most of the statistics lie around {spread['centre']:.3g}, with a width of "
        f"{spread['width']:.3g}, where the noise is stated as {spread['stated']:.3g}.",
        pd.DataFrame(table),
        *narrower,
        only="verbose",
    )

    def draw(ax: "Axes") -> None:
        from nonnull.report.plots.counts import plot_sensitivity

        label = f"{words.rows_are.capitalize()} that {claim}, at least"
        plot_sensitivity(ax, moves, spread["stated"], spread["width"], label)

    document.add_figure(
        draw, "Wider noise cannot be told from many small effects, so sigma has to be known."
    )
