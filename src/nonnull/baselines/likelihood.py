"""Maximum-likelihood mixture weights, for the MLE and ashr."""

import warnings

import numpy as np

from nonnull.arrays import Floats
from nonnull.errors import ConvergenceWarning

_BINS_PER_SIGMA = 100
_LOG_LIKELIHOOD_GAP = 1e-3
_MOST_STEPS = 300


def binned(ordered: Floats, sigma: float) -> tuple[Floats, Floats]:
    """The mean and size of narrow bins. Binning changes the noise variance by 1e-5 of itself."""
    cells = np.floor(ordered * (_BINS_PER_SIGMA / sigma))
    starts = np.flatnonzero(np.append(True, cells[1:] != cells[:-1]))
    sizes = np.diff(starts, append=ordered.size)
    return np.add.reduceat(ordered, starts) / sizes, sizes.astype(float)


def fit_weights(likelihoods: Floats, sizes: Floats) -> Floats:
    """Maximise sum(sizes * log(likelihoods @ weights)) by Wang's constrained Newton method."""
    # Loaded late: it takes a fifth of a second, and most answers fit nothing.
    from scipy.optimize import nnls

    likelihoods = likelihoods / np.maximum(likelihoods.max(axis=1, keepdims=True), 1e-300)
    likelihoods = np.maximum(likelihoods, 1e-100)
    shares = sizes / sizes.sum()
    weights = _starting_weights(likelihoods, shares)
    for _ in range(_MOST_STEPS):
        density = likelihoods @ weights
        slopes = (shares / density) @ likelihoods - 1
        # By concavity, the log-likelihood is within n times the largest slope of its maximum.
        if slopes.max() * sizes.sum() < _LOG_LIKELIHOOD_GAP:
            return weights
        padded = np.pad(slopes, 1, constant_values=-np.inf)
        peaks = (slopes > 0) & (slopes >= padded[:-2]) & (slopes >= padded[2:])
        active = np.flatnonzero(peaks | (weights > 0))
        # Centred scores turn the quadratic model on the simplex into plain least squares.
        scores = np.sqrt(shares)[:, None] * (likelihoods[:, active] / density[:, None] - 2)
        system = np.vstack([scores, np.ones(active.size)])
        solution = nnls(system, np.append(np.zeros(shares.size), 1), maxiter=100 * active.size)[0]
        proposal = np.zeros_like(weights)
        proposal[active] = solution / solution.sum()
        change = likelihoods @ proposal / density - 1
        # A step may not starve any observation, or later steps could not recover it.
        step = min(1.0, 0.9 / max(-change.min(), 1e-300))
        while shares @ np.log1p(step * change) <= step * (shares @ change) / 4:
            step /= 2
            if step < 1e-12:
                return weights
        weights = (1 - step) * weights + step * proposal
    warnings.warn("The likelihood was not fully maximised.", ConvergenceWarning, stacklevel=3)
    return weights


def _starting_weights(likelihoods: Floats, shares: Floats) -> Floats:
    """A few components, such that every observation is likely under one of them."""
    weights = np.zeros(likelihoods.shape[1])
    covered = np.zeros(shares.size, dtype=bool)
    for row in np.argsort(-shares, kind="stable"):
        if not covered[row]:
            best = likelihoods[row].argmax()
            newly = ~covered & (likelihoods[:, best] > 0.5)
            newly[row] = True
            weights[best] += shares[newly].sum()
            covered |= newly
    return weights
