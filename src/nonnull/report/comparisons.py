"""What `nonnull compare` says of several contrasts, or of each value of a column."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from nonnull.report import counts as of_counts
from nonnull.report import matrices
from nonnull.report.by_group import GROUPS_COUNTED, add_group_lists, said_once, warnings_once
from nonnull.report.document import Document, Drawing, Table
from nonnull.report.wording import bare_unit, claim, confidence, file_name, shortened, size_label
from nonnull.results.by_group import ByGroup
from nonnull.results.counts import Counts, ListCounts, MatrixResult
from nonnull.results.messages import Account, Kind

_FURTHER_SIZES, _NAMED = 2, 5


@dataclass(frozen=True)
class GroupComparisons:
    """`left_out` has the reason for each value that has no result."""

    results: ByGroup[MatrixResult]
    left_out: Mapping[str, str]

    @cached_property
    def counts(self) -> dict[str, Counts]:
        return {name: one.counts for name, one in self.results.items()}

    @cached_property
    def rows_are(self) -> str:
        names = {one.terms.rows_are for one in self.results.values()}
        return names.pop() if len(names) == 1 else "features"

    @cached_property
    def claim(self) -> str:
        """What the rows do that are counted at the mildest threshold."""
        claims = {
            claim(one.terms, one.counts.side, one.counts.thresholds[one.counts.mildest])
            for one in self.results.values()
        }
        return claims.pop() if len(claims) == 1 else "pass the mildest threshold"

    def finding(self) -> str:
        results, level = self.results, confidence(self.results.alpha)
        among = f"{len(results):,} comparison{'s' * (len(results) > 1)}"
        found = {name: counts.count[counts.mildest] for name, counts in self.counts.items()}
        if with_any := sum(count > 0 for count in found.values()):
            best = max(found, key=found.__getitem__)
            some = f"at least {with_any:,} of the"
            if with_any == len(results):
                some = "each of the" if with_any > 1 else "the"
            text = (
                f"With {level} confidence for all together, {self.rows_are} {self.claim} in {some} "
                f"{among}. The highest count is in {shortened(best)!r}: at least {found[best]:,} "
                f"of {self.counts[best].n:,}."
            )
        else:
            text = (
                f"At {level} confidence for all together, the data do not show that any "
                f"{self.rows_are} {self.claim} in the {among}. That is no proof that none do."
            )
        caveats = warnings_once(self._accounts, Kind.CAVEAT)
        is_gaussian = any(one.assume_gaussian for one in results.values())
        assumed = matrices.main_assumption(self.rows_are, is_gaussian)
        return " ".join([text, *left_out_in_short(self.left_out), *caveats, assumed])

    def warnings(self, *kinds: Kind) -> list[str]:
        left_out = left_out_in_full(self.left_out) if Kind.WARNING in kinds else []
        return left_out + warnings_once(self._accounts, *kinds)

    def document(self, draw: Drawing, lists: dict[str, ListCounts], top_lists: bool) -> Document:
        accounts, remarks = self._accounts, self.warnings(Kind.REMARK)
        first = next(iter(accounts.values()))
        title = f"How many effects are in {file_name(first)}, by {self.results.by}"
        warnings = self.warnings(Kind.WARNING) + remarks
        footer = [about_the_input(accounts)]
        document = Document(title, [self.finding()], warnings, remarks, footer)
        self._add_summary(document)
        document.add_figure(draw, "The counts hold for all of the comparisons together.")
        if lists:
            add_group_lists(document, self.counts, lists, self.claim, [], in_short=top_lists)
        self._add_every_threshold(document)
        share = (
            f"Each of the {len(accounts):,} comparisons takes an equal share of alpha, so the "
            "confidence is joint however they are related."
        )
        assumed = said_once({name: account.assumptions for name, account in accounts.items()})
        read = said_once({name: account.read for name, account in accounts.items()})
        document.add_context(read, [*assumed, share])
        return document

    @cached_property
    def _accounts(self) -> dict[str, Account]:
        return {name: one.account for name, one in self.results.items()}

    def _add_summary(self, document: Document) -> None:
        by = self.results.by
        rows = [
            {by: shortened(name), "samples": f"{one.samples:,}", "tested": f"{one.counts.n:,}"}
            | _cells(one.counts, one.counts.mildest)
            for name, one in self.results.items()
        ]
        for row, one in zip(rows, self.results.values(), strict=True):
            way = "over" if one.counts.side == "absolute" else one.counts.side
            for index in one.counts.from_zero[1 : 1 + _FURTHER_SIZES]:
                label = size_label(one.terms, one.counts.thresholds[index])
                row[f"{way} {label}"] = f"{one.counts.count[index]:,}"
        table = _table(rows, [by, "samples", "tested"])
        notes = " ".join([of_counts.ZERO_IS_NO_PROOF, *self._units()])
        heading = f"At least this many {self.rows_are} {self.claim}:"
        more = len(table) - GROUPS_COUNTED
        rest = f" --verbose shows {more:,} more." if more > 0 else ""
        document.add(heading, Table(table[:GROUPS_COUNTED], [by]), notes + rest, only="short")
        document.add(heading, Table(table, [by]), notes, only="verbose")

    def _units(self) -> list[str]:
        """Pairs of groups are named by their contrasts, which leaves only their scale to say."""
        units = {}
        for name, one in self.results.items():
            units[name] = matrices.what_changes(one) or [f"A size is the {bare_unit(one.terms)}."]
            if not matrices.what_changes(one) and one.effect.name in name:
                scale = "log2 fold change" if one.terms.log_base else "difference of means"
                units[name] = [f"A size is a {scale}, of the first level against the second."]
        return said_once(units)

    def _add_every_threshold(self, document: Document) -> None:
        by = self.results.by
        rows = [
            {by: name, "threshold": size_label(one.terms, one.counts.thresholds[index])}
            | _cells(one.counts, index)
            for name, one in self.results.items()
            for index in one.counts.outwards
        ]
        table = _table(rows, [by, "threshold"])
        document.add("At every threshold", Table(table, [by]), only="verbose")


def about_the_input(accounts: Mapping[str, Account]) -> str:
    """Without each one's own line, which counts its samples."""
    first = next(iter(accounts.values()))
    shared = (one.of_kind(Kind.SUMMARY)[1:] for one in accounts.values())
    others = dict.fromkeys(message.text for messages in shared for message in messages)
    return " ".join([f"{first.source['name']}: {first.source['rows']:,} features.", *others])


def left_out_in_short(left_out: Mapping[str, str]) -> list[str]:
    names = [repr(shortened(name)) for name in left_out]
    more = f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
    return [f"Not analysed: {', '.join(names[:_NAMED])}{more}."] if names else []


def left_out_in_full(left_out: Mapping[str, str]) -> list[str]:
    """Each reason once, after all that it is about."""
    return [
        f"Not analysed: {', '.join(repr(n) for n in left_out if left_out[n] == reason)}, where "
        f"{reason}."
        for reason in dict.fromkeys(left_out.values())
    ]


def _cells(counts: Counts, index: int) -> dict[str, str]:
    """An F test has no directions, and its count is either way."""
    columns = counts.directions or {
        "either" if counts.side == "absolute" else "at least": counts.lower
    }
    return {name: f"{bounds.count[index]:,}" for name, bounds in columns.items()}


def _table(rows: list[dict[str, str]], first: list[str]) -> pd.DataFrame:
    table = pd.DataFrame(rows).fillna("")
    leading = [name for name in (*first, "up", "down", "either") if name in table]
    return table[list(dict.fromkeys([*leading, *table]))]
