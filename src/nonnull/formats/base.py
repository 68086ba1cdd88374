"""What is known about the tables that one tool writes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nonnull.arrays import Floats
from nonnull.io.table import Table

# With a lower mean count, a gene is nearly empty, and its statistic is far from Gaussian.
LEAST_MEAN_COUNT = 5
NEARLY_EMPTY = f"are nearly empty (a mean count under {LEAST_MEAN_COUNT})"


@dataclass(frozen=True, kw_only=True)
class Format:
    """The defaults are for a table from no known tool.

    Attributes
    ----------
    name : the tool, as users call it.
    matches : whether the tool wrote this table.
    estimates : the plain name of a column of estimates that has no standard errors beside it.
    compares_groups : whether its tables usually compare two groups.
    shares_samples : whether its rows are measured on the same samples, and so are correlated.
    moderated : whether its t statistics borrow their variances from other rows.
    extra_df : if it reads as z-scores what are nearer to t statistics, the df that those have
        beyond the residual ones.
    quality_columns : the plain names of the columns that `untrusted` reads.
    untrusted : given those of them that the table has, the rows to set aside for each reason.
        It must not look at the size or the direction of a result.
    other_test : what its p-values may come from, if not from estimate / standard error.
    warning : for every table of this tool.
    """

    name: str | None = None
    matches: Callable[[Table], bool] = lambda table: True
    estimates: str | None = None
    compares_groups: bool = False
    shares_samples: bool = False
    moderated: bool = False
    extra_df: int | None = None
    quality_columns: tuple[str, ...] = ()
    untrusted: Callable[[dict[str, Floats]], dict[str, np.ndarray]] = lambda columns: {}
    other_test: str = "a different test"
    warning: str | None = None


def nearly_empty(log_cpm: Floats | None, prior_count: float) -> dict[str, np.ndarray]:
    """Genes with no reads tie at the least log2 count per million, and so give its scale."""
    if log_cpm is None:
        return {}
    least = np.nanmin(log_cpm, initial=np.inf)
    if least >= 0 or np.sum(log_cpm == least) < 10:
        return {}
    return {NEARLY_EMPTY: log_cpm < least + np.log2(1 + LEAST_MEAN_COUNT / prior_count)}
