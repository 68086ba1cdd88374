"""Counts of effects in a biologist's words: the finding, and its table."""

import math
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from nonnull.report.document import Document, Only
from nonnull.report.record import Record
from nonnull.report.wording import confidence, percent

_ROWS_ON_SCREEN = 6
# Things that are measured at a level, which can change. Others have an effect.
_LEVELS = ("genes", "transcripts", "proteins", "peptides", "features", "taxa", "peaks")
_SINGULAR = {"have": "has", "change": "changes", "go": "goes"}


@dataclass(frozen=True)
class Words:
    """What a table's rows and thresholds are called. Without a `unit`, effects have no size.

    If effects are logarithms of ratios, `log_base` is their base.
    """

    rows_are: str
    unit: str | None
    log_base: float | None = None
    signed: bool = True

    @classmethod
    def of(cls, record: Record) -> "Words":
        return cls(*(record[key] for key in ("rows_are", "unit", "log_base", "signed")))

    @property
    def the_unit(self) -> str:
        unit = self.unit or "effect"
        return unit if unit.startswith(("the ", "a ", "an ")) else f"the {unit}"

    def size(self, threshold: float) -> str:
        """As "1 (2-fold)" or "0.2 (odds ratio 1.22)"."""
        ratio = self.ratio(threshold)
        return f"{threshold + 0.0:g}" + (f" ({ratio})" if ratio else "")

    def ratio(self, threshold: float) -> str | None:
        if not (self.unit and self.log_base and threshold):
            return None
        if abs(threshold * math.log10(self.log_base)) > 6:
            return None
        ratio = self.log_base**threshold
        # Enough digits to tell it from 1.
        digits = max(3, 1 - math.floor(math.log10(max(abs(ratio - 1), 1e-12))))
        number = f"{ratio:,.0f}" if ratio >= 1000 else f"{ratio:.{digits}g}"
        name = re.search(r"(\w+ )?ratio\b", re.sub(r"\b(natural |log\S*|ln\b)", "", self.unit))
        return f"{name[0]} {number}" if name and "fold" not in self.unit else f"{number}-fold"

    def do(self, side: str, threshold: float, called: str | None = None) -> str:
        """As "go up by more than 1 (2-fold)". The threshold may be `called` something else."""
        size = -threshold if side == "below" else threshold
        changes = self.rows_are in _LEVELS
        if called is None and self.unit == "standard errors" and threshold:
            # A bare number would be taken for the estimates' units.
            shown = size if self.signed and size > 0 else threshold
            called = f"{shown:g} standard error{'' if abs(shown) == 1 else 's'}"
        if not self.signed and self.unit is None:
            return "change" if changes else "have an effect"
        if not self.signed or size < 0:
            way = {"above": "above", "below": "below", "absolute": "of a size above"}[side]
            what = "an effect" if self.signed else "a true value"
            return f"have {what} {way} {called or self.size(threshold)}"
        if changes:
            verb = {"above": "go up", "below": "go down", "absolute": "change"}[side]
            return f"{verb} by more than {called or self.size(size)}" if size else verb
        kind = {"above": "a positive", "below": "a negative", "absolute": "an"}[side]
        return f"have {kind} effect" + (f" larger than {called or self.size(size)}" if size else "")


def headlines(record: Record) -> list[int]:
    """The indices of the mildest threshold from 0 outwards, and of a further one with a count."""
    order = outwards(record)
    sign = -1 if record["side"] == "below" else 1
    first, *later = [i for i in order if sign * record["thresholds"][i] >= 0] or order
    later = [i for i in later if record["count"][i] and record.get("simultaneous", True)]
    return [first, *later[(len(later) - 1) // 2 :][:1]]


def outwards(record: Record) -> list[int]:
    """The indices of the distinct thresholds, from the mildest."""
    sign = -1 if record["side"] == "below" else 1
    return np.unique(sign * np.array(record["thresholds"]), return_index=True)[1].tolist()


def finding(record: Record) -> str:
    """It claims what is proved and no more."""
    words, side, n = Words.of(record), record["side"], record["n"]
    (first, *further), level = headlines(record), confidence(record["alpha"])
    sizes, counts = record["thresholds"], record["count"]
    claim = words.do(side, sizes[first])
    if counts[first] == 0:
        text = (
            f"At {level} confidence, the data do not show that any of the {n:,} {words.rows_are} "
            f"{claim}. That is no proof that none do."
        )
    else:
        among = f"of {n:,} {words.rows_are}"
        if is_expected(record, first):
            among = f"in every {n:,} {words.rows_are} like these"
        text = (
            f"With {level} confidence, at least {counts[first]:,} {among} "
            f"({percent(counts[first] / n)}) {_agreeing(claim, counts[first])}"
        )
        for i in further:
            whose = ""
            if is_expected(record, i) != is_expected(record, first):
                whose = f" in every {n:,}" if is_expected(record, i) else " in this table"
            further_claim = _agreeing(words.do(side, sizes[i]), counts[i])
            text += f", and at least {counts[i]:,}{whose} {further_claim}"
        text += "."
    if not record.get("simultaneous", True):
        text += " That holds for one threshold, chosen before seeing the data."
    return text


def _agreeing(claim: str, count: int) -> str:
    verb, space, rest = claim.partition(" ")
    return _SINGULAR[verb] + space + rest if count == 1 else claim


def add_counts(document: Document, record: Record, *, is_chosen: bool, others: Record) -> None:
    """The table. Unless the user has `chosen` the thresholds, the short text shows only some.

    The `others` are columns for the long forms.
    """
    words, order = Words.of(record), outwards(record)
    brief = order if is_chosen else _worth_showing(record, order)
    forms: dict[Only, tuple[list[int], Record]] = {"short": (brief, {}), "verbose": (order, others)}
    for only, (rows, extra) in forms.items():
        of_population, starred = kinds_of(record, rows)
        table = _table(record, words, starred).assign(**extra).iloc[rows]
        table = table.loc[:, (table != "").any()]
        heading = _heading(record, words, of_population)
        document.add(heading, table, *_notes(record, rows, bool(starred)), only=only)


def columns_of(record: Record) -> Record:
    """By the heading of their column."""
    if "up" not in record:
        return {"at least": record["count"]}
    return {"up": record["up"], "down": record["down"], "either": record["count"]}


def kinds_of(record: Record, rows: list[int]) -> tuple[bool, set[tuple[str, int]]]:
    """Whether the counts are of a population and, if so, those that are of the table instead."""
    counts = columns_of(record)
    cells = {(name, i) for name in counts for i in rows if counts[name][i]}
    expected = {(name, i) for name, i in cells if is_expected(record, i, name)}
    if expected or ("upper_count" in record and record["rows"] == "independent"):
        return True, cells - expected
    return False, set()


def _heading(record: Record, words: Words, of_population: bool) -> str:
    among = f"in every {record['n']:,} " if of_population else ""
    many = f"At least this many {among}{words.rows_are}"
    if words.unit is None:
        return f"{many} {words.do(record['side'], 0)}:"
    claim = f"are {record['side']} each threshold"
    if record["side"] == "absolute":
        claim = words.do("absolute", 1, "each size")
    separately = "" if record.get("simultaneous", True) else ", taken alone"
    return f"{many} {claim}{separately} ({words.unit.removeprefix('the ')}):"


def _table(record: Record, words: Words, starred: set[tuple[str, int]]) -> pd.DataFrame:
    columns: Record = {}
    if words.unit is not None:
        name = "size over" if record["side"] == "absolute" else record["side"]
        columns[name] = [words.size(threshold) for threshold in record["thresholds"]]
    for name, counts in columns_of(record).items():
        columns[name] = [f"{'*' * ((name, i) in starred)}{c:,}" for i, c in enumerate(counts)]
    columns["share"] = [percent(count / record["n"]) for count in record["count"]]
    if "upper_count" in record:
        columns["either, at most" if "up" in record else "at most"] = record["upper_count"]
    if "estimated" in record:
        ends = zip(record["estimated_low"], record["estimated_high"], strict=True)
        columns["best estimate"] = ["" if c is None else f"{c:,}" for c in record["estimated"]]
        columns["90% interval"] = [
            "" if low is None else f"{low:,} to {high:,}" for low, high in ends
        ]
    return pd.DataFrame(columns)


def _worth_showing(record: Record, order: list[int]) -> list[int]:
    """Out to the first 0, which says it all, and at even steps that include the finding's."""
    ends = record["upper_count" if "upper_count" in record else "count"]
    order = order[: next((k for k, i in enumerate(order) if ends[i] == 0), len(order)) + 1]
    for step in range(1, len(order) + 1):
        kept = {*order[::step], *headlines(record)}
        if len(kept) <= _ROWS_ON_SCREEN:
            break
    return [i for i in order if i in kept]


def _notes(record: Record, rows: list[int], has_stars: bool) -> list[str]:
    notes = []
    columns = [record[key] for key in ("count", "up", "down") if key in record]
    if any(record["count"]) and any(column[i] == 0 for column in columns for i in rows):
        notes.append("0 means that the data show none, not that there are none.")
    if "up" in record and any(columns[0][i] > columns[1][i] + columns[2][i] for i in rows):
        notes.append("Either can exceed up plus down.")
    if "estimated" in record and any(record["estimated"][i] is not None for i in rows):
        notes.append("The best estimate and its interval are no guarantee.")
    if has_stars:
        notes.append("* Of this table's own rows.")
    return [" ".join(notes)] if notes else []


def is_expected(record: Record, index: int, column: str = "") -> bool:
    """Whether the count is of the population that the rows are drawn from."""
    among = record.get(f"{column}_among") or record.get("count_among") or []
    return bool(among) and among[index] == "population"
