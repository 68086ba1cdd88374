"""Look at the samples: their principal components, and what may pass for the groups' effect."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from nonnull.arrays import Floats
from nonnull.io.cells import listed, to_number
from nonnull.linear.design import Projection
from nonnull.linear.statistic import Contrast
from nonnull.matrices.fitting import FittedExperiment
from nonnull.matrices.metadata import NO_LABEL
from nonnull.report import matrix_messages as say
from nonnull.report.screen_messages import controls_leave_doubt
from nonnull.results.messages import Message
from nonnull.spelling import quoted

_MOST_ROWS, _MOST_NUMBERS = 5000, 10**7
_LEAST_ROWS = 50
# A sample's residual variance, over that of a typical sample.
_OUTLYING = 2.5**2
# A column lines up with the groups if it explains this share of them, and not by chance.
_ALIGNED, _BY_CHANCE = 0.25, 0.1
_UNEQUAL_NOISE = 2
_ONE_WAY = 0.75


@dataclass(frozen=True)
class Components:
    """The samples' first two, and the `shares` of the variance that they hold."""

    scores: Floats
    shares: Floats


def principal_components(fitted: FittedExperiment) -> Components:
    values = fitted.matrix.values[fitted.matrix.some_rows(_MOST_ROWS)]
    centred = np.nan_to_num(values - np.nanmean(values, axis=1, keepdims=True))
    variances, vectors = np.linalg.eigh(centred.T @ centred)
    variances, vectors = np.maximum(variances[::-1], 0), vectors[:, ::-1][:, :2]
    signs = np.sign(vectors[np.abs(vectors).argmax(axis=0), [0, 1]])
    return Components(vectors * signs * np.sqrt(variances[:2]), variances[:2] / variances.sum())


def outliers(fitted: FittedExperiment) -> np.ndarray:
    """Whether each sample lies far from what the design predicts."""
    matrix, design = fitted.matrix, fitted.matrix.design
    # With missing values, each row has a projection of its own, which takes this much room.
    room = 1 if matrix.fit.is_complete.all() else design.covariates.size + design.samples
    rows = matrix.some_rows(min(_MOST_ROWS, 1 + _MOST_NUMBERS // room))
    rows = rows[matrix.fit.has_estimate[rows] & (matrix.fit.pooled_variance[rows] > 0)]
    if rows.size < _LEAST_ROWS or matrix.fit.pooled_df.max() < 3:
        return np.zeros(design.samples, dtype=bool)
    observed = ~np.isnan(matrix.values[rows])
    projection = design.complete if observed.all() else Projection(design, observed)
    contrast = Contrast.of(design.columns, projection, matrix.sample_noise)
    residuals = contrast.split(projection.residuals(matrix.values[rows]))[1]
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


def sample_messages(
    fitted: FittedExperiment, is_outlier: np.ndarray, has_effects: bool, rival: Floats | None
) -> list[Message]:
    """`rival` is a permutation that shows nearly as much as the real groups, if there is one."""
    matrix, messages = fitted.matrix, []
    if is_outlier.any():
        messages.append(say.outliers(_names_where(fitted, is_outlier), _OUTLYING**0.5))
    if not fitted.effect.is_mean:
        messages += _about_confounders(fitted) + _about_centre(fitted)
        messages += _about_groups(fitted, has_effects)
    elif np.mean(matrix.fit.effect > 0) > 0.99 and matrix.n >= _LEAST_ROWS:
        messages.append(say.levels_tested_against_zero())
    # Only a column of two values divides the samples in two.
    if rival is not None and not (fitted.effect.is_joint or fitted.effect.has_slope):
        messages.append(_about_rival(fitted, rival))
    return messages


def _names_where(fitted: FittedExperiment, is_chosen: np.ndarray) -> str:
    return listed(sorted(fitted.samples[j] for j in np.flatnonzero(is_chosen)))


def _about_rival(fitted: FittedExperiment, rival: Floats) -> Message:
    compared = np.flatnonzero(~fitted.matrix.design.bystanders)
    first = min(compared, key=lambda j: fitted.samples[j])
    side = np.zeros(rival.size, dtype=bool)
    side[compared] = (rival[compared] > 0) == (rival[first] > 0)
    same_division = (
        quoted(heading)
        for heading, cells in fitted.unused_metadata.items()
        if len(set(zip(cells[compared], side[compared], strict=True)))
        == len(set(cells[compared]))
        == 2
    )
    return say.rival_division(_names_where(fitted, side), next(same_division, None))


def _about_confounders(fitted: FittedExperiment) -> list[Message]:
    """Only a main effect can be mistaken for a column of the sheet."""
    effect, tested, messages = fitted.effect, fitted.matrix.design.tested, []
    if len(effect.steps) != 1 or effect.at:
        return []
    is_compared = (fitted.groups == effect.control) | (tested == 1) | effect.has_slope

    def explained(cells: np.ndarray) -> float | None:
        return _share_explained(tested[is_compared], cells[is_compared])

    what = quoted(effect.steps[0].variable) if effect.has_slope else None
    if fitted.blocks is not None and (share := explained(fitted.blocks)):
        messages.append(say.blocks_line_up(share, what))
    for heading, cells in fitted.unused_metadata.items():
        if share := explained(cells):
            messages.append(say.column_lines_up(quoted(heading), share, what))
    return messages


def _share_explained(tested: Floats, cells: np.ndarray) -> float | None:
    """How much of the tested column another explains, unless that is little or could be chance."""
    if (terms := _terms(cells)) is None:
        return None
    labels, size = tested - tested.mean(), tested.size
    weights, _, rank, _ = np.linalg.lstsq(terms, labels)
    share = min(float(np.sum((terms @ weights) ** 2) / np.sum(labels**2)), 1 - 1e-12)
    ratio = share / (rank - 1) / ((1 - share) / (size - rank))
    return None if share < _ALIGNED or fdtrc(rank - 1, size - rank, ratio) > _BY_CHANCE else share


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


def _about_centre(fitted: FittedExperiment) -> list[Message]:
    """Warn if normalising leaves a doubt that is larger than a typical standard error."""
    matrix, centre = fitted.matrix, fitted.matrix.centre
    if centre.high == centre.low or centre.high - centre.low < np.median(matrix.errors.se):
        return []
    if matrix.controls is not None:
        return [controls_leave_doubt(len(matrix.controls.values), centre.low, centre.high)]
    return [say.centre_in_doubt(centre.low, centre.high, centre.likely, centre.rival)]


def _about_groups(fitted: FittedExperiment, has_effects: bool) -> list[Message]:
    matrix, effect, messages = fitted.matrix, fitted.effect, []
    if matrix.n < _LEAST_ROWS:
        return []
    if effect.control is not None and not effect.at:
        noise = np.ma.masked_invalid(matrix.residual_noise)
        # A group with no residual to show its noise is masked, and compares with nothing.
        treated, control = (
            np.ma.log(noise[fitted.groups == group].mean())
            for group in (effect.treated, effect.control)
        )
        if (ratio := np.exp(abs(treated - control) / 2)) > _UNEQUAL_NOISE:
            messages.append(say.unequal_noise(ratio))
    if effect.is_joint:
        return messages
    effects = matrix.fit.effect[matrix.fit.has_estimate]
    one_way = max(np.mean(effects > 0), np.mean(effects < 0))
    if not matrix.is_normalised and has_effects and one_way > _ONE_WAY:
        messages.append(say.shared_shift(one_way, float(np.median(effects))))
    return messages
