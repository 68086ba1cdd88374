"""The top lists and the sets of an answer."""

import pandas as pd

from nonnull.report.counts import Words
from nonnull.report.document import Document, Drawing, Only, Table
from nonnull.report.record import Record
from nonnull.report.wording import percent

_SETS_IN_TEXT = 10
_NAMES_IN_TEXT = 5
_THRESHOLDS_IN_TEXT, _THRESHOLDS_ON_PAGE = 4, 8
_NAME_WIDTH = 39
_CAPTION = (
    "Each threshold ranks the rows by its own test. The bound holds for every length at once, so "
    "the length may be chosen from this figure."
)


def add_lists(
    document: Document,
    record: Record,
    draw: Drawing,
    *,
    words: Words,
    in_short: bool = True,
    caveat: str | None = None,
) -> None:
    """From the record's `thresholds`, `side`, `count`, `top_lists` and `sets`.

    The sets are in every form, and the top lists are in the short text only if `in_short`. The
    `caveat` stands beside any of them that claims something.
    """
    sign = -1 if record["side"] == "below" else 1
    indices = {sign * threshold: i for i, threshold in enumerate(record["thresholds"])}
    # From 0 outwards, as the finding is.
    outwards = [t for t in sorted(indices) if t >= 0] or sorted(indices)
    beyond = {indices[t]: words.do(record["side"], sign * t) for t in outwards}
    caveats = [caveat] if caveat else []
    if record["sets"] is not None:
        way = "over" if record["side"] == "absolute" else record["side"]
        headings = {indices[t]: f"{way} {sign * t:g}" for t in outwards}
        _add_sets(document, record["sets"], beyond, headings, caveats)
    _add_top_lists(document, record, beyond, draw, caveats, in_short)


def _add_top_lists(
    document: Document,
    record: Record,
    beyond: dict[int, str],
    draw: Drawing,
    caveats: list[str],
    in_short: bool,
) -> None:
    top_lists = record["top_lists"]
    everywhere: Only | None = None if in_short else "verbose"
    heading = "The longest top lists that are at least 90% true"
    if "up" in record:
        heading += ", up and down together"
    found = [index for index in beyond if top_lists[index]["length"]]
    if not found:
        document.add(
            heading, "There is none: no row stands out enough to be named.", only=everywhere
        )
        if any(record["count"]):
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
    document.add(None, *caveats, only=everywhere)
    document.add_figure(draw, _CAPTION)


def _add_sets(
    document: Document,
    sets: list[Record],
    beyond: dict[int, str],
    headings: dict[int, str],
    caveats: list[str],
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
        few = [one | {"set": shortened(one["set"])} for one in found[:_SETS_IN_TEXT]]
        table = _sets_table(few, _spread(indices, _THRESHOLDS_IN_TEXT), headings)
        rest = "These have the largest shares. --report and --format json give more."
        more = [rest] if len(found) > len(few) else []
        document.add(None, table, *more, only="text")
    document.add(None, *(caveats if found else []))
    table = _sets_table(ordered, _spread(indices, _THRESHOLDS_ON_PAGE), headings)
    document.add(None, table, only="page")


def _sets_table(sets: list[Record], indices: list[int], headings: dict[int, str]) -> Table:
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


def shortened(name: str) -> str:
    """Pathways' names often start alike, so the end is kept too."""
    half = (_NAME_WIDTH - 3) // 2
    return name if len(name) <= _NAME_WIDTH else f"{name[:half]}...{name[-half:]}"
