"""Counts of effects in a biologist's words: the finding, and its table."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from nonnull.arrays import Floats, Integers
from nonnull.report.document import Document, Only
from nonnull.report.wording import bare_unit, claim, confidence, percent, size_label
from nonnull.results.counts import Counts, LowerBounds, Terms

ONE_THRESHOLD = "That holds for one threshold, chosen before seeing the data."
ZERO_IS_NO_PROOF = "0 means that the data show none, not that there are none."
_ROWS_ON_SCREEN = 6


def further_with_counts(counts: Counts) -> list[int]:
    """The indices of the thresholds past the mildest that a finding may speak of as well."""
    return [index for index in counts.from_zero[1:] if counts.count[index] and counts.simultaneous]


def headlines(counts: Counts) -> list[int]:
    """The indices of the thresholds in the finding: the mildest, and a further one if any."""
    further = further_with_counts(counts)
    return [counts.mildest, further[(len(further) - 1) // 2]] if further else [counts.mildest]


def finding(counts: Counts, terms: Terms) -> str:
    """It claims what is proved and no more."""
    first, *further = headlines(counts)
    n, level, of_population = counts.n, confidence(counts.alpha), counts.lower.of_population

    def claim_at(index: int) -> str:
        threshold, count = counts.thresholds[index], counts.count[index]
        return claim(terms, counts.side, threshold, singular=count == 1)

    if counts.count[first] == 0:
        text = (
            f"At {level} confidence, the data do not show that any of the {n:,} {terms.rows_are} "
            f"{claim_at(first)}. That is no proof that none do."
        )
    else:
        among = f"of {n:,} {terms.rows_are}"
        if of_population[first]:
            among = f"in every {n:,} {terms.rows_are} like these"
        text = (
            f"With {level} confidence, at least {counts.count[first]:,} {among} "
            f"({percent(counts.count[first] / n)}) {claim_at(first)}"
        )
        for index in further:
            whose = ""
            if of_population[index] != of_population[first]:
                whose = f" in every {n:,}" if of_population[index] else " in this table"
            text += f", and at least {counts.count[index]:,}{whose} {claim_at(index)}"
        text += "."
    return text if counts.simultaneous else f"{text} {ONE_THRESHOLD}"


def columns_of(counts: Counts) -> dict[str, LowerBounds]:
    """The lower bounds, by the heading of their column."""
    return counts.directions or {"at least": counts.lower}


def is_of_population(counts: Counts, shown: list[int], rows: str) -> bool:
    """Whether a table of the `shown` thresholds must be headed as being about a population."""
    if counts.upper is not None and rows == "independent":
        return True
    columns = columns_of(counts).values()
    return any((one.of_population & (one.count > 0))[shown].any() for one in columns)


def cell(bounds: LowerBounds, index: int, among_population: bool) -> str:
    """Among counts of a population, a star marks one that is of the table's own rows."""
    is_starred = among_population and bounds.count[index] > 0 and not bounds.of_population[index]
    return f"{'*' if is_starred else ''}{bounds.count[index]:,}"


def add_counts(
    document: Document,
    counts: Counts,
    terms: Terms,
    *,
    is_chosen: bool,
    others: Mapping[str, Integers | None],
    rows: str = "correlated",
    estimates: Floats | None = None,
) -> None:
    """The table. Unless the user has chosen the thresholds, the short text shows only some.

    The `others` are further columns for the long forms.
    """
    few = counts.outwards if is_chosen else _worth_showing(counts)
    forms: dict[Only, list[int]] = {"short": few, "verbose": counts.outwards}
    for only, shown in forms.items():
        of_population = is_of_population(counts, shown, rows)
        columns = _columns(counts, terms, of_population)
        columns |= {} if estimates is None else _estimate_columns(estimates)
        if only == "verbose":
            columns |= {name: other for name, other in others.items() if other is not None}
        table = pd.DataFrame(columns).iloc[shown]
        table = table.loc[:, (table != "").any()]
        notes = _notes(counts, shown)
        if "best estimate" in table:
            notes.append("The best estimate and its interval are no guarantee.")
        bounds = columns_of(counts).values()
        if of_population and any((~b.of_population & (b.count > 0))[shown].any() for b in bounds):
            notes.append("* Of this table's own rows.")
        document.add(_heading(counts, terms, of_population), table, " ".join(notes), only=only)


def _heading(counts: Counts, terms: Terms, of_population: bool) -> str:
    among = f"in every {counts.n:,} " if of_population else ""
    many = f"At least this many {among}{terms.rows_are}"
    if terms.unit is None:
        return f"{many} {claim(terms, counts.side, 0)}:"
    beyond = f"are {counts.side} each threshold"
    if counts.side == "absolute":
        beyond = claim(terms, "absolute", 1, called="each size")
    separately = "" if counts.simultaneous else ", taken alone"
    return f"{many} {beyond}{separately} ({bare_unit(terms)}):"


def _columns(counts: Counts, terms: Terms, of_population: bool) -> dict[str, Any]:
    columns: dict[str, Any] = {}
    if terms.unit is not None:
        name = "size over" if counts.side == "absolute" else counts.side
        columns[name] = [size_label(terms, threshold) for threshold in counts.thresholds]
    for name, bounds in columns_of(counts).items():
        columns[name] = [cell(bounds, i, of_population) for i in range(counts.thresholds.size)]
    columns["share"] = [percent(count / counts.n) for count in counts.count]
    if counts.upper_count is not None:
        columns["either, at most" if counts.directions else "at most"] = counts.upper_count
    return columns


def _estimate_columns(estimates: Floats) -> dict[str, list[str]]:
    low, likely, high = (["" if np.isnan(c) else f"{c:,.0f}" for c in row] for row in estimates)
    intervals = [f"{start} to {end}" if start else "" for start, end in zip(low, high, strict=True)]
    return {"best estimate": likely, "90% interval": intervals}


def _worth_showing(counts: Counts) -> list[int]:
    """Out to the first 0, which says it all, and at even steps that include the finding's."""
    ends = counts.count if counts.upper_count is None else counts.upper_count
    order = counts.outwards
    if (zeros := np.flatnonzero(ends[order] == 0)).size:
        order = order[: zeros[0] + 1]
    for step in range(1, len(order) + 1):
        kept = {*order[::step], *headlines(counts)}
        if len(kept) <= _ROWS_ON_SCREEN:
            break
    return [index for index in order if index in kept]


def _notes(counts: Counts, shown: list[int]) -> list[str]:
    notes = []
    if counts.count.any() and not all(b.count[shown].all() for b in columns_of(counts).values()):
        notes.append(ZERO_IS_NO_PROOF)
    if counts.up and counts.down:
        excess = counts.count - counts.up.count - counts.down.count
        if (excess[shown] > 0).any():
            notes.append("Either can exceed up plus down.")
    return notes
