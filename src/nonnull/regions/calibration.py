"""Find how low the contrasts can fall by chance, all at once.

Under the true CDF, the gaps between order statistics are Dirichlet whatever the distribution is,
so a seeded simulation that depends on n alone gives their joint limit.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from threading import Lock

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtr, ndtri

from nonnull.arrays import Floats
from nonnull.regions.shapes import Focus, contrasts, gap_sizes

# The chance that a simulation is so unlucky that the level exceeds alpha.
SIMULATION_RISK = 1e-4
SMALLEST_ALPHA = 6e-5
_BLOCK = 5000
_SEED = 2020
# The shift is rounded up to this, which is far above the error of single precision.
_ROUNDING = 1 / 512


@lru_cache(maxsize=256)
def calibrated(n: int, alpha: float, focuses: tuple[Focus, ...]) -> tuple[Floats, Floats]:
    """Weights and floors such that `weights @ gaps >= floors` with probability 1 - alpha."""
    weights, handicaps = map(np.concatenate, zip(*(contrasts(n, f) for f in focuses), strict=True))
    if alpha < SMALLEST_ALPHA or not handicaps.size:
        return weights[:0], handicaps[:0]
    masses = gap_sizes(n) / (n + 1)
    weights -= (weights @ masses)[:, None]
    weights /= np.sqrt(weights**2 @ masses / (n + 2))[:, None]
    skewness = 2 * (weights**3 @ masses) / ((n + 2) * (n + 3))

    # A first guess gives skewed contrasts their fair share. The simulation then shifts them all.
    depth = handicaps - ndtri(alpha / (25 if focuses[0].fraction is None else 4))
    slopes = (_quantile(depth - 0.3, skewness) - _quantile(depth + 0.3, skewness)) / 0.6
    slopes = np.maximum(slopes, 0.05)
    weights, floors = weights / slopes[:, None], _quantile(depth, skewness) / slopes

    shortfalls = _simulation(n).shortfalls(weights, floors, 100_000 if alpha > 0.002 else 160_000)
    shift = np.sort(shortfalls)[-1 - allowed_failures(shortfalls.size, alpha)]
    return weights, floors - _ROUNDING * (math.ceil(shift / _ROUNDING) + 1)


def allowed_failures(trials: int, alpha: float) -> int:
    """So few that a failure rate above alpha would almost surely have shown more."""
    counts = np.arange(math.ceil(trials * alpha))
    return int(counts[bdtr(counts, trials, alpha) <= SIMULATION_RISK][-1])


def _quantile(depth: Floats, skewness: Floats) -> Floats:
    """The standardised value `depth` normal deviations below the mean, by Wilson and Hilferty."""
    skewness = np.where(np.abs(skewness) < 1e-6, 1e-6, skewness)
    return 2 / skewness * (np.maximum(1 - depth * skewness / 6 - skewness**2 / 36, 0.05) ** 3 - 1)


class _Simulation:
    """Dirichlet gaps less their means. More trials continue the same stream."""

    def __init__(self, n: int) -> None:
        self._n, self._sizes, self._rng = n, gap_sizes(n), np.random.default_rng([_SEED, n])
        self._blocks: list[NDArray[np.float32]] = []
        self._lock = Lock()

    def shortfalls(self, weights: Floats, floors: Floats, trials: int) -> NDArray[np.float32]:
        """In each trial, the most by which any contrast falls below its floor."""
        terms = np.column_stack([-weights, floors]).astype(np.float32)
        # One block is measured while the next is drawn, which nearly halves a first call.
        with self._lock, ThreadPoolExecutor(1) as pool:
            blocks = map(self._block, range(trials // _BLOCK))
            return np.concatenate(list(pool.map(lambda b: (terms @ b).max(axis=0), blocks)))

    def _block(self, index: int) -> NDArray[np.float32]:
        """With one trial to a column, over a row of ones for the floors."""
        if index == len(self._blocks):
            sizes, gaps = self._sizes[:, None], np.empty((self._sizes.size, _BLOCK))
            # The same draws as from an array of shapes, in a fifth less time.
            for size, row in zip(self._sizes.tolist(), gaps, strict=True):
                self._rng.standard_gamma(size, out=row)
            gaps /= gaps.sum(axis=0)
            block = np.ones((sizes.size + 1, _BLOCK), np.float32)
            np.subtract(gaps, sizes / (self._n + 1), out=block[:-1], casting="same_kind")
            self._blocks.append(block)
        return self._blocks[index]


_simulation = lru_cache(maxsize=2)(_Simulation)
