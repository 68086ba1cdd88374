"""Count the effects in a raw matrix."""

from typing import Any

from numpy.typing import ArrayLike

from nonnull.arrays import check_choice
from nonnull.errors import naming_errors
from nonnull.features.sets import Sets, members_of
from nonnull.io.files import input_paths
from nonnull.io.opening import name_of
from nonnull.matrices.analyses import find_analyses
from nonnull.matrices.comparison import Comparison
from nonnull.matrices.comparisons import ComparisonsByGroup
from nonnull.matrices.experiment import read_experiment
from nonnull.matrices.fitting import fit_experiment
from nonnull.matrices.normalising import NORMALISATIONS
from nonnull.matrices.question import Question
from nonnull.matrices.screens.screen import read_screen
from nonnull.progress import progress
from nonnull.spelling import quoted


def compare(
    values: Any,
    groups: Any = None,
    *,
    control: Any = None,
    treated: Any = None,
    samples: Any = None,
    block: Any = None,
    covariates: Any = None,
    design: str | None = None,
    contrast: Any = None,
    only: Any = None,
    by: Any = None,
    pool: Any = None,
    layer: str | None = None,
    pool_features: Any = None,
    control_features: Any = None,
    thresholds: ArrayLike | None = None,
    alpha: float = 0.05,
    side: str = "absolute",
    normalise: str = "auto",
    sets: Sets | None = None,
    focus: str = "count",
    relabellings: int | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    skip: int = 0,
) -> Comparison | ComparisonsByGroup:
    """Bound the effects in a matrix, under any correlation, as `nonnull compare` does.

    Parameters
    ----------
    values : array_like, DataFrame, AnnData, str or path-like
        The matrix, or its file, with a row for each feature. An AnnData, an .h5ad file and a 10x
        folder are taken as they come.
    groups : sequence, Series, dict or str, optional
        Each sample's group: in order, or by sample name, or as the name of a column of `samples`
        or of an AnnData's `obs`. With none, all samples are one group, which is compared with 0.
    control, treated : str or number, optional
        The two groups. An effect is treated less control. Of more groups, each is compared with
        the control if only that is named, and all get one F test if neither is.
    samples : DataFrame, str or path-like, optional
        The sample sheet, or its file.
    block : sequence, Series, dict or str, optional
        Each sample's pair or batch, given as `groups` is. It may name several columns.
    covariates : sequence of str, or array_like, optional
        The sheet's columns to allow for, or their values.
    design : str, optional
        A formula of the sheet's columns, such as "~ batch + age + genotype".
    contrast : str or sequence, optional
        What to test: "FACTOR,LEVEL,REFERENCE", as text or as a list, or a term of the design. A
        number gives a slope, and a term of several df an F test. A list of contrasts gives an
        answer for each. The default is the groups, or else the design's last term.
    only : str, sequence of str, or mapping, optional
        The only samples to keep, each rule as "COLUMN=VALUE". Values of one column add up.
    by : str, optional
        A column of the sheet, such as the cell type, for each of whose values to answer.
    pool : str or sequence of str, optional
        The sheet's columns that say which cells, lanes or repeats are one sample. Their counts are
        summed, and their logs averaged. By default, a subject that repeats within a group is
        pooled, and so are technical replicates. "none" pools nothing.
    layer : str, optional
        The layer of an AnnData to use in place of `X`.
    pool_features : str, path-like, Series or dict, optional
        Each guide's gene, or each peptide's protein, which are then what is counted: a column of
        the matrix, a file of two columns, or a mapping.
    control_features : str, path-like or sequence, optional
        Features that are known not to change, or a file of their names. They alone normalise the
        samples, and are not tested.
    thresholds : array_like, optional
        The effect sizes to ask about. The default is 0, 0.5, 1 and 2, in a unit that suits the
        values.
    alpha : float, default 0.05
        The largest allowed probability that any count is too high, at any threshold and in any set
        of features.
    side : {"absolute", "above", "below"}, default "absolute"
        Which effects to count.
    normalise : {"auto", "counts", "log", "median", "none"}, default "auto"
        How to prepare the values. "auto" is "counts" for whole numbers, and otherwise "none".
    sets : mapping, str or path-like, optional
        Each set's name and members, or a GMT file of them.
    focus : {"count", "lists"}, default "count"
        Whether most of alpha goes on the whole matrix's counts, or on top lists and sets. Choose it
        before seeing any result.
    relabellings : int, optional
        The most permutations to draw. The default is 1,000, or more for a small alpha.
    sheet : str, optional
        The workbook's sheet that holds the matrix.
    decimal : {".", ","}, optional
        The decimal mark. By default it is found from the cells.
    skip : int, default 0
        Lines to skip at the top of the matrix's file.

    Returns
    -------
    Comparison or ComparisonsByGroup
        The counts and what they rest on. Its `plan` sizes a follow-up. With `by` or several
        contrasts, a mapping of them under one confidence.

    Raises
    ------
    ValueError
        If the matrix cannot be read, or its design cannot show an effect.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> values = np.random.default_rng(0).normal(size=(1000, 20))
    >>> values[:200, 10:] += 3
    >>> nonnull.compare(values, ["a"] * 10 + ["b"] * 10, control="a", thresholds=[0, 1]).count
    array([198, 151])
    """
    question = Question(
        thresholds=thresholds, alpha=alpha, side=side, focus=focus, relabellings=relabellings
    )
    check_choice(normalise, "normalise", NORMALISATIONS)
    members = None if sets is None else members_of(sets)
    experiment = read_experiment(
        values,
        groups,
        samples=samples,
        control=control,
        treated=treated,
        block=block,
        covariates=covariates,
        design=design,
        contrast=contrast,
        only=only,
        by=by,
        pool=pool,
        layer=layer,
        normalise=normalise,
        with_annotations=pool_features is not None,
        sheet=sheet,
        decimal=decimal,
        skip=skip,
    )
    screen = read_screen(experiment, pool_features, control_features)
    analyses, left_out = find_analyses(experiment, screen, pool, normalise)
    each = question.alpha_for_each([one.design.effect for one in analyses.values()])
    inputs = input_paths(values, samples, sets, pool_features, control_features)

    def answer(name: str) -> Comparison:
        analysis = analyses.pop(name)
        with naming_errors(name_of(values)):
            fitted = fit_experiment(analysis.experiment, analysis.normalised, analysis.design, each)
        # The fit has its own copy of the values, and the bound needs the room.
        del analysis
        bounds = question.bounds(fitted, each)
        result = Comparison(each, fitted, bounds, members, thresholds is not None, inputs)
        # Sets that match no feature are an error now, and not when first shown.
        _ = result.sets
        return result

    names, by_column = list(analyses), experiment.samples.by
    if by_column is None and len(names) == 1:
        return answer(names[0])
    results = {}
    for number, name in enumerate(names, start=1):
        progress.info(f"Comparison {number} of {len(names)}: {quoted(name)}")
        results[name] = answer(name)
    heading = "contrast" if by_column is None else by_column.heading
    return ComparisonsByGroup(heading, alpha, results, left_out, inputs)
