"""The one statistic: a moderated t whose standard error allows for unequal variances.

A row's variance is the HC2 sandwich, which is Welch's for two groups, with Satterthwaite's degrees
of freedom. It is then moderated as in limma-trend. For joint columns the statistic is the root
mean square of such a t over an orthonormal basis, with one variance: the root of a Box-type F.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.polynomial.legendre import legvander
from scipy.special import digamma, polygamma

from nonnull.arrays import Floats
from nonnull.linear.design import NEGLIGIBLE, Projection, unit_length

# The limits of the prior: it needs some rows, and more for each term of its trend.
_LEAST_ROWS, _ROWS_FOR_A_TERM, _MOST_DEGREE = 20, 200, 5
_MOST_PRIOR_DF = 50
# The variance of the log of a chi-square, by its df.
_DFS = np.geomspace(0.02, 1e4, 4000)
_LOG_VARIANCES = polygamma(1, _DFS / 2)


@dataclass(frozen=True)
class Contrast:
    """How values become a statistic. It has a row for each tested column, or for each projection.

    Attributes
    ----------
    basis : orthonormal vectors that span the tested columns less the nuisance terms. One that
        missing values leave nothing of is 0.
    direction : for one column, that vector. For several, the root mean square of theirs.
    precision : one sample's noise over the effect's standard error; 0 if there is no estimate.
    freedom : each sample's share of the residual degrees of freedom.
    weights : the squared residuals times these sum to the variance of `values @ direction` or, for
        several columns, to the mean variance along the `basis`.
    df : of that variance.
    rank : how many of the basis are not 0, or 1 if all are.
    """

    basis: Floats
    direction: Floats
    precision: Floats
    freedom: Floats
    weights: Floats
    df: Floats
    rank: Floats

    @classmethod
    def of(cls, tested: Floats, projection: Projection, sample_noise: Floats) -> "Contrast":
        """`sample_noise` is each sample's relative variance, which sets only the df.

        Columns that are tested jointly lie along the middle one of three axes. Their effect is
        the standard deviation, over the samples, of what they fit.
        """
        basis = orthonormal(tested, projection)
        leverages = (basis**2).sum(axis=1)
        freedom = projection.observed - projection.leverages - leverages
        is_free = freedom > NEGLIGIBLE**0.5
        basis *= is_free.any(axis=1)[:, None, None]
        freedom = np.where(is_free, freedom, 0)
        rank = np.maximum(leverages.sum(axis=1).round(), 1)
        if tested.ndim == 3:
            direction = np.sqrt((basis**2).sum(axis=1) / rank[:, None])
            precision = np.sqrt(projection.observed.sum(axis=1) / rank) * direction.any(axis=1)
        else:
            direction = basis[:, 0]
            precision = (projection.residuals(tested) * direction).sum(axis=1)
        # A sample that is fitted exactly has no residual, so it takes the others' pooled variance.
        unseen = (direction**2 * ~is_free).sum(axis=1, keepdims=True)
        pooled = unseen / np.maximum(freedom.sum(axis=1, keepdims=True), NEGLIGIBLE)
        weights = is_free * (direction**2 / np.where(is_free, freedom, 1) + pooled)
        noisy = weights * sample_noise
        # Welch's shortcut is exact within groups. Elsewhere it is too small, and by far if some
        # samples have high leverage, so the residuals' correlations are summed in full.
        spread = (noisy**2 * freedom).sum(axis=1)
        if not projection.design.is_plain:
            spread = (noisy**2 * (2 * freedom - 1)).sum(axis=1)
            spread += projection.weighted_hat(noisy, basis)
        df = (noisy * freedom).sum(axis=1) ** 2 / np.maximum(spread, 1e-300)
        return cls(basis, direction, precision, freedom, weights, df, rank)

    def split(self, adjusted: Floats) -> tuple[Floats, Floats]:
        """Each row's coordinates in the `basis`, and its residuals."""
        along = np.einsum("...s,...ks->...k", adjusted, self.basis)
        return along, adjusted - np.einsum("...k,...ks->...s", along, self.basis)

    def numerator_df(self, sample_noise: Floats) -> Floats:
        """Box's: under the `rank` if the noise is larger along some of the basis than the rest.

        The noise may have a row for each feature.
        """
        covariance = (self.basis * sample_noise[..., None, :]) @ self.basis.mT
        squares = (covariance**2).sum(axis=(1, 2))
        return np.maximum(np.linalg.trace(covariance) ** 2 / (squares + 1e-300), 1)

    @property
    def unseen(self) -> Floats:
        """The part of the variance that is due to samples with no residual."""
        return (self.direction**2 * (self.freedom == 0)).sum(axis=1)

    @property
    def shares(self) -> Floats:
        """Each sample's part of the variance, were all as noisy. They sum to 1."""
        return self.weights * self.freedom


def orthonormal(tested: Floats, projection: Projection) -> Floats:
    """Gram and Schmidt's basis of what the nuisance terms leave, laid out as a `Contrast`'s."""
    vectors: list[Floats] = []
    for column in tested.swapaxes(0, 1) if tested.ndim == 3 else [tested]:
        adjusted = projection.residuals(column)
        for vector in vectors:
            adjusted -= vector * (adjusted * vector).sum(axis=1, keepdims=True)
        vectors.append(unit_length(adjusted))
    return np.stack(vectors, axis=1)


@dataclass(frozen=True)
class Prior:
    """A row's variance is drawn from its trend x `df` / chi-square(`df`) (Smyth 2004).

    The log of the trend is a row's `trend_terms` times the `coefficients`. Several priors are
    fitted at once, with a column for each.
    """

    df: Floats
    coefficients: Floats

    @classmethod
    def fit(
        cls, variances: Floats, df: Floats, terms: Floats, most_df: Floats | float = np.inf
    ) -> "Prior":
        """By the moments of the log variances. `df` is broadcast against them."""
        if len(variances) < _LEAST_ROWS:
            count = variances.shape[1]
            return cls(np.zeros(count), np.zeros((terms.shape[1], count)))
        halves = np.maximum(df, 0.5) / 2
        floor = np.maximum(1e-5 * np.median(variances, axis=0), 1e-300)
        logs = np.log(np.maximum(variances, floor)) + np.log(halves) - digamma(halves)
        coefficients = np.linalg.pinv(terms) @ logs
        by_chance = np.interp(2 * halves, _DFS, _LOG_VARIANCES).mean(axis=0)
        excess = np.var(logs - terms @ coefficients, axis=0) - by_chance
        half = np.interp(-excess, -_LOG_VARIANCES, _DFS).clip(max=_MOST_PRIOR_DF) / 2
        half = np.minimum(half, np.maximum(most_df, _DFS[0]) / 2)
        coefficients[0] += digamma(half) - np.log(half)
        return cls(2 * half, coefficients)

    def trend(self, terms: Floats) -> Floats:
        return np.exp(terms @ self.coefficients)


def moderated(
    variances: Floats, df: Floats, trend: Floats, prior_df: Floats
) -> tuple[Floats, Floats]:
    """The posterior variances, and their df."""
    total = np.maximum(df + prior_df, NEGLIGIBLE)
    return (df / total) * variances + (prior_df / total) * trend, np.maximum(total, 1)


def trend_terms(level: Floats, noise: float) -> Floats:
    """Polynomials in the rank of each row's level, with the constant first."""
    ranks = pd.Series(level).rank(pct=True).to_numpy()
    degree = min(np.unique(ranks).size // _ROWS_FOR_A_TERM, _MOST_DEGREE)
    if np.subtract(*np.quantile(level, [0.75, 0.25])) < noise:
        # Levels that lie so close together are set by the effects, and tell nothing else.
        degree = 0
    return np.asarray(legvander(2 * ranks - 1, degree), float)


def z_scores(t: np.ndarray, df: np.ndarray) -> np.ndarray:
    """Nearly the z with the same tail (Wallace 1959), at a fraction of the cost."""
    return np.copysign(np.sqrt((df - 0.5) * np.log1p(t * t / df)), t)


def t_scores(z: Floats, df: float) -> Floats:
    """The inverse of `z_scores`."""
    return np.copysign(np.sqrt(df * np.expm1(np.minimum(z**2 / (df - 0.5), 200))), z)


def z_scores_of_f(f: np.ndarray, numerator_df: np.ndarray, df: np.ndarray) -> np.ndarray:
    """Nearly the z with the same upper tail: Wallace's chi-square, and then its cube root."""
    mean_square = (df + numerator_df / 2 - 1) * np.log1p(numerator_df * f / df) / numerator_df
    variance = 2 / (9 * numerator_df)
    return (np.cbrt(mean_square) - 1 + variance) / np.sqrt(variance)


def f_scores(z: Floats, numerator_df: float, df: float) -> Floats:
    """The inverse of `z_scores_of_f`."""
    variance = 2 / (9 * numerator_df)
    chi_square = numerator_df * np.maximum(z * variance**0.5 + 1 - variance, 0) ** 3
    return df / numerator_df * np.expm1(np.minimum(chi_square / (df + numerator_df / 2 - 1), 200))
