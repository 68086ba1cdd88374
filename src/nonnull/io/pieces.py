"""A matrix that is read a piece at a time, and so need never be dense, or in memory, as a whole."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nonnull.arrays import Floats

PIECE_VALUES = 2**22
_BAD_INDICES = "its sparse matrix is damaged: the indices do not fit its shape; write it again"


class SparseIndexError(ValueError):
    """The arrays of a sparse matrix disagree."""


@dataclass(frozen=True, eq=False)
class Piece:
    """A dense, CSR or CSC array with a row for each feature, and where its first value belongs."""

    values: Any
    row: int = 0
    column: int = 0

    @property
    def rows(self) -> slice:
        return slice(self.row, self.row + self.values.shape[0])

    @property
    def columns(self) -> slice:
        return slice(self.column, self.column + self.values.shape[1])


@dataclass(frozen=True, eq=False)
class StoredMatrix:
    """The sum of its `pieces`, which cover every value that is not 0.

    Attributes
    ----------
    size : how many values are stored, which is fewer than all if it is sparse.
    array : the whole of it, if that is a dense array in memory.
    """

    shape: tuple[int, int]
    size: int
    pieces: Callable[[], Iterator[Piece]]
    array: np.ndarray | None = None

    def transposed(self) -> "StoredMatrix":
        def pieces() -> Iterator[Piece]:
            return (Piece(one.values.T, one.column, one.row) for one in self.pieces())

        array = None if self.array is None else self.array.T
        return StoredMatrix(self.shape[::-1], self.size, pieces, array)

    def take_rows(self, is_kept: np.ndarray) -> "StoredMatrix":
        before = np.append(0, np.cumsum(is_kept))

        def pieces() -> Iterator[Piece]:
            for one in self.pieces():
                kept = one.values[np.flatnonzero(is_kept[one.rows])]
                yield replace(one, values=kept, row=int(before[one.row]))

        return StoredMatrix((int(before[-1]), self.shape[1]), self.size, pieces)

    def dense(self, columns: list[int]) -> Floats:
        """The `columns` are in rising order. An array of floats is not copied if all are wanted."""
        if self.array is not None:
            return as_floats(self.array[:, columns] if len(columns) < self.shape[1] else self.array)
        values, wanted = np.zeros((self.shape[0], len(columns))), np.array(columns)
        for one in self.pieces():
            start, stop = wanted.searchsorted([one.columns.start, one.columns.stop])
            part = one.values[:, wanted[start:stop] - one.column]
            part = part.astype(float).toarray() if is_sparse(part) else as_floats(part)
            values[one.rows, start:stop] += part
        return values


def stored_matrix(array: Any) -> StoredMatrix:
    """Of a sparse matrix, or of anything whose rows can be sliced, such as an HDF5 dataset."""
    _check_real(array.dtype)
    shape = int(array.shape[0]), int(array.shape[1])
    if is_sparse(array):
        rows = array.T if array.format == "csc" else array.tocsr()
        matrix = compressed_rows(rows.data, rows.indices, rows.indptr, rows.shape)
        return matrix.transposed() if array.format == "csc" else matrix
    step = max(PIECE_VALUES // max(shape[1], 1), 1)
    # A compressed chunk is unpacked whole for each piece that touches it.
    chunk = (getattr(array, "chunks", None) or [1])[0]
    if isinstance(chunk, int) and chunk <= 16 * step:
        step = max(step // chunk, 1) * chunk

    def pieces() -> Iterator[Piece]:
        for row in range(0, shape[0], step):
            part = array[row : row + step]
            # A slice of a dask array is not yet a value.
            part = part.compute() if hasattr(part, "compute") else part
            yield Piece(part.tocsr() if is_sparse(part) else part, row)

    whole = array if isinstance(array, np.ndarray) else None
    return StoredMatrix(shape, shape[0] * shape[1], pieces, whole)


def compressed_rows(data: Any, indices: Any, indptr: Any, shape: Any) -> StoredMatrix:
    """The three arrays of the CSR format, in memory or in a file.

    They are checked, since SciPy would follow a bad index out of its array.
    """
    from scipy.sparse import csr_array

    _check_real(data.dtype)
    rows, columns = map(int, shape)
    if indptr.shape != (rows + 1,) or not {indptr.dtype.kind, indices.dtype.kind} <= set("iu"):
        raise SparseIndexError(_BAD_INDICES)
    ends = np.asarray(indptr[:], dtype=np.int64)
    if ends[0] or ends[-1] > min(data.shape[0], indices.shape[0]) or (np.diff(ends) < 0).any():
        raise SparseIndexError(_BAD_INDICES)

    def pieces() -> Iterator[Piece]:
        row = 0
        while row < rows:
            stop = max(int(ends.searchsorted(ends[row] + PIECE_VALUES, "right")) - 1, row + 1)
            span = slice(int(ends[row]), int(ends[stop]))
            values, places = data[span], indices[span]
            if places.size and not 0 <= places.min() <= places.max() < columns:
                raise SparseIndexError(_BAD_INDICES)
            if values.dtype == np.float16 or not values.dtype.isnative:
                values = values.astype(float)
            starts = (ends[row : stop + 1] - span.start).astype(np.int32)
            parts = values, places.astype(np.int32, copy=False), starts
            yield Piece(csr_array(parts, shape=(stop - row, columns)), row)
            row = stop

    return StoredMatrix((rows, columns), int(ends[-1]), pieces)


def side_by_side(matrices: list[StoredMatrix]) -> StoredMatrix:
    """They have the same rows."""
    starts = np.cumsum([0, *(one.shape[1] for one in matrices)]).tolist()

    def pieces() -> Iterator[Piece]:
        for matrix, start in zip(matrices, starts, strict=False):
            yield from (replace(one, column=one.column + start) for one in matrix.pieces())

    shape = matrices[0].shape[0], starts[-1]
    return StoredMatrix(shape, sum(one.size for one in matrices), pieces)


def as_floats(array: Any) -> Floats:
    """What is masked becomes NaN."""
    try:
        if np.ma.is_masked(array):
            array = array.astype(float).filled(np.nan)
        return np.asarray(array, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"it must hold numbers only ({error}); to name the features, give a DataFrame"
        ) from None


def is_sparse(array: Any) -> bool:
    """Told without loading scipy.sparse, which a result table never needs."""
    return hasattr(array, "tocsc")


def _check_real(dtype: np.dtype) -> None:
    if dtype.kind in "cMmV":
        raise ValueError(f"it must hold real numbers, not {dtype}")
