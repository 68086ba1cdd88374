"""Find sets of columns that are far more like each other than like any other column.

Each finder gives every column the lowest position in its set, which is its own if it is in none.
`groups` numbers the columns by what is tested, and `alike` by all of the model's variables.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from nonnull.arrays import Floats, Integers

_MOST_ROWS = 1000
# Columns that share fewer values may be alike by chance.
_LEAST_ROWS = 30
# A set's distances are at most this share of its distance to the nearest other column.
_EXACT_GAP, _ROUNDED_GAP, _LANE_GAP = 1e-4, 0.01, 0.25
_CLUSTER_GAPS = 0.7, 0.9, 1.0
# 1 - r^2 for a copy that was written to six digits.
_EXACT = 1e-10
# From this mean up, the square root of a Poisson count has a variance near 1/4.
_LEAST_COUNT = 10
# Real lanes have a little more than Poisson's variance.
_LANE_DISPERSION = 1.1
# Nearly all biological replicates vary by more. Shallow ones cannot show it, and a pair or two of
# them may pass for lanes.
_LANE_CV, _LEAST_SHALLOW_SETS = 0.03, 3


def largest_rows(values: Floats) -> Floats:
    """They have the least technical noise. Ties are all kept, so that order decides nothing."""
    if len(values) <= _MOST_ROWS:
        return values
    sizes = np.sqrt(np.einsum("rs,rs->r", values, values))
    gaps = np.flatnonzero(np.isnan(sizes))
    sizes[gaps] = np.sqrt(np.nansum(values[gaps] ** 2, axis=1))
    sizes = sizes.astype(np.float32)
    return values[sizes >= max(np.partition(sizes, -_MOST_ROWS)[-_MOST_ROWS], 1e-30)]


@dataclass(frozen=True)
class _Pairs:
    """For each pair of columns, over the `rows` in which both have a value."""

    rows: Floats
    variance: Floats
    covariance: Floats

    @classmethod
    def of(cls, values: Floats) -> "_Pairs":
        """`variance[i, j]` is that of column i."""
        is_seen = ~np.isnan(values)
        centred = np.where(is_seen, values, 0)
        centred -= is_seen * (centred.sum(axis=0) / is_seen.sum(axis=0).clip(1))
        products = centred.T @ centred
        if is_seen.all():
            rows, covariance = np.full(products.shape, len(values)), products / len(values)
            return cls(rows, np.broadcast_to(np.diag(covariance)[:, None], rows.shape), covariance)
        seen = is_seen.astype(float)
        rows = (seen.T @ seen).clip(1)
        means = centred.T @ seen / rows
        return cls(rows, (centred**2).T @ seen / rows - means**2, products / rows - means * means.T)

    def unexplained(self) -> Floats:
        """1 - r^2, which no shift or change of scale alters. NaN where it cannot be told."""
        scale = self.variance * self.variance.T
        is_known = (self.rows >= _LEAST_ROWS) & (scale > 0)
        shares = 1 - self.covariance.clip(0) ** 2 / np.where(is_known, scale, np.nan)
        return shares.clip(0)

    def distances(self) -> Floats:
        """The variance of the difference."""
        distances = (self.variance + self.variance.T - 2 * self.covariance).clip(0)
        return np.where(self.rows >= _LEAST_ROWS, distances, np.nan)


def copies(logs: Floats, groups: Integers, alike: Integers) -> tuple[Integers, Integers]:
    """Exact copies in any groups, and copies within a group that may have been rounded.

    A copy may be shifted or rescaled.
    """
    apart = _Pairs.of(logs).unexplained()
    # Columns of a few distinct values, such as mostly 0, can agree by chance.
    is_plain = (np.diff(np.sort(logs, axis=0), axis=0) > 0).sum(axis=0) < _LEAST_ROWS // 2
    apart[is_plain] = apart[:, is_plain] = np.nan
    exact = _tight_sets(apart + 1e-15, apart, _EXACT_GAP, apart <= _EXACT)
    return exact, _tight_sets(apart, apart, _ROUNDED_GAP, groups[:, None] == groups, alike)


def are_exact_copies(first: Floats, second: Floats) -> bool:
    return bool(_Pairs.of(np.column_stack([first, second])).unexplained()[0, 1] <= _EXACT)


def lanes(counts: Floats, groups: Integers) -> Integers:
    """Columns of a group that differ by Poisson noise, and from all others by clearly more.

    Shallow columns all differ by little else, so it is the excess over Poisson that is compared.
    """
    counts = _complete(counts)
    if not (totals := counts.sum(axis=0)).all():
        return np.arange(groups.size)
    is_deep = np.outer(counts.mean(axis=1), totals / totals.mean()) >= _LEAST_COUNT
    pairs = _Pairs.of(np.where(is_deep, 2 * np.sqrt(counts / totals), np.nan))
    poisson, error = 1 / totals[:, None] + 1 / totals, np.sqrt(2 / pairs.rows)
    dispersion = pairs.distances() / poisson
    excess = (dispersion - 1).clip(0)
    may_join = (dispersion <= _LANE_DISPERSION + 4 * error) & (groups[:, None] == groups)
    at_most = (excess + 2 * error) * poisson
    sets = _tight_sets(at_most, excess * poisson, _LANE_GAP, may_join)
    later = np.flatnonzero(sets != np.arange(sets.size))
    # The rows' shares of the reads sum to 1, so a CV adds 2 CV^2 / rows to the distance.
    are_deep = (sets[:, None] == sets) & (at_most * pairs.rows <= 2 * _LANE_CV**2)
    np.fill_diagonal(are_deep, False)
    # All or none, since lanes that were left would still pass for samples.
    is_evident = are_deep.any() or np.unique(sets[later]).size >= _LEAST_SHALLOW_SETS
    return sets if is_evident else np.arange(sets.size)


def vary_beyond_poisson(counts: Floats, terms: Floats) -> bool:
    """Whether a typical row does, about a linear model of its logs."""
    counts = _complete(counts)
    counts = counts[counts.mean(axis=1) >= _LEAST_COUNT] + 0.5
    # Not totals, which would pass the noise of a dominant row on to all the others.
    depths = np.exp(np.log(counts).mean(axis=0))
    logs = np.log(counts / depths)
    weights, _, rank, _ = np.linalg.lstsq(terms * depths[:, None] ** 0.5, (logs * depths**0.5).T)
    fitted = np.exp(terms @ weights).T * depths
    squares = ((counts - fitted) ** 2 / fitted).sum(axis=1)
    return bool(np.median(squares) > 1.25 * (depths.size - rank) > 0)


def clusters(logs: Floats, groups: Integers, alike: Integers) -> list[Integers]:
    """Columns of a group that are nearest to each other: clearly, faintly, and by any margin."""
    is_seen = ~np.isnan(logs)
    deviations = np.where(is_seen, logs, 0)
    for axis in (1, 0, 1):
        seen = is_seen.sum(axis=axis, keepdims=True).clip(1)
        deviations -= is_seen * deviations.sum(axis=axis, keepdims=True) / seen
    # Every row has the same say, so that a few wild ones do not decide.
    spreads = np.sqrt((deviations**2).sum(axis=1, keepdims=True) / seen)
    is_seen &= spreads > 0
    apart = _Pairs.of(deviations / np.where(is_seen, spreads, np.nan)).distances()
    may_join = groups[:, None] == groups
    return [_tight_sets(apart, apart, gap, may_join, alike) for gap in _CLUSTER_GAPS]


def _complete(values: Floats) -> Floats:
    return values[~np.isnan(values).any(axis=1)]


def _tight_sets(
    at_most: Floats,
    at_least: Floats,
    gap: float,
    may_join: np.ndarray,
    alike: Integers | None = None,
) -> Integers:
    """Sets whose members are `at_most` so far apart, and `at_least` so far from other columns.

    Each column proposes its nearest neighbours, up to a gap. A set stands if all its members
    propose it, unless it is just those that the model expects to be `alike`. Of nested sets, that
    with the widest margin is taken. Distances that are not known are NaN.
    """
    size = len(at_most)
    positions = np.arange(size)
    inner = np.where(may_join & ~np.isnan(at_most), at_most, np.inf)
    np.fill_diagonal(inner, 0)
    if np.isfinite(inner).sum() == size:
        return positions
    outer = np.where(np.eye(size, dtype=bool), -1, at_least)
    order = np.argsort(outer, axis=1)
    widths = np.maximum.accumulate(inner[positions[:, None], order], axis=1)[:, 1:-1]
    beyond = outer[positions[:, None], order][:, 2:]
    margins = defaultdict[tuple[int, ...], list[float]](list)
    for column, place in np.argwhere(widths < gap * beyond):
        members = tuple(sorted(order[column, : place + 2].tolist()))
        margins[members].append(beyond[column, place] - widths[column, place])
    is_free = np.ones(size, dtype=bool)
    for members in sorted(margins, key=lambda members: -min(margins[members])):
        chosen = list(members)
        if len(margins[members]) < len(chosen) or not is_free[chosen].all():
            continue
        if alike is None or np.isin(alike, alike[chosen]).sum() > len(chosen):
            positions[chosen], is_free[chosen] = chosen[0], False
    return positions
