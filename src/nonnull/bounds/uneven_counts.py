"""The fraction above a threshold, from counts that each have their own trials or exposure.

Spread a count's p-value evenly over its jump. At or below the threshold, that has a density that
never falls, so its mass under t is at most t / (s - t) times its mass between t and s. The
difference is then a score with a mean of at most the fraction. Betting against a candidate fraction
with each such score, and averaging the winnings, gives a test by Markov's inequality.
"""

import math

import numpy as np
from scipy.special import logsumexp, ndtr, ndtri

from nonnull.arrays import Floats

_SCORE_STEP = 0.4
# How many steps a window spans. The last reaches a p-value of 1.
_WINDOWS = np.array([2, 4, 1000])
_LEVELS = 64


def fraction_above(p_low: Floats, p_high: Floats, sizes: Floats, alpha: float) -> float:
    """`sizes` rows have P(X > x) = `p_low` and P(X >= x) = `p_high` at the threshold."""
    n = sizes.sum()
    steps = math.ceil(-ndtri(min(1 / n, 0.5)) / _SCORE_STEP)
    knots = np.append(ndtr(np.arange(-steps, 3) * _SCORE_STEP), 1.0)
    p_low, p_high, sizes = _merged(p_low, p_high, sizes, knots)
    jumps = np.maximum(p_high - p_low, 1e-300)

    def under(knot: float) -> Floats:
        return np.where(p_high <= knot, 1, np.clip(knot - p_low, 0, jumps) / jumps)

    ratios, levels, counts = [], [], []
    for index, start in enumerate(knots[:-1]):
        inside = under(start)
        for stop in np.unique(knots[np.minimum(index + _WINDOWS, knots.size - 1)]):
            ratio = start / (stop - start)
            level = np.sort([0, ratio, *np.geomspace(ratio / 20, 1 + ratio, _LEVELS)])
            # The score plus `ratio`, which is never negative.
            shifted = inside + ratio * (1 - under(stop) + inside)
            ratios.append(ratio)
            levels.append(level)
            counts.append(_spread(shifted, sizes, level))
    stakes = 0.9 * 0.5 ** np.arange(max(1, math.ceil(math.log2(n) / 2)))[:, None, None]
    offsets, values, tallies = np.array(ratios)[:, None], np.array(levels), np.array(counts)

    def rejected(fraction: float) -> bool:
        winnings = (tallies * np.log1p(stakes * (values / (offsets + fraction) - 1))).sum(axis=2)
        return logsumexp(winnings) - math.log(winnings.size) > -math.log(alpha)

    low, high = 0.0, 1.0
    for _ in range(28):
        middle = (low + high) / 2
        low, high = (middle, high) if rejected(middle) else (low, middle)
    return low


def _merged(
    p_low: Floats, p_high: Floats, sizes: Floats, knots: Floats
) -> tuple[Floats, Floats, Floats]:
    """Rows whose jump lies between the same two knots all score alike, so they become one."""
    cells = np.minimum(knots.searchsorted(p_high), knots.size - 1)
    whole = p_low >= np.append(0, knots)[cells]
    totals = np.bincount(cells[whole], sizes[whole], knots.size)
    return (
        np.concatenate([p_low[~whole], knots]),
        np.concatenate([p_high[~whole], knots]),
        np.concatenate([sizes[~whole], totals]),
    )


def _spread(values: Floats, sizes: Floats, levels: Floats) -> np.ndarray:
    """Move each value to its two neighbouring levels, keeping the mean. That lowers a logarithm."""
    places = np.interp(values, levels, np.arange(levels.size))
    below = np.minimum(places.astype(np.int64), levels.size - 2)
    upper = (places - below) * sizes
    return np.bincount(below, sizes - upper, levels.size) + np.bincount(
        below + 1, upper, levels.size
    )
