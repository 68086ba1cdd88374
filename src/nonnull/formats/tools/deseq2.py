"""DESeq2's `results` and `lfcShrink`, and PyDESeq2's, which have the same columns.

From DESeq2's manual, and PyDESeq2's `ds.py`. Every test and every kind of shrinking writes the
same header, so the forms are told apart by their numbers.
"""

from dataclasses import replace

import numpy as np
from scipy.special import chdtri, ndtri

from nonnull.arrays import Floats
from nonnull.formats.base import (
    LEAST_MEAN_COUNT,
    LOG2_FOLD,
    NEARLY_EMPTY,
    Columns,
    Format,
    sample_of,
)
from nonnull.io.table import Table
from nonnull.rounding import rounding_of
from nonnull.spelling import option

_MOST_TESTED_TERMS = 100


def _untrusted(columns: Columns) -> dict[str, np.ndarray]:
    reasons = {}
    if "baseMean" in columns:
        reasons[NEARLY_EMPTY] = columns["baseMean"] < LEAST_MEAN_COUNT
    if "pvalue" in columns:
        reasons["DESeq2 marks as outliers (no p-value)"] = np.isnan(columns["pvalue"])
    return reasons


def _tested(table: Table, *names: str) -> list[Floats]:
    """The p-values and these columns, in rows that have them all. Empty if there are too few."""
    columns = [c for name in ("pvalue", *names) if (c := sample_of(table, name)) is not None]
    if len(columns) <= len(names):
        return []
    kept = np.isfinite(columns).all(axis=0) & (columns[0] > 1e-300) & (columns[0] < 0.9)
    return [column[kept] for column in columns] if kept.sum() >= 5 else []


def _is_likelihood_ratio(table: Table) -> bool:
    if not (columns := _tested(table, "stat")) or columns[1].min() < 0:
        return False
    p, stat = (column[:: 1 + column.size // 20] for column in columns)
    expected = chdtri(np.arange(1, _MOST_TESTED_TERMS)[:, None], p)
    return bool(np.quantile(np.abs(stat / expected - 1), 0.8, axis=1).min() < 0.03)


def _tests_other_terms(table: Table) -> bool:
    """Without `stat`, a test of several terms shows as strong evidence for a change of nothing."""
    if not (columns := _tested(table, "log2FoldChange")) or "stat" in table.plain_names:
        return False
    if with_errors := _tested(table, "log2FoldChange", "lfcSE"):
        p, estimates, errors = with_errors
        return bool(np.sum((p < 1e-4) & (np.abs(estimates) < errors)) > 0.1 * np.sum(p < 1e-4))
    # Standard errors have a floor, which those that such a test would imply have not.
    least, low = np.quantile(np.abs(columns[1] / ndtri(columns[0] / 2)), [0.003, 0.04])
    return columns[0].size < 500 or bool(least < 0.3 * low)


def _has_a_threshold(table: Table) -> bool:
    """Whether `stat` measures the estimates from one number, as with any `altHypothesis`."""
    if not (columns := _tested(table, "log2FoldChange", "lfcSE", "stat")):
        return False
    _, estimates, errors, stat = (column[columns[3] != 0] for column in columns)
    sizes, distances = np.abs(estimates), np.abs(stat) * errors
    nulls = estimates - stat * errors, sizes - distances, sizes + distances
    spreads = [np.ptp(np.quantile(null, [0.05, 0.95])) for null in nulls if null.size]
    return bool(min(spreads, default=1) < 1e-4)


def _is_shrunken(table: Table) -> bool:
    """The p-values are of the estimates before shrinking, and so are too small for these."""
    if not (columns := _tested(table, "log2FoldChange", "lfcSE")) or _has_a_threshold(table):
        return False
    p, estimates, errors = columns
    off_p, off_estimates, off_errors = (rounding_of(c, fewest=1).error(c) for c in columns)
    most = (np.abs(estimates) + off_estimates) / np.maximum(errors - off_errors, 1e-100)
    least_z = -ndtri(np.minimum(p + off_p, 1) / 2)
    return bool(np.mean(least_z > most + 0.005) > 0.2)


WALD = Format(
    name="DESeq2",
    form="Wald test",
    summary="`log2FoldChange` and `lfcSE`, also from PyDESeq2 and with `lfcThreshold`",
    known_by=("log2FoldChange, lfcSE", "log2FoldChange, baseMean"),
    unit=LOG2_FOLD,
    errors_from="p",
    p_tests_zero=False,
    # About what its null splits show (docs/measurements.md).
    extra_df=4,
    extra_columns=("baseMean", "pvalue"),
    untrusted=_untrusted,
    rows_are="genes",
    compares_groups=True,
    shares_samples=True,
    unfiltered="Save all the rows of results().",
)
LRT = replace(
    WALD,
    form="likelihood-ratio test",
    summary="`pvalue`, where `stat` is a chi-square",
    confirmed_by=lambda table: _is_likelihood_ratio(table) or _tests_other_terms(table),
    roles={"stat": "chi_square"},
    reads="p",
    errors_from=None,
    why_no_sizes=lambda: (
        "its p-values may test several terms at once, as an LRT's do, and its fold changes are of "
        f"one. For the sizes of that one, give {option('column', 'log2FoldChange')} with its lfcSE"
    ),
)
SHRUNKEN = replace(
    WALD,
    form="shrunken",
    summary="`log2FoldChange` and `pvalue`, where the p-values show shrinking",
    confirmed_by=_is_shrunken,
    is_shrunken=True,
    # It is the spread of a posterior, and no standard error.
    roles={"lfcSE": "other", "stat": "other"},
)
FORMS = (LRT, SHRUNKEN, WALD)
