"""Every row's moderated t under every labelling, as steps of z. Nearly all the time goes here."""

from dataclasses import dataclass

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.progress import progress
from nonnull.relabelling.fit import Batch, batches
from nonnull.relabelling.matrix import Matrix
from nonnull.relabelling.scores import Steps
from nonnull.relabelling.variances import Prior


@dataclass(frozen=True)
class Supposed:
    """Each row's effect, taken out before relabelling and put back after, and its threshold."""

    effects: Floats
    thresholds: Floats


class Relabelled:
    """`sign` is 1 for effects above a threshold, -1 for those below it, and 0 for either."""

    def __init__(
        self,
        matrix: Matrix,
        prior: Prior,
        steps: Steps,
        sign: int,
        supposed: Supposed | None = None,
    ) -> None:
        self._matrix, self._steps, self._sign, self._supposed = matrix, steps, sign, supposed
        self._prior_df, self._prior_squares = prior.df, prior.squares
        self._done = 0

    def tally(self, rows: Integers, labellings: Floats) -> Integers:
        """How many of the rows are on each step, with a row for each labelling."""
        matrix, size = self._matrix, len(labellings) * self._steps.count
        starts = np.arange(0, size, self._steps.count)
        tally, span = np.zeros(size, np.int64), None
        for batch in batches(matrix.values, rows, matrix.design, len(labellings)):
            if batch.span is not span:
                span, inverse_lengths = batch.span, batch.span.inverse_lengths(labellings)
            steps = self._steps.of(self._z_scores(batch, labellings, inverse_lengths))
            steps += starts
            tally += np.bincount(steps.ravel(), minlength=size)
            self._done += batch.rows.size
            aim = "any effect" if self._supposed is None else "sizes"
            progress.info(f"Relabelled {self._done:,} of {matrix.n:,} rows, for {aim}")
        return tally.reshape(len(labellings), -1)

    def _z_scores(self, batch: Batch, labellings: Floats, inverse_lengths: Floats) -> np.ndarray:
        """As `z_scores`, but never below 0. It works in place, which halves the time."""
        noise, supposed, rows = batch.adjusted, self._supposed, batch.rows
        if supposed:
            labels = batch.span.adjust(self._matrix.design.labels)
            noise = noise - supposed.effects[rows, None] * labels
        squares = (noise**2).sum(axis=1) + self._prior_squares[rows]
        scale = (batch.span.dimensions_left > 1) / np.sqrt(np.maximum(squares, 1e-300))
        # The product is in double precision, so that the order of its sums changes no step.
        along = ((noise * scale[:, None]) @ labellings.T).astype(np.float32)
        along *= inverse_lengths.astype(np.float32)
        unexplained = np.square(along)
        np.subtract(1, unexplained, out=unexplained).clip(1e-12, 1, out=unexplained)
        if supposed:
            unit = scale * np.linalg.norm(labels, axis=1)
            along += _column(supposed.effects[rows] * unit)
        if self._sign:
            along *= self._sign
        else:
            np.abs(along, out=along)
        if supposed:
            along -= _column(supposed.thresholds[rows] * unit)
        z = np.square(along.clip(0, 1e10, out=along), out=along)
        z /= unexplained
        z += 1
        np.log(z, out=z)
        z *= _column(np.maximum(batch.span.dimensions_left - 1 + self._prior_df, 1) - 0.5)
        return np.sqrt(z, out=z)


def _column(values: Floats) -> np.ndarray:
    return np.clip(values, -1e10, 1e10).astype(np.float32)[:, None]
