"""Look at the samples: their principal components, and what may pass for the groups' effect."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from nonnull.analysis.matrices.labels import NO_LABEL, listed
from nonnull.analysis.matrices.study import Study
from nonnull.arrays import Floats
from nonnull.io.cells import quoted, to_number
from nonnull.relabelling.span import Span

_MOST_ROWS, _MOST_NUMBERS = 5000, 10**7
_LEAST_ROWS = 50
# A sample's residual variance, over that of a typical sample.
_OUTLYING = 2.5**2
# A column lines up with the groups if it explains this share of them, and not by chance.
_ALIGNED, _BY_CHANCE = 0.25, 0.1
_DEEPER = 2
_UNEQUAL_NOISE = 2
_ONE_WAY = 0.75
NEEDS_NO_ACTION = "The bound allows for that, by a rule that is measured and not proved."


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
    # With missing values, each row has a span of its own, which takes this much room.
    room = 1 if matrix.fit.is_complete.all() else design.nuisance.size + design.labels.size
    rows = matrix.some_rows(min(_MOST_ROWS, 1 + _MOST_NUMBERS // room))
    rows = rows[matrix.fit.residual[rows] > 0]
    if rows.size < _LEAST_ROWS or matrix.fit.df.max() < 3:
        return np.zeros(design.labels.size, dtype=bool)
    values = matrix.values[rows]
    observed = ~np.isnan(values)
    columns = np.column_stack([design.nuisance, design.labels])
    span = Span(observed[:1] if observed.all() else observed, columns)
    freedom = np.broadcast_to(span.observed - span.leverages, values.shape)
    squares = np.ma.masked_where(freedom < 0.1, span.adjust(values) ** 2 / np.maximum(freedom, 0.1))
    usual = matrix.residual_prior.variance[rows, None]
    squares /= np.where(usual > 0, usual, 1)
    # The median sees a sample that is off in most rows, and the mean one that is far off in some.
    is_outlier = np.zeros(design.labels.size, dtype=bool)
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
    return warnings + _about_groups(study, has_effects)


def rival_warning(study: Study, rival: Floats) -> str:
    """`rival` is a labelling that shows nearly as much as the real one."""
    side = rival == rival[np.argmin(study.samples)]
    names = listed(sorted(study.samples[j] for j in np.flatnonzero(side)))
    opening = (
        f"Another division of the samples ({names} against the rest) shows effects as strong as "
        "the groups do. With so few samples, it alone holds the exact count far down."
    )
    for name, column in study.labels.items():
        if len(set(zip(column, side, strict=True))) == len(set(column)) == 2:
            return f"{opening} It is the column {quoted(name)}: give that as --block."
    return f"{opening} If it is a batch, give it as --block."


def _aligned(study: Study, name: str | None, cells: np.ndarray | None) -> str | None:
    """The blocks have no `name`."""
    if cells is None or (terms := _terms(cells)) is None:
        return None
    is_treated = study.matrix.design.is_treated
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
    matrix, is_treated, warnings = study.matrix, study.matrix.design.is_treated, []
    if matrix.n < _LEAST_ROWS:
        return []
    depth = 2 ** abs(study.offsets[is_treated].mean() - study.offsets[~is_treated].mean())
    if study.normalisation == "counts" and depth > _DEEPER:
        warnings.append(
            f"One group is sequenced {depth:.1f} times as deeply as the other. That biases the "
            "logs of low counts, which may be counted as small effects; rely on sizes above 0."
        )
    ratio = max(matrix.imbalance.ratio, 1 / matrix.imbalance.ratio)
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
