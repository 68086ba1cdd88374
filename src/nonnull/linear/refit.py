"""`Fit.of` for many permutations at once, with its squared residuals multiplied out."""

from typing import NamedTuple

import numpy as np

from nonnull.arrays import Floats
from nonnull.linear.design import NEGLIGIBLE, Projection
from nonnull.linear.fit import Batch, squares
from nonnull.linear.matrix import LEAST_VARIANCE
from nonnull.linear.statistic import Contrast


class Refitted(NamedTuple):
    """Each is broadcast to a row for each feature and a column for each permutation.

    Attributes
    ----------
    along : a feature's length along the column, or the root mean square of those along several.
    numerator_df : of that mean square; None for one column.
    variance, df : the variance of such a length, and its degrees of freedom.
    """

    along: Floats
    numerator_df: Floats | None
    variance: Floats
    df: Floats


class Refit:
    """`contrast` has a row for each of `count` permutations. A feature takes `width` numbers."""

    def __init__(self, contrast: Contrast, sample_noise: Floats) -> None:
        basis, weights = contrast.basis, contrast.weights[:, None]
        self.count, self.width = len(basis), basis[..., 0].size
        self._weights, self._df = contrast.weights, contrast.df
        self._numerator_df = contrast.numerator_df(sample_noise)
        # In this basis the weighted squares of the fitted values have no cross terms.
        own, rotations = np.linalg.eigh((weights * basis) @ basis.mT)
        basis = rotations.mT @ basis
        self._vectors = list(basis.swapaxes(0, 1).copy())
        self._explained = list(((2 * weights - own[..., None]) * basis).swapaxes(0, 1).copy())

    def __call__(self, batch: Batch, is_pooled: bool = False) -> Refitted:
        """The variance is the sandwich, unless it `is_pooled`."""
        adjusted, projection = batch.adjusted, batch.projection
        lengths, totals = [adjusted @ v.T for v in self._vectors], squares(adjusted)[:, None]
        if projection.observed.all() and not is_pooled:
            rank, numerator_df = np.array(float(len(lengths))), self._numerator_df[None]
            df, variance = self._df[None], adjusted**2 @ self._weights.T
            for along, explained in zip(lengths, self._explained, strict=True):
                variance -= along * (adjusted @ explained.T)
        else:
            # With missing values the sandwich does not multiply out, so the variance is pooled.
            lengths, rank = self._orthonormalised(lengths, projection)
            numerator_df = np.minimum(rank, self._numerator_df)
            df = np.maximum(projection.dimensions_left[:, None] - rank, 0)
            lengths = [along * (df > 0) for along in lengths]
            variance = (totals - sum(along**2 for along in lengths)) / df.clip(1)
        least = LEAST_VARIANCE * totals / adjusted.shape[1]
        variance = np.maximum(variance, least.clip(1e-300), out=variance)
        if len(lengths) == 1:
            return Refitted(lengths[0], None, variance, df)
        along = np.sqrt(sum(along**2 for along in lengths) / rank)
        return Refitted(along, numerator_df, variance, df)

    def _orthonormalised(
        self, lengths: list[Floats], projection: Projection
    ) -> tuple[list[Floats], Floats]:
        """The lengths in a basis that is orthonormal on each row's own samples, and its rank.

        This is Cholesky's factorisation, with every row and permutation in each of its steps.
        """
        factor: list[list[Floats]] = []
        scales: list[Floats] = []
        solved: list[Floats] = []
        for vector, along in zip(self._vectors, lengths, strict=True):
            row: list[Floats] = []
            for other, earlier, scale in zip(self._vectors, factor, scales, strict=False):
                row.append((projection.inner_products(vector, other) - _dot(row, earlier)) / scale)
            left = projection.inner_products(vector, vector) - _dot(row, row)
            factor.append(row)
            scales.append(np.sqrt(np.where(left > NEGLIGIBLE, left, np.inf)))
            solved.append((along - _dot(row, solved)) / scales[-1])
        if len(scales) == 1:
            return solved, np.ones((1, 1))
        return solved, np.maximum(np.isfinite(scales).sum(axis=0), 1.0)


def _dot(first: list[Floats], second: list[Floats]) -> Floats | float:
    return sum(a * b for a, b in zip(first, second, strict=True))
