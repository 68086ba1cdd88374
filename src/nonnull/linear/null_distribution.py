"""Every row's statistic under every permutation, and the checks that are made of them."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc, ndtr, stdtr

from nonnull.arrays import Floats, Integers
from nonnull.families import StudentT
from nonnull.linear import tuning
from nonnull.linear.fit import batches
from nonnull.linear.matrix import Matrix
from nonnull.linear.permutations import Permutations
from nonnull.linear.refit import Refit
from nonnull.linear.scores import kernel, null_mean_of_kernel
from nonnull.linear.statistic import (
    Contrast,
    Prior,
    f_scores,
    moderated,
    t_scores,
    z_scores,
    z_scores_of_f,
)
from nonnull.progress import progress

_STEP, _MOST_Z = 0.05, 8
_BINS = round(2 * _MOST_Z / _STEP)
Z = _STEP * (np.arange(_BINS) + 0.5) - _MOST_Z
# Each permutation's prior is fitted to so many numbers, and to no more than so many rows.
_PRIOR_NUMBERS, _PRIOR_ROWS = 2_000_000, 1000
_ROUNDING = 1 - 1e-9


@dataclass(frozen=True)
class NullDistribution:
    """`tally[b, k]` rows have a z-score near `Z[k]` under permutation b. The real one is first.

    Attributes
    ----------
    tally : with all of the statistic worked out again, its prior too, which keeps a test exact.
    tails : to judge the noise's tails by. It has the real prior, since permuted effects pass for
        large variances. Rows that are `set_aside` count as 0, as in a step-down test, since a
        permutation that is much like the real column keeps their effects.
    signs : the tails that count. An F has only the upper one.
    family : of the real statistics, if their noise is Gaussian.
    rank : the number of joint columns, or None for a t test.
    """

    permutations: Permutations
    tally: Integers
    tails: Integers
    signs: tuple[int, ...]
    family: StudentT
    rank: int | None

    @classmethod
    def of(
        cls,
        matrix: Matrix,
        permutations: Permutations,
        signs: tuple[int, ...],
        set_aside: np.ndarray,
    ) -> "NullDistribution":
        design, terms, count = matrix.design, matrix.trend_terms, len(permutations)
        contrast = Contrast.of(permutations.columns, design.complete, matrix.sample_noise)
        refit, varies = Refit(contrast, matrix.sample_noise), matrix.fit.total_variance > 0
        prior = _permuted_priors(matrix, refit, varies)
        # The real prior is of the samples that the real column weighs most.
        noise = contrast.shares @ np.nan_to_num(matrix.residual_noise)
        scales = noise / noise[0] if noise[0] else np.ones(count)
        real_df, trusted = np.array(matrix.errors.prior_df), matrix.tail_df / matrix.errors.df
        tally, tails = np.zeros((2, count, _BINS), np.int64)
        done = 0
        for batch in batches(matrix.values, design, np.flatnonzero(varies), refit.width):
            along, numerator_df, variance, df = refit(batch)
            trend = prior.trend(terms[batch.rows])
            _add(tally, along, numerator_df, *moderated(variance, df, trend, prior.df))
            along[set_aside[batch.rows]] = 0
            trend = matrix.errors.trend[batch.rows, None] * scales
            variance, df = moderated(variance, df, trend, real_df)
            df = np.maximum(df * trusted[batch.rows, None], 1)
            _add(tails, along, numerator_df, variance, df)
            done += batch.rows.size
            progress.info(f"Permuted {done:,} of {matrix.n:,} rows")
        if design.is_joint:
            return cls(permutations, tally, tails, (1,), matrix.family, design.tested.shape[1])
        return cls(permutations, tally, tails, signs, matrix.family, None)

    def rejects(self, alpha: float) -> bool:
        """With too few permutations for this level, it still asks that the real one come first."""
        sums = self._sums(alpha)
        as_extreme = int(np.count_nonzero(sums >= _ROUNDING * sums[0]))
        return as_extreme <= max(self.permutations.rank_at(alpha), 1)

    def closest_rival(self, alpha: float) -> Floats | None:
        """The other permutation that looks most like an effect."""
        sums = self._sums(alpha)[1:]
        return self.permutations.columns[1 + sums.argmax()] if sums.size else None

    def simes_limits(self, level: float, alpha: float, n: int) -> Floats:
        """Simes' critical values, lowered until no more than that share of the permutations pass.

        This is how sanssouci calibrates. With too few permutations, none may pass. The kth value is
        lowered by the square root of k times less, in logs, so a few wild rows spare a long list.
        """
        # Under 1 / alpha permutations cannot vouch for the tails, so the level falls with them.
        level *= min(alpha * len(self.permutations), 1)
        order = np.argsort(-self._outwards(Z), kind="stable")
        p = self._p_values(self._outwards(Z[order]))
        ranks = self.tails[1:, order].cumsum(axis=1)
        lowerings = np.sqrt(ranks) * np.log(p * n / level / ranks.clip(1))
        rank = max(self.permutations.rank_at(level), 1)
        lowering = np.append(np.sort(lowerings.min(axis=1, initial=0)), 0)[rank - 1]
        return simes_limits(level, n) * np.exp(lowering / np.sqrt(np.arange(1, n + 1)))

    def widening(self) -> float:
        """For standard errors: over 1 if fewer statistics lie near 0 than Gaussian noise gives."""
        near = self.tally.sum(axis=0) @ kernel(self._statistics(Z))
        expected = null_mean_of_kernel(self.family, self.rank or 1) * self.tally.sum()
        return max(expected / near, 1) if near else 1

    def _statistics(self, z: Floats) -> Floats:
        """The t, or the root of the F, that has this z-score."""
        df = self.family.df
        return t_scores(z, df) if self.rank is None else np.sqrt(f_scores(z, self.rank, df))

    def _p_values(self, z: Floats) -> Floats:
        if self.rank is None:
            return len(self.signs) * stdtr(self.family.df, -self._statistics(z))
        return fdtrc(self.rank, self.family.df, self._statistics(z) ** 2)

    def _sums(self, alpha: float) -> Floats:
        """The statistic of the test that no row has an effect."""
        p = len(self.signs) * ndtr(-self._outwards(Z))
        # Far past Bonferroni's level a row adds no more, so that a few cannot outweigh many.
        p = np.maximum(p, tuning.TAIL_WEIGHT * alpha / max(self.tally[0].sum(), 1))
        return self.tally @ (tuning.TAIL_WEIGHT / p - np.log(p))

    def _outwards(self, z: Floats) -> Floats:
        return np.abs(z) if len(self.signs) == 2 else self.signs[0] * z


def simes_limits(level: float, n: int) -> Floats:
    """Fewer than k false claims have p-values of at most the kth of these, for every k."""
    return level * np.arange(1, n + 1) / n


def _permuted_priors(matrix: Matrix, refit: Refit, varies: np.ndarray) -> Prior:
    """As `Matrix.errors` has them."""
    sampled = matrix.some_rows(min(_PRIOR_ROWS, _PRIOR_NUMBERS // refit.count))
    sampled, most_df = sampled[varies[sampled]], np.array(np.inf)
    if not matrix.design.is_plain:
        rows, variances, dfs = _permuted_variances(matrix, refit, sampled, is_pooled=True)
        pooled = Prior.fit(variances, dfs, matrix.level_terms[rows])
        most_df = pooled.df + matrix.design.bystander_df
    rows, variances, dfs = _permuted_variances(matrix, refit, sampled, is_pooled=False)
    return Prior.fit(variances, dfs, matrix.trend_terms[rows], most_df)


def _permuted_variances(
    matrix: Matrix, refit: Refit, sampled: Integers, is_pooled: bool
) -> tuple[Integers, Floats, Floats]:
    """Those of the rows that have variances, the variances, and their df."""
    empty = np.empty((0, refit.count))
    rows, variances, dfs = [np.empty(0, np.int64)], [empty], [empty]
    for batch in batches(matrix.values, matrix.design, sampled, refit.width):
        _, _, variance, df = refit(batch, is_pooled)
        df = np.broadcast_to(df, variance.shape)
        is_usable = df.any(axis=1)
        rows.append(batch.rows[is_usable])
        variances.append(variance[is_usable])
        dfs.append(df[is_usable])
    return np.concatenate(rows), np.vstack(variances), np.vstack(dfs)


def _add(
    tally: Integers, along: Floats, numerator_df: Floats | None, variance: Floats, df: Floats
) -> None:
    # A row with no df has no length either.
    errors = np.sqrt(variance.clip(1e-300, out=variance), out=variance)
    t = np.divide(along, errors, out=errors).astype(np.float32)
    if numerator_df is None:
        z = z_scores(t, df.astype(np.float32))
    else:
        z = z_scores_of_f(
            t.clip(max=1e15) ** 2, numerator_df.astype(np.float32), df.astype(np.float32)
        )
    z *= 1 / _STEP
    z += _BINS / 2
    bins = z.clip(0, _BINS - 1, out=z).astype(np.intp)
    bins += _BINS * np.arange(len(tally))
    np.add.at(tally.reshape(-1), bins.ravel(), 1)
