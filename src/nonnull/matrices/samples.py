"""Look at the samples: their principal components, and what may pass for the groups' effect."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from nonnull.arrays import Floats
from nonnull.io.cells import quoted, to_number
from nonnull.linear.design import Projection
from nonnull.linear.statistic import Contrast
from nonnull.matrices.labels import NO_LABEL, listed
from nonnull.matrices.study import Study

_MOST_ROWS, _MOST_NUMBERS = 5000, 10**7
_LEAST_ROWS = 50
# A sample's residual variance, over that of a typical sample.
_OUTLYING = 2.5**2
# A column lines up with the groups if it explains this share of them, and not by chance.
_ALIGNED, _BY_CHANCE = 0.25, 0.1
_UNEQUAL_NOISE = 2
_ONE_WAY = 0.75
NEEDS_NO_ACTION = "The bound allows for that, as Welch's test does."


@dataclass(frozen=True)
class Components:
    """The samples' first two, and the `shares` of the variance that they hold."""

    scores: Floats
    shares: Floats


def principal_components(study: Study) -> Components:
    values = study.matrix.values[study.matrix.some_rows(_MOST_ROWS)]
    centred = np.nan_to_num(values - np.nanmean(values, axis=1, keepdims=True))
    variances, vectors = np.linalg.eigh(centred.T @ centred)
    variances, vectors = np.maximum(variances[::-1], 0), vectors[:, ::-1][:, :2]
    signs = np.sign(vectors[np.abs(vectors).argmax(axis=0), [0, 1]])
    return Components(vectors * signs * np.sqrt(variances[:2]), variances[:2] / variances.sum())


def outliers(study: Study) -> np.ndarray:
    """Whether each sample lies far from what the design predicts."""
    matrix, design = study.matrix, study.matrix.design
    # With missing values, each row has a projection of its own, which takes this much room.
    room = 1 if matrix.fit.is_complete.all() else design.covariates.size + design.samples
    rows = matrix.some_rows(min(_MOST_ROWS, 1 + _MOST_NUMBERS // room))
    rows = rows[matrix.fit.has_estimate[rows] & (matrix.fit.pooled_variance[rows] > 0)]
    if rows.size < _LEAST_ROWS or matrix.fit.pooled_df.max() < 3:
        return np.zeros(design.samples, dtype=bool)
    observed = ~np.isnan(matrix.values[rows])
    projection = design.complete if observed.all() else Projection(design, observed)
    contrast = Contrast.of(design.tested, projection, matrix.sample_noise)
    residuals = projection.residuals(matrix.values[rows])
    residuals -= (matrix.fit.effect[rows] * contrast.precision)[:, None] * contrast.direction
    freedom = np.broadcast_to(contrast.freedom, residuals.shape)
    squares = np.ma.masked_where(freedom < 0.1, residuals**2 / np.maximum(freedom, 0.1))
    squares /= matrix.pooled_errors.trend[rows, None]
    # The median sees a sample that is off in most rows, and the mean one that is far off in some.
    is_outlier = np.zeros(design.samples, dtype=bool)
    for noise in (np.ma.median(squares, axis=0), squares.mean(axis=0)):
        # Below the median, since an outlier raises its group's residuals too.
        typical = np.quantile(noise.compressed(), 0.4) if noise.count() else np.inf
        is_outlier |= np.ma.filled(noise > max(_OUTLYING * typical, noise.max() / 2), False)
    return is_outlier


def sample_warnings(study: Study, is_outlier: np.ndarray, has_effects: bool) -> list[str]:
    warnings = []
    if is_outlier.any():
        names = listed(sorted(study.samples[j] for j in np.flatnonzero(is_outlier)))
        warnings.append(
            f"Outlier: {names} differs from its group over {_OUTLYING**0.5:g} times as much as a "
            "typical sample does, which can hide effects or inflate their sizes. Check it. Leave "
            "it out only for a reason that does not depend on the result."
        )
    if study.control is None:
        if np.mean(study.matrix.fit.effect > 0) > 0.99 and study.matrix.n >= _LEAST_ROWS:
            warnings.append(
                "All the samples are tested as one group against 0, and nearly every feature is "
                "above it. If these are levels and not changes, give two groups with --samples."
            )
        return warnings
    columns = [(None, study.blocks), *study.labels.items()]
    warnings += filter(None, (_aligned(study, name, cells) for name, cells in columns))
    warnings += filter(None, [_centre_warning(study)])
    return warnings + _about_groups(study, has_effects)


def rival_warning(study: Study, rival: Floats) -> str:
    """`rival` is a permutation that shows nearly as much as the real groups."""
    side = (rival > 0) == (rival[np.argmin(study.samples)] > 0)
    names = listed(sorted(study.samples[j] for j in np.flatnonzero(side)))
    opening = (
        f"Another division of the samples ({names} against the rest) shows strong effects too. "
        "With so few samples, it alone holds the counts and the lists down."
    )
    for name, column in study.labels.items():
        if len(set(zip(column, side, strict=True))) == len(set(column)) == 2:
            return f"{opening} It is the column {quoted(name)}: give that as --block."
    return f"{opening} If it is a batch, give it as --block."


def _aligned(study: Study, name: str | None, cells: np.ndarray | None) -> str | None:
    """The blocks have no `name`."""
    if cells is None or (terms := _terms(cells)) is None:
        return None
    is_treated = study.is_treated
    labels, size = is_treated - is_treated.mean(), is_treated.size
    weights, _, rank, _ = np.linalg.lstsq(terms, labels)
    share = min(float(np.sum((terms @ weights) ** 2) / np.sum(labels**2)), 1 - 1e-12)
    ratio = share / (rank - 1) / ((1 - share) / (size - rank))
    if share < _ALIGNED or fdtrc(rank - 1, size - rank, ratio) > _BY_CHANCE:
        return None
    if name is None:
        return (
            f"The batches line up with the groups, and explain {share:.0%} of them. That is "
            "allowed for, but only differences within a batch can then be counted."
        )
    if share > 0.999:
        return (
            f"The column {quoted(name)} lines up with the groups exactly. If it is a batch, and "
            "not another name for them, no method can tell its effects from theirs."
        )
    return (
        f"The column {quoted(name)} lines up with the groups, and explains {share:.0%} of them. If "
        "it is a batch or a trait, its effects are being counted: give it as --block or among "
        "--covariates."
    )


def _terms(cells: np.ndarray) -> Floats | None:
    """A column as regressors, with a constant. None for names, and for one with gaps."""
    levels = np.unique(cells)
    if levels.size < 2 or NO_LABEL & set(levels):
        return None
    if levels.size <= cells.size / 2:
        return (cells[:, None] == levels).astype(float)
    numbers = np.array([to_number(cell, None) for cell in cells], dtype=float)
    # Whole numbers in a row only number the samples.
    if not np.isfinite(numbers).all() or (np.diff(np.sort(numbers)) == 1).all():
        return None
    return np.column_stack([np.ones(cells.size), (numbers - numbers.mean()) / np.ptp(numbers)])


def _about_groups(study: Study, has_effects: bool) -> list[str]:
    matrix, is_treated, warnings = study.matrix, study.is_treated, []
    if matrix.n < _LEAST_ROWS:
        return []
    noise = np.ma.masked_invalid(matrix.residual_noise)
    ratio = np.exp(abs(np.ma.log(noise[is_treated].mean() / noise[~is_treated].mean())) / 2)
    if ratio > _UNEQUAL_NOISE:
        warnings.append(f"One group is {ratio:.1f} times as noisy as the other. {NEEDS_NO_ACTION}")
    effects = matrix.fit.effect[matrix.fit.has_estimate]
    one_way = max(np.mean(effects > 0), np.mean(effects < 0))
    if study.normalisation == "none" and has_effects and one_way > _ONE_WAY:
        warnings.append(
            f"{one_way:.0%} of the features move the same way, by {np.median(effects):.2g} in the "
            "median, as they do when samples are not normalised. That shift is counted as an "
            "effect in each of them; --normalise median removes it."
        )
    return warnings


def _centre_warning(study: Study) -> str | None:
    """If normalising leaves a doubt that is larger than a typical standard error."""
    matrix, centre = study.matrix, study.matrix.centre
    if centre.high == centre.low or centre.high - centre.low < np.median(matrix.errors.se):
        return None
    cause = "Many effects go one way, which drags the normalisation"
    if centre.rival is not None:
        cause = (
            f"The effects cluster at both {centre.likely:.2g} and {centre.rival:.2g}, and either "
            "cluster may be the unchanged features"
        )
    return (
        f"{cause}. So an effect from {centre.low:.2g} to {centre.high:.2g} may be no change, and "
        "sizes, directions and lists count only what lies beyond that. To count more, normalise by "
        "features that are known not to change, and give the logs with --normalise none."
    )
