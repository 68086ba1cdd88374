"""HDF5 files, and the data frames and matrices in them, as each version of anndata writes them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from nonnull.io.pieces import Piece, SparseIndexError, StoredMatrix, compressed_rows, stored_matrix
from nonnull.io.streams import Stream, library


@contextmanager
def open_hdf5(stream: Stream) -> Iterator[Any]:
    h5py = library("h5py", "an .h5ad or .h5 file")
    content = stream.whole()
    try:
        # By its name, other threads can run while it is read.
        file = h5py.File(content.name if isinstance(content.name, str) else content, "r")
    # It may only be locked, as when a notebook has it open.
    except Exception:
        with reading_hdf5():
            file = h5py.File(content, "r")
    with file:
        yield file


@contextmanager
def reading_hdf5() -> Iterator[None]:
    try:
        yield
    except (MemoryError, SparseIndexError):
        raise
    # h5py raises whatever fits the part that is damaged.
    except Exception as error:
        if re.search("plugin|not registered", str(error)):
            raise ValueError(
                "it is compressed by a filter that h5py lacks; write it again, with "
                'compression="gzip"'
            ) from None
        raise ValueError(
            f"the file is damaged or cut short ({error}); copy it again, or write it again"
        ) from None


def matrix_in(node: Any) -> StoredMatrix:
    """A dense dataset or a sparse group, with the rows and columns that it is stored with."""
    with reading_hdf5():
        if hasattr(node, "dtype"):
            return guarded(stored_matrix(node))
        attributes = node.attrs
        form = decoded_text(attributes.get("encoding-type") or attributes["h5sparse_format"])[:3]
        shape = attributes["shape" if "shape" in attributes else "h5sparse_shape"]
        parts = node["data"], node["indices"], node["indptr"]
        if form == "csr":
            return guarded(compressed_rows(*parts, shape))
        return guarded(compressed_rows(*parts, shape[::-1]).transposed())


def guarded(matrix: StoredMatrix) -> StoredMatrix:
    """Damage may show only when a piece is read."""

    def pieces() -> Iterator[Piece]:
        with reading_hdf5():
            yield from matrix.pieces()

    return replace(matrix, pieces=pieces)


def is_frame(node: Any) -> bool:
    return hasattr(node, "keys") and "column-order" in node.attrs


def frame_in(node: Any) -> pd.DataFrame:
    index = index_of(node)
    if hasattr(node, "dtype"):
        columns = {name: _field(node, name) for name in node.dtype.names[1:]}
    else:
        columns = {name: array_in(node[name]) for name in headings_of(node)}
    return pd.DataFrame(columns).set_axis(index) if columns else pd.DataFrame(index=index)


def index_of(node: Any) -> pd.Index:
    if hasattr(node, "dtype"):
        return pd.Index(decoded(node[node.dtype.names[0]]))
    heading = decoded_text(node.attrs["_index"])
    labels = array_in(node[heading])
    return pd.Index(labels, labels.dtype, name=None if heading == "_index" else heading)


def headings_of(node: Any) -> list[str]:
    # R writes a lone heading as no list.
    return list(map(decoded_text, np.atleast_1d(node.attrs["column-order"])))


def _field(records: Any, name: str) -> Any:
    """Before 0.7, a frame was one array of records, and its categories were in uns."""
    values, categories = decoded(records[name]), records.file.get(f"uns/{name}_categories")
    if categories is None or values.dtype.kind != "i":
        return values
    return pd.Categorical.from_codes(values, pd.Index(decoded(np.atleast_1d(categories[()]))))


def array_in(node: Any) -> Any:
    if hasattr(node, "dtype"):
        values = decoded(node[()])
        # anndata 0.7 pointed from the codes to their categories.
        old = node.attrs.get("categories")
        return pd.Categorical.from_codes(values, array_in(node.file[old])) if old else values
    if "codes" in node:
        return pd.Categorical.from_codes(node["codes"][()], array_in(node["categories"]))
    is_missing = node["mask"][()].astype(bool)
    return pd.Series(array_in(node["values"])).convert_dtypes().mask(is_missing).array


def decoded(values: np.ndarray) -> np.ndarray:
    if values.dtype.kind not in "OS":
        return values
    try:
        return np.array(list(map(bytes.decode, values.tolist())), dtype=object)
    except (TypeError, UnicodeError):
        return np.array(list(map(decoded_text, values.tolist())), dtype=object)


def decoded_text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
