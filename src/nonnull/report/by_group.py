"""What `nonnull estimate` and `nonnull plan` say of a table's groups."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from nonnull.report import counts as of_counts
from nonnull.report import plans, tables
from nonnull.report.document import Document, Drawing, Table
from nonnull.report.lists import SETS_IN_TEXT, TOP_LISTS
from nonnull.report.wording import (
    bare_unit,
    claim,
    confidence,
    file_name,
    percent,
    shortened,
    size_label,
)
from nonnull.results.by_group import ByGroup
from nonnull.results.counts import Counts, ListCounts, TableResult
from nonnull.results.messages import Account, Kind
from nonnull.results.plans import TablePlanResult
from nonnull.spelling import either, option

# How much the short text shows.
GROUPS_COUNTED, _GROUPS_PLANNED, _FURTHER_SIZES, _PLAN_WARNINGS = 40, 10, 2, 3
_GROUPS_NAMED = 3


def said_once(sentences: Mapping[str, Iterable[str]]) -> list[str]:
    """Each of the groups' sentences, after the groups that it is about unless it is about all."""
    return _merged({name: {text: text for text in texts} for name, texts in sentences.items()})


def warnings_once(accounts: Mapping[str, Account], *kinds: Kind) -> list[str]:
    """As `said_once`, but one group's warning stands for the others' of the same topic."""
    return _merged(
        {name: {m.topic: m.text for m in one.of_kind(*kinds)} for name, one in accounts.items()}
    )


def _merged(by_topic: Mapping[str, Mapping[str, str]]) -> list[str]:
    topics: dict[str, dict[str, str]] = defaultdict(dict)
    for name, texts in by_topic.items():
        for topic, text in texts.items():
            topics[topic][name] = text
    said = []
    for versions in topics.values():
        names, text = [repr(shortened(name)) for name in versions], next(iter(versions.values()))
        if len(set(versions.values())) > 1:
            said.append(f"In {names[0]}, and likewise in {len(names) - 1:,} more: {text}")
        elif len(versions) < len(by_topic):
            where = ", ".join(names) if len(names) <= _GROUPS_NAMED else f"{len(names):,} groups"
            said.append(f"In {where}: {text}")
        else:
            said.append(text)
    return said


@dataclass(frozen=True)
class GroupCounts:
    """The wording of each group's counts. Those of a group that is in doubt are withheld."""

    results: ByGroup[TableResult]

    @cached_property
    def answered(self) -> dict[str, Counts]:
        return {name: one.counts for name, one in self.results.items() if not one.basis.doubt}

    @cached_property
    def first(self) -> TableResult:
        """For what the groups have in common."""
        return self.results[next(iter(self.answered or self.results))]

    @cached_property
    def claim(self) -> str:
        """What the rows do that are counted at each group's mildest threshold."""
        terms, side = self.first.basis.terms, self.first.counts.side
        if self._shared_threshold is None:
            return claim(terms, side, -1 if side == "below" else 1, called="the group's threshold")
        return claim(terms, side, self._shared_threshold)

    def finding(self) -> str:
        results = self.results
        if not self.answered:
            reasons = " or ".join(dict.fromkeys(str(one.basis.doubt) for one in results.values()))
            return f"No finding can be quoted for any group, because {reasons}."
        rows, level = self.first.basis.terms.rows_are, confidence(results.alpha)
        found = {name: counts.count[counts.mildest] for name, counts in self.answered.items()}
        if with_any := sum(count > 0 for count in found.values()):
            best = max(found, key=found.__getitem__)
            counts = self.answered[best]
            among = "in every" if counts.lower.of_population[counts.mildest] else "of"
            some = "all" if with_any == len(results) > 2 else f"at least {with_any:,} of the"
            text = (
                f"With {level} confidence for all groups together, {rows} {self.claim} in {some} "
                f"{len(results):,} groups of {results.by!r}. The highest count is in "
                f"{shortened(best)!r}: at least {found[best]:,} {among} {counts.n:,}."
            )
        else:
            text = (
                f"At {level} confidence for all groups together, the data do not show that any "
                f"{rows} {self.claim} in the {len(found):,} groups of {results.by!r} that were "
                "counted. That is no proof that none do."
            )
        if not self.first.counts.simultaneous:
            text += f" {of_counts.ONE_THRESHOLD}"
        models = {results[name].basis.model for name in self.answered}
        place = either(command="--verbose", python="its assumptions")
        model = models.pop() if len(models) == 1 else f"each group's model (see {place})"
        caveats = said_once({name: tables.caveats(results[name]) for name in self.answered})
        return " ".join([text, *caveats, tables.main_assumption(self.first.basis, model)])

    @cached_property
    def _accounts(self) -> dict[str, Account]:
        return {name: one.basis.account for name, one in self.results.items()}

    def warnings(self, *kinds: Kind) -> list[str]:
        return warnings_once(self._accounts, *kinds)

    def document(self, draw: Drawing, lists: dict[str, ListCounts], top_lists: bool) -> Document:
        """`lists` holds the sets and top lists of those groups that are to show them."""
        by, accounts, remarks = self.results.by, self._accounts, self.warnings(Kind.REMARK)
        read = said_once({name: account.read for name, account in accounts.items()})
        title = f"How many effects are in {file_name(self.first.basis.account)}, by {by}"
        warnings = self.warnings(Kind.WARNING) + remarks
        document = Document(title, [self.finding()], warnings, remarks, read[:1])
        if self.answered:
            self._add_summary(document)
            document.add_figure(draw, "The counts hold for all groups together.")
            if lists:
                caveats = dict.fromkeys(
                    tables.caveat_on_lists(self.results[name].basis) for name in lists
                )
                shown = self.answered, lists, self.claim, caveats
                add_group_lists(document, *shown, in_short=top_lists)
            self._add_every_threshold(document)
        assumed = said_once({name: account.assumptions for name, account in accounts.items()})
        share = (
            f"Each of the {len(accounts):,} groups takes an equal share of alpha, so the "
            "confidence is joint however they are related. For more on one, give "
            f"{option('only', f'{by}=VALUE')}."
        )
        document.add_context(read, [*assumed, share])
        return document

    @cached_property
    def _shared_threshold(self) -> float | None:
        found = {counts.thresholds[counts.mildest] for counts in self.answered.values()}
        return found.pop() if len(found) == 1 else None

    @cached_property
    def _of_population(self) -> bool:
        rows = self.first.basis.rows
        return any(of_counts.is_of_population(c, c.outwards, rows) for c in self.answered.values())

    def _add_summary(self, document: Document) -> None:
        further, terms = self._further_thresholds(), self.first.basis.terms
        table = pd.DataFrame([self._summary_of(name, further) for name in self.results]).fillna("")
        counted, unit = terms.rows_are, ""
        if self._of_population:
            counted = f"in every so many {counted} like these"
        if terms.unit and (further or self._shared_threshold != 0):
            unit = f" (sizes: {bare_unit(terms)})"
        heading = f"At least this many {counted} {self.claim}{unit}:"
        notes = [of_counts.ZERO_IS_NO_PROOF]
        if table.drop(columns="group").map(lambda cell: cell.startswith("*")).to_numpy().any():
            notes.append("* Of the group's own rows.")
        if self.first.basis.no_sizes:
            notes.append(self.first.basis.no_sizes)
        few, more = table[:GROUPS_COUNTED], len(table) - GROUPS_COUNTED
        rest = [f"--verbose shows {more:,} more groups."] if more > 0 else []
        document.add(heading, Table(few, ["group"]), " ".join(notes + rest), only="short")
        document.add(heading, Table(table, ["group"]), " ".join(notes), only="verbose")

    def _further_thresholds(self) -> list[float]:
        """A few of those that every group has, and at which one has a count."""
        first = self.first.counts
        each = [dict(zip(c.thresholds, c.count, strict=True)) for c in self.answered.values()]
        shared = [t for t in first.thresholds[first.from_zero[1:]] if all(t in at for at in each)]
        return [t for t in shared if any(at[t] for at in each)][:_FURTHER_SIZES]

    def _summary_of(self, name: str, further: list[float]) -> dict[str, str]:
        counts, terms = self.results[name].counts, self.first.basis.terms
        row = {"group": shortened(name), terms.rows_are: f"{counts.n:,}"}
        if self._shared_threshold is None:
            row["threshold"] = self._label(name, counts.mildest) if name in self.answered else ""
        if name not in self.answered:
            return row | dict.fromkeys(of_counts.columns_of(counts), "withheld")
        row |= self._cells(counts, counts.mildest)
        way = "over" if counts.side == "absolute" else counts.side
        for threshold in further:
            index = counts.thresholds.tolist().index(threshold)
            cell = of_counts.cell(counts.lower, index, self._of_population)
            row[f"{way} {size_label(terms, threshold)}"] = cell
        return row

    def _label(self, name: str, index: int) -> str:
        one = self.results[name]
        return size_label(one.basis.terms, one.counts.thresholds[index])

    def _cells(self, counts: Counts, index: int) -> dict[str, str]:
        columns = of_counts.columns_of(counts).items()
        cells = {name: of_counts.cell(one, index, self._of_population) for name, one in columns}
        if counts.upper_count is not None:
            cells["at most"] = f"{counts.upper_count[index]:,}"
        return cells

    def _add_every_threshold(self, document: Document) -> None:
        if self.first.basis.terms.unit is None:
            return
        rows = [
            {"group": name, "threshold": self._label(name, index)} | self._cells(counts, index)
            for name, counts in self.answered.items()
            for index in counts.outwards
        ]
        heading = f"At every threshold ({bare_unit(self.first.basis.terms)})"
        document.add(heading, Table(pd.DataFrame(rows), ["group"]), only="verbose")


def add_group_lists(
    document: Document,
    counts: Mapping[str, Counts],
    lists: Mapping[str, ListCounts],
    claim: str,
    caveats: Collection[str | None],
    *,
    in_short: bool,
) -> None:
    """The groups' sets, and their top lists, which are in the short text only if `in_short`."""
    sets = [
        {"group": shortened(name), "set": shortened(one["set"]), "tested": one["tested"]}
        | {"at least": one["count"][counts[name].mildest]}
        for name, found in lists.items()
        for one in found.sets or ()
    ]
    if sets:
        table = pd.DataFrame(sets)
        shares = table["at least"] / table["tested"].clip(lower=1)
        table = table.assign(share=shares.map(percent)).loc[(-shares).argsort(kind="stable")]
        found, left = table[table["at least"] > 0], ["group", "set"]
        document.add(f"Sets with members that {claim} (under the same confidence)")
        few = Table(found[:SETS_IN_TEXT], left) if len(found) else None
        more = f"{len(found):,} of the {len(table):,} pairs of group and set have a count."
        document.add(None, few, f"{more} --report and --format json give all.", only="text")
        document.add(None, Table(table, left), only="page")
        document.add(None, *caveats)
    tops = {name: one.top_lists[counts[name].mildest] for name, one in lists.items()}
    rows = [
        {"group": shortened(name), "of the top": top["length"], "at least": top["true"]}
        | {"the strongest": ", ".join(shortened(str(f)) for f in top["leading"][:2])}
        for name, top in tops.items()
    ]
    shown = Table(pd.DataFrame(rows), ["group", "the strongest"])
    document.add(TOP_LISTS, shown, *caveats, only=None if in_short else "verbose")


def plans_finding(results: ByGroup[TablePlanResult]) -> str:
    promising = [one for one in results.values() if one.answer.most]
    if not promising:
        return f"The pilot supports no guarantee for any value of {results.by!r}."
    found = (
        f"A follow-up is sure of true discoveries for {len(promising):,} of the {len(results):,} "
        f"values of {results.by!r}. The {confidence(results.alpha)} confidence is joint: it "
        "covers all of their promises at once. Each is budgeted, and tested, on its own."
    )
    return " ".join([found, *dict.fromkeys(c for one in promising for c in plans.caveats(one))])


def plans_document(
    results: ByGroup[TablePlanResult], designs: dict[str, pd.DataFrame], draw: Drawing
) -> Document:
    """`designs` has a table for each group that is promised anything."""
    first = next(iter(results.values()))
    accounts = {name: one.basis.account for name, one in results.items()}
    doubts = {
        name: plans.table_findings(one, formal=False) if one.basis.doubt else []
        for name, one in results.items()
    }
    warnings = said_once(doubts) + warnings_once(accounts, Kind.WARNING)
    remarks, hidden = warnings_once(accounts, Kind.REMARK), warnings[_PLAN_WARNINGS:]
    used, name = sum(one.settings.n for one in results.values()), first.basis.account.source["name"]
    footer = f"{name}: {used:,} rows are used, in {len(results):,} groups."
    if hidden:
        footer += f" --verbose shows {len(hidden):,} more warning(s)."
    title, findings = plans.title_of(first.basis.account), [plans_finding(results)]
    document = Document(title, findings, warnings + remarks, remarks + hidden, [footer])
    _add_choices(document, results, first)
    document.add_figure(draw, "Guaranteed discoveries against replicates.")
    for name, table in designs.items():
        shown = plans.for_reading(table, results[name].settings)
        document.add(f"{results.by} = {name}", shown, only="verbose")
    assumed = {
        name: [*accounts[name].assumptions, *plans.assumed_of_follow_up(one.settings)]
        for name, one in results.items()
    }
    document.add_context(
        said_once({n: one.read for n, one in accounts.items()}), said_once(assumed)
    )
    return document


def _add_choices(
    document: Document, results: ByGroup[TablePlanResult], first: TablePlanResult
) -> None:
    """A table for each question, with the groups that are promised the most first."""
    by, settings, questions = results.by, first.settings, first.answer.shown
    most = max(_GROUPS_PLANNED // len(questions) - 2 * (len(questions) > 1), 2)
    for index, question in enumerate(questions):
        rows = [_row_of(one, index) for one in results.values()]
        table = pd.DataFrame(rows, dtype=object)
        table = table.drop(columns="larger_group") if settings.ratio == 1 else table
        order = sorted(range(len(rows)), key=lambda row: -rows[row]["discoveries"])
        table = plans.for_reading(table, settings)
        table.insert(0, by, list(results), allow_duplicates=True)
        heading = f"{plans.opening(question, plans.per_group(settings))}:"
        document.add(heading, Table(table.iloc[order[:most]], [by]), only="short")
        document.add(heading, Table(table.iloc[order], [by]), only="verbose")
    if len(results) > most:
        document.add(None, f"--verbose shows the other {len(results) - most:,}.", only="short")
    notes = ["'most' is the largest promise at any size."]
    if any(choice.design is None for one in results.values() for choice in one.answer.shown):
        notes.append("A dash means that no size is sure to do it.")
    fullest = max(map(plans.notes_on_design, results.values()), key=len)
    notes += fullest
    if first.basis.rows == "independent":
        notes.append(f"If rows share samples or batches, give {option('rows', 'correlated')}.")
    document.add(None, " ".join([*notes, *plans.notes_on_costs(settings)]))


def _row_of(result: TablePlanResult, question: int) -> dict[str, Any]:
    row = {"rows": result.settings.n, "replicates": "-", "larger_group": "-", "cost": "-"}
    row |= {"discoveries": 0, "most": result.answer.most}
    if design := result.answer.shown[question].design:
        row |= asdict(design) | {"larger_group": result.settings.larger_group(design.replicates)}
    return row
