"""Find sets of columns that are far more like each other than like any other column.

Each finder gives every column the lowest position in its set, which is its own if it is in none.
"""

from dataclasses import dataclass

import numpy as np

from nonnull.arrays import Floats, Integers

_MOST_ROWS = 1000
# Columns that share fewer values may be alike by chance.
_LEAST_ROWS = 30
# A set's distances are at most this share of its distance to the nearest other column.
_EXACT_GAP, _ROUNDED_GAP, _LANE_GAP, _CLUSTER_GAP = 1e-4, 0.01, 0.25, 0.7
# 1 - r^2 for a copy that was written to six digits.
_EXACT = 1e-10
# From this mean up, the square root of a Poisson count has a variance near 1/4.
_LEAST_COUNT = 10
# Real lanes have a little more than Poisson's variance.
_LANE_DISPERSION = 1.1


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


def copies(logs: Floats, groups: Integers) -> tuple[Integers, Integers]:
    """Exact copies in any groups, and copies within a group that may have been rounded.

    A copy may be shifted or rescaled.
    """
    apart = _Pairs.of(logs).unexplained()
    # Columns of a few distinct values, such as mostly 0, can agree by chance.
    is_plain = (np.diff(np.sort(logs, axis=0), axis=0) > 0).sum(axis=0) < _LEAST_ROWS // 2
    apart[is_plain] = apart[:, is_plain] = np.nan
    exact = _tight_sets(apart + 1e-15, apart, _EXACT_GAP, apart <= _EXACT)
    return exact, _tight_sets(apart + 1e-15, apart, _ROUNDED_GAP, groups[:, None] == groups)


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
    return _tight_sets((excess + 2 * error) * poisson, excess * poisson, _LANE_GAP, may_join)


def vary_beyond_poisson(counts: Floats, terms: Floats) -> bool:
    """Whether a typical row does, about a linear model of its logs."""
    counts = _complete(counts)
    counts = counts[counts.mean(axis=1) >= _LEAST_COUNT] + 0.5
    depths = counts.sum(axis=0)
    logs = np.log(counts / depths)
    weights, _, rank, _ = np.linalg.lstsq(terms * depths[:, None] ** 0.5, (logs * depths**0.5).T)
    fitted = np.exp(terms @ weights).T * depths
    squares = ((counts - fitted) ** 2 / fitted).sum(axis=1)
    return bool(np.median(squares) > 1.25 * (depths.size - rank) > 0)


def clusters(logs: Floats, groups: Integers) -> Integers:
    """Columns of a group that are clearly nearer to each other than to any other column."""
    is_seen = ~np.isnan(logs)
    deviations = np.where(is_seen, logs, 0)
    for axis in (1, 0, 1):
        seen = is_seen.sum(axis=axis, keepdims=True).clip(1)
        deviations -= is_seen * deviations.sum(axis=axis, keepdims=True) / seen
    # Every row has the same say, so that a few wild ones do not decide.
    spreads = np.sqrt((deviations**2).sum(axis=1, keepdims=True) / seen)
    is_seen &= spreads > 0
    apart = _Pairs.of(deviations / np.where(is_seen, spreads, np.nan)).distances()
    return _tight_sets(apart, apart, _CLUSTER_GAP, groups[:, None] == groups)


def _complete(values: Floats) -> Floats:
    return values[~np.isnan(values).any(axis=1)]


def _tight_sets(at_most: Floats, at_least: Floats, gap: float, may_join: np.ndarray) -> Integers:
    """The largest sets whose members are `at_most` so far apart, and `at_least` so far from others.

    Each column proposes its nearest neighbours, up to a gap. A set stands if all its members
    propose it. Distances that are not known are NaN.
    """
    size = len(at_most)
    positions = np.arange(size)
    at_least = np.where(np.eye(size, dtype=bool), -1, at_least)
    inner = np.where(may_join & ~np.isnan(at_most), at_most, np.inf)
    np.fill_diagonal(inner, 0)
    if np.isfinite(inner).sum() == size:
        return positions
    order = np.argsort(at_least, axis=1)
    widths = np.maximum.accumulate(np.take_along_axis(inner, order, axis=1), axis=1)
    is_gap = widths[:, :-1] < gap * np.take_along_axis(at_least, order, axis=1)[:, 1:]
    proposed = dict[tuple[int, ...], int]()
    for column, last in zip(*np.nonzero(is_gap[:, 1:]), strict=True):
        members = tuple(sorted(order[column, : last + 2].tolist()))
        proposed[members] = proposed.get(members, 0) + 1
    for members in sorted(proposed, key=len):
        if proposed[members] == len(members):
            positions[list(members)] = members[0]
    return positions
