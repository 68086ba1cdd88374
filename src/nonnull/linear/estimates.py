"""A best estimate of how many effects exceed each size. It is no guarantee.

A smooth distribution of effects is fitted to the estimates and their errors by maximum likelihood,
and each row adds its posterior chance of being beyond the size.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, stdtrit

from nonnull.arrays import Floats
from nonnull.baselines.likelihood import fit_weights
from nonnull.bounds.sides import Side
from nonnull.linear import tuning
from nonnull.linear.matrix import Matrix
from nonnull.linear.statistic import z_scores

COVERAGE = 0.9
# Rows are pooled where their statistics, and the logs of their errors, agree to within this.
_POOLING = 0.2
# Of the grid of effects, on a scale that is linear near 0 and logarithmic far from it.
_GRID_STEP, _GRID_END = 0.1, 16


@dataclass(frozen=True)
class Estimates:
    """`low` and `high` are the ends of an interval that holds in about `COVERAGE` of studies."""

    low: Floats
    likely: Floats
    high: Floats


def scale_margin(matrix: Matrix) -> float:
    """Correlation makes all statistics run wide or narrow together, by up to the exp of this."""
    return min(_quantile(matrix) * (matrix.scale_error + tuning.MISFIT), 3)


def estimate_counts(matrix: Matrix, distances: Floats, side: Side) -> Estimates:
    """The interval refits with wider and narrower noise, and adds the error of a plain count."""
    tested = matrix.is_tested
    if not tested.any():
        return Estimates(*np.zeros((3, distances.size)))
    effects, se = matrix.fit.effect[tested] - matrix.centre.likely, matrix.errors.se[tested]
    wider, width = math.exp(scale_margin(matrix)), tuning.BUMP_WIDTH
    # The low end has narrow bumps too, since wide ones spill past a size that no effect reaches.
    likely, *others = (
        _expected_beyond(effects, se * scale, matrix.family.df, bump_width, distances, side)
        for scale, bump_width in ((1, width), (wider, width / 3), (1 / wider, width))
    )
    chance = _quantile(matrix) * np.array([_error(matrix, d, side) for d in distances.tolist()])
    low = likely - np.hypot(likely - np.min([likely, *others], axis=0), chance)
    high = likely + np.hypot(np.max([likely, *others], axis=0) - likely, chance)
    return Estimates(low.clip(0), likely, high.clip(max=tested.sum()))


def _quantile(matrix: Matrix) -> float:
    return float(stdtrit(matrix.residual_df, (1 + COVERAGE) / 2))


def _error(matrix: Matrix, distance: float, side: Side) -> float:
    """The standard error of the number of estimates beyond the distance, a little smoothed."""
    by_shift, effects = np.zeros(matrix.n), matrix.fit.effect - matrix.centre.likely
    doubtful = 0.0
    for sign in side.signs:
        t = matrix.t(sign * effects - distance).clip(-30, 30)
        by_shift += sign * np.exp(-(t**2) / 2) / math.sqrt(2 * math.pi)
        doubtful += float(ndtr(t) @ ndtr(-t))
    shared = np.linalg.norm(matrix.influence(by_shift, np.zeros(matrix.n)))
    return math.sqrt(shared**2 + doubtful)


def _expected_beyond(
    effects: Floats, se: Floats, df: float, bump_width: float, distances: Floats, side: Side
) -> Floats:
    unit = float(np.median(se)) / 2
    end = min(np.arcsinh(np.abs(effects).max() / unit), _GRID_END) + 3 * _GRID_STEP
    places = np.arange(_GRID_STEP / 2, end + _GRID_STEP, _GRID_STEP)
    places = np.r_[-places[::-1], places]
    edges, middles = unit * np.sinh(places), (places[1:] + places[:-1]) / 2
    effects, se, sizes = _pooled(effects.clip(edges[1], edges[-2]), se)
    z = z_scores((edges - effects[:, None]) / se[:, None], np.array(df))
    likelihoods = np.diff(ndtr(z)).clip(0) / np.diff(edges)
    centres = np.arange(0, end + bump_width, bump_width)
    bumps = np.exp(-0.5 * ((middles[:, None] - np.union1d(-centres, centres)) / bump_width) ** 2)
    is_zero = np.abs(middles) < _GRID_STEP / 2
    parts = np.column_stack([bumps / bumps.sum(axis=0), is_zero])
    posterior = likelihoods * (parts @ fit_weights(likelihoods @ parts, sizes))
    in_cell = (sizes / posterior.sum(axis=1).clip(1e-300)) @ posterior
    below = np.append(0, np.cumsum(in_cell * ~is_zero))
    counts = in_cell[is_zero].sum() * (distances < 0)
    for sign in side.signs:
        lower = np.interp(sign * distances, edges, below)
        counts += below[-1] - lower if sign > 0 else lower
    return counts


def _pooled(effects: Floats, se: Floats) -> tuple[Floats, Floats, Floats]:
    """The mean effect and error of each pool of like rows, and its size."""
    t, logs = 10 * np.arcsinh(effects / se / 10), np.log(se / np.median(se))
    keys = np.round(t / _POOLING) + 1j * np.round(logs / _POOLING)
    pools = np.unique(keys, return_inverse=True)[1]
    sizes = np.bincount(pools).astype(float)
    return np.bincount(pools, effects) / sizes, np.bincount(pools, se) / sizes, sizes
