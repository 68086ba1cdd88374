"""How many of a table's effects lie beyond each threshold."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, overload

import pandas as pd
from numpy.typing import ArrayLike

from nonnull.families import FAMILIES, Family
from nonnull.features.sets import Sets, members_of
from nonnull.formats.options import TableOptions
from nonnull.io.files import input_paths
from nonnull.results.by_group import for_each
from nonnull.tables.dataset import Dataset
from nonnull.tables.directions import has_directions
from nonnull.tables.loading import load
from nonnull.tables.models.base import Question
from nonnull.tables.result import Estimate, EstimatesByGroup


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
    """Bound the number of effects in a result table, as `nonnull estimate` does.

    Parameters
    ----------
    table : DataFrame, dict of columns, array_like, str or path-like
        The table, or its file, with a row for each hypothesis.
    thresholds : array_like, optional
        The effect sizes to ask about. The default suits the table's unit.
    alpha : float, default 0.05
        The largest allowed probability that a count is too high.
    method : {"sharp", "ks"}, default "sharp"
        As in `lower_bound`.
    side : {"above", "below", "absolute"}, optional
        Which effects `count` is of. With none, it is of those above each threshold, and the result
        also has `directions`, which its finding, its page and its plot show.
    simultaneous : bool, default True
        As in `lower_bound`.
    noise : {"auto", "exact", "at_most"}, default "auto"
        "auto" is "at_most" where standard errors are estimated or the data reject "exact".
    solver : {"highs", "cvxpy"}, default "highs"
        As in `lower_bound`.
    interval : bool, default False
        Whether to add upper bounds.
    rows : {"auto", "independent", "correlated"}, default "auto"
        "auto" is "correlated" for a table from a tool whose rows share samples.
    sets : mapping, str or path-like, optional
        For correlated rows, each set's name and members, or a GMT file of them.
    names : str, optional
        The column that names the rows. By default it is found by its heading and its cells.
    column : str, optional
        The column of statistics, estimates or counts. By default it is found by its heading.
    se : str, optional
        The column of the estimates' standard errors. By default it is found by its heading.
    replicate_columns : sequence of str, optional
        Columns to average, in place of `column`.
    family : str or Family, optional
        What the column holds: "gaussian", "t", "poisson", "binomial", "p", "log10p", "chi2", "f",
        or the statistics of a `Family`.
    sigma : float or "auto", optional
        The noise, or a factor on the standard errors. "auto" fits it to the data.
    df : float, optional
        The degrees of freedom of t or chi-square statistics, or the denominator's of an F.
    numerator_df : float, optional
        The numerator's degrees of freedom of an F.
    trials : int or str, optional
        The trials of binomial counts, or their column.
    exposure : str, optional
        The column of the exposures of Poisson counts.
    frequency : str, optional
        The column that says how often each row occurs.
    scale : {"effect", "z"}, optional
        Whether thresholds are in the column's units, as by default, or in standard errors.
    exclude : sequence of str, optional
        Rows to leave out, each as "COLUMN=VALUE".
    only : sequence of str, optional
        The only rows to keep, each as "COLUMN=VALUE".
    by : str, optional
        A column, such as the cluster, for each of whose values to answer.
    drop_invalid : bool, default False
        Whether to leave out invalid rows and report them, rather than stop.
    sheet : str, optional
        The workbook's sheet, or the part of an archive or an .h5ad file.
    decimal : {".", ","}, optional
        The decimal mark. By default it is found from the cells.
    skip : int, default 0
        Lines to skip at the top of the file.

    Returns
    -------
    Estimate or EstimatesByGroup
        The counts and what they rest on. With `by`, there is an `Estimate` for each group.

    Raises
    ------
    ValueError
        If the table cannot be read, or it is not clear what it holds.
    ModelMismatchError
        If the model is rejected, and no weaker one is allowed.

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
    inputs = input_paths(table, sets)
    loaded = load(table, options, question.alpha, question.rows, keep_names=True, names=names)

    def posed(dataset: Dataset) -> Estimate:
        directed = side is None and has_directions(dataset, question)
        return Estimate(dataset, replace(question, alpha=dataset.share), directed, members, inputs)

    if isinstance(loaded, Dataset):
        return posed(loaded)
    if side is None and len({dataset.signed for dataset in loaded.values()}) > 1:
        # Only either way can be asked of them all.
        side, question = "absolute", replace(question, side="absolute")
    return EstimatesByGroup(loaded.by, loaded.alpha, for_each(loaded, posed), inputs)


def _options_for(family: Family) -> dict[str, Any]:
    for name, built_in in FAMILIES.items():
        if type(family) is built_in:
            return {"family": name} | vars(family)
    # Its column is read as plain statistics with a known noise are.
    return {"family": "gaussian", "sigma": 1, "own_family": family}
