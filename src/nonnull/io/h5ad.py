"""The results of tests in an AnnData file. `annotated.py` reads its matrix."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from nonnull.io.cells import some_of
from nonnull.io.column_names import role_of
from nonnull.io.frames import FrameTable
from nonnull.io.hdf5 import (
    decoded,
    frame_in,
    headings_of,
    index_of,
    is_frame,
    open_hdf5,
    reading_hdf5,
)
from nonnull.io.streams import Stream
from nonnull.io.table import SheetChoiceError, check_row_count
from nonnull.spelling import either, option, quoted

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
        with open_hdf5(stream) as file:
            with reading_hdf5():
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
            with reading_hdf5():
                frame = _long_table(node) if _is_ranking(node) else frame_in(node)
                facts = _facts(file, node) if _is_ranking(node) else {}
        if frame.empty:
            raise ValueError(f"{quoted(self.sheet)} is empty; {_RANK}")
        # Clusters and genes may be called by numbers.
        labels = list(frame).index("names") + 1 if facts else 0
        super().__init__(frame, decimal, labels)
        self.facts = facts


def _check_size(node: Any, stream: Stream) -> None:
    parts: list[Any] = []
    with reading_hdf5():
        node.visititems(lambda _, part: parts.append(part))
        arrays = [part for part in parts if getattr(part, "shape", None)]
        rows = max((part.size * len(part.dtype.names or [0]) for part in arrays), default=0)
        size = sum(part.nbytes for part in arrays)
    check_row_count(rows)
    stream.check_unpacked(size)


def _tables(file: Any) -> dict[str, Any]:
    """The file's rankings and data frames by their paths, from which "uns/" is left out."""

    def within(node: Any, path: str) -> Iterator[tuple[str, Any]]:
        if _is_ranking(node) or is_frame(node):
            yield path.removeprefix("uns/"), node
        elif hasattr(node, "keys") and path.count("/") < _MOST_DEPTH:
            for key in node:
                yield from within(node.get(key), f"{path}/{key}")

    return dict(table for top in ("uns", "varm", "var") for table in within(file.get(top), top))


def _is_ranking(node: Any) -> bool:
    """Whether scanpy's `rank_genes_groups` wrote it: its arrays have a field for each group."""
    parts: list[Any] = [node.get(key) for key in _RANKED[:2]] if hasattr(node, "keys") else [None]
    return all(hasattr(part, "dtype") and part.dtype.names for part in parts)


def _holds_results(node: Any) -> bool:
    return _is_ranking(node) or any(
        role_of(name) in ("p", "z", "t", "se") for name in headings_of(node)
    )


def _chosen(found: dict[str, Any], sheet: str | None) -> str:
    with reading_hdf5():
        results = [name for name, node in found.items() if _holds_results(node)]
    asked = (sheet or _USUAL).strip().removeprefix("uns/")
    named = [name for name in found if name.rpartition("/")[2].casefold() == asked.casefold()]
    if asked in found or len(named) == 1:
        return asked if asked in found else named[0]
    if not results:
        raise SheetChoiceError(
            f"it holds no results of tests; {_RANK}. If a data frame in its uns, varm or var "
            f"has them, name that with {option('sheet')}. To test its matrix here, give "
            f"{either(command='--group to compare or plan', python='it to nonnull.compare')}"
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
            key: decoded(np.concatenate([record[group] for group in groups]))
            for key, record in records.items()
        }
    )
    for key, name in _SHARES.items():
        if is_frame(node.get(key)) and (shares := frame_in(node[key])).index.is_unique:
            frame[name] = np.concatenate(
                [shares[group].reindex(decoded(records["names"][group])) for group in groups]
            )
    return frame if len(groups) > 1 else frame.drop(columns="group")


def _facts(file: Any, node: Any) -> dict[str, str]:
    facts = {
        key: ", ".join(map(str, decoded(np.atleast_1d(part[()]))))
        for key, part in node.get("params", {}).items()
        if getattr(part, "size", None) and part.size < 100
    }
    genes = file.get("raw/var" if facts.get("use_raw") == "True" else "var")
    if is_frame(genes):
        facts["genes"] = str(len(index_of(genes)))
    return facts | {"genes_ranked": str(len(node["names"]))}
