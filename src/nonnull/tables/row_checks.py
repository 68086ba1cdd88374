"""Values that a tool writes for a row that it could not test, and values that are invalid."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nonnull.arrays import Floats
from nonnull.formats.options import TableOptions
from nonnull.formats.recognise import Reading
from nonnull.io.table import Block

_MOST_NAMED = 5
Values = dict[str, Floats]


@dataclass(frozen=True)
class Check:
    """The column with this `role` breaks a `rule` wherever `fails` is true."""

    role: str
    fails: Callable[[Values], np.ndarray]
    rule: str


def not_tested(reading: Reading, values: Values) -> dict[str, np.ndarray]:
    """For each reason, the rows that it applies to."""
    if "value" not in values or reading.family not in ("gaussian", "t"):
        return {}
    x, is_known = values["value"], reading.format.name is not None
    reasons = {}
    if {"se", "ratio", "p"} & set(reading.columns):
        endless = np.isinf(x) | ((x == 0) & reading.odds_ratios)
        reasons["have an infinite estimate, as when a group has no data"] = endless
    if "se" in values:
        errors = values["se"]
        # In a table from no known tool, that alone may be a slip.
        reasons["have a standard error of 0, so no test"] = (errors == 0) & ((x == 0) | is_known)
        reasons["have an infinite standard error"] = np.isposinf(errors)
    elif "ratio" in values or reading.family == "t" or "df" in values:
        reasons["have an infinite t, so no variance"] = np.isinf(values.get("ratio", x))
    if "df" in values and is_known:
        reasons["have under 1 degree of freedom"] = values["df"] < 1
    return reasons


def faults(
    reading: Reading,
    options: TableOptions,
    block: Block,
    values: Values,
    excluded: np.ndarray,
    missing: np.ndarray,
) -> tuple[np.ndarray, list[str]]:
    """Which rows are invalid, and what is wrong with the first few."""
    reasons = {row: reason for row, reason in block.faults.items() if not excluded[row]}
    invalid = np.zeros(excluded.size, dtype=bool)
    invalid[list(reasons)] = True
    with np.errstate(all="ignore"):
        tests = [(role, np.isinf(values[role]), "must be finite") for role in _finite(reading)]
        tests += [(c.role, c.fails(values) & ~missing, c.rule) for c in _checks(reading, options)]
    for role, fails, rule in tests:
        invalid |= fails & ~excluded
        for row in np.flatnonzero(fails & ~excluded)[:_MOST_NAMED].tolist():
            value = "an infinite value" if np.isinf(values[role][row]) else f"{values[role][row]:g}"
            reasons.setdefault(row, f"column {reading.label(role)} holds {value}, but {rule}")
    first, word = sorted(reasons)[:_MOST_NAMED], reading.header.table.row_word
    return invalid, [f"{word} {block.lines[row]}: {reasons[row]}" for row in first]


def _finite(reading: Reading) -> list[str]:
    """A test's statistic is infinite where its p-value was too small to write."""
    may_overflow = reading.family in ("gaussian", "p") and reading.kind != "estimate"
    endless = {"df", "p", *["value"] * may_overflow}
    return [role for role in reading.columns if role not in endless]


def _checks(reading: Reading, options: TableOptions) -> list[Check]:
    def not_count(role: str, least: int = 0) -> Check:
        rule = f"must be a whole number of at least {least}"
        return Check(role, lambda v: (v[role] < least) | (v[role] % 1 != 0), rule)

    def not_positive(role: str, what: str) -> Check:
        return Check(role, lambda v: v[role] <= 0, f"{what} must be above 0")

    def not_p(role: str) -> Check:
        return Check(role, lambda v: abs(v[role] - 0.5) > 0.5, "must lie between 0 and 1")

    def too_many(v: Values) -> np.ndarray:
        return v["value"] > (v["size"] if "size" in v else int(options.trials or 0))

    def opposed(v: Values) -> np.ndarray:
        return (v["value"] - reading.odds_ratios) * v["ratio"] < 0

    checks = [
        not_positive("se", "a standard error"),
        Check("ratio", opposed, "must have the estimate's sign"),
        not_count("frequency"),
        Check("df", lambda v: v["df"] < 1, "degrees of freedom must be at least 1"),
        not_positive("numerator_df", "degrees of freedom"),
        not_p("down"),
    ]
    if reading.odds_ratios:
        checks.append(not_positive("value", "an odds ratio"))
    if "p" in reading.columns and reading.header.roles[reading.columns["p"]] == "p":
        checks.append(not_p("p"))
    if reading.family == "p" and reading.kind == "p":
        checks.append(not_p("value"))
    if reading.family == "p" and reading.kind in ("chi_square", "f"):
        # A fit that has barely converged leaves a likelihood ratio just below 0.
        checks.append(Check("value", lambda v: v["value"] < -0.01, "cannot be negative"))
    checks += {
        "poisson": [not_count("value"), not_positive("size", "an exposure")],
        "binomial": [
            not_count("value"),
            not_count("size", 1),
            Check("value", too_many, "cannot exceed the trials"),
        ],
    }.get(reading.family, [])
    return [check for check in checks if check.role in reading.columns]
