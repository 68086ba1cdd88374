"""Evidence from columns of replicates."""

import math

import numpy as np
from scipy.special import chdtri

from nonnull.evidence import Estimates, Evidence, Statistics
from nonnull.families import Gaussian, StudentT
from nonnull.tables.notes import Notes
from nonnull.tables.options import TableOptions
from nonnull.tables.recognise import Reading
from nonnull.tables.rows import Values
from nonnull.tables.sigma import sigma_of

_SIGMA_SHARE = 0.1


def from_replicates(
    reading: Reading, values: Values, labels: dict[str, str], options: TableOptions, notes: Notes
) -> Evidence:
    replicates = np.array(list(values.values()))
    count, n = replicates.shape
    means, variances = replicates.mean(axis=0), replicates.var(axis=0, ddof=1) / count
    notes.replicates = count
    notes.read.append(f"Each row is the mean of columns {', '.join(labels.values())}.")
    unit = "the true mean of a row's replicates"
    if reading.family == "t":
        if not variances.all():
            raise ValueError(
                f"{np.sum(variances == 0):,} row(s) have equal replicates, and so no t statistic; "
                "leave out --family t"
            )
        df = count - 1
        errors = np.sqrt(variances)
        errors *= sigma_of(means / errors, df, options, notes)
        estimates = Estimates(means, errors, StudentT(df), unit)
        return estimates.standardised() if options.scale == "z" else estimates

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
        return Statistics(means / sigma, Gaussian(), f"{unit}, in standard errors", "z-score")
    return Statistics(means, Gaussian(sigma), unit, "Mean of the replicates")
