"""Names and labels as text, whatever type they came in."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from nonnull.io.cells import quoted

# Fewer than for numbers: `none`, `ND` and `-` are names of real treatments.
NO_LABEL = frozenset({"", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null"})


def as_text(label: Any) -> str:
    """Empty if it is missing. 1.0 is `1`, since one missing value turns integers into floats."""
    if isinstance(label, str):
        return str(label).strip()
    if isinstance(label, bytes):
        return label.decode(errors="replace").strip()
    if isinstance(label, tuple):
        return "|".join(map(as_text, label))
    if isinstance(label, float | np.floating):
        return "" if np.isnan(label) else repr(float(label)).removesuffix(".0")
    is_missing = label is None or label is pd.NA or label is pd.NaT or label is np.ma.masked
    return "" if is_missing else str(label)


def as_texts(labels: Any) -> list[str]:
    return [as_text(label) for label in (labels.tolist() if hasattr(labels, "tolist") else labels)]


def repeated(names: Iterable[str]) -> list[str]:
    return sorted(name for name, count in Counter(names).items() if count > 1)


def listed(names: Iterable[str], most: int = 8) -> str:
    names = list(names)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + more
