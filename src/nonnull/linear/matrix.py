"""A matrix with its design: each row's statistic, and how much a sum over the rows may vary."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import stdtr

from nonnull.arrays import Floats, Integers
from nonnull.families import StudentT
from nonnull.linear import tuning
from nonnull.linear.centre import Centre, find_centre, peaks
from nonnull.linear.controls import Controls
from nonnull.linear.design import Design
from nonnull.linear.fit import Fit, bystander_variances, sample_noise
from nonnull.linear.statistic import Contrast, Prior, moderated, t_scores, trend_terms, z_scores

# Of a row's total variance: so a row that is explained in full still gets a finite statistic.
LEAST_VARIANCE = 1e-12
_NOISE_ROWS = 2000
_MODEST_T = 10


@dataclass(frozen=True)
class Errors:
    """Moderated standard errors, infinite where there is no estimate, and their `df`.

    `prior_df` of those come from the `trend` of the variances.
    """

    se: Floats
    df: Floats
    prior_df: float
    trend: Floats


@dataclass(frozen=True, eq=False)
class Matrix:
    """`values` has a row for each feature. Of rows that tie, the lower `tie_break` ranks first.

    If it `is_normalised`, the samples were shifted to agree, so an effect of 0 is not known.
    The `controls` show where it lies, if they were what the samples were made to agree on.
    A row that is the mean of several has their number among the `pool_sizes`.
    """

    values: Floats
    design: Design
    tie_break: Integers
    is_normalised: bool = False
    controls: Controls | None = None
    pool_sizes: Integers | None = None

    @property
    def n(self) -> int:
        return len(self.values)

    @cached_property
    def sample_noise(self) -> Floats:
        return sample_noise(self.values, self.design)

    @cached_property
    def contrast(self) -> Contrast:
        """For a row with no missing value."""
        return Contrast.of(self.design.columns, self.design.complete, self.sample_noise)

    @cached_property
    def fit(self) -> Fit:
        return Fit.of(self.values, self.design, self.sample_noise)

    @cached_property
    def level(self) -> Floats:
        """Each row's mean or, with no intercept, 0, since the mean is then the effect."""
        if self.design.blocks is None:
            return np.zeros(self.n)
        return np.nanmean(self.values, axis=1)

    @cached_property
    def trend_terms(self) -> Floats:
        """What a row's variance is predicted from: its level, and its variance in any bystanders.

        The prior learns how far that predicts it, so the groups need not be equally noisy.
        """
        terms = self.level_terms
        if not self.design.bystanders.any():
            return terms
        variance, df = bystander_variances(self.values, self.design)
        usable = (df > 0) & (variance > 0)
        prior = Prior.fit(variance[usable, None], df[usable, None], terms[usable])
        if not prior.df:
            return terms
        variance = moderated(variance, df, prior.trend(terms)[:, 0], prior.df)[0]
        return np.column_stack([terms, np.log(variance / np.median(variance))])

    @cached_property
    def errors(self) -> Errors:
        most_df = np.inf if self.design.is_plain else self._most_prior_df
        return self._moderated(self.fit.variance, self.fit.df, self.trend_terms, most_df)

    @cached_property
    def pooled_errors(self) -> Errors:
        """limma-trend's own, which take every sample to be as noisy as every other."""
        return self._moderated(self.fit.pooled_variance, self.fit.pooled_df, self.level_terms)

    @cached_property
    def is_tested(self) -> np.ndarray:
        return np.isfinite(self.errors.se)

    @cached_property
    def residual_df(self) -> float:
        """Of a typical row. They are also those of anything that is judged from the samples."""
        return max(float(np.median(self.fit.df[self.fit.has_estimate])), 1)

    @cached_property
    def family(self) -> StudentT:
        """Of a typical row's statistic."""
        return StudentT(self.residual_df + self.errors.prior_df)

    @cached_property
    def residual_noise(self) -> Floats:
        """Each sample's residual variance, up to a factor. NaN if it has no residual."""
        rows = self.some_rows(_NOISE_ROWS)
        rows = rows[self.is_tested[rows]]
        squared = np.ma.masked_equal(self.fit.noise[rows] ** 2, 0) / self.errors.trend[rows, None]
        return np.ma.filled(np.ma.median(squared, axis=0) / self.contrast.shares[0], np.nan)

    @cached_property
    def tail_df(self) -> Floats:
        """The df for a statistic's far tail, where the prior is least to be trusted.

        Very few residuals may all miss the noise that the rows share, and the prior with them.
        Where samples differ in noise, the sandwich variance strays from the pooled one by more
        than Gaussian noise would make it, which is further doubt. And a row with missing values
        keeps only its share, since a few values can fall into two groups by chance.
        """
        trusted = tuning.PRIOR_TRUST * self.fit.own_df.max() ** 2
        prior_df = min(self.errors.prior_df, self._most_prior_df, trusted)
        rows = self.some_rows(_NOISE_ROWS)
        gaussian = np.random.default_rng(0).normal(size=(rows.size, self.design.samples))
        gaussian[np.isnan(self.values[rows])] = np.nan
        excess = max(self._excess_discrepancy(rows, gaussian), 0) / self.residual_df
        df = 1 / (1 / np.maximum(self.fit.df + prior_df, 1) + tuning.UNEQUAL_NOISE * excess)
        return np.maximum(df * np.mean(~np.isnan(self.values), axis=1), 1)

    @cached_property
    def centre(self) -> Centre:
        if not (self.is_normalised and self.is_tested.any()):
            return Centre(0.0, 0.0, 0.0)
        if self.controls is not None:
            return self.controls.centre(self.design)
        return find_centre(self.fit.effect[self.is_tested], self.errors.se[self.is_tested])

    def beyond(self, threshold: float, sign: int, centre: Centre | None = None) -> Floats:
        """How far each estimate is past the threshold along `sign`, at the worst of the centres."""
        centre = centre or self.centre
        return sign * (self.fit.effect - (centre.high if sign > 0 else centre.low)) - threshold

    def t(self, distances: Floats, in_tail: bool = False) -> Floats:
        """In standard errors, as if each row had the `family`'s df. -inf for one with no test."""
        df = self.tail_df if in_tail else self.errors.df
        z = z_scores(np.clip(distances / self.errors.se, -1e100, 1e100), df)
        return np.where(self.is_tested, t_scores(z, self.family.df), -np.inf)

    def p_values(self, distance: float, signs: tuple[int, ...]) -> Floats:
        """A row is tested against the nearest effect that would make a claim about it false."""
        se, df = self.errors.se, self.tail_df
        beyond = np.max([self.beyond(distance, sign) for sign in signs], axis=0)
        p = stdtr(df, -beyond / se)
        if len(signs) == 2:
            # A row at the threshold can also mislead by seeming to go the other way.
            p += stdtr(df, -(beyond + distance) / se)
        return p

    def t_from_peak(self) -> Floats:
        """A row for each tested column, with the statistics about the place that most lie near.

        Wherever the true centre is, no more rows lie near it than near that place.
        """
        effects, tested, centre = self.fit.effect, self.is_tested, 0.0
        if self.is_normalised:
            widths = tuning.SCORE_WIDTH * self.errors.se[tested]
            centre = peaks(effects[tested], widths, np.ones(widths.size))[0][0]
        return self.t(effects - centre)[None]

    def influence(self, by_shift: Floats, by_scale: Floats) -> Floats:
        """What each sample adds to the error of a sum over the rows. Its length is the sum's s.e.

        This is the infinitesimal jackknife, so it holds under any correlation between rows. Each
        row's term changes `by_shift` if its estimate rises by a standard error, and `by_scale` for
        each unit that the log of its standard error falls.
        """
        fit, errors, contrast = self.fit, self.errors, self.contrast
        inverse_noise = self._inverse_noise
        through_estimates = self._along_basis((by_shift * inverse_noise) @ fit.noise)
        # A residual moves its own row's variance, and the prior that all rows share.
        by_squares = -by_scale * inverse_noise**2 / (2 * errors.df)
        is_noisy = fit.variance > LEAST_VARIANCE * fit.total_variance
        by_prior = errors.prior_df * (by_squares @ errors.trend) / max(is_noisy.sum(), 1)
        by_variance = by_squares * fit.df + by_prior / np.where(is_noisy, fit.variance, np.inf)
        parts = np.einsum("r,rs,rs->s", by_variance, fit.noise, fit.noise)
        surprises = parts - parts.sum() * contrast.shares[0]
        # A lone sample's noise strays from the mean as the others' does, and nothing averages it.
        surprises *= math.sqrt(1 + contrast.unseen[0] ** 2 / np.sum(contrast.shares[0] ** 2))
        # Residuals are fewer than samples, and their mean has just been taken out.
        freedom = contrast.freedom[0] * max(self.residual_df - 1, 1) / self.residual_df
        return through_estimates + surprises / np.sqrt(np.where(freedom > 0, freedom, np.inf))

    @cached_property
    def scale_error(self) -> float:
        """The relative standard error of how widely the statistics spread, all together."""
        t = self.t(self.fit.effect - self.centre.likely)
        # A few huge effects would swamp the rest.
        is_modest = np.abs(t) < _MODEST_T
        t = np.where(is_modest, t, 0)
        error = np.linalg.norm(self.influence(np.sign(t), np.abs(t)))
        return float(error / max(np.abs(t).sum(), 1))

    def noise_in_errors(self) -> Floats:
        """The fit's `noise`, in each row's standard errors."""
        return self.fit.noise * self._inverse_noise[:, None]

    def some_rows(self, most: int) -> Integers:
        """Spread over all levels, and the same rows in whatever order they came."""
        return self.strongest_first(self.level)[:: -(-self.n // most)]

    def strongest_first(self, key: Floats) -> Integers:
        """The key is rounded, so that the order of a sum decides no tie."""
        return np.lexsort((self.tie_break, -np.clip(key, -1e30, 1e30).astype(np.float32)))

    def _excess_discrepancy(self, rows: Integers, gaussian: Floats) -> float:
        """Over that of `gaussian` noise, which has the missing values of these rows."""
        by_chance = Fit.of(gaussian, self.design, self.sample_noise).discrepancies().mean()
        return float(self.fit.discrepancies().mean() - by_chance)

    def _along_basis(self, shifts: Floats) -> Floats:
        """The fit's `noise` already has the sign of the one direction."""
        return shifts.ravel()

    @cached_property
    def _inverse_noise(self) -> Floats:
        return 1 / (self.errors.se * np.where(self.is_tested, self.fit.precision, 1))

    @cached_property
    def _most_prior_df(self) -> float:
        """The sandwich's few df can hide how much the variances differ, which pooled ones show."""
        return self.pooled_errors.prior_df + self.design.bystander_df

    @cached_property
    def level_terms(self) -> Floats:
        terms = trend_terms(self.level, math.sqrt(np.median(self.fit.total_variance)))
        if self.pool_sizes is None or np.ptp(self.pool_sizes) == 0:
            return terms
        # A gene of one guide must not borrow the small variance of a gene of ten.
        sizes = np.log(self.pool_sizes)
        return np.column_stack([terms, sizes - sizes.mean()])

    def _moderated(
        self, variance: Floats, df: Floats, terms: Floats, most_df: float = np.inf
    ) -> Errors:
        fit = self.fit
        least = LEAST_VARIANCE * fit.total_variance
        usable = fit.has_estimate & (variance > least)
        prior = Prior.fit(variance[usable, None], df[usable, None], terms[usable], most_df)
        trend = prior.trend(terms)[:, 0]
        variance, df = moderated(variance, df, trend, prior.df)
        variance, se = np.maximum(variance, least), np.full(self.n, np.inf)
        np.divide(np.sqrt(variance), fit.precision, se, where=fit.has_estimate & (variance > 0))
        return Errors(se, df, float(prior.df[0]), trend)
