"""The model for columns of replicates."""

import math
from functools import reduce

import numpy as np
from scipy.special import chdtri

from nonnull.arrays import Floats
from nonnull.families import Gaussian, StudentT
from nonnull.formats.options import TableOptions
from nonnull.rounding import rounding_of
from nonnull.tables.models import Estimates, Model, RoundingErrors, Statistics
from nonnull.tables.notes import Notes
from nonnull.tables.scores import sigma_of

_MEAN = "the true mean of a row's replicates"
# Of alpha, for the upper limit on a sigma that replicates supply.
_SIGMA_SHARE = 0.1


def from_own_variances(
    replicates: Floats, family: str, options: TableOptions, notes: Notes
) -> Model:
    count = len(replicates)
    means, errors = replicates.mean(axis=0), replicates.std(axis=0, ddof=1) / math.sqrt(count)
    if family == "t" and not errors.all():
        raise ValueError(
            f"{np.sum(errors == 0):,} row(s) have equal replicates, and so no t statistic; "
            "leave out --family t"
        )
    # Replicates that are equal, or nearly, may be so only by their rounding.
    error = reduce(np.maximum, (rounding_of(column).error(column) for column in replicates))
    rounding = RoundingErrors(error, error / math.sqrt(count - 1))
    errors[errors == 0] = errors.max() or 1e100
    errors *= sigma_of(means / errors, StudentT(count - 1), options, notes)
    notes.estimated_errors = True
    estimates = Estimates(means, errors, StudentT(count - 1), _MEAN, rounding=rounding)
    return estimates.standardised() if options.scale == "z" else estimates


def from_one_sigma(replicates: Floats, options: TableOptions, notes: Notes) -> Model:
    count, n = replicates.shape
    means, variances = replicates.mean(axis=0), replicates.var(axis=0, ddof=1) / count
    if options.sigma is None:
        df, pooled = n * (count - 1), math.sqrt(variances.mean())
        if pooled == 0:
            raise ValueError("the replicates are all equal, so they give no sigma; check them")
        # An estimate is too high or too low, and under the exact model either inflates the bound.
        spent = _SIGMA_SHARE * notes.alpha
        sigma = pooled * math.sqrt(df / chdtri(df, 1 - spent))
        notes.alpha, notes.relaxed = notes.alpha - spent, True
        notes.assumptions.append(
            f"All rows are equally noisy. The differences between replicates put the noise of a "
            f"mean at {pooled:.4g}, and a tenth of alpha goes on its upper limit, {sigma:.4g}."
        )
        typical = np.median(variances) * (count - 1) / chdtri(count - 1, 0.5)
        if pooled**2 > typical * (1.1 + 6 / math.sqrt(n)):
            notes.warnings.append(
                "Some rows' replicates differ far more than others', so one sigma understates the "
                "noise of those rows and may inflate the bound. --family t gives each row its own."
            )
    else:
        sigma = sigma_of(means, None, options, notes)
    if options.scale == "z":
        return Statistics(means / sigma, Gaussian(), f"{_MEAN}, in standard errors", "z-score")
    return Statistics(means, Gaussian(sigma), _MEAN, "Mean of the replicates")
