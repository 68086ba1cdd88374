"""Count the effects in a raw matrix."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nonnull.arrays import Floats, check_choice, check_probability, check_whole, finite_vector
from nonnull.bounds.sides import SIDES
from nonnull.errors import naming_errors
from nonnull.features.sets import Sets, members_of
from nonnull.io.cells import quoted
from nonnull.io.column_names import role_of
from nonnull.io.files import input_paths
from nonnull.io.opening import name_of
from nonnull.linear.bounds import bound_matrix
from nonnull.linear.tuning import SIMES_SHARE
from nonnull.matrices.comparison import Comparison
from nonnull.matrices.design import build_design
from nonnull.matrices.experiment import read_experiment
from nonnull.matrices.fitting import fit_experiment
from nonnull.matrices.normalising import LARGEST_VALUE, NORMALISATIONS, normalise_experiment
from nonnull.matrices.samples import Samples
from nonnull.spelling import either, option

MOST_THRESHOLDS = 100
# Features times thresholds.
MOST_RANKS = 50_000_000
MOST_RELABELLINGS = 20_000
_USUAL_RELABELLINGS = 1000
# Permutations times alpha: with fewer, a share of alpha is no whole number of them.
_LEAST_IN_THE_TAIL = 5
_USUAL_SIZES = np.array([0, 0.5, 1, 2])


def compare(
    values: Any,
    groups: Any = None,
    *,
    control: Any = None,
    treated: Any = None,
    samples: Any = None,
    block: Any = None,
    covariates: Any = None,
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
) -> Comparison:
    """Bound the effects in a matrix, under any correlation, as `nonnull compare` does.

    Parameters
    ----------
    values : array_like, DataFrame, AnnData, str or path-like
        The matrix, or its file, with a row for each feature. An AnnData has one for each sample.
    groups : sequence, Series, dict or str, optional
        Each sample's group: in order, or by sample name, or as the name of a column of `samples`
        or of an AnnData's `obs`. With none, all samples are one group, which is compared with 0.
    control, treated : str or number, optional
        The two groups. An effect is treated less control.
    samples : DataFrame, str or path-like, optional
        The sample sheet, or its file.
    block : sequence, Series, dict or str, optional
        Each sample's pair or batch, given as `groups` is.
    covariates : sequence of str, or array_like, optional
        The sheet's columns to allow for, or their values.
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
    Comparison
        The counts and what they rest on. Its `plan` sizes a follow-up.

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
    check_probability(alpha, "alpha")
    check_choice(side, "side", SIDES)
    check_choice(normalise, "normalise", NORMALISATIONS)
    check_choice(focus, "focus", SIMES_SHARE)
    cutoffs = None if thresholds is None else checked_thresholds(thresholds, side)
    most = checked_relabellings(relabellings, alpha)
    members = None if sets is None else members_of(sets)
    experiment = read_experiment(
        values,
        groups,
        samples=samples,
        control=control,
        treated=treated,
        block=block,
        covariates=covariates,
        sheet=sheet,
        decimal=decimal,
        skip=skip,
    )
    # The design does not depend on the values, so a fault in it is found before they are worked on.
    design = build_design(experiment.samples, decimal)
    with naming_errors(name_of(values)):
        _refuse_a_result_table(experiment.samples)
        normalised = normalise_experiment(experiment, normalise)
        fitted = fit_experiment(experiment, normalised, design)
    # The fit has its own copy of the values, and the bound needs the room.
    del normalised
    if cutoffs is None:
        cutoffs = SIDES[side].sign * _USUAL_SIZES * fitted.usual_unit + 0.0
    if cutoffs.size * fitted.matrix.n > MOST_RANKS:
        raise ValueError(
            f"{fitted.matrix.n:,} features can have at most {MOST_RANKS // fitted.matrix.n} "
            "thresholds; give fewer"
        )
    bounds = bound_matrix(fitted.matrix, cutoffs, side, alpha, most, focus)
    inputs = input_paths(values, samples, sets)
    result = Comparison(alpha, fitted, bounds, members, thresholds is not None, inputs)
    # Sets that match no feature are an error now, and not when first shown.
    _ = result.sets
    return result


def _refuse_a_result_table(samples: Samples) -> None:
    """With no control group, only their names show that the columns are not samples."""
    if samples.control is not None:
        return
    if results := [name for name in samples.names if role_of(name) in ("p", "adjusted", "se")]:
        instead = either(command="nonnull estimate", python="nonnull.estimate")
        raise ValueError(
            f"the column {quoted(results[0])} shows that this is a table of results, and not a "
            f"matrix of samples; use {instead}"
        )


def checked_thresholds(thresholds: ArrayLike, side: str) -> Floats:
    cutoffs = finite_vector(thresholds, "thresholds") + 0.0
    if cutoffs.size > MOST_THRESHOLDS:
        raise ValueError(f"give at most {MOST_THRESHOLDS} thresholds for a matrix")
    if np.abs(cutoffs).max() > LARGEST_VALUE:
        raise ValueError(f"thresholds for a matrix must be within {LARGEST_VALUE:g} of 0")
    if side == "absolute" and cutoffs.min() < 0:
        raise ValueError(
            f"an absolute size cannot be {cutoffs.min():g}; give thresholds of at least 0, or "
            f"{option('side', 'below')}"
        )
    return cutoffs


def checked_relabellings(relabellings: int | None, alpha: float) -> int:
    least = math.ceil(_LEAST_IN_THE_TAIL / alpha)
    if least > MOST_RELABELLINGS:
        smallest = _LEAST_IN_THE_TAIL / MOST_RELABELLINGS
        raise ValueError(f"for a matrix, alpha must be at least {smallest:g}; got {alpha:g}")
    if relabellings is None:
        return min(max(_USUAL_RELABELLINGS, 2 * least), MOST_RELABELLINGS)
    check_whole(relabellings, "relabellings")
    if not least <= relabellings <= MOST_RELABELLINGS:
        raise ValueError(
            f"at this alpha, relabellings must lie between {least:,} and {MOST_RELABELLINGS:,}; "
            f"got {relabellings:,}"
        )
    return int(relabellings)
