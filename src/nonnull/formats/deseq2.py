"""DESeq2's `results`."""

import numpy as np

from nonnull.arrays import Floats
from nonnull.formats.base import LEAST_MEAN_COUNT, NEARLY_EMPTY, Format


def _untrusted(columns: dict[str, Floats]) -> dict[str, np.ndarray]:
    reasons = {}
    if "basemean" in columns:
        reasons[NEARLY_EMPTY] = columns["basemean"] < LEAST_MEAN_COUNT
    if "pvalue" in columns:
        reasons["DESeq2 marks as outliers (no p-value)"] = np.isnan(columns["pvalue"])
    return reasons


DESEQ2 = Format(
    name="DESeq2",
    matches=lambda table: (
        "log2foldchange" in table.plain_names and bool({"lfcse", "basemean"} & table.plain_names)
    ),
    compares_groups=True,
    shares_samples=True,
    # About what its null splits show (docs/measurements.md).
    extra_df=4,
    quality_columns=("basemean", "pvalue"),
    untrusted=_untrusted,
    other_test="an LRT or lfcThreshold",
)
