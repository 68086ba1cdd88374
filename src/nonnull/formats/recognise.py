"""Decide, from the options and the names of the columns, what a table holds."""

from dataclasses import dataclass, field, replace

from nonnull.formats import FORMATS
from nonnull.formats.base import Format
from nonnull.formats.columns import choose_among, find_column, value_columns, with_role
from nonnull.formats.options import TableOptions
from nonnull.io.cells import is_text
from nonnull.io.column_names import plain, role_of
from nonnull.io.table import Table

_STATISTICS = ("z", "t", "stat")


@dataclass(frozen=True)
class Reading:
    """The column for each role. `assumed` is True if nothing said what the values are.

    The roles are "value", and some of "se", "ratio" (the value over its standard error), "size"
    (trials or exposure), "df" and "frequency"; or one role for each replicate. `p_columns` only
    check the noise and the filtering. `quality_columns` are the format's, by their plain names.
    """

    format: Format
    family: str
    columns: dict[str, int]
    assumed: bool = False
    odds_ratios: bool = False
    p_columns: dict[str, int] = field(default_factory=dict)
    quality_columns: dict[str, int] = field(default_factory=dict)


def recognise(table: Table, options: TableOptions) -> Reading:
    tool = next(tool for tool in FORMATS if tool.matches(table))
    family = options.stated_family
    if options.replicate_columns:
        found = [find_column(table, n, "--replicate-columns") for n in options.replicate_columns]
        if len(set(found)) < len(found):
            raise ValueError("--replicate-columns names a column twice; name each once")
        replicates = {f"replicate {c}": c for c in found}
        return Reading(tool, family or "gaussian", replicates, p_columns=_p_columns(table, found))

    columns = _named_companions(table, options)
    if options.column is not None:
        value = find_column(table, options.column, "--column")
    else:
        value = _value_column(table, tool, family, set(columns.values()), "se" in columns)
    if value in columns.values():
        raise ValueError(f"column {table.label(value)} is given two roles; check the options")
    role = role_of(table.names[value])
    if role == "adjusted":
        raise ValueError(
            f"column {table.label(value)} holds adjusted p-values, which are not uniform under "
            "the null; give --column the raw ones"
        )
    if family == "binomial" and options.trials is None:
        others = [index for index in value_columns(table) if index != value]
        raise choose_among(table, others, "--trials", "the trials (one number for all will do)")
    named = {"t": "t", "p": "p"}.get(role or "", "gaussian")
    reading = Reading(
        tool,
        family or named,
        {"value": value} | columns,
        assumed=not (family or options.sigma or columns.get("se") is not None),
        odds_ratios=role == "odds_ratio" and family in (None, "gaussian"),
        p_columns=_p_columns(table, [value, *columns.values()]),
        quality_columns=_quality_columns(table, tool),
    )
    stated_df = _df_columns(table, value)
    if (
        stated_df
        and options.df is None
        and (reading.family == "t" or (named == "gaussian" and not family))
    ):
        reading.columns["df"] = stated_df[0]
    # A named column with a stated sigma has that noise, whatever else the table holds.
    has_sigma = options.column is not None and options.sigma not in (None, "auto")
    is_estimate = role in ("estimate", "odds_ratio") and reading.family in ("gaussian", "t")
    if is_estimate and "se" not in columns and not has_sigma:
        return _with_errors(table, reading, options)
    return reading


def _p_columns(table: Table, used: list[int]) -> dict[str, int]:
    found = with_role(table, "p", beside=used[0])
    return {f"p {column}": column for column in found if column not in used}


def _quality_columns(table: Table, tool: Format) -> dict[str, int]:
    """Not p-values with text such as <0.001, where the best rows would seem to lack one."""
    return {
        plain(name): index
        for index, name in enumerate(table.names)
        if plain(name) in tool.quality_columns
        and not (role_of(name) == "p" and any(map(is_text, table.sample_texts(index))))
    }


def _df_columns(table: Table, value: int) -> list[int]:
    """R's tests call the df of their `statistic` its `parameter`."""
    names = list(map(plain, table.names))
    from_r = [i for i in table.layout.numeric if names[i] == "parameter" and "statistic" in names]
    return with_role(table, "df", beside=value) or from_r


def _named_companions(table: Table, options: TableOptions) -> dict[str, int]:
    by_name = isinstance(options.trials, str) and not options.trials.strip().isdecimal()
    given = [
        ("se", "--se", options.se),
        ("frequency", "--frequency", options.frequency),
        ("size", "--exposure", options.exposure),
        ("size", "--trials", options.trials if by_name else None),
    ]
    return {role: find_column(table, name, flag) for role, flag, name in given if name is not None}


def _value_column(
    table: Table, tool: Format, family: str | None, taken: set[int], has_se: bool
) -> int:
    free = [index for index in value_columns(table) if index not in taken]
    estimates = with_role(table, "estimate") or with_role(table, "odds_ratio")
    if tool.estimates:
        estimates = [index for index in estimates if plain(table.names[index]) == tool.estimates]
    elif not (has_se or with_role(table, "se")):
        estimates = []
    preferences = {
        None: [estimates, with_role(table, *_STATISTICS), with_role(table, "p")],
        "gaussian": [estimates, with_role(table, "z", "stat")],
        "t": [estimates, with_role(table, "t", "stat")],
        "p": [with_role(table, "p")],
    }
    for candidates in [*preferences.get(family, []), free]:
        candidates = [index for index in candidates if index not in taken]
        if len(candidates) == 1:
            return candidates[0]
        if candidates:
            break
    raise choose_among(table, candidates, "--column", "the statistics")


def _with_errors(table: Table, reading: Reading, options: TableOptions) -> Reading:
    value = reading.columns["value"]
    errors = with_role(table, "se", beside=value)
    ratios = [] if reading.odds_ratios else with_role(table, "z", "t", beside=value)
    if len(errors) > 1:
        raise choose_among(table, errors, "--se", "the standard errors")
    if not errors and len(ratios) != 1:
        if options.sigma:
            return reading
        raise ValueError(
            f"column {table.label(value)} holds estimates, whose noise is not known; name their "
            "standard errors with --se, or give one for all with --sigma"
        )
    extra = {"se": errors[0]} if errors else {"ratio": ratios[0]}
    is_t = bool(with_role(table, "t", beside=value)) and options.stated_family is None
    family = "t" if is_t else reading.family
    return replace(reading, family=family, columns=reading.columns | extra, assumed=False)
