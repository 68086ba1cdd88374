"""What can be known about the tables that one tool writes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from nonnull.arrays import Floats
from nonnull.io.column_names import plain
from nonnull.io.table import Table

# With a lower mean count, a gene is nearly empty, and its statistic is far from Gaussian.
LEAST_MEAN_COUNT = 5
NEARLY_EMPTY = f"are nearly empty (a mean count under {LEAST_MEAN_COUNT})"
ANY_TOOL = "from another tool"
Columns = dict[str, Floats]


@dataclass(frozen=True)
class Skip:
    """Leave out, for a `reason`, the rows whose cell in `column` passes the test `applies`."""

    column: str
    applies: Callable[[str], bool]
    reason: str


@dataclass(frozen=True)
class Unit:
    """What an estimate is, and the base if it is the logarithm of a ratio."""

    name: str
    log_base: float | None = None


LOG2_FOLD = Unit("log2 fold change", 2)
NATURAL_LOG_FOLD = Unit("natural-log fold change", np.e)
INTERCEPTS = Skip("term", lambda term: plain(term) in ("intercept", "const"), "are intercepts")


@dataclass(frozen=True, kw_only=True)
class Format:
    """One form of one tool's table. The defaults are for a table from no known tool.

    Case and punctuation do not matter in a column's name, and * stands for a condition's.

    Attributes
    ----------
    name, form : the tool as users call it, and which of its tables this is.
    summary : what is read from it, for the docs.
    known_by : the table has all the columns of one of these, which commas separate.
    confirmed_by : a further test, where the names do not suffice.
    roles : of its columns (see `Header`), where their names do not say or would mislead.
    reads : what is best read: "estimate", "z" or "p". The later ones serve if it is absent.
    unit : of its estimates.
    is_shrunken : whether those were shrunken towards 0 after the test.
    errors_from : what gives standard errors where there are none: the "ratio" of the estimates to
        their t or z, or their "p"-values.
    safe_sizes : if from the p-values, the sizes that those support for each estimate.
    signed_by : columns that give the direction of a p-value's effect.
    p_tests_zero : whether its p-values can only be of the estimates against 0.
    corrects_p : whether those are better than estimate / standard error, as Firth's are.
    chi_square_df : that of its chi-square statistics.
    moderated : whether its t statistics borrow their variances from other rows.
    extra_df : if it reads as z-scores what are nearer to t statistics, the df that those have
        beyond the residual ones.
    skips : the rows that are no hypotheses.
    groups : the columns that tell its clusters, contrasts or terms apart.
    usual_groups : the first of these that occurs is the one that is meant.
    extra_columns : what the next three are given by name, beside the values by their roles.
    untrusted : the rows to set aside for each reason. It must not look at a result's direction.
    restate : other values that say the same in the usual way, and a sentence on them; or None.
    tested : how many hypotheses there were, if the tool left some out; or 0.
    rows_are : what the hypotheses are.
    are_pairs : whether they are pairs, so that names repeat.
    compares_groups : whether its tables usually compare two groups.
    shares_samples : whether its rows are measured on the same samples, and so are correlated.
    has_matrix : whether its raw data are a matrix that `nonnull compare` could take.
    mostly_null : whether few rows have effects, so that a wide middle is a fault.
    caveat : goes with every finding.
    why_no_sizes : why it gives no sizes, if it does not. Advice that names one of our options is
        a function, so that `option` spells it for whoever is asking.
    unfiltered : how to get its whole table.
    """

    name: str | None = None
    form: str = ""
    summary: str = ""
    known_by: tuple[str, ...] = ()
    confirmed_by: Callable[[Table], bool] = lambda table: True

    roles: Mapping[str, str] = field(default_factory=dict)
    reads: str = "estimate"
    unit: Unit | None = None
    is_shrunken: bool = False
    errors_from: str | None = None
    safe_sizes: Callable[[Floats], Floats] = lambda sizes: sizes
    signed_by: tuple[str, ...] = ()
    p_tests_zero: bool = True
    corrects_p: bool = False
    chi_square_df: int | None = None
    moderated: bool = False
    extra_df: int | None = None

    skips: tuple[Skip, ...] = (INTERCEPTS,)
    groups: tuple[str, ...] = ()
    usual_groups: tuple[str, ...] = ()
    extra_columns: tuple[str, ...] = ()
    untrusted: Callable[[Columns], dict[str, np.ndarray]] = lambda columns: {}
    restate: Callable[[Columns], tuple[Columns, str] | None] = lambda columns: None
    tested: Callable[[Columns], int] = lambda columns: 0

    rows_are: str = "rows"
    are_pairs: bool = False
    compares_groups: bool = False
    shares_samples: bool = False
    has_matrix: bool = True
    mostly_null: bool = False
    caveat: str | None = None
    why_no_sizes: str | Callable[[], str] | None = None
    unfiltered: str | None = None

    @property
    def title(self) -> str:
        return ", ".join(filter(None, [self.name, self.form]))

    @property
    def no_sizes(self) -> str | None:
        """`why_no_sizes`, as text."""
        return self.why_no_sizes() if callable(self.why_no_sizes) else self.why_no_sizes

    @property
    def is_of_one_tool(self) -> bool:
        """Whether one known tool wrote it, so that the meaning of every column is known."""
        return self.name is not None and self.form != ANY_TOOL


def sample_of(table: Table, name: str) -> Floats | None:
    """The first numbers in the column of that name, if there is one."""
    names = list(map(plain, table.names))
    return table.sample_numbers(names.index(plain(name))) if plain(name) in names else None


def nearly_empty(log_cpm: Floats | None, prior_count: float) -> dict[str, np.ndarray]:
    """Mark the genes whose mean count is under `LEAST_MEAN_COUNT`, from their log2 CPM.

    Genes with no reads tie at the least value, which shows what one read is worth.
    """
    if log_cpm is None:
        return {}
    least = np.nanmin(log_cpm, initial=np.inf)
    if least >= 0 or np.sum(log_cpm == least) < 10:
        return {}
    return {NEARLY_EMPTY: log_cpm < least + np.log2(1 + LEAST_MEAN_COUNT / prior_count)}
