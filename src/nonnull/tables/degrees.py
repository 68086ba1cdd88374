"""Recover degrees of freedom from t statistics and their two-sided p-values."""

import numpy as np
from scipy.special import ndtri, stdtr

from nonnull.arrays import Floats
from nonnull.families.student import MOST_DF

# How far, as a z-score, rounding can move a p-value in nine rows of ten.
_ROUNDING = 0.02
_MOST_ROWS = 500


def recover_df(t: Floats, p: Floats) -> float | None:
    """None if no single df explains the p-values, and infinity if the normal does."""
    usable = (np.abs(t) > 0.3) & (p > 1e-250) & (p < 1)
    t, z = np.abs(t[usable]), -ndtri(p[usable] / 2)
    if t.size < 3:
        return None

    def errors(df: float, rows: np.ndarray | slice = slice(None)) -> Floats:
        return np.abs(-ndtri(np.maximum(stdtr(df, -t[rows]), 1e-300)) - z[rows])

    # Loaded late: most tables never need it, and it takes a fifth of a second.
    from scipy.optimize import minimize_scalar

    # The largest statistics say the most about the tails.
    largest = np.argsort(-t, kind="stable")[:_MOST_ROWS]
    fit = minimize_scalar(
        lambda log_df: errors(np.exp(log_df), largest).mean(),
        bounds=(-0.01, np.log(MOST_DF)),
        method="bounded",
        options={"xatol": 1e-6},
    )
    df = max(float(f"{np.exp(fit.x):.4g}"), 1.0)
    if np.quantile(errors(df), 0.9) > _ROUNDING:
        return None
    is_normal = errors(np.inf, largest).mean() < 1.2 * fit.fun + 1e-4
    return np.inf if is_normal else df
