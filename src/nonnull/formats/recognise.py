"""Decide, from the options and the names of the columns, what a table holds."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import ndtri

from nonnull.formats import hints
from nonnull.formats.base import Format
from nonnull.formats.header import (
    Contrast,
    Header,
    contrasts_in,
    find_column,
    is_written_by,
    seen_alone,
    value_columns,
)
from nonnull.formats.options import TableOptions
from nonnull.formats.tools import FORMATS, galaxy
from nonnull.io.table import Table
from nonnull.spelling import option

# The families that are read as p-values, and the role of a column of each.
_TEST_ROLES = {"p": "p", "log10p": "log_p", "chi2": "chi_square", "f": "f"}
_ESTIMATES = ("estimate", "odds_ratio")


@dataclass(frozen=True)
class Reading:
    """What a table was found to hold: its family, and the column for each role.

    Attributes
    ----------
    columns : those that a row needs. "value", and some of "se", "ratio" (the value over its
        standard error), "p" and "f" (which give that), "down" (the p-value for that direction),
        "size" (trials or exposure), "df", "numerator_df" and "frequency"; or the replicates.
    kind : what the values are, as a role of `Header`.
    assumed : whether neither the user nor a column gave the noise.
    p_columns : those that only check the noise and the filtering.
    extra_columns : the format's, by name; "level"; and for p-values, the estimates "beside" them
        and the "sign" that gives their direction.
    """

    header: Header
    family: str
    columns: dict[str, int]
    kind: str | None = None
    assumed: bool = False
    p_columns: dict[str, int] = field(default_factory=dict)
    extra_columns: dict[str, int] = field(default_factory=dict)

    @property
    def format(self) -> Format:
        return self.header.tool

    @property
    def odds_ratios(self) -> bool:
        return self.kind == "odds_ratio" and self.family in ("gaussian", "t")

    def label(self, role: str) -> str:
        return self.header.table.label((self.columns | self.p_columns | self.extra_columns)[role])


def recognise(table: Table, options: TableOptions) -> Reading:
    """Find the table's tool, the column to count from, and the columns that go with it."""
    galaxy.name_the_columns(table)
    header = _header_of(table)
    if options.replicate_columns:
        return _replicates(header, options)
    columns = _named_companions(table, options)
    value = None if options.column is None else find_column(table, options.column, "column")
    contrast = _chosen_contrast(header, value)
    if contrast is None:
        return _reading(header, options, value, columns)
    if value == contrast.fold_changes and not (columns or options.sigma):
        # That only chose the contrast, whose tool knows what is best read.
        value, options = None, replace(options, column=None)
    with seen_alone(table, contrast):
        return _reading(_header_of(table), options, value, columns)


def _header_of(table: Table) -> Header:
    return Header(table, next((t for t in FORMATS if is_written_by(table, t)), Format()))


def _chosen_contrast(header: Header, value: int | None) -> Contrast | None:
    """If contrasts stand side by side: the one that has the `value` column, or the only one."""
    contrasts = contrasts_in(header.table)
    if value is not None:
        # One contrast's prefix may be the start of another's.
        having = [contrast for contrast in contrasts if value in contrast.names]
        return min(having, key=lambda contrast: len(contrast.names[value]), default=None)
    if not contrasts or header.tool.is_of_one_tool or header.filled("p", "se", "z", "t", "stat"):
        return None
    if len(contrasts) > 1:
        choices = [contrast.fold_changes for contrast in contrasts]
        raise hints.choose_among(header.table, choices, "column", "the contrast that is wanted")
    return contrasts[0]


def _reading(
    header: Header, options: TableOptions, value: int | None, columns: dict[str, int]
) -> Reading:
    """Complete what the user named: the `value` column, if any, and the `columns` with it."""
    table = header.table
    if value is None:
        value = _value_column(header, options, columns)
    if value in columns.values():
        raise ValueError(f"column {table.label(value)} is given two roles; check the options")
    kind, family = header.roles[value], options.stated_family
    if kind == "adjusted":
        raw = [i for i in header.filled("p", "log_p") if i != value]
        advice = (
            f"as in: {option('column', hints.as_typed(table, raw[0]))}" if raw else "saved again"
        )
        raise ValueError(
            f"column {table.label(value)} holds adjusted p-values, which are not uniform under "
            f"the null; give the raw ones, {advice}"
        )
    if family == "binomial" and options.trials is None:
        others = [index for index in value_columns(table) if index != value]
        others = [i for i in others if hints.could_be_counts(hints.finite_sample(table, i))]
        raise hints.choose_among(table, others, "trials", "the trials (one number for all will do)")
    reading = Reading(
        header,
        family or ("t" if kind == "t" else "gaussian"),
        {"value": value} | columns,
        kind,
        assumed=not (family or options.sigma or "se" in columns),
        p_columns=_p_columns(header, [value, *columns.values()]),
        extra_columns=_extra_columns(header),
    )
    # Alone, a df means a t, but not beside a chi-square or an F.
    has_df_only = family == "t" and options.family is None and kind in ("chi_square", "f")
    is_test = kind in (*_TEST_ROLES.values(), "p_up", "p_down") and (not family or has_df_only)
    if is_test or family in _TEST_ROLES:
        return _as_p_values(replace(reading, kind=_TEST_ROLES.get(family or "", kind)), options)
    return _as_statistics(reading, options) if reading.family in ("gaussian", "t") else reading


def _replicates(header: Header, options: TableOptions) -> Reading:
    found = [find_column(header.table, n, "replicate_columns") for n in options.replicate_columns]
    if len(set(found)) < len(found):
        raise ValueError(f"{option('replicate_columns')} names a column twice; name each once")
    columns = {f"replicate {column}": column for column in found}
    family = options.stated_family or "gaussian"
    return Reading(header, family, columns, p_columns=_p_columns(header, found))


def _p_columns(header: Header, used: list[int]) -> dict[str, int]:
    found = [i for i in header.filled("p", "log_p", beside=used[0]) if i not in used]
    return {f"p {column}": column for column in found}


def _extra_columns(header: Header) -> dict[str, int]:
    found = {name: i for name in header.tool.extra_columns for i in header.named(name)}
    return found | _first("level", header.named("AveExpr", "logCPM"))


def _first(role: str, columns: list[int]) -> dict[str, int]:
    """Give the role to the first of the columns, if there is one."""
    return {role: columns[0]} if columns else {}


def _named_companions(table: Table, options: TableOptions) -> dict[str, int]:
    by_name = isinstance(options.trials, str) and not options.trials.strip().isdecimal()
    given = [
        ("se", "se", options.se),
        ("frequency", "frequency", options.frequency),
        ("size", "exposure", options.exposure),
        ("size", "trials", options.trials if by_name else None),
    ]
    return {role: find_column(table, name, key) for role, key, name in given if name is not None}


def _as_p_values(reading: Reading, options: TableOptions) -> Reading:
    """Add what p-values, chi-squares or F statistics need: their df, and their directions."""
    header, columns, kind = reading.header, dict(reading.columns), reading.kind
    value, extra = columns["value"], dict(reading.extra_columns)
    if kind in ("chi_square", "f"):
        stated = options.df is not None or options.numerator_df is not None
        if reading.p_columns and not stated:
            # The tool knew the degrees of freedom.
            columns["value"] = value = next(iter(reading.p_columns.values()))
            kind = header.roles[value]
        else:
            columns |= _test_df_columns(reading, options)
    elif header.roles[value] == "log_p" and options.column is None:
        kind = "log_p"
    extra |= _first("beside", header.filled("estimate", beside=value))
    if options.column is None and options.family is None:
        signs = [
            i for i in header.named(*header.tool.signed_by) if i in header.table.layout.numeric
        ]
        extra |= _first("sign", signs)
        if kind == "p_up":
            columns |= _first("down", header.filled("p_down"))
    kind = "p" if kind in ("p_up", "p_down") else kind
    p_columns = _p_columns(header, list(columns.values())) if kind != "p" else {}
    return Reading(header, "p", columns, kind, False, p_columns, extra)


def _test_df_columns(reading: Reading, options: TableOptions) -> dict[str, int]:
    """The columns of a chi-square's or an F's degrees of freedom, where those were not stated."""
    header, value, is_f = reading.header, reading.columns["value"], reading.kind == "f"
    roles = (
        {"df": ["df"], "numerator_df": ["numerator_df"]} if is_f else {"df": ["numerator_df", "df"]}
    )
    columns = {}
    for name, found_as in roles.items():
        if getattr(options, name) is not None:
            continue
        if found := header.filled(*found_as, beside=value):
            columns[name] = found[0]
        elif is_f or header.tool.chi_square_df is None:
            what = "F" if is_f else "chi-square"
            needed = f"{option('numerator_df')} and {option('df')}" if is_f else option("df")
            raise ValueError(
                f"column {header.table.label(value)} holds {what} statistics; give their degrees "
                f"of freedom with {needed}"
            )
    return columns


def _as_statistics(reading: Reading, options: TableOptions) -> Reading:
    """Add what z, t or estimates need: their df, and their standard errors."""
    header, value = reading.header, reading.columns["value"]
    # R's tests call the df of their `statistic` its `parameter`.
    from_r = header.named("parameter") if header.named("statistic") else []
    stated_df = header.filled("df", beside=value) or [
        index for index in from_r if index in header.table.layout.numeric
    ]
    if stated_df and options.df is None and options.family in (None, "t"):
        reading = replace(reading, columns=reading.columns | {"df": stated_df[0]})
    # A named column with a stated sigma has that noise, whatever else the table holds.
    has_sigma = options.column is not None and options.sigma not in (None, "auto")
    if reading.kind in _ESTIMATES and "se" not in reading.columns and not has_sigma:
        reading = _with_errors(reading, options)
    if reading.format.corrects_p and not header.conditions[value]:
        sign = _first("sign", header.named(*reading.format.signed_by))
        reading = replace(reading, extra_columns=reading.extra_columns | sign)
    if reading.kind == "estimate" and "se" in reading.columns and _is_exponentiated(reading):
        return replace(reading, kind="odds_ratio")
    return reading


def _with_errors(reading: Reading, options: TableOptions) -> Reading:
    """Find the estimates' standard errors, or else a statistic or p-value that gives them."""
    header, value, tool = reading.header, reading.columns["value"], reading.format
    errors = header.filled("se", beside=value)
    # Elsewhere a `stat` may be of any test.
    trusts_stat = tool.is_of_one_tool and tool.reads == "estimate"
    roles = ("z", "t", "stat") if trusts_stat else ("z", "t")
    ratios = header.filled(*roles, beside=value)
    if len(errors) > 1:
        raise hints.choose_among(header.table, errors, "se", "the standard errors")
    if errors or len(ratios) == 1:
        source = {"se": errors[0]} if errors else {"ratio": ratios[0]}
    elif tool.errors_from == "p" and reading.p_columns and reading.kind == "estimate":
        source = {"p": next(iter(reading.p_columns.values()))}
        source |= _first("f", header.filled("f") if tool.moderated else [])
    elif options.sigma:
        return reading
    else:
        raise hints.no_errors(header, value)
    is_t = bool(header.filled("t", beside=value) or "f" in source) and not options.stated_family
    family = "t" if is_t else reading.family
    return replace(reading, family=family, columns=reading.columns | source, assumed=False)


def _is_exponentiated(reading: Reading) -> bool:
    """Whether the estimates are odds or hazard ratios, which R writes beside their log's error."""
    header, value = reading.header, reading.columns["value"]
    table = header.table
    estimates = table.sample_numbers(value)
    if (estimates < 0).any():
        return False
    if statistics := header.filled("z", "t", "stat", beside=value):
        scores = np.abs(table.sample_numbers(statistics[0]))
    elif p_columns := header.filled("p", beside=value):
        scores = -ndtri(table.sample_numbers(p_columns[0]) / 2)
    else:
        return False
    errors = table.sample_numbers(reading.columns["se"])
    with np.errstate(all="ignore"):
        misfits = np.abs(np.abs([estimates, np.log(estimates)]) / errors - scores)
    misfits = misfits[:, np.isfinite(misfits).all(axis=0)]
    return bool(misfits.size and np.median(misfits[1]) < 0.2 * np.median(misfits[0]))


def _value_column(header: Header, options: TableOptions, companions: dict[str, int]) -> int:
    """Choose the column to count from: the most informative that the stated family allows."""
    tool, table, family = header.tool, header.table, options.stated_family
    estimates = header.filled("estimate") or header.filled("odds_ratio")
    with_errors = [
        index
        for index in estimates
        if "se" in companions
        or tool.errors_from == "ratio"
        or header.filled("se", beside=index)
        or (header.conditions[index] and header.filled("t", beside=index))
    ]
    from_p = header.filled("estimate") if tool.errors_from == "p" else []
    from_p = [index for index in from_p if header.filled("p", "log_p", beside=index)]
    tests = [header.filled(role) for role in ("p_up", "p", "p_down", "log_p", "chi_square", "f")]
    if tool.reads != "estimate" and not (family or companions):
        with_errors = from_p = []
    statistics = [] if tool.reads == "p" else header.filled("z", "t", "stat")
    preferences = {
        None: [with_errors, statistics, from_p, *tests],
        "gaussian": [with_errors, header.filled("z", "stat"), from_p],
        "t": [with_errors, header.filled("t", "stat"), from_p, header.filled("chi_square", "f")],
        "p": tests[:4],
    } | {name: [header.filled(role)] for name, role in _TEST_ROLES.items() if name != "p"}
    for candidates in preferences.get(family, []):
        candidates = [index for index in candidates if index not in companions.values()]
        # The others are further tests, as a conditional one is.
        main = [index for index in candidates if not header.conditions[index]]
        if len(main) == 1 or len(candidates) == 1:
            return (main or candidates)[0]
        if candidates:
            raise hints.choose_among(table, candidates, "column", "the statistics")
    free = [index for index in value_columns(table) if index not in companions.values()]
    if not (family or options.sigma):
        hints.refuse_if_untested(header)
    if len(free) == 1:
        return free[0]
    if len(estimates) == 1 and options.sigma:
        return estimates[0]
    if estimates and not family and not header.having("adjusted"):
        raise hints.no_errors(header, estimates[0])
    raise hints.no_statistics(header, free, family)
