"""Keep the rows that are features, give each a name of its own, and settle infinite values."""

import re

import numpy as np
import pandas as pd

from nonnull.arrays import Floats
from nonnull.formats.matrices import SUMMARY_ROWS
from nonnull.io.cells import quoted
from nonnull.matrices.labels import as_text, as_texts, listed
from nonnull.tables.notes import Notes

UNNAMED = "(unnamed)"
# What a spreadsheet makes of MARCH1, SEPT2, OCT4 or DEC1.
_DATE = re.compile(r"\n(\d\d?-(?:Mar|Sep|Oct|Dec|Feb|Apr|Nov)|\d{4}-\d\d-\d\d 00:00:00)(?=\n)")


def names_in(index: pd.Index | None, rows: int) -> np.ndarray:
    """Integers stay integers, and any other label becomes text."""
    if index is None:
        return np.arange(rows, dtype=np.int64)
    if index.nlevels == 1 and not index.hasnans:
        if pd.api.types.is_integer_dtype(index):
            return index.to_numpy(np.int64)
        if index.inferred_type == "string":
            return index.to_numpy(object)
    return np.array(as_texts(index), dtype=object)


def real_rows(
    names: np.ndarray, values: Floats, flags: dict[str, np.ndarray], notes: Notes
) -> np.ndarray:
    """False for a counter's summary, a total, an empty row, and one with a + in the `flags`."""
    keep = np.ones(names.size, dtype=bool)
    if names.dtype == object and not SUMMARY_ROWS.isdisjoint(names.tolist()):
        keep = np.array([name not in SUMMARY_ROWS for name in names])
        notes.read.append(
            f"Left out {np.sum(~keep)} row(s) that are totals or count unassigned reads: "
            f"{listed(sorted(set(names[~keep])))}."
        )
    if names.dtype == object:
        unnamed = np.flatnonzero(names == "")
        keep[unnamed] = ~np.isnan(values[unnamed]).all(axis=1)
    for heading, cells in flags.items():
        if (marked := keep & (cells == "+")).any():
            notes.read.append(f"Left out {marked.sum():,} row(s) marked in {quoted(heading)}.")
            keep &= ~marked
    return keep


def without_infinity(
    values: Floats, names: np.ndarray, samples: tuple[str, ...], notes: Notes
) -> Floats:
    infinite = np.isinf(values)
    if not infinite.any():
        return values
    if (positive := values == np.inf).any():
        row, column = divmod(int(positive.argmax()), values.shape[1])
        raise ValueError(
            f"{positive.sum():,} value(s) are infinite, the first for feature "
            f"{quoted(as_text(names[row]))} in sample {quoted(samples[column])}; "
            "correct them, or write NA"
        )
    notes.warnings.append(
        f"{infinite.sum():,} value(s) are -inf, as the log of 0 is, and are taken as missing. "
        "If they come from counts, give the counts themselves."
    )
    return np.where(infinite, np.nan, values)


def unique_names(
    names: np.ndarray, values: Floats, samples: tuple[str, ...], notes: Notes
) -> np.ndarray:
    """Of rows with one name, that with the largest sum keeps it, and the others get #2, #3, ...

    So the names depend neither on the order of rows or samples, nor on the groups.
    """
    if names.dtype != object:
        if pd.Index(names).is_unique:
            return names
        names = np.array(as_texts(names), dtype=object)
    texts = names.tolist()
    if dates := sorted(_DATE.findall("\n" + "\n".join(texts) + "\n")):
        notes.warnings.append(
            f"{len(dates)} feature name(s) look like dates, as when a spreadsheet has changed gene "
            f"symbols: {listed(dates, 3)}. They are kept as they are, and will match no gene set."
        )
    taken = set(texts)
    if "" in taken:
        names = np.where(names == "", UNNAMED, names)
    elif len(taken) == len(texts):
        return names
    rows = np.flatnonzero(pd.Index(names, dtype=object).duplicated(keep=False))
    shared = np.nan_to_num(values[rows][:, np.argsort(samples)])
    missing = np.isnan(values[rows][:, np.argsort(samples)])
    order = rows[np.lexsort([*missing.T, *shared.T, -shared.sum(axis=1)])]
    unique, last = names.copy(), dict[str, int]()
    for row in order:
        name = names[row]
        last[name] = last.get(name, 0) + 1
        if last[name] > 1:
            while f"{name}#{last[name]}" in taken:
                last[name] += 1
            unique[row] = f"{name}#{last[name]}"
    if last:
        notes.warnings.append(
            f"{len(last):,} feature name(s) occur more than once: {listed(sorted(last), 3)}. All "
            f"{rows.size:,} rows are kept, as separate features. The one with the largest sum "
            "keeps the name, and the others end in #2, #3 and so on."
        )
    return unique
