"""Least squares for every row, on the samples in which that row was observed."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.relabelling.design import Design
from nonnull.relabelling.span import Span

# So many numbers at a time stay in the processor's cache.
_BATCH_NUMBERS = 250_000
_ROUNDING = 1e-12
# A sample that is alone in its batch has no residuals, but for rounding.
_LEAST_DF = 1e-3


class Batch:
    """Some rows, `adjusted` for the columns of their `span`."""

    def __init__(self, values: Floats, rows: Integers, span: Span) -> None:
        chosen = np.nan_to_num(values[rows], copy=False)
        self.rows, self.span, self.adjusted = rows, span, span.adjust(chosen)
        # What is left of a row that the blocks explain in full is only rounding error.
        self.adjusted[_squares(self.adjusted) <= _ROUNDING**2 * _squares(chosen)] = 0


def batches(values: Floats, rows: Integers, design: Design, width: int = 0) -> Iterator[Batch]:
    """Complete rows come apart from the others, since they share one span."""
    samples, columns = design.nuisance.shape
    size = max(_BATCH_NUMBERS // max(width, samples), 1)
    has_gaps = np.concatenate(
        [np.isnan(values[part]).any(axis=1) for part in _parts(rows, size)] or [np.zeros(0, bool)]
    )
    for part in _parts(rows[~has_gaps], size):
        yield Batch(values, part, design.span)
    for part in _parts(rows[has_gaps], min(size, 1 + 8 * size // max(columns, 1))):
        yield Batch(values, part, Span(~np.isnan(values[part]), design.nuisance))


@dataclass(frozen=True)
class Fit:
    """One entry for each row, except in `sample_noise`.

    Attributes
    ----------
    effect : the estimate, or 0 where there is none.
    precision : the noise of one sample over the estimate's standard error; 0 with no estimate.
    level : the mean, or 0 for one group, where the mean is the effect.
    total, df : the sum of squares that labels could explain, and the df that they leave.
    group_squares, group_df : the residual sum of squares and its df, for control and treated.
    treated_share : of the estimate's variance, had both groups the same noise.
    is_complete : whether no value is missing.
    sample_noise : for each sample, its squared residuals over the rows' variances, on average.
    """

    effect: Floats
    precision: Floats
    level: Floats
    total: Floats
    df: Floats
    group_squares: Floats
    group_df: Floats
    treated_share: Floats
    is_complete: np.ndarray
    sample_noise: Floats

    @classmethod
    def of(cls, values: Floats, design: Design) -> "Fit":
        n = len(values)
        effect, precision, level, total, df, treated_share = np.zeros((6, n))
        group_squares, group_df = np.zeros((2, n, 2))
        is_complete = np.zeros(n, dtype=bool)
        sample_squares, sample_df = np.zeros((2, values.shape[1]))
        groups = np.column_stack([~design.is_treated, design.is_treated]).astype(float)
        for batch in batches(values, np.arange(n), design):
            rows, span = batch.rows, batch.span
            inverse = span.inverse_lengths(design.labels[None])
            inverse *= span.dimensions_left[:, None] > 1
            direction = span.adjust(design.labels) * inverse
            along = (batch.adjusted * direction).sum(axis=1, keepdims=True)
            effect[rows] = (along * inverse)[:, 0]
            precision[rows] = np.divide(1, inverse, where=inverse > 0, out=0 * inverse)[:, 0]
            total[rows], df[rows] = (
                _squares(batch.adjusted),
                np.maximum(span.dimensions_left - 1, 0),
            )
            squares = (batch.adjusted - along * direction) ** 2
            cell_df = np.broadcast_to(span.observed - span.leverages - direction**2, squares.shape)
            group_squares[rows], group_df[rows] = squares @ groups, cell_df @ groups
            residual = squares.sum(axis=1)
            is_noisy = residual > _ROUNDING * total[rows]
            sample_squares += (df[rows][is_noisy] / residual[is_noisy]) @ squares[is_noisy]
            sample_df += is_noisy @ cell_df
            treated_share[rows] = direction**2 @ groups[:, 1]
            is_complete[rows] = span.observed.all(axis=1)
            if design.groups == 2:
                level[rows] = np.nanmean(values[rows], axis=1)
        sample_noise = sample_squares / np.where(sample_df > _LEAST_DF, sample_df, np.nan)
        by_group = group_squares, group_df, treated_share
        return cls(effect, precision, level, total, df, *by_group, is_complete, sample_noise)

    @property
    def residual(self) -> Floats:
        return self.group_squares.sum(axis=1)

    @property
    def has_estimate(self) -> np.ndarray:
        return self.precision > 0


def _squares(vectors: Floats) -> Floats:
    return np.einsum("rs,rs->r", vectors, vectors)


def _parts(rows: Integers, size: int) -> list[Integers]:
    return [rows[start : start + size] for start in range(0, rows.size, size)]
