"""What to tell a user whose table does not say enough. Only plausible columns are offered."""

import re

import numpy as np
import pandas as pd

from nonnull.arrays import Floats
from nonnull.formats.header import Header, listed
from nonnull.io.table import Table
from nonnull.spelling import either, option

_FEWEST_SAMPLES = 4
_MOST_NAMED_REPLICATES = 12
# Whatever their values look like, columns with these words hold no z-scores and no raw p-values.
_NO_TEST = re.compile(r"adj|fdr|q.?val|pct|percent|freq|frac|maf|fold|log2?.?fc|mean|sum", re.I)
# These words name a measurement or a change, which is on a scale of its own.
_MEASURE = re.compile(
    r"log\w*|l?2?fc|ratio|effect|beta|coef\w*|slope|estimate|diff\w*|change|delta|shift"
    r"|corr?|correlation|rho|expr\w*|intensity|abundance"
)


def compare_call() -> str:
    """How to run `compare` on a matrix."""
    return either(
        command="nonnull compare FILE --samples SHEET --group COLUMN",
        python="nonnull.compare(FILE, samples=SHEET, groups=COLUMN)",
    )


def as_typed(table: Table, column: int) -> str:
    """The value that selects this column: its name, or its position if the name will not do."""
    name = table.names[column]
    is_usable = name and name.isprintable() and table.names.count(name) == 1
    return name if is_usable and not name.startswith("-") else str(column + 1)


def choose_among(
    table: Table, columns: list[int], keyword: str, what: str, **more: object
) -> ValueError:
    """Ask for one of these columns as the option `keyword`. The example adds `more` options."""
    if not columns:
        return ValueError(f"no column can hold {what}; check the table, and {option(keyword)}")
    given = {keyword: as_typed(table, columns[0])} | more
    example = either(command=" ", python=", ").join(option(*pair) for pair in given.items())
    return ValueError(
        f"it is not clear which column holds {what}. The candidates are {listed(table, columns)}. "
        f"Choose with {option(keyword)}, as in: {example}"
    )


def names_no_test(name: str) -> bool:
    """Whether a column's name shows that it holds no z-scores."""
    words = re.findall(r"[a-z]+\d*[a-z]*", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).lower())
    return bool(_NO_TEST.search(name)) or any(map(_MEASURE.fullmatch, words))


def looks_like_z(x: Floats) -> bool:
    """Whether the middle of the values could be N(0, 1), with some effects and some misfit."""
    low, middle, high = np.quantile(x, [0.25, 0.5, 0.75]) if x.size else (0, 0, 0)
    return bool(low < 0 < high and abs(middle) < 1 and 0.8 < high - low < 3)


def could_be_counts(x: Floats) -> bool:
    return bool(x.size and x.min() >= 0 and (x % 1 == 0).all())


def could_be_p_values(x: Floats) -> bool:
    return bool(x.size and x.min() >= 0 and x.max() <= 1 and not could_be_counts(x))


def finite_sample(table: Table, column: int) -> Floats:
    x = table.sample_numbers(column)
    return x[~np.isnan(x)]


def refuse_if_untested(header: Header) -> None:
    """Some of Seurat's and scanpy's methods only rank the genes."""
    for ranking, beside in ("myAUC", "pct.1"), ("scores", "names"):
        if header.named(ranking) and header.named(beside):
            raise ValueError(
                f"column {ranking!r} ranks genes and tests none, so nothing can be counted; run "
                "Seurat or scanpy again with the Wilcoxon test"
            )


def no_statistics(header: Header, columns: list[int], family: str | None) -> ValueError:
    """The error for a table in which none of these columns is named as a statistic."""
    table = header.table
    unknown = [index for index in columns if header.roles[index] in (None, "frequency")]
    samples = {index: finite_sample(table, index) for index in unknown[:50]}
    if family is not None:
        fits = {"poisson": could_be_counts, "binomial": could_be_counts, "p": could_be_p_values}
        fitting = [index for index, x in samples.items() if fits.get(family, len)(x)]
        return choose_among(table, fitting, "column", "the statistics")
    if _is_matrix(table, list(samples)) and not header.having("p", "adjusted", "estimate"):
        return _raw_matrix(table, unknown)
    if header.having("adjusted") and header.having("estimate"):
        return _only_adjusted()
    tests = {i: x for i, x in samples.items() if not _NO_TEST.search(table.names[i])}
    if fitting := [index for index, x in tests.items() if looks_like_z(x)]:
        return choose_among(table, fitting, "column", "z-scores, if any does", sigma=1)
    if fitting := [index for index, x in tests.items() if could_be_p_values(x)]:
        return choose_among(table, fitting, "column", "p-values, if any does", family="p")
    if header.having("adjusted"):
        return _only_adjusted()
    return ValueError(
        f"none of its columns of numbers ({listed(table, columns)}) is known to hold statistics. "
        f"Name one with {option('column')}, and its noise with {option('se')}, {option('sigma')} "
        f"or {option('family')}. With a column for each sample, run: {compare_call()}"
    )


def unknown_noise(header: Header, column: int, x: Floats) -> ValueError:
    """The error for a column that nothing shows to hold z-scores."""
    label, tool = header.table.label(column), header.tool
    se, sigma, df = option("se"), option("sigma"), option("df")
    if header.roles[column] is not None and tool.is_of_one_tool:
        return ValueError(
            f"column {label} holds no z-scores in a table from {tool.name}, and its noise is not "
            f"known. Leave out {option('column')} to read the tool's own test, or state the noise "
            f"with {se} or {sigma}"
        )
    if (x % 1 == 0).all():
        return ValueError(
            f"column {label} holds only whole numbers. If they are counts, give "
            f"{option('family', 'poisson')}, or {option('family', 'binomial')} with "
            f"{option('trials')}; if not, give their noise with {sigma}"
        )
    if could_be_p_values(x):
        return ValueError(
            f"column {label} lies between 0 and 1. If it holds p-values, give "
            f"{option('family', 'p')}; if not, give its noise with {sigma}"
        )
    if x.min() >= 0:
        return ValueError(
            f"column {label} has no negative value, so it holds no z-scores. Give "
            f"{option('family', 'log10p')} for -log10 p, {option('family', 'chi2')} with {df}, or "
            f"{option('family', 'f')} with {option('numerator_df')} and {df}"
        )
    return ValueError(
        f"column {label} is not known to hold z-scores, so its noise must be stated. Give "
        f"{option('sigma', 1)} if it does, {df} for t statistics, or {se} for the standard errors "
        "of estimates"
    )


def no_errors(header: Header, column: int) -> ValueError:
    """The error for estimates with no standard errors."""
    tested = header.filled("p", "log_p", beside=column)
    other = f". To count from the p-values, leave out {option('column')}" if tested else ""
    return ValueError(
        f"column {header.table.label(column)} holds estimates, whose noise is not known; name "
        f"their standard errors with {option('se')}, or give one for all with {option('sigma')}"
        f"{other}. With the values of each sample, run: {compare_call()}"
    )


def _raw_matrix(table: Table, columns: list[int]) -> ValueError:
    few = len(columns) <= _MOST_NAMED_REPLICATES
    names = [as_typed(table, index) for index in columns] if few else None
    replicates = either(command="--replicate-columns", python=option("replicate_columns", names))
    return ValueError(
        "it looks like a raw matrix, with a column for each sample. Compare its groups with: "
        f"{compare_call()}. If its columns are replicates of one effect, give {replicates}"
    )


def _only_adjusted() -> ValueError:
    return ValueError(
        "it has only adjusted p-values, which are not uniform under the null; save the table "
        f"again with the raw ones, or give standard errors with {option('column')} and "
        + option("se")
    )


def _is_matrix(table: Table, columns: list[int]) -> bool:
    """Whether the columns look like samples: they hold counts, or agree on which rows are high."""
    if len(columns) < _FEWEST_SAMPLES:
        return False
    values = pd.DataFrame({index: table.sample_numbers(index)[:1000] for index in columns})
    counts = sum(could_be_counts(column.dropna().to_numpy()) for _, column in values.items())
    return counts >= _FEWEST_SAMPLES or bool(np.mean(values.rank().corr().to_numpy() > 0.5) > 0.6)
