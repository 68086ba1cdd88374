"""The values that each kind of column cannot hold."""

import numpy as np

from nonnull.tables.options import TableOptions
from nonnull.tables.recognise import Reading
from nonnull.tables.rows import Check, Values


def checks_for(reading: Reading, options: TableOptions) -> list[Check]:
    def not_count(role: str, least: int = 0) -> Check:
        rule = f"must be a whole number of at least {least}"
        return Check(role, lambda v: (v[role] < least) | (v[role] % 1 != 0), rule)

    def not_positive(role: str, what: str) -> Check:
        return Check(role, lambda v: v[role] <= 0, f"{what} must be above 0")

    def too_many(v: Values) -> np.ndarray:
        return v["value"] > (v["size"] if "size" in v else int(options.trials or 0))

    checks = [
        not_positive("se", "a standard error"),
        Check("ratio", lambda v: v["value"] * v["ratio"] < 0, "must have the estimate's sign"),
        not_count("frequency"),
        Check("df", lambda v: v["df"] < 1, "degrees of freedom must be at least 1"),
    ]
    if reading.odds_ratios:
        checks.append(not_positive("value", "an odds ratio"))
    checks += {
        "p": [Check("value", lambda v: abs(v["value"] - 0.5) > 0.5, "must lie between 0 and 1")],
        "poisson": [not_count("value"), not_positive("size", "an exposure")],
        "binomial": [
            not_count("value"),
            not_count("size", 1),
            Check("value", too_many, "cannot exceed the trials"),
        ],
    }.get(reading.family, [])
    return [check for check in checks if check.role in reading.columns]
