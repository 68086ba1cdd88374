"""The results in an AnnData file. Its matrix is never read."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from nonnull.io.cells import quoted, some_of
from nonnull.io.column_names import role_of
from nonnull.io.frames import FrameTable
from nonnull.io.streams import Stream, library
from nonnull.io.table import SheetChoiceError, check_row_count
from nonnull.spelling import option

_USUAL = "rank_genes_groups"
_RANKED = ("names", "scores", "logfoldchanges", "pvals", "pvals_adj")
_SHARES = {"pts": "pct_nz_group", "pts_rest": "pct_nz_reference"}
_MOST_DEPTH = 4
_RANK = (
    'run sc.tl.rank_genes_groups(adata, GROUPS, method="wilcoxon") in scanpy, and write it again'
)


class AnnDataTable(FrameTable):
    """scanpy's rankings are laid out as `sc.get.rank_genes_groups_df(adata, None)` does it.

    Their `facts` are scanpy's `params`, with `genes`, the number in the data, and `genes_ranked`,
    the number kept for each group.
    """

    def __init__(self, stream: Stream, sheet: str | None, decimal: str | None) -> None:
        h5py = library("h5py", "an .h5ad file")
        content = stream.whole()
        with _reading():
            file = h5py.File(content, "r")
        with file:
            with _reading():
                is_anndata, found = "obs" in file or "uns" in file, _tables(file)
            if not is_anndata:
                raise ValueError("it is an HDF5 file, but not AnnData's; save the table as CSV")
            self.sheet = _chosen(found, sheet)
            node = found[self.sheet]
            if _is_ranking(node) and "pvals" not in node:
                raise ValueError(
                    f"{quoted(self.sheet)} has no p-values, as with method logreg; {_RANK}"
                )
            _check_size(node, stream)
            with _reading():
                frame = _long_table(node) if _is_ranking(node) else _frame(node)
                facts = _facts(file, node) if _is_ranking(node) else {}
        if frame.empty:
            raise ValueError(f"{quoted(self.sheet)} is empty; {_RANK}")
        # Clusters and genes may be called by numbers.
        labels = list(frame).index("names") + 1 if facts else 0
        super().__init__(frame, decimal, labels)
        self.facts = facts


def _check_size(node: Any, stream: Stream) -> None:
    parts: list[Any] = []
    with _reading():
        node.visititems(lambda _, part: parts.append(part))
        arrays = [part for part in parts if getattr(part, "shape", None)]
        rows = max((part.size * len(part.dtype.names or [0]) for part in arrays), default=0)
        size = sum(part.nbytes for part in arrays)
    check_row_count(rows)
    stream.check_unpacked(size)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    # h5py raises whatever fits the part that is damaged.
    except Exception as error:
        raise ValueError(
            f"the .h5ad file is damaged or cut short ({error}); copy it again, or save the table "
            "as CSV"
        ) from None


def _tables(file: Any) -> dict[str, Any]:
    """The file's rankings and data frames by their paths, from which "uns/" is left out."""

    def within(node: Any, path: str) -> Iterator[tuple[str, Any]]:
        if _is_ranking(node) or _is_frame(node):
            yield path.removeprefix("uns/"), node
        elif hasattr(node, "keys") and path.count("/") < _MOST_DEPTH:
            for key in node:
                yield from within(node.get(key), f"{path}/{key}")

    return dict(table for top in ("uns", "varm", "var") for table in within(file.get(top), top))


def _is_ranking(node: Any) -> bool:
    """Whether scanpy's `rank_genes_groups` wrote it: its arrays have a field for each group."""
    parts: list[Any] = [node.get(key) for key in _RANKED[:2]] if hasattr(node, "keys") else [None]
    return all(hasattr(part, "dtype") and part.dtype.names for part in parts)


def _is_frame(node: Any) -> bool:
    return hasattr(node, "keys") and "column-order" in node.attrs


def _holds_results(node: Any) -> bool:
    return _is_ranking(node) or any(role_of(name) in ("p", "z", "t", "se") for name in _order(node))


def _chosen(found: dict[str, Any], sheet: str | None) -> str:
    with _reading():
        results = [name for name, node in found.items() if _holds_results(node)]
    asked = (sheet or _USUAL).strip().removeprefix("uns/")
    named = [name for name in found if name.rpartition("/")[2].casefold() == asked.casefold()]
    if asked in found or len(named) == 1:
        return asked if asked in found else named[0]
    if not results:
        raise SheetChoiceError(
            f"it holds no results of tests; {_RANK}. If a data frame in its uns, varm or var "
            f"has them, name that with {option('sheet')}"
        )
    if sheet:
        raise SheetChoiceError(
            f"no table is called {quoted(sheet)}; give {option('sheet')} one of {some_of(results)}"
        )
    if len(results) > 1:
        raise SheetChoiceError(
            f"it holds several results: {some_of(results)}; choose one with {option('sheet')}"
        )
    return results[0]


def _long_table(node: Any) -> pd.DataFrame:
    records = {key: node[key][()] for key in _RANKED if key in node}
    groups = records["names"].dtype.names
    frame = pd.DataFrame(
        {"group": np.repeat(np.array(groups, dtype=object), len(records["names"]))}
        | {
            key: _decoded(np.concatenate([record[group] for group in groups]))
            for key, record in records.items()
        }
    )
    for key, name in _SHARES.items():
        if _is_frame(node.get(key)) and (shares := _frame(node[key])).index.is_unique:
            frame[name] = np.concatenate(
                [shares[group].reindex(_decoded(records["names"][group])) for group in groups]
            )
    return frame if len(groups) > 1 else frame.drop(columns="group")


def _facts(file: Any, node: Any) -> dict[str, str]:
    facts = {
        key: ", ".join(map(str, _decoded(np.atleast_1d(part[()]))))
        for key, part in node.get("params", {}).items()
        if getattr(part, "size", None) and part.size < 100
    }
    genes = file.get("raw/var" if facts.get("use_raw") == "True" else "var")
    if _is_frame(genes):
        facts["genes"] = str(len(_array(genes[_text(genes.attrs["_index"])])))
    return facts | {"genes_ranked": str(len(node["names"]))}


def _frame(node: Any) -> pd.DataFrame:
    heading = _text(node.attrs["_index"])
    index = pd.Index(_array(node[heading]), name=None if heading == "_index" else heading)
    columns = {name: _array(node[name]) for name in _order(node)}
    return pd.DataFrame(columns).set_axis(index) if columns else pd.DataFrame(index=index)


def _order(node: Any) -> list[str]:
    return list(map(_text, node.attrs["column-order"]))


def _array(node: Any) -> Any:
    if hasattr(node, "dtype"):
        values = _decoded(node[()])
        # anndata 0.7 pointed from the codes to their categories.
        old = node.attrs.get("categories")
        return pd.Categorical.from_codes(values, _array(node.file[old])) if old else values
    if "codes" in node:
        return pd.Categorical.from_codes(node["codes"][()], _array(node["categories"]))
    return pd.Series(_array(node["values"])).convert_dtypes().mask(node["mask"][()]).array


def _decoded(values: np.ndarray) -> np.ndarray:
    return np.array(list(map(_text, values)), dtype=object) if values.dtype.kind in "OS" else values


def _text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
