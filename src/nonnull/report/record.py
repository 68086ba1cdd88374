"""The JSON of an answer."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from nonnull import __version__
from nonnull.report import matrices, tables
from nonnull.report.wording import size_label
from nonnull.results.by_group import ByGroup, for_each
from nonnull.results.counts import (
    Alternatives,
    Basis,
    Counts,
    ListCounts,
    MatrixResult,
    TableResult,
    Terms,
)
from nonnull.results.plans import PlanAnswer

FORMAT_VERSION = 1
Record = dict[str, Any]
T = TypeVar("T")


def record(kind: str, answer: Record) -> Record:
    return {"format_version": FORMAT_VERSION, "kind": kind, "nonnull": __version__} | answer


def by_group_record(
    kind: str, groups: ByGroup[T], each: Callable[[T], Record], finding: str, warnings: list[str]
) -> Record:
    about = {"by": groups.by, "alpha": groups.alpha, "joint": True, "finding": finding}
    return record(kind, about | {"warnings": warnings, "groups": dict(for_each(groups, each))})


def table_keys(result: TableResult, others: Alternatives, lists: ListCounts | None) -> Record:
    """For the side that was asked for."""
    counts, basis, if_independent = result.counts, result.basis, others.if_independent
    return {
        **_count_keys(counts, basis.terms),
        "method": result.method,
        "simultaneous": counts.simultaneous,
        "count_among": count_among(counts.lower.of_population),
        "caveats": tables.caveats(result),
        "no_sizes": basis.no_sizes,
        **basis_keys(basis),
        "sentence": tables.sentence(result),
        "bulk": others.spread and asdict(others.spread),
        "sensitivity": others.sensitivity.to_dict("records"),
        "count_if_narrower": others.if_narrower,
        "count_if_independent": None if if_independent is None else if_independent.tolist(),
        "count_if_correlated": others.if_correlated.tolist(),
        "which_to_believe": tables.which_count_to_believe(result, others),
        **_list_keys(lists, basis),
    }


def direction_keys(result: TableResult, lists: ListCounts | None) -> Record:
    counts, basis = result.counts, result.basis
    keys = _threshold_keys(counts, basis.terms)
    for name, bounds in counts.directions.items():
        keys |= {name: bounds.count.tolist(), f"{name}_among": count_among(bounds.of_population)}
    if counts.upper_count is not None:
        keys["either_at_most"] = counts.upper_count.tolist()
    said = {"caveats": tables.caveats(result), "warnings": list(basis.account.warnings)}
    return keys | {"noise": basis.noise} | said | _list_keys(lists, basis)


def matrix_keys(result: MatrixResult, lists: ListCounts) -> Record:
    counts = result.counts
    keys = _count_keys(counts, result.terms)
    if counts.up and counts.down:
        keys |= {"up": counts.up.count.tolist(), "down": counts.down.count.tolist()}
    names = "estimated_low", "estimated", "estimated_high"
    for name, estimates in zip(names, result.estimates, strict=True):
        keys[name] = [None if np.isnan(count) else int(count) for count in estimates]
    return keys | {"finding": matrices.finding(result)} | vars(lists)


def basis_keys(basis: Basis) -> Record:
    return {"rows": basis.rows, "noise": basis.noise} | basis.account.to_dict()


def plan_keys(designs: pd.DataFrame, answer: PlanAnswer, findings: list[str]) -> Record:
    choices = {one.question: one.design and asdict(one.design) for one in answer.choices}
    return column_keys(designs) | {"choices": choices, "findings": findings}


def column_keys(table: pd.DataFrame) -> Record:
    return {str(name): column.tolist() for name, column in table.items()}


def count_among(of_population: np.ndarray) -> list[str]:
    return np.where(of_population, "population", "table").tolist()


def _count_keys(counts: Counts, terms: Terms) -> Record:
    return (
        {"n": counts.n, "alpha": counts.alpha, "side": counts.side}
        | _threshold_keys(counts, terms)
        | column_keys(counts.to_frame().drop(columns="threshold"))
        | asdict(terms)
    )


def _threshold_keys(counts: Counts, terms: Terms) -> Record:
    thresholds = counts.thresholds.tolist()
    labels = [size_label(terms, threshold) for threshold in thresholds]
    return {"thresholds": thresholds, "threshold_labels": labels}


def _list_keys(lists: ListCounts | None, basis: Basis) -> Record:
    if lists is None:
        return dict.fromkeys(["top_lists", "sets", "lists_caveat"])
    return vars(lists) | {"lists_caveat": tables.caveat_on_lists(basis)}
