"""What `nonnull estimate --by` shows."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath

import pandas as pd

from nonnull.report.counts import Words, columns_of, headlines, is_expected, kinds_of, outwards
from nonnull.report.document import Document, Drawing, Only, Table
from nonnull.report.estimate import assumption
from nonnull.report.lists import shortened
from nonnull.report.record import Record
from nonnull.report.wording import confidence, percent

_GROUPS_IN_TEXT, _SETS_IN_TEXT, _FURTHER_SIZES, _GROUPS_NAMED = 40, 10, 2, 3
_WITHHELD = "withheld"
_STAR = "* Of the group's own rows."


@dataclass(frozen=True)
class Groups:
    """The `records` of each group's answer, why some are withheld, and each one's model."""

    by: str
    alpha: float
    records: dict[str, Record]
    doubts: dict[str, str]
    models: dict[str, str]

    @cached_property
    def answered(self) -> dict[str, Record]:
        return {name: one for name, one in self.records.items() if name not in self.doubts}

    @cached_property
    def first(self) -> Record:
        """For what the groups have in common."""
        return next(iter((self.answered or self.records).values()))

    @cached_property
    def words(self) -> Words:
        return Words.of(self.first)

    @cached_property
    def mildest(self) -> dict[str, int]:
        return {name: headlines(one)[0] for name, one in self.answered.items()}

    @cached_property
    def claim(self) -> str:
        """What the rows do that are counted at each group's mildest threshold."""
        side = self.first["side"]
        if self._shared_threshold is None:
            return self.words.do(side, -1 if side == "below" else 1, "the group's threshold")
        return self.words.do(side, self._shared_threshold)

    def finding(self) -> str:
        if not self.answered:
            reasons = " or ".join(dict.fromkeys(self.doubts.values()))
            return f"No finding can be quoted for any group, because {reasons}."
        rows, level, total = self.words.rows_are, confidence(self.alpha), len(self.records)
        counts = {name: self.answered[name]["count"][i] for name, i in self.mildest.items()}
        best, found = max(counts, key=counts.__getitem__), sum(map(bool, counts.values()))
        one, index = self.answered[best], self.mildest[best]
        among = "in every" if is_expected(one, index) else "of"
        some = "all" if found == total > 2 else f"at least {found:,} of the"
        text = (
            f"With {level} confidence for all groups together, {rows} {self.claim} in {some} "
            f"{total:,} groups of {self.by!r}. The highest count is in "
            f"{shortened(best)!r}: at least {counts[best]:,} {among} {one['n']:,}."
        )
        if not found:
            text = (
                f"At {level} confidence for all groups together, the data do not show that any "
                f"{rows} {self.claim} in the {len(counts):,} groups of {self.by!r} that were "
                "counted. That is no proof that none do."
            )
        if not self.first["simultaneous"]:
            text += " That holds for one threshold, chosen before seeing the data."
        models = {self.models[name] for name in self.answered}
        model = models.pop() if len(models) == 1 else "each group's model (see --verbose)"
        caveats = self._said_once({name: one["caveats"] for name, one in self.answered.items()})
        return " ".join([text, *caveats, assumption(self.first, model)])

    def warnings(self, remarks: bool | None = None) -> list[str]:
        """All of them, or only those that are `remarks`, or are not."""
        return self._said_once(
            {
                name: [
                    warning
                    for warning in one["warnings"]
                    if remarks in (None, warning in one["remarks"])
                    and warning not in (*one["caveats"], one["no_sizes"])
                ]
                for name, one in self.records.items()
            }
        )

    def document(self, draw: Drawing, lists: dict[str, Record], *, top_lists: bool) -> Document:
        """`lists` holds the sets and top lists of those groups that are to show them."""
        first, remarks = self.first, self.warnings(remarks=True)
        title = f"How many effects are in {PurePath(first['input']['name']).name}, by {self.by}"
        document = Document(title, [self.finding()], self.warnings(False) + remarks, remarks)
        if self.answered:
            self._add_summary(document)
            document.add_figure(draw, "The counts hold for all groups together.")
            self._add_lists(document, lists, None if top_lists else "verbose")
            self._add_every_threshold(document)
        share = (
            f"Each of the {len(self.records):,} groups takes an equal share of alpha, so the "
            f"confidence is joint however they are related. For more on one, give --only "
            f"{self.by}=VALUE."
        )
        read, assumed = (
            self._said_once({name: one[key] for name, one in self.records.items()}, exact=True)
            for key in ("read", "assumptions")
        )
        document.add_context({"read": read, "assumptions": assumed}, share)
        return document

    @cached_property
    def _shared_threshold(self) -> float | None:
        found = {self.answered[name]["thresholds"][i] for name, i in self.mildest.items()}
        return found.pop() if len(found) == 1 else None

    @cached_property
    def _of_population(self) -> bool:
        """Whether the tables count among rows like a group's. Its own are then marked."""
        return any(kinds_of(one, outwards(one))[0] for one in self.answered.values())

    @property
    def _counted(self) -> str:
        rows = self.words.rows_are
        return f"in every so many {rows} like these" if self._of_population else rows

    def _cell(self, one: Record, index: int, column: str, counts: list[int]) -> str:
        is_own = counts[index] > 0 and not is_expected(one, index, column)
        return f"{'*' * (self._of_population and is_own)}{counts[index]:,}"

    def _add_summary(self, document: Document) -> None:
        further = self._further_thresholds()
        table = pd.DataFrame([self._summary_of(name, further) for name in self.records]).fillna("")
        unit = ""
        if self.words.unit and (further or self._shared_threshold != 0):
            unit = f" (sizes: {self.words.unit.removeprefix('the ')})"
        heading = f"At least this many {self._counted} {self.claim}{unit}:"
        notes = ["0 means that the data show none, not that there are none."]
        if table.drop(columns="group").map(lambda cell: cell.startswith("*")).to_numpy().any():
            notes.append(_STAR)
        if self.first["no_sizes"]:
            notes.append(self.first["no_sizes"])
        few, more = table[:_GROUPS_IN_TEXT], len(table) - _GROUPS_IN_TEXT
        rest = [f"--verbose shows {more:,} more groups."] if more > 0 else []
        document.add(heading, Table(few, ["group"]), " ".join(notes + rest), only="short")
        document.add(heading, Table(table, ["group"]), " ".join(notes), only="verbose")

    def _further_thresholds(self) -> list[float]:
        """A few of those that every group has, and at which one has a count."""
        first, everywhere = self.first, self.answered.values()
        order = outwards(first)
        later = [first["thresholds"][i] for i in order[order.index(headlines(first)[0]) + 1 :]]
        shared = [t for t in later if all(t in one["thresholds"] for one in everywhere)]
        found = [t for t in shared if any(o["count"][o["thresholds"].index(t)] for o in everywhere)]
        return found[:_FURTHER_SIZES]

    def _summary_of(self, name: str, further: list[float]) -> dict[str, str]:
        one = self.records[name]
        row = {"group": shortened(name), self.words.rows_are: f"{one['n']:,}"}
        index = self.mildest.get(name)
        if self._shared_threshold is None:
            row["threshold"] = "" if index is None else one["threshold_labels"][index]
        if index is None:
            return row | dict.fromkeys(columns_of(one), _WITHHELD)
        row |= self._cells(one, index)
        way = "over" if one["side"] == "absolute" else one["side"]
        for threshold in further:
            cell = self._cell(one, one["thresholds"].index(threshold), "count", one["count"])
            row[f"{way} {self.words.size(threshold)}"] = cell
        return row

    def _cells(self, one: Record, index: int) -> dict[str, str]:
        cells = {
            name: self._cell(one, index, name, found) for name, found in columns_of(one).items()
        }
        if "upper_count" in one:
            cells["at most"] = f"{one['upper_count'][index]:,}"
        return cells

    def _add_every_threshold(self, document: Document) -> None:
        if self.words.unit is None:
            return
        rows = [
            {"group": name, "threshold": one["threshold_labels"][i]} | self._cells(one, i)
            for name, one in self.answered.items()
            for i in outwards(one)
        ]
        heading = f"At every threshold ({self.words.unit.removeprefix('the ')})"
        document.add(heading, Table(pd.DataFrame(rows), ["group"]), only="verbose")

    def _add_lists(self, document: Document, lists: dict[str, Record], only: Only | None) -> None:
        lists = {name: one for name, one in lists.items() if one["top_lists"] is not None}
        if not lists:
            return
        caveats = list(dict.fromkeys(filter(None, (one["lists_caveat"] for one in lists.values()))))
        sets = [
            {"group": shortened(name), "set": shortened(one["set"]), "tested": one["tested"]}
            | {"at least": one["count"][self.mildest[name]]}
            for name, found in lists.items()
            for one in found["sets"] or ()
        ]
        if sets:
            table = pd.DataFrame(sets)
            shares = table["at least"] / table["tested"].clip(lower=1)
            table = table.assign(share=shares.map(percent)).loc[(-shares).argsort(kind="stable")]
            found, left = table[table["at least"] > 0], ["group", "set"]
            document.add(f"Sets with members that {self.claim} (under the same confidence)")
            few = [Table(found[:_SETS_IN_TEXT], left)] if len(found) else []
            more = f"{len(found):,} of the {len(table):,} pairs of group and set have a count."
            document.add(None, *few, f"{more} --report and --format json give all.", only="text")
            document.add(None, Table(table, left), only="page")
            document.add(None, *caveats)
        tops = {name: one["top_lists"][self.mildest[name]] for name, one in lists.items()}
        rows = [
            {"group": shortened(name), "of the top": top["length"], "at least": top["true"]}
            | {"the strongest": ", ".join(shortened(str(f)) for f in top["leading"][:2])}
            for name, top in tops.items()
        ]
        table = pd.DataFrame(rows)
        heading = "The longest top lists that are at least 90% true"
        document.add(heading, Table(table, ["group", "the strongest"]), *caveats, only=only)

    def _said_once(self, by_group: dict[str, list[str]], exact: bool = False) -> list[str]:
        """Unless they must be `exact`, sentences that differ only in their numbers count as one."""
        alike: dict[str, dict[str, str]] = defaultdict(dict)
        for name, sentences in by_group.items():
            for sentence in sentences:
                key = sentence if exact else re.sub(r"-?\d[\d,.e+-]*", "", sentence)
                alike[key].setdefault(name, sentence)
        said = []
        for versions in alike.values():
            names, text = (
                [repr(shortened(name)) for name in versions],
                next(iter(versions.values())),
            )
            where = ", ".join(names) if len(names) <= _GROUPS_NAMED else f"{len(names):,} groups"
            if len(set(versions.values())) > 1:
                said.append(f"In {names[0]}, and likewise in {len(names) - 1:,} more: {text}")
            else:
                said.append(text if len(versions) == len(by_group) else f"In {where}: {text}")
        return said
