"""How many of a table's effects lie beyond each threshold."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, overload

import pandas as pd
from numpy.typing import ArrayLike

from nonnull.families import FAMILIES, Family
from nonnull.feature_sets import Sets, members_of
from nonnull.formats.options import TableOptions
from nonnull.tables.by_group import EstimatesByGroup
from nonnull.tables.dataset import Dataset
from nonnull.tables.directions import has_directions
from nonnull.tables.loading import load, load_groups
from nonnull.tables.models import Question
from nonnull.tables.result import Estimate


@overload
def estimate(table: Any, *, by: None = None, **options: Any) -> Estimate: ...
@overload
def estimate(table: Any, *, by: str, **options: Any) -> EstimatesByGroup: ...
def estimate(  # type: ignore[misc]
    table: str | os.PathLike[str] | pd.DataFrame | Mapping[str, ArrayLike] | ArrayLike,
    *,
    thresholds: ArrayLike | None = None,
    alpha: float = 0.05,
    method: str = "sharp",
    side: str | None = None,
    simultaneous: bool = True,
    noise: str = "auto",
    solver: str = "highs",
    interval: bool = False,
    rows: str = "auto",
    sets: Sets | None = None,
    names: str | None = None,
    column: str | None = None,
    se: str | None = None,
    replicate_columns: Sequence[str] = (),
    family: str | Family | None = None,
    sigma: float | str | None = None,
    df: float | None = None,
    numerator_df: float | None = None,
    trials: int | str | None = None,
    exposure: str | None = None,
    frequency: str | None = None,
    scale: str | None = None,
    exclude: Sequence[str] = (),
    only: Sequence[str] = (),
    by: str | None = None,
    drop_invalid: bool = False,
    sheet: str | None = None,
    decimal: str | None = None,
    skip: int = 0,
) -> Estimate | EstimatesByGroup:
    """Bound the effects in a table, as `nonnull estimate` does.

    Parameters
    ----------
    table : a DataFrame, an array, or the path of a file.
    thresholds, alpha, method, simultaneous, solver : as in `lower_bound`.
    side : "above", "below" or "absolute". With none, `count` is for "above", and the result also
        has `directions`, which its report and its plot show.
    noise : "exact", "at_most", or "auto": the second where standard errors are estimated or the
        data reject the first.
    rows : "independent", "correlated", or "auto": the second for a table from a tool whose rows
        share samples.
    interval : whether to add upper bounds.
    sets : for correlated rows, a GMT file or a mapping from each set's name to its members.
    names : the column that names the rows. By default it is found by its heading and its cells.
    column, se : the statistics, estimates or counts, and the estimates' standard errors.
        By default they are found by their names.
    replicate_columns : columns to average, in place of `column`.
    family : "gaussian", "t", "poisson", "binomial", "p", "log10p", "chi2", "f", or an instance
        of `Family`.
    sigma : the noise, or a factor on the standard errors; "auto" fits it.
    df, numerator_df : the degrees of freedom of t or chi-square statistics; for F, its second and
        its first.
    trials, exposure : of binomial counts (a number or a column) and Poisson counts (a column).
    frequency : the column that says how often each row occurs.
    scale : of the thresholds: "effect" for the column's units, or "z" for standard errors.
    exclude, only : rows to leave out, and the only rows to keep, each as "COLUMN=VALUE".
    by : a column, such as the cluster, for each of whose values to answer. The result is then an
        `EstimatesByGroup`.
    drop_invalid : whether to leave out invalid rows, and report them.
    sheet, decimal, skip : the workbook's sheet, the decimal mark, and lines to skip.

    Raises
    ------
    ValueError : if the table cannot be read, or it is not clear what it holds.
    ModelMismatchError : if the model is rejected, and no weaker one is allowed.

    Examples
    --------
    >>> import numpy as np, pandas as pd, nonnull
    >>> rng = np.random.default_rng(0)
    >>> se = rng.uniform(0.2, 0.6, 5000)
    >>> table = pd.DataFrame({"beta": rng.normal([2] * 500 + [0] * 4500, se), "se": se})
    >>> nonnull.estimate(table, thresholds=[0, 1]).count
    array([452, 293])
    """
    distribution: dict[str, Any] = {"family": family, "sigma": sigma, "df": df, "trials": trials}
    if isinstance(family, Family):
        distribution |= _options_for(family)
    options = TableOptions(
        column=column,
        se=se,
        replicate_columns=replicate_columns,
        exposure=exposure,
        frequency=frequency,
        scale=scale,
        exclude=exclude,
        only=only,
        by=by,
        numerator_df=numerator_df,
        drop_invalid=drop_invalid,
        sheet=sheet,
        decimal=decimal,
        skip=skip,
        **distribution,
    )
    result = pose(
        table,
        options,
        sets=sets,
        names=names,
        side=side,
        thresholds=thresholds,
        alpha=alpha,
        method=method,
        simultaneous=simultaneous,
        noise=noise,
        solver=solver,
        interval=interval,
        rows=rows,
    )
    # A rejected model, or sets that match no row, are errors now and not when first shown.
    for one in [result] if isinstance(result, Estimate) else result.values():
        _ = one.count, one.sets
    return result


def pose(
    table: Any,
    options: TableOptions,
    *,
    sets: Sets | None = None,
    names: str | None = None,
    side: str | None = None,
    **asked: Any,
) -> Estimate | EstimatesByGroup:
    """Read the table, and leave each count until it is wanted. `asked` is for the `Question`."""
    question = Question(side="above" if side is None else side, **asked)
    members = None if sets is None else members_of(sets)
    sources = tuple(os.fspath(s) for s in (table, sets) if isinstance(s, str | os.PathLike))
    reading = table, options, question.alpha, question.rows

    def answer(dataset: Dataset, question: Question, group: str | None = None) -> Estimate:
        posed = partial(Estimate, _members=members, _sources=sources, _group=group)
        both_ways = None
        if side is None and has_directions(dataset, question):
            either = replace(question, side="absolute")
            both_ways = posed(either, dataset.with_own_notes(), _directed=True)
        return posed(question, dataset, _both_ways=both_ways)

    if options.by is None:
        return answer(load(*reading, keep_names=True, names=names), question)
    datasets = load_groups(*reading, keep_names=True, names=names)
    shared = replace(question, alpha=question.alpha / len(datasets))
    if side is None and len({dataset.signed for dataset in datasets.values()}) > 1:
        # Only either way can be asked of them all.
        side, shared = "absolute", replace(shared, side="absolute")
    groups = {name: answer(dataset, shared, name) for name, dataset in datasets.items()}
    return EstimatesByGroup(groups, options.by, question.alpha, sources)


def _options_for(family: Family) -> dict[str, Any]:
    for name, built_in in FAMILIES.items():
        if type(family) is built_in:
            return {"family": name} | vars(family)
    # Its column is read as plain statistics with a known noise are.
    return {"family": "gaussian", "sigma": 1, "own_family": family}
