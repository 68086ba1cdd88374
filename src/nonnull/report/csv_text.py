"""Tables as CSV that is safe to print, and to open in a spreadsheet."""

import pandas as pd

from nonnull.report.page import printable

_FORMULA_STARTS = ("=", "+", "-", "@")


def csv_text(frame: pd.DataFrame) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    safe = frame.rename(columns=_inert)
    for index, kind in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            safe.isetitem(index, frame.iloc[:, index].map(_inert).to_numpy(object))
    return safe.to_csv(index=False, lineterminator="\n")


def _inert(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    text = printable(cell)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text
