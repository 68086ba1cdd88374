"""Variances that borrow strength across rows, and an allowance for groups that differ in noise."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.polynomial import Legendre
from scipy.special import digamma, polygamma

from nonnull.arrays import Floats
from nonnull.relabelling.fit import Fit

_MOST_PRIOR_DF = 50.0
# Past this ratio of the groups' noise, skewed rows no longer cancel out, so errors widen further.
_MILD_RATIO = 1.6
# Times the variance of the rows' log inflations: the margin on each one's own.
_DOUBT = 2.5
# Standard errors: the margin on the ratio that rows share, which few samples leave unsure.
_SHARED_DOUBT = 1.5
_LEAST_ROWS = 20
_ROWS_FOR_A_TERM, _MOST_DEGREE = 200, 5


@dataclass(frozen=True)
class Prior:
    """Each row's variance is drawn from `variance` x `df` / chi-square(`df`), as in limma-trend."""

    df: float
    variance: Floats

    @classmethod
    def fit(cls, squares: Floats, df: Floats, level: Floats) -> "Prior":
        """By the moments of log variances (Smyth 2004), around a smooth trend in `level`."""
        # Loaded late: it takes a fifth of a second, and a result table's answer may not need it.
        from scipy.optimize import brentq

        usable = (df > 0) & (squares > 0)
        if usable.sum() < _LEAST_ROWS:
            return cls(0.0, np.zeros(df.size))
        halves, variances = df[usable] / 2, squares[usable] / df[usable]
        logs = np.log(np.maximum(variances, 1e-5 * np.median(variances)))
        logs += np.log(halves) - digamma(halves)
        ranks = pd.Series(level).rank(pct=True).to_numpy()
        degree = min(np.unique(ranks[usable]).size // _ROWS_FOR_A_TERM, _MOST_DEGREE)
        if np.subtract(*np.quantile(level, [0.75, 0.25])) < np.sqrt(np.median(variances)):
            # Levels that lie so close together are set by the effects, and tell nothing else.
            degree = 0
        trend = Legendre.fit(ranks[usable], logs, degree, domain=(0, 1))(ranks)
        excess = np.var(logs - trend[usable]) - _mean_trigamma(halves)
        excess = np.clip(excess, polygamma(1, _MOST_PRIOR_DF / 2), polygamma(1, 0.01))
        half = brentq(lambda half: polygamma(1, half) - excess, 0.005, _MOST_PRIOR_DF)
        return cls(2 * half, np.exp(trend + digamma(half) - np.log(half)))

    @property
    def squares(self) -> Floats:
        return self.df * self.variance


@dataclass(frozen=True)
class Allowance:
    """How much wider each row's standard error is than the pooled one, and the df that are left."""

    widening: Floats
    df: Floats


@dataclass(frozen=True)
class Imbalance:
    """Allowances for a ratio of noise that all rows share, and for each row's own.

    `ratio` is the treated group's noise over the control's, in a typical row.
    """

    shared: Allowance
    own: Allowance
    ratio: float

    @classmethod
    def fit(cls, fit: Fit, is_treated: np.ndarray) -> "Imbalance":
        usable = (fit.group_df > 0.5).all(axis=1) & (fit.residual > 0)
        if not usable.any():
            none = Allowance(np.ones(fit.df.size), fit.df)
            return cls(none, none, 1.0)
        log_ratios, trust = _log_variance_ratios(fit, usable)
        df = np.maximum(fit.group_df, 1e-9)
        in_estimate, in_pooled = _parts_of_variance(fit, log_ratios)
        inflation = _inflation(fit, log_ratios)
        doubt = _SHARED_DOUBT * _shared_ratio_error(fit.sample_noise, is_treated)
        shared = max(_inflation(fit, log_ratios + way * doubt)[usable].mean() for way in (-1, 1))
        ratio = math.exp(log_ratios.mean() / 2)
        margin = max(ratio / _MILD_RATIO, 1 / ratio / _MILD_RATIO, 1)
        shared_widening = math.sqrt(margin * max(shared, 1))
        shared_df = np.minimum(_satterthwaite(in_pooled, df), fit.df)
        # A ratio that comes from the row alone brings Welch's df.
        own_df = trust * _satterthwaite(in_estimate, df) + (1 - trust) * shared_df
        # The more that rows differ in this, the less sure is each one's own allowance.
        own_margin = margin * (1 + _DOUBT * np.var(np.log(inflation[usable])))
        return cls(
            Allowance(np.full(inflation.size, shared_widening), shared_df),
            Allowance(np.sqrt(own_margin * np.maximum(inflation, 1)), np.minimum(own_df, fit.df)),
            ratio,
        )


@dataclass(frozen=True)
class Errors:
    """Moderated standard errors, infinite where there is no estimate, and their df."""

    se: Floats
    df: Floats

    @classmethod
    def of(cls, fit: Fit, prior: Prior, allowance: Allowance | None = None) -> "Errors":
        df = np.maximum(fit.df + prior.df, 1)
        # A row that its labels explain in full still gets a finite score.
        squares = np.maximum(fit.residual + prior.squares, 1e-12 * fit.total)
        se = np.full(df.size, np.inf)
        np.divide(np.sqrt(squares / df), fit.precision, se, where=fit.has_estimate & (squares > 0))
        if allowance is None:
            return cls(se, df)
        return cls(se * allowance.widening, np.maximum(allowance.df + prior.df, 1))


def _log_variance_ratios(fit: Fit, usable: np.ndarray) -> tuple[Floats, float]:
    """Treated over control, shrunk to their mean, and the weight that a row's own one keeps."""
    halves = fit.group_df[usable] / 2
    variances = fit.group_squares[usable] / fit.group_df[usable]
    logs = np.log(np.maximum(variances, 1e-4 * variances.max(axis=1, keepdims=True)))
    own = np.diff(logs + np.log(halves) - digamma(halves), axis=1)[:, 0]
    noise = 2 * _mean_trigamma(halves.ravel())
    # The root keeps the ratios' true spread, which their posterior means would understate.
    trust = math.sqrt(1 - noise / max(np.var(own), noise)) if own.size >= _LEAST_ROWS else 1.0
    ratios = np.full(usable.size, own.mean())
    ratios[usable] = trust * own + (1 - trust) * own.mean()
    return ratios, trust


def _shared_ratio_error(sample_noise: Floats, is_treated: np.ndarray) -> float:
    """Of the log ratio. Rows share their noise, so only more samples make it smaller."""
    groups = [np.log(sample_noise[(sample_noise > 0) & (is_treated == side)]) for side in (0, 1)]
    if min(group.size for group in groups) < 2:
        return 0.0
    squares = sum(group.size * group.var() for group in groups)
    variance = squares / sum(group.size - 1 for group in groups)
    return math.sqrt(variance * sum(1 / group.size for group in groups))


def _parts_of_variance(fit: Fit, log_ratios: Floats) -> tuple[Floats, Floats]:
    """What each group adds to the estimate's true variance, and to the pooled one."""
    variances = np.column_stack([np.ones(log_ratios.size), np.exp(log_ratios)])
    df = np.maximum(fit.group_df, 1e-9)
    in_estimate = variances * np.column_stack([1 - fit.treated_share, fit.treated_share])
    return in_estimate, variances * df / df.sum(axis=1, keepdims=True)


def _inflation(fit: Fit, log_ratios: Floats) -> Floats:
    """The estimate's true variance over the pooled one."""
    in_estimate, in_pooled = _parts_of_variance(fit, log_ratios)
    return in_estimate.sum(axis=1) / in_pooled.sum(axis=1)


def _satterthwaite(parts: Floats, df: Floats) -> Floats:
    """The df of a sum of variances."""
    return parts.sum(axis=1) ** 2 / (parts**2 / np.maximum(df, 1)).sum(axis=1)


def _mean_trigamma(halves: Floats) -> float:
    distinct, counts = np.unique(halves.round(6), return_counts=True)
    return float(np.average(polygamma(1, distinct), weights=counts))
