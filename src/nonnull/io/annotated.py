"""A matrix that comes with its own metadata and layers: an AnnData, in memory or in its file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from nonnull.io.arrays import ArrayTable, as_texts
from nonnull.io.cells import some_of
from nonnull.io.hdf5 import frame_in, index_of, matrix_in, reading_hdf5
from nonnull.io.matrix import check_shape
from nonnull.io.pieces import StoredMatrix, is_sparse, stored_matrix
from nonnull.spelling import option, quoted

MAIN, RAW = "X", "raw"
# A bulk study seldom has so many samples, and then its matrix is seldom mostly zeros.
_MANY_OBSERVATIONS = 200


@dataclass(frozen=True, eq=False)
class Layer:
    """The `matrix` has a row for each of the `features`, and so has the frame that `var` reads."""

    matrix: StoredMatrix
    features: pd.Index
    var: Callable[[], pd.DataFrame]


class AnnotatedTable(ArrayTable):
    """It shows one of its `layers`: the one that was asked for, or else X. Each is opened late.

    Attributes
    ----------
    obs : a row for each column of the matrix.
    """

    def __init__(
        self, obs: pd.DataFrame, layers: Mapping[str, Callable[[], Layer]], asked: str | None
    ) -> None:
        self.obs, self._layers = obs, {name: cache(one) for name, one in layers.items()}
        self.layer_names = list(layers)
        self.layer_name = _chosen_layer(self.layer_names, asked)
        shown = self.layer(self.layer_name)
        super().__init__(shown.matrix, shown.features, as_texts(obs.index))

    def layer(self, name: str) -> Layer:
        layer = self._layers[name]()
        if layer.matrix.shape != (len(layer.features), len(self.obs)):
            raise ValueError(
                "{} has {:,} observations of {:,} features, but there are names for {:,} and {:,}; "
                "write it again".format(
                    name, *layer.matrix.shape[::-1], len(self.obs), len(layer.features)
                )
            )
        return layer

    @cached_property
    def are_cells(self) -> bool:
        """Any layer can show it, since scaling makes X dense."""
        matrices = (self.layer(name).matrix for name in (self.layer_name, *self.layer_names))
        return len(self.obs) >= _MANY_OBSERVATIONS and any(
            2 * matrix.size < matrix.shape[0] * matrix.shape[1] for matrix in matrices
        )


def _chosen_layer(names: list[str], asked: str | None) -> str:
    if not names:
        raise ValueError("its X is empty, and it has no layers; put the values to compare there")
    if asked is None and MAIN not in names:
        raise ValueError(f"its X is empty; give {option('layer')} one of {some_of(names)}")
    name = MAIN if asked is None else str(asked).strip()
    for spelled in (name, name.removeprefix("layers/"), name.removesuffix(".X").removesuffix("/X")):
        found = (
            [spelled] if spelled in names else [n for n in names if n.lower() == spelled.lower()]
        )
        if len(found) == 1:
            return found[0]
    raise ValueError(
        f"no layer is called {quoted(name)}; give {option('layer')} one of {some_of(names)}"
    )


def _named(main: Any, layers: dict[str, Any], raw: Any) -> dict[str, Any]:
    """A layer may itself be called X or raw."""
    named = {MAIN: main} | {f"layers/{n}" if n == MAIN else n: one for n, one in layers.items()}
    named[f"{RAW}.X" if RAW in named else RAW] = raw
    return {name: one for name, one in named.items() if one is not None}


def anndata_table(data: Any, layer: str | None) -> AnnotatedTable:
    """Anything will do that has an AnnData's `X`, `obs` and `var_names`."""
    check_shape(len(data.var_names), len(data.obs))

    def of(owner: Any, array: Any) -> Layer:
        matrix, features = _in_anndata(array).transposed(), pd.Index(owner.var_names)
        return Layer(matrix, features, lambda: getattr(owner, "var", pd.DataFrame(index=features)))

    # A view copies a layer each time that it is asked for one.
    def of_layer(name: str) -> Layer:
        return of(data, data.layers[name])

    try:
        main = data.X
    # A backed one looks for it in the file.
    except KeyError:
        main = None
    raw, names = getattr(data, "raw", None), getattr(data, "layers", ())
    layers = _named(
        None if main is None else lambda: of(data, main),
        {name: partial(of_layer, name) for name in names if isinstance(name, str)},
        None if raw is None else lambda: of(raw, raw.X),
    )
    return AnnotatedTable(data.obs, layers, layer)


def _in_anndata(array: Any) -> StoredMatrix:
    # One that is sparse and backed by a file.
    if hasattr(array, "group"):
        return matrix_in(array.group)
    if isinstance(array, np.ndarray | pd.DataFrame | list):
        array = array if np.ma.isMaskedArray(array) else np.asarray(array)
    elif not is_sparse(array) and hasattr(array, "to_memory"):
        array = array.to_memory()
    if len(getattr(array, "shape", ())) != 2:
        raise ValueError(
            "its X must have a row for each observation, and a column for each feature"
        )
    return stored_matrix(array)


def h5ad_table(file: Any, layer: str | None) -> AnnotatedTable:
    """The file must stay open while the table is used."""

    def of(matrix: str, var: str) -> Layer:
        def frame() -> pd.DataFrame:
            with reading_hdf5():
                return frame_in(file[var])

        with reading_hdf5():
            node, features = file[matrix], index_of(file[var])
        return Layer(matrix_in(node).transposed(), features, frame)

    def found(matrix: str, var: str) -> Callable[[], Layer] | None:
        is_there = matrix in file and file[matrix].attrs.get("encoding-type") != "null"
        return partial(of, matrix, var) if is_there else None

    with reading_hdf5():
        layers = _named(
            found("X", "var"),
            {name: found(f"layers/{name}", "var") for name in file.get("layers", ())},
            found("raw/X", "raw/var") or found("raw.X", "raw.var"),
        )
        sizes = [_length(file[name]) if name in file else 0 for name in ("var", "obs")]
    check_shape(*sizes)
    with reading_hdf5():
        obs = frame_in(file["obs"]) if layers else pd.DataFrame()
    return AnnotatedTable(obs, layers, layer)


def _length(frame: Any) -> int:
    """Without reading it."""
    node = frame if hasattr(frame, "dtype") else frame.get(frame.attrs.get("_index", "_index"), ())
    return len(node.get("codes", node.get("values")) if hasattr(node, "keys") else node)
