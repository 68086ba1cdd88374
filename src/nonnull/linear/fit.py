"""Least squares for every row, on the samples in which that row was observed."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.linear.design import Design, Projection
from nonnull.linear.statistic import Contrast

# So many numbers at a time stay in the processor's cache.
_BATCH_NUMBERS = 200_000
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Batch:
    """Some rows, `adjusted` for the nuisance terms, with 0 where a value is missing."""

    rows: Integers
    projection: Projection
    adjusted: Floats


def batches(values: Floats, design: Design, rows: Integers, width: int = 0) -> Iterator[Batch]:
    """Complete rows come apart from the others, since they share one projection.

    `width` is how many numbers the caller makes of each row, if that is more than it has.
    """
    size = max(_BATCH_NUMBERS // max(width, design.samples), 16)
    has_gaps = np.isnan(values.sum(axis=1))[rows]
    kinds = rows[~has_gaps], rows[has_gaps]
    for part in (kind[at : at + size] for kind in kinds for at in range(0, kind.size, size)):
        observed = ~np.isnan(values[part])
        projection = design.complete if observed.all() else Projection(design, observed)
        chosen = np.nan_to_num(values[part], copy=False)
        adjusted = projection.residuals(chosen)
        # What is left of a row that the nuisance terms explain in full is only rounding error.
        adjusted[squares(adjusted) <= _ROUNDING**2 * squares(chosen)] = 0
        yield Batch(part, projection, adjusted)


def sample_noise(values: Floats, design: Design) -> Floats:
    """Each sample's variance beside the others', found without the tested column."""
    shares, freedom = np.zeros((2, design.samples))
    for batch in batches(values, design, np.arange(len(values))):
        totals = squares(batch.adjusted)
        free = batch.projection.observed - batch.projection.leverages
        free = np.broadcast_to(free, batch.adjusted.shape)[totals > 0]
        shares += (free.sum(axis=1) / totals[totals > 0]) @ batch.adjusted[totals > 0] ** 2
        freedom += free.sum(axis=0)
    return np.divide(shares, freedom, np.ones(design.samples), where=shares * freedom > _ROUNDING)


@dataclass(frozen=True)
class Fit:
    """One entry for each row. Variances are on the scale of one sample's noise.

    Attributes
    ----------
    effect : the estimate, or 0 where there is none.
    precision : one sample's noise over the estimate's standard error; 0 with no estimate.
    variance, df : the sandwich variance, and its degrees of freedom.
    pooled_variance, pooled_df : the same, if every sample is as noisy as every other.
    total_variance : about the nuisance terms alone.
    is_complete : whether no value is missing.
    noise : a column for each sample, with its residual's part in the estimate's error. A row's
        squares sum to its `variance`.
    """

    effect: Floats
    precision: Floats
    variance: Floats
    df: Floats
    pooled_variance: Floats
    pooled_df: Floats
    total_variance: Floats
    is_complete: np.ndarray
    noise: Floats

    @classmethod
    def of(cls, values: Floats, design: Design, sample_noise: Floats) -> "Fit":
        n = len(values)
        effect, precision, df, pooled, pooled_df, total = np.zeros((6, n))
        is_complete, noise = np.zeros(n, dtype=bool), np.zeros(values.shape)
        for batch in batches(values, design, np.arange(n)):
            rows, contrast = batch.rows, Contrast.of(design.tested, batch.projection, sample_noise)
            along = (batch.adjusted * contrast.direction).sum(axis=1)
            residuals = batch.adjusted - along[:, None] * contrast.direction
            precision[rows], df[rows] = contrast.precision, contrast.df
            effect[rows] = along / np.where(contrast.precision > 0, contrast.precision, np.inf)
            noise[rows] = np.copysign(np.sqrt(contrast.weights), contrast.direction) * residuals
            pooled_df[rows] = contrast.freedom.sum(axis=1).round() * (contrast.precision > 0)
            pooled[rows] = squares(residuals) / np.maximum(pooled_df[rows], 1)
            total[rows] = squares(batch.adjusted) / (pooled_df[rows] + 1)
            is_complete[rows] = batch.projection.observed.all(axis=1)
        return cls(
            effect, precision, squares(noise), df, pooled, pooled_df, total, is_complete, noise
        )

    @property
    def has_estimate(self) -> np.ndarray:
        return self.precision > 0

    def discrepancies(self) -> Floats:
        """The squared log of each sandwich variance over the pooled one. 0 in a balanced design."""
        is_noisy = np.minimum(self.variance, self.pooled_variance) > _ROUNDING * self.total_variance
        ratios = np.divide(
            self.variance, self.pooled_variance, np.ones(is_noisy.size), where=is_noisy
        )
        return np.log(ratios) ** 2


def squares(vectors: Floats) -> Floats:
    return np.einsum("rs,rs->r", vectors, vectors)
