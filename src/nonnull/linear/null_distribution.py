"""Every row's statistic under every permutation, and the checks that are made of them."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, stdtr

from nonnull.arrays import Floats, Integers
from nonnull.linear import tuning
from nonnull.linear.fit import batches, squares
from nonnull.linear.matrix import LEAST_VARIANCE, Matrix
from nonnull.linear.permutations import Permutations
from nonnull.linear.statistic import Contrast, Prior, t_scores, z_scores
from nonnull.progress import progress

_STEP, _MOST_Z = 0.05, 8
_BINS = round(2 * _MOST_Z / _STEP)
Z = _STEP * (np.arange(_BINS) + 0.5) - _MOST_Z
# Each permutation's prior is fitted to so many numbers, and to no more than so many rows.
_PRIOR_NUMBERS, _PRIOR_ROWS = 5_000_000, 1500
_ROUNDING = 1 - 1e-9


@dataclass(frozen=True)
class NullDistribution:
    """`tally[b, k]` rows have a z-score near `Z[k]` under permutation b. The real one is first.

    `signs` are the tails that count.
    """

    permutations: Permutations
    tally: Integers
    signs: tuple[int, ...]

    @classmethod
    def of(
        cls, matrix: Matrix, permutations: Permutations, signs: tuple[int, ...]
    ) -> "NullDistribution":
        """All of the statistic is worked out again, its prior too, which keeps the test exact.

        A missing value is given what the nuisance terms predict, under the real column as well.
        """
        design, terms, count = matrix.design, matrix.trend_terms, len(permutations)
        contrast = Contrast.of(permutations.columns, design.complete, matrix.sample_noise)
        fits = _Fits(contrast)
        varies = matrix.fit.total_variance > 0
        rows = matrix.some_rows(min(_PRIOR_ROWS, _PRIOR_NUMBERS // count))
        rows = rows[varies[rows]]
        variances = [fits(batch.adjusted)[1] for batch in batches(matrix.values, design, rows)]
        prior = Prior.fit(np.vstack([*variances, np.empty((0, count))]), fits.df, terms[rows])
        tally, starts = np.zeros(count * _BINS, np.int64), _BINS * np.arange(count)
        for batch in batches(matrix.values, design, np.flatnonzero(varies), width=count):
            along, variance = fits(batch.adjusted)
            variance, df = prior.moderate(variance, fits.df, terms[batch.rows])
            t = (along / np.sqrt(variance, out=variance)).astype(np.float32)
            z = z_scores(t, np.maximum(df, 1).astype(np.float32))
            bins = (z / _STEP + _BINS / 2).clip(0, _BINS - 1).astype(np.intp) + starts
            np.add.at(tally, bins.ravel(), 1)
            progress.info(f"Permuted {batch.rows[-1] + 1:,} of {matrix.n:,} rows")
        return cls(permutations, tally.reshape(count, _BINS), signs)

    def sums(self, alpha: float) -> Floats:
        """The statistic of the test that no row has an effect."""
        p = len(self.signs) * ndtr(-self._outwards(Z))
        # Past Bonferroni's level, the most that a row adds is one unit, as if each row were a null.
        p = np.maximum(p, tuning.TAIL_WEIGHT * alpha / max(self.tally[0].sum(), 1))
        return self.tally @ (tuning.TAIL_WEIGHT / p - np.log(p))

    def rejects(self, alpha: float) -> bool:
        """With too few permutations for this level, it still asks that the real one come first."""
        sums = self.sums(alpha)
        as_extreme = int(np.count_nonzero(sums >= _ROUNDING * sums[0]))
        return as_extreme <= max(self.permutations.rank_at(alpha), 1)

    def simes_slope(self, level: float, df: float) -> float:
        """The level at which Simes' test would reject that share of the other permutations.

        This is how sanssouci calibrates. With too few, it is set by the most extreme.
        """
        if len(self.permutations) == 1:
            return level
        order = np.argsort(-self._outwards(Z), kind="stable")
        p = len(self.signs) * stdtr(df, -t_scores(self._outwards(Z[order]), df))
        as_small = self.tally[1:, order].cumsum(axis=1)
        combined = np.where(as_small > 0, p * as_small[:, -1:] / as_small.clip(1), 1).min(axis=1)
        return float(np.sort(combined)[max(self.permutations.rank_at(level), 1) - 1])

    def mean(self, values: Floats) -> float:
        """Of a function of z, whose `values` at `Z` are given, over all rows and permutations."""
        return float(self.tally.sum(axis=0) @ values / max(self.tally.sum(), 1))

    def _outwards(self, z: Floats) -> Floats:
        return np.abs(z) if len(self.signs) == 2 else self.signs[0] * z


class _Fits:
    """`Fit.of` for many tested columns at once, with its squared residuals multiplied out."""

    def __init__(self, contrast: Contrast) -> None:
        direction, weights = contrast.direction, contrast.weights
        self.df = contrast.df[None]
        self._direction, self._weights = direction.T.copy(), weights.T.copy()
        own = (weights * direction**2).sum(axis=1, keepdims=True)
        self._explained = ((2 * weights - own) * direction).T.copy()

    def __call__(self, adjusted: Floats) -> tuple[Floats, Floats]:
        """Each row's length along each column, and the variance of that."""
        along = adjusted @ self._direction
        variance = adjusted**2 @ self._weights
        variance -= along * (adjusted @ self._explained)
        least = LEAST_VARIANCE * squares(adjusted)[:, None] / adjusted.shape[1]
        return along, np.maximum(variance, least, out=variance)
