"""Sigma, as stated or as fitted."""

from nonnull.arrays import Floats
from nonnull.evidence.bulk import bulk_of
from nonnull.families import Gaussian, StudentT
from nonnull.tables.notes import Notes
from nonnull.tables.options import TableOptions


def sigma_of(scores: Floats, df: float | None, options: TableOptions, notes: Notes) -> float:
    if options.sigma != "auto":
        return float(options.sigma or 1)
    sigma = bulk_of(scores, Gaussian() if df is None else StudentT(df)).width
    if sigma == 0:
        raise ValueError("over half of the values are equal, so sigma cannot be fitted; give it")
    notes.fitted_sigma = True
    notes.warnings.append(
        f"Sigma was fitted to the bulk of the data, as {sigma:.4g}. The guarantee rests on that "
        "fit, whose own error it does not cover."
    )
    return sigma
