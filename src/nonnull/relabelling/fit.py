"""Least squares for every row, on the samples in which that row was observed."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.relabelling.design import Design

_NEGLIGIBLE = 1e-9
# So many numbers at a time stay in the processor's cache.
_BATCH_NUMBERS = 250_000


class Batch:
    """Some rows, less what the blocks and covariates explain.

    Arrays that depend only on which values are missing have one row if none is.
    """

    def __init__(self, values: Floats, rows: Integers, nuisance: Floats) -> None:
        chosen = values[rows]
        observed = ~np.isnan(chosen)
        self.rows = rows
        self.observed = observed[:1] if observed.all() else observed
        vectors, sizes, _ = np.linalg.svd(self.observed[:, :, None] * nuisance, full_matrices=False)
        self._basis = (vectors * (sizes > _NEGLIGIBLE)[:, None, :]).transpose(0, 2, 1)
        self.dimensions = self.observed.sum(axis=1) - (sizes > _NEGLIGIBLE).sum(axis=1)
        self.leverages = (self._basis**2).sum(axis=1)
        filled = np.where(observed, chosen, 0)
        self.adjusted = self.adjust(filled)
        # What is left of a row that the blocks explain in full is only rounding error.
        self.adjusted[_squares(self.adjusted) <= _NEGLIGIBLE**2.5 * _squares(filled)] = 0

    def adjust(self, vectors: Floats) -> Floats:
        vectors = vectors * self.observed
        if len(self._basis) == 1:
            return vectors - (vectors @ self._basis[0].T) @ self._basis[0]
        weights = np.einsum("rqs,rs->rq", self._basis, vectors)
        return vectors - np.einsum("rqs,rq->rs", self._basis, weights)

    def inverse_lengths(self, labellings: Floats) -> Floats:
        """Of each labelling once adjusted, for each row. 0 where nothing is left of it."""
        squares = self.observed @ (labellings**2).T
        for column in range(self._basis.shape[1]):
            squares -= (self._basis[:, column] @ labellings.T) ** 2
        return (squares > _NEGLIGIBLE) / np.sqrt(np.maximum(squares, _NEGLIGIBLE))


def batches(values: Floats, rows: Integers, design: Design, width: int = 0) -> Iterator[Batch]:
    """Complete rows come apart from the others, since they share their algebra."""
    samples, columns = design.nuisance.shape
    size = max(_BATCH_NUMBERS // max(width, samples), 1)
    has_gaps = np.concatenate(
        [np.isnan(values[part]).any(axis=1) for part in _parts(rows, size)] or [np.zeros(0, bool)]
    )
    for part in _parts(rows[~has_gaps], size):
        yield Batch(values, part, design.nuisance)
    for part in _parts(rows[has_gaps], min(size, 1 + 8 * size // max(columns, 1))):
        yield Batch(values, part, design.nuisance)


@dataclass(frozen=True)
class Fit:
    """One entry for each row.

    Attributes
    ----------
    effect : the estimate, or 0 where there is none.
    precision : the noise of one sample over the estimate's standard error; 0 with no estimate.
    level : the mean, or 0 for one group, where the mean is the effect.
    total, df : the sum of squares that labels could explain, and the df that they leave.
    group_squares, group_df : the residual sum of squares and its df, for control and treated.
    treated_share : of the estimate's variance, had both groups the same noise.
    is_complete : whether no value is missing.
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

    @classmethod
    def of(cls, values: Floats, design: Design) -> "Fit":
        n = len(values)
        effect, precision, level, total, df, treated_share = np.zeros((6, n))
        group_squares, group_df = np.zeros((2, n, 2))
        is_complete = np.zeros(n, dtype=bool)
        groups = np.column_stack([~design.is_treated, design.is_treated]).astype(float)
        for batch in batches(values, np.arange(n), design):
            rows, inverse = batch.rows, batch.inverse_lengths(design.labels[None])
            inverse *= batch.dimensions[:, None] > 1
            direction = batch.adjust(design.labels) * inverse
            along = (batch.adjusted * direction).sum(axis=1, keepdims=True)
            effect[rows] = (along * inverse)[:, 0]
            precision[rows] = np.divide(1, inverse, where=inverse > 0, out=0 * inverse)[:, 0]
            total[rows], df[rows] = _squares(batch.adjusted), np.maximum(batch.dimensions - 1, 0)
            group_squares[rows] = (batch.adjusted - along * direction) ** 2 @ groups
            group_df[rows] = (batch.observed - batch.leverages - direction**2) @ groups
            treated_share[rows] = direction**2 @ groups[:, 1]
            is_complete[rows] = batch.observed.all(axis=1)
            if design.groups == 2:
                level[rows] = np.nanmean(values[rows], axis=1)
        return cls(
            effect, precision, level, total, df, group_squares, group_df, treated_share, is_complete
        )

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
