"""The top lists and the sets of an answer."""

from typing import Any

import pandas as pd

from nonnull.report.document import Document, Drawing, Only, Table
from nonnull.report.wording import claim, percent, shortened
from nonnull.results.counts import Counts, ListCounts, Terms

TOP_LISTS = "The longest top lists that are at least 90% true"
SETS_IN_TEXT = 10
_NAMES_IN_TEXT = 5
_THRESHOLDS_IN_TEXT, _THRESHOLDS_ON_PAGE = 4, 8
_CAPTION = (
    "Each threshold ranks the rows by its own test. The bound holds for every length at once, so "
    "the length may be chosen from this figure."
)


def add_lists(
    document: Document,
    lists: ListCounts,
    counts: Counts,
    terms: Terms,
    draw: Drawing,
    *,
    in_short: bool,
    caveat: str | None = None,
) -> None:
    """The sets are in every form, and the top lists are in the short text only if `in_short`.

    The `caveat` stands beside any of them that claims something.
    """
    thresholds = {index: counts.thresholds[index] for index in counts.from_zero}
    beyond = {index: claim(terms, counts.side, t) for index, t in thresholds.items()}
    if lists.sets is not None:
        way = "over" if counts.side == "absolute" else counts.side
        headings = {index: f"{way} {t:g}" for index, t in thresholds.items()}
        _add_sets(document, lists.sets, beyond, headings, caveat)
    _add_top_lists(document, lists.top_lists, counts, beyond, draw, caveat, in_short)


def _add_top_lists(
    document: Document,
    top_lists: list[dict[str, Any]],
    counts: Counts,
    beyond: dict[int, str],
    draw: Drawing,
    caveat: str | None,
    in_short: bool,
) -> None:
    everywhere: Only | None = None if in_short else "verbose"
    heading = TOP_LISTS + (", up and down together" if counts.directions else "")
    found = [index for index in beyond if top_lists[index]["length"]]
    if not found:
        document.add(
            heading, "There is none: no row stands out enough to be named.", only=everywhere
        )
        if counts.count.any():
            document.add_figure(draw, _CAPTION)
        return
    claims = {
        i: f"At least {top_lists[i]['true']:,} of the top {top_lists[i]['length']:,} {beyond[i]}."
        for i in found
    }
    leading = top_lists[found[0]]["leading"]
    what = "" if isinstance(leading[0], str) else "rows "
    names = ", ".join(shortened(str(name)) for name in leading[:_NAMES_IN_TEXT])
    document.add(heading, only=everywhere)
    document.add(
        None,
        [claims[index] for index in _spread(found, _THRESHOLDS_IN_TEXT)],
        f"The strongest: {what}{names}. --features PATH writes the lists.",
        only="text" if in_short else "long",
    )
    table = {
        "those that": [beyond[index] for index in found],
        "of the top": [top_lists[index]["length"] for index in found],
        "at least": [top_lists[index]["true"] for index in found],
        "the strongest": [", ".join(map(str, top_lists[index]["leading"])) for index in found],
    }
    shown = Table(pd.DataFrame(table), left=["those that", "the strongest"])
    document.add(None, claims[found[0]], shown, only="page")
    document.add(None, caveat, only=everywhere)
    document.add_figure(draw, _CAPTION)


def _add_sets(
    document: Document,
    sets: list[dict[str, Any]],
    beyond: dict[int, str],
    headings: dict[int, str],
    caveat: str | None,
) -> None:
    first = next(iter(beyond))
    ordered = sorted(
        sets, key=lambda s: (-s["count"][first] / max(s["tested"], 1), -s["tested"], s["set"])
    )
    found = [one for one in ordered if one["count"][first]]
    tested, size = (sum(one[key] for one in sets) for key in ("tested", "size"))
    document.add(
        "Sets (the same confidence covers them all)",
        f"{len(found):,} of the {len(sets):,} sets are shown to have members that {beyond[first]}. "
        f"The sets list {size:,} members in all, which match {tested:,} tested rows.",
    )
    indices = [i for i in beyond if any(one["count"][i] for one in found)] or [first]
    if found:
        few = [one | {"set": shortened(one["set"])} for one in found[:SETS_IN_TEXT]]
        table = _sets_table(few, _spread(indices, _THRESHOLDS_IN_TEXT), headings)
        rest = "These have the largest shares. --report and --format json give more."
        document.add(None, table, rest if len(found) > len(few) else None, only="text")
    document.add(None, caveat if found else None)
    table = _sets_table(ordered, _spread(indices, _THRESHOLDS_ON_PAGE), headings)
    document.add(None, table, only="page")


def _sets_table(sets: list[dict[str, Any]], indices: list[int], headings: dict[int, str]) -> Table:
    first, *others = indices
    columns = {key: [one[key] for one in sets] for key in ("set", "size", "tested")}
    columns["at least"] = [one["count"][first] for one in sets]
    columns["share"] = [percent(one["count"][first] / max(one["tested"], 1)) for one in sets]
    for index in others:
        columns[headings[index]] = [s["count"][index] for s in sets]
    return Table(pd.DataFrame(columns), left=["set"])


def _spread(indices: list[int], most: int) -> list[int]:
    """At most so many, evenly from the first."""
    return indices[:: -(-len(indices) // most)]
