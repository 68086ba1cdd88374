"""Add up the columns of each pool, a piece of the matrix at a time, and note what they held."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import astuple, dataclass
from operator import add
from typing import Any

import numpy as np
from scipy import sparse

from nonnull.arrays import Floats, Integers
from nonnull.io.matrix import stacked
from nonnull.io.pieces import Piece, StoredMatrix, as_floats, is_sparse
from nonnull.progress import progress

# Of the values that are not 0: so many whole ones, and so few negative ones, mean counts.
MOSTLY_WHOLE, FEW_NEGATIVE = 0.5, 0.05
_THREADS = 2
_VALUES_BETWEEN_REPORTS = 20_000_000
# In a larger matrix, one value in every so many shows whether they are whole. It is a prime, so
# that it falls in step with no usual number of columns.
_MOST_INSPECTED, _STRIDE = 50_000_000, 101
_EXACT_IN_FLOAT32 = 2**24


@dataclass(frozen=True)
class Tally:
    """How many values are of each kind. Of a large matrix, the first two are estimates."""

    non_zero: int = 0
    whole: int = 0
    negative: int = 0
    minus_infinite: int = 0

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*map(add, astuple(self), astuple(other)))

    @property
    def look_like_counts(self) -> bool:
        few_negative = self.negative <= FEW_NEGATIVE * self.non_zero
        return few_negative and self.whole > MOSTLY_WHOLE * self.non_zero


@dataclass(frozen=True, eq=False)
class PoolSums:
    """For each feature and pool, the sum of its values and, if any is, how many are `missing`."""

    sums: Floats
    missing: Floats | None
    tally: Tally


@dataclass(frozen=True, eq=False)
class _Part:
    """What one piece adds to some `rows` of some `pools`."""

    rows: slice
    pools: Integers
    found: PoolSums


def tally_of(values: np.ndarray, stride: int = 1) -> Tally:
    some = values.ravel("K")[::stride] if stride > 1 else values
    is_non_zero = (some > 0) | (some < 0)
    whole = np.count_nonzero(is_non_zero & (np.rint(some) == some))
    negative = 0 if values.min(initial=0) >= 0 else np.count_nonzero(values < 0)
    return Tally(stride * int(np.count_nonzero(is_non_zero)), stride * int(whole), int(negative))


def sum_pools(
    matrix: StoredMatrix, codes: Integers, *, zero_is_missing: bool, as_logs: bool
) -> PoolSums:
    """Column j goes into the pool `codes[j]`, or into none if that is -1.

    With `as_logs`, it is the values' log2 that are summed, and zeros must be missing.
    """
    sizes = np.bincount(codes[codes >= 0])
    # With a row for each pool, what a piece of cells adds lies together.
    shape = sizes.size, matrix.shape[0]
    sums, tally = np.zeros(shape), Tally()
    # A sparse piece does not list its zeros, so all are missing until a piece shows otherwise.
    missing = np.zeros(shape) + sizes[:, None] if zero_is_missing else None
    stride = 1 if matrix.size <= _MOST_INSPECTED else _STRIDE

    def work(piece: Piece) -> _Part | None:
        with np.errstate(over="ignore"):
            return _sum_piece(piece, codes[piece.columns], zero_is_missing, as_logs, stride)

    for part in filter(None, _in_threads(work, matrix)):
        if part.found.missing is not None and missing is None:
            missing = np.zeros(shape)
        for column, pool in enumerate(part.pools):
            sums[pool, part.rows] += part.found.sums[:, column]
            if part.found.missing is not None and missing is not None:
                missing[pool, part.rows] += part.found.missing[:, column]
        tally += part.found.tally
    return PoolSums(sums.T, None if missing is None else missing.T, tally)


def stacked_sums(blocks: list[PoolSums], pools: int) -> PoolSums:
    """Of blocks of rows, one below another."""
    missing = None
    if any(one.missing is not None for one in blocks):
        parts = [np.zeros(one.sums.shape) if one.missing is None else one.missing for one in blocks]
        missing = stacked(parts, pools)
    tally = sum((one.tally for one in blocks), Tally())
    return PoolSums(stacked([one.sums for one in blocks], pools), missing, tally)


def _in_threads(
    work: Callable[[Piece], _Part | None], matrix: StoredMatrix
) -> Iterator[_Part | None]:
    """The next piece is read meanwhile. Only a few wait at a time, to bound the memory."""
    waiting: deque[Future[_Part | None]] = deque()
    done = reported = 0
    with ThreadPoolExecutor(_THREADS) as threads:
        for piece in matrix.pieces():
            waiting.append(threads.submit(work, piece))
            if len(waiting) > _THREADS:
                yield waiting.popleft().result()
            done += piece.values.size
            if done - reported >= _VALUES_BETWEEN_REPORTS:
                progress.info(f"Pooled {done / matrix.size:.0%} of {matrix.size:,} values")
                reported = done
        yield from (future.result() for future in waiting)


def _sum_piece(
    piece: Piece, codes: Integers, zero_is_missing: bool, as_logs: bool, stride: int
) -> _Part | None:
    if not (order := np.flatnonzero(codes >= 0)).size:
        return None
    part = piece.values
    is_by_row = is_sparse(part) and part.format == "csr"
    if not is_by_row:
        order = order[np.argsort(codes[order], kind="stable")]
    if order.size < codes.size or (np.diff(order) < 0).any():
        part, codes = part[:, order], codes[order]
    sizes = np.bincount(codes)
    pools = np.flatnonzero(sizes)
    starts = np.append(0, np.cumsum(sizes[pools]))

    def summed(values: np.ndarray) -> Floats:
        """Made dense, a sparse matrix adds up the entries that are in one place."""
        shape = part.shape[0], pools.size
        if not is_sparse(part):
            return np.add.reduceat(values, starts[:-1], axis=1)
        if is_by_row:
            places = (np.cumsum(sizes > 0, dtype=np.int32) - 1)[codes].take(part.indices)
            return sparse.csr_array((values, places, part.indptr), shape=shape).toarray()
        return sparse.csc_array((values, part.indices, part.indptr[starts]), shape=shape).toarray()

    values = part.data if is_sparse(part) else as_floats(part)
    values = values if values.dtype.kind == "f" else values.astype(float)
    missing, minus_infinite = None, 0
    if zero_is_missing or not np.isfinite(values.min(initial=0)):
        minus_infinite = int(np.count_nonzero(values == -np.inf))
        is_there = values > -np.inf
        values = np.where(is_there, values, 0)
        is_there &= (values != 0) | (not zero_is_missing)
        missing = summed(-1.0 * is_there if zero_is_missing else 1.0 * ~is_there)
    tally = tally_of(values, stride) + Tally(minus_infinite=minus_infinite)
    if as_logs:
        values = np.log2(np.where(values > 0, values, 1), dtype=float)
    are_counts = tally.whole == tally.non_zero and not tally.negative
    sums = _exact_sums(summed, values, are_counts)
    return _Part(piece.rows, pools, PoolSums(sums, missing, tally))


def _exact_sums(summed: Callable[[Any], Floats], values: np.ndarray, are_counts: bool) -> Floats:
    """Counts are usually stored in single precision, in which they are quicker to add."""
    if values.dtype == np.float32 and are_counts:
        sums = summed(values)
        if sums.max(initial=0) < _EXACT_IN_FLOAT32:
            return sums
    return summed(values.astype(float, copy=False))
