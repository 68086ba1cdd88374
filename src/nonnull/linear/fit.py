"""Least squares for every row, on the samples in which that row was observed."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.linear.design import NEGLIGIBLE, Design, Projection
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
    size = max(_BATCH_NUMBERS // max(width, design.tested.size), 16)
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


def bystander_variances(values: Floats, design: Design) -> tuple[Floats, Floats]:
    """Each row's variance among the bystanders alone, and its df.

    With Gaussian noise it is independent of the estimate, and of the other samples' residuals.
    """
    kept, (sums, df) = design.bystanders, np.zeros((2, len(values)))
    blocks = None if design.blocks is None else np.unique_inverse(design.blocks[kept])[1]
    alone = Design(design.tested[kept], blocks, design.covariates[kept])
    for batch in batches(values[:, kept], alone, np.arange(len(values))):
        sums[batch.rows], df[batch.rows] = squares(batch.adjusted), batch.projection.dimensions_left
    return sums / df.clip(1), df


@dataclass(frozen=True)
class Fit:
    """One entry for each row. Variances are on the scale of one sample's noise.

    Attributes
    ----------
    effect : the estimate, or 0 where there is none. That of joint columns has no sign.
    precision : one sample's noise over the estimate's standard error; 0 with no estimate.
    variance, df : the sandwich variance, and its degrees of freedom.
    pooled_variance, pooled_df : the same, if every sample is as noisy as every other.
    own_variance, own_df : the same again, without the design's `bystanders`.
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
    own_variance: Floats
    own_df: Floats
    total_variance: Floats
    is_complete: np.ndarray
    noise: Floats

    @classmethod
    def of(cls, values: Floats, design: Design, sample_noise: Floats) -> "Fit":
        n = len(values)
        effect, precision, df, pooled, pooled_df, own, own_df, total = np.zeros((8, n))
        is_complete, noise = np.zeros(n, dtype=bool), np.zeros(values.shape)
        for batch in batches(values, design, np.arange(n)):
            rows, contrast = batch.rows, Contrast.of(design.columns, batch.projection, sample_noise)
            coordinates, residuals = contrast.split(batch.adjusted)
            along = coordinates[:, 0]
            if design.is_joint:
                along = np.sqrt(squares(coordinates) / contrast.rank)
            precision[rows], df[rows] = contrast.precision, contrast.df
            effect[rows] = along / np.where(contrast.precision > 0, contrast.precision, np.inf)
            noise[rows] = np.copysign(np.sqrt(contrast.weights), contrast.direction) * residuals
            pooled_df[rows] = contrast.freedom.sum(axis=1).round() * (contrast.precision > 0)
            pooled[rows] = squares(residuals) / np.maximum(pooled_df[rows], 1)
            own_df[rows] = (contrast.freedom @ ~design.bystanders) * (contrast.precision > 0)
            own[rows] = squares(residuals[:, ~design.bystanders]) / own_df[rows].clip(NEGLIGIBLE)
            total[rows] = squares(batch.adjusted) / (pooled_df[rows] + contrast.rank)
            is_complete[rows] = batch.projection.observed.all(axis=1)
        # Lone samples have no residuals of their own, so they borrow the bystanders'.
        own_df = own_df.round(6)
        own, own_df = np.where(own_df > 0, [own, own_df], [pooled, pooled_df])
        variances = squares(noise), df, pooled, pooled_df, own, own_df, total
        return cls(effect, precision, *variances, is_complete, noise)

    @property
    def has_estimate(self) -> np.ndarray:
        return self.precision > 0

    def discrepancies(self) -> Floats:
        """The squared log of each sandwich variance over the pooled one. 0 in a balanced design."""
        is_noisy = np.minimum(self.variance, self.own_variance) > _ROUNDING * self.total_variance
        ratios = np.divide(self.variance, self.own_variance, np.ones(is_noisy.size), where=is_noisy)
        return np.log(ratios) ** 2


def squares(vectors: Floats) -> Floats:
    return np.einsum("rs,rs->r", vectors, vectors)
