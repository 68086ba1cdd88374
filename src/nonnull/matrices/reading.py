"""Read the chosen columns' values, and pool them as they come, so that only the pools are held."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from nonnull.arrays import Floats
from nonnull.formats.matrices import SUMMARY_ROWS
from nonnull.io.annotated import MAIN, AnnotatedTable
from nonnull.io.arrays import ArrayTable, as_text, as_texts, row_labels
from nonnull.io.cells import some_of
from nonnull.io.matrix import (
    MOST_SAMPLES,
    MOST_VALUES,
    check_shape,
    check_size,
    joined_texts,
    read_blocks,
    stacked,
)
from nonnull.io.pieces import StoredMatrix, as_floats, is_sparse, stored_matrix
from nonnull.io.table import Table
from nonnull.matrices.matching import MatchedTable
from nonnull.matrices.pooling.pool_sums import stacked_sums, tally_of
from nonnull.matrices.pooling.pooled_values import PooledValues, Pooling
from nonnull.matrices.pooling.pools import MANY_TO_A_POOL, Pools
from nonnull.report import cell_messages as say
from nonnull.results.messages import Message
from nonnull.spelling import option, quoted

# Whole numbers under another name, such as `spliced`, are only some of the counts.
_COUNT_LAYERS = ("counts?", r"(raw|umi)[ ._-]?counts?|counts?[ ._-]?(raw|rna)|umis?", r"raw(\.X)?")


@dataclass(frozen=True, eq=False)
class Rows:
    """The `values` have a column for each sample. The rest have a cell for each row.

    Attributes
    ----------
    flags, annotations : by heading.
    layer : the one that was read, if the input has layers.
    pass_for_counts : whether they are means that could be taken for counts.
    """

    values: Floats
    features: np.ndarray
    flags: dict[str, np.ndarray]
    annotations: dict[str, np.ndarray]
    layer: str | None
    pass_for_counts: bool
    messages: list[Message]


def read_rows(
    matched: MatchedTable,
    columns: list[int],
    pools: Pools,
    *,
    normalise: str,
    may_choose_layer: bool,
    with_annotations: bool,
) -> Rows:
    """`pools.codes` has an entry for each of the table's `columns`."""
    table, found = matched.table, matched.format
    _check_samples(pools)
    pooling = None if pools.codes is None else Pooling(pools.codes, normalise, bool(found.quantity))
    are_cells = pooling is not None and (
        are_single_cells(table) or np.median(pooling.sizes) >= MANY_TO_A_POOL
    )
    index, layer, messages = table.index, None, list[Message]()
    matrix = table.matrix if isinstance(table, ArrayTable) else None
    annotations = {}
    if isinstance(table, AnnotatedTable):
        layer = table.layer_name
        if are_cells and normalise in ("auto", "counts"):
            layer = _layer_of_counts(table, may_choose_layer, is_needed=normalise == "auto")
        if layer != MAIN:
            is_asked = layer == table.layer_name
            messages.append((say.layer_read if is_asked else say.counts_found_in)(quoted(layer)))
        matrix, index = table.layer(layer).matrix, table.layer(layer).features
        annotations = _columns_of(table.layer(layer).var()) if with_annotations else {}

    names = [] if found.names is None else [found.names]
    described = [*names, *found.others] if with_annotations else []
    wanted = list(dict.fromkeys([*found.flags, *names, *described]))
    if pooling is None:
        values, texts = _as_given(table, columns, wanted)
        pooled = PooledValues(values, False, False, [])
    elif matrix is None:
        pooled, texts = _pooled_by_rows(table, columns, wanted, pooling)
    else:
        pooled, texts = _pooled_by_pieces(matrix, columns, pooling), []
    if are_cells and not pooled.are_counts:
        if normalise == "auto":
            raise _no_counts_error("its values", [])
        messages.append(say.cells_are_averaged())

    cells = dict(zip(wanted, texts, strict=True))
    annotations |= {table.names[i]: cells[i] for i in described}
    if with_annotations and index is not None:
        for level, heading in enumerate(as_texts(index.names)):
            annotations[heading] = np.array(as_texts(index.get_level_values(level)), object)
    return Rows(
        values=pooled.values,
        features=cells[names[0]] if names else row_labels(index, len(pooled.values)),
        flags={table.names[i]: cells[i] for i in found.flags},
        annotations=annotations,
        layer=layer,
        pass_for_counts=pooled.pass_for_counts,
        messages=messages + pooled.messages,
    )


def are_single_cells(table: Table) -> bool:
    """Whether its form shows it."""
    return isinstance(table, AnnotatedTable) and table.are_cells


def _columns_of(frame: pd.DataFrame) -> dict[str, np.ndarray]:
    return {as_text(heading): np.array(as_texts(cells), object) for heading, cells in frame.items()}


def _as_given(
    table: Table, columns: list[int], wanted: list[int]
) -> tuple[Floats, list[np.ndarray]]:
    parts, texts = [], []
    for values, cells in read_blocks(
        table, columns, wanted, lambda rows: check_size(rows, len(columns)), SUMMARY_ROWS
    ):
        parts.append(values)
        texts.append(cells)
    whole = stacked(parts, len(columns)) if table.in_file else parts[0]
    return whole, joined_texts(texts, len(wanted))


def _pooled_by_rows(
    table: Table, columns: list[int], wanted: list[int], pooling: Pooling
) -> tuple[PooledValues, list[np.ndarray]]:
    pools, parts, texts = pooling.sizes.size, [], []
    for values, cells in read_blocks(
        table, columns, wanted, lambda rows: _check_pooled_size(rows, pools), SUMMARY_ROWS
    ):
        parts.append(pooling.sums(stored_matrix(values)))
        texts.append(cells)
    return pooling.values(stacked_sums(parts, pools)), joined_texts(texts, len(wanted))


def _pooled_by_pieces(matrix: StoredMatrix, columns: list[int], pooling: Pooling) -> PooledValues:
    _check_pooled_size(matrix.shape[0], pooling.sizes.size)
    codes = np.full(matrix.shape[1], -1)
    codes[columns] = pooling.codes
    return pooling.values(replace(pooling, codes=codes).sums(matrix))


def _check_samples(pools: Pools) -> None:
    """The limit is on each analysis."""
    samples = pools.samples
    level, most = "", len(samples.names)
    if samples.by is not None:
        level, most = Counter(samples.by.cells).most_common(1)[0]
    if most <= MOST_SAMPLES:
        return
    advice = (
        "If they are single cells, lanes or repeats, name the sheet's columns that say which are "
        f"one sample, as in {option('pool', 'donor')}; if they are features, transpose it"
    )
    if pools.codes is not None:
        advice = (
            f"Give {option('pool')} a column of larger units, or keep fewer with {option('only')}"
        )
    pooled, where = " after pooling" * samples.are_pooled, f" in {quoted(level)}" * bool(level)
    raise ValueError(
        f"it has {most:,} samples{where}{pooled}, and the limit is {MOST_SAMPLES:,}. {advice}"
    )


def _check_pooled_size(features: int, pools: int) -> None:
    check_shape(features, pools)
    if features * pools > MOST_VALUES:
        raise ValueError(
            f"its {pools:,} pools have over {MOST_VALUES:,} values, which is the limit; keep fewer "
            f"with {option('only')}, or keep at most {MOST_VALUES // pools:,} features, by a rule "
            "that does not look at the groups"
        )


def _layer_of_counts(table: AnnotatedTable, may_choose: bool, is_needed: bool) -> str:
    """The table's own if that holds counts, or else the likeliest that does."""
    own = table.layer_name
    if _starts_with_counts(table.layer(own).matrix):
        return own
    holding = [n for n in table.layer_names if _starts_with_counts(table.layer(n).matrix)]
    for pattern in _COUNT_LAYERS if may_choose else ():
        for name in holding:
            if re.fullmatch(pattern, name, re.IGNORECASE):
                return name
    if is_needed:
        raise _no_counts_error(f"the values of {quoted(own)}", holding)
    return own


def _starts_with_counts(matrix: StoredMatrix) -> bool:
    """A first look, which saves reading the whole of a wrong layer."""
    for piece in matrix.pieces():
        tally = tally_of(as_floats(piece.values.data if is_sparse(piece.values) else piece.values))
        if tally.non_zero:
            return tally.look_like_counts
    return True


def _no_counts_error(what: str, layers: list[str]) -> ValueError:
    step = "Give the raw counts"
    if layers:
        step = f"Give {option('layer')} one that holds counts: {some_of(layers)}"
    return ValueError(
        f"{what} are not counts, and are pooled over many cells. A mean of log-normalised or "
        "scaled values moves with the cells' depth, so groups that differ only in depth would "
        f"seem to differ in most genes. {step}. If these are counts that were estimated or "
        f"corrected, give {option('normalise', 'counts')}; if they do not come from sequencing, "
        f"{option('normalise', 'none')} averages them"
    )
