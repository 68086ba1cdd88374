"""The top lists and the sets of an answer."""

import pandas as pd

from nonnull.report.document import Document, Drawing, Table
from nonnull.report.record import Record
from nonnull.report.wording import SIDE_WORDS, percent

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
    has_sizes: bool = True,
    caveat: str | None = None,
) -> None:
    """From the record's `thresholds`, `side`, `count`, `top_lists` and `sets`.

    The `caveat` stands beside any of them that claims something.
    """
    sign = -1 if record["side"] == "below" else 1
    indices = {sign * threshold: i for i, threshold in enumerate(record["thresholds"])}
    # From 0 outwards, as the finding is.
    outwards = [t for t in sorted(indices) if t >= 0] or sorted(indices)
    words = SIDE_WORDS[record["side"]]
    beyond = {indices[t]: f"{words} {sign * t:g}" if has_sizes else "non-null" for t in outwards}
    caveats = [caveat] if caveat else []
    _add_top_lists(document, record["top_lists"], beyond, draw, caveats, any(record["count"]))
    if record["sets"] is not None:
        _add_sets(document, record["sets"], beyond, caveats)


def _add_top_lists(
    document: Document,
    top_lists: list[Record],
    beyond: dict[int, str],
    draw: Drawing,
    caveats: list[str],
    has_effects: bool,
) -> None:
    heading = "The longest top lists that are at least 90% true"
    found = [index for index in beyond if top_lists[index]["length"]]
    if not found:
        document.add(heading, "There is none: no row stands out enough to be named.")
        if has_effects:
            document.add_figure(draw, _CAPTION)
        return
    claims = {
        i: f"At least {top_lists[i]['true']:,} of the top {top_lists[i]['length']:,} "
        f"{'is' if top_lists[i]['length'] == 1 else 'are'} {beyond[i]}."
        for i in found
    }
    leading = top_lists[found[0]]["leading"]
    what = "" if isinstance(leading[0], str) else "rows "
    names = ", ".join(_shortened(str(name)) for name in leading[:_NAMES_IN_TEXT])
    document.add(heading)
    document.add(
        None,
        [claims[index] for index in _spread(found, _THRESHOLDS_IN_TEXT)],
        f"The strongest: {what}{names}. --features PATH writes the lists.",
        only="text",
    )
    table = {
        "effects": [beyond[index] for index in found],
        "of the top": [top_lists[index]["length"] for index in found],
        "at least": [top_lists[index]["true"] for index in found],
        "the strongest": [", ".join(map(str, top_lists[index]["leading"])) for index in found],
    }
    shown = Table(pd.DataFrame(table), left=["effects", "the strongest"])
    document.add(None, claims[found[0]], shown, only="page")
    document.add(None, *caveats)
    document.add_figure(draw, _CAPTION)


def _add_sets(
    document: Document, sets: list[Record], beyond: dict[int, str], caveats: list[str]
) -> None:
    first = next(iter(beyond))
    ordered = sorted(
        sets, key=lambda s: (-s["count"][first] / max(s["tested"], 1), -s["tested"], s["set"])
    )
    found = [one for one in ordered if one["count"][first]]
    tested, size = (sum(one[key] for one in sets) for key in ("tested", "size"))
    document.add(
        "Sets (the same confidence covers them all)",
        f"In {len(found):,} of the {len(sets):,} sets, at least one effect is {beyond[first]}. The "
        f"sets list {size:,} members in all, which match {tested:,} tested rows.",
    )
    indices = [i for i in beyond if any(one["count"][i] for one in found)] or [first]
    if found:
        few = [one | {"set": _shortened(one["set"])} for one in found[:_SETS_IN_TEXT]]
        table = _sets_table(few, _spread(indices, _THRESHOLDS_IN_TEXT), beyond)
        rest = "These have the largest shares. --report and --format json give more."
        more = [rest] if len(found) > len(few) else []
        document.add(None, table, *more, only="text")
    document.add(None, *(caveats if found else []))
    table = _sets_table(ordered, _spread(indices, _THRESHOLDS_ON_PAGE), beyond)
    document.add(None, table, only="page")


def _sets_table(sets: list[Record], indices: list[int], beyond: dict[int, str]) -> Table:
    first, *others = indices
    columns = {key: [one[key] for one in sets] for key in ("set", "size", "tested")}
    columns["at least"] = [one["count"][first] for one in sets]
    columns["share"] = [percent(one["count"][first] / max(one["tested"], 1)) for one in sets]
    for index in others:
        columns[beyond[index].removeprefix("of absolute size ")] = [s["count"][index] for s in sets]
    return Table(pd.DataFrame(columns), left=["set"])


def _spread(indices: list[int], most: int) -> list[int]:
    """At most so many, evenly from the first."""
    return indices[:: -(-len(indices) // most)]


def _shortened(name: str) -> str:
    """Pathways' names often start alike, so the end is kept too."""
    half = (_NAME_WIDTH - 3) // 2
    return name if len(name) <= _NAME_WIDTH else f"{name[:half]}...{name[-half:]}"
