"""Build the evidence from the columns that were read."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy.special import chdtri

from nonnull.arrays import Floats
from nonnull.evidence import Estimates, Evidence, PValues, Statistics, UnevenCounts
from nonnull.evidence.bulk import bulk_of
from nonnull.families import Binomial, Family, Gaussian, Poisson, StudentT
from nonnull.families.student import MOST_DF
from nonnull.tables.columns import with_role
from nonnull.tables.degrees import recover_df
from nonnull.tables.names import plain, role_of
from nonnull.tables.options import TableOptions
from nonnull.tables.recognise import Reading, producer_of
from nonnull.tables.rows import Check, Values
from nonnull.tables.table import Table, check_row_count

_FOLD_CHANGES = ("log2foldchange", "logfc", "log2fc", "lfc")
# From here on, a t that is not called one is as good as a z.
_MANY_DF = 2000


@dataclass
class Notes:
    """`doubt` says why no answer should be quoted. `relaxed` rules the exact model out."""

    read: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    doubt: str | None = None
    relaxed: bool = False
    fitted_sigma: bool = False
    replicates: int | None = None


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


def evidence_of(
    table: Table,
    reading: Reading,
    values: Values,
    options: TableOptions,
    notes: Notes,
    family: Family | None = None,
) -> Evidence:
    labels = {role: table.label(column) for role, column in reading.columns.items()}
    if "frequency" in values:
        values = _repeated(values)
        notes.read.append(
            f"Column {labels['frequency']} says how often each row occurs: "
            f"{values['value'].size:,} hypotheses in all."
        )
    if options.replicate_columns:
        return _from_replicates(reading, values, labels, options, notes)
    x, name = values["value"], table.names[reading.columns["value"]] or "Statistic"
    if family is not None:
        notes.read.append(f"The statistics are column {labels['value']}.")
        return Statistics(x, family, "the family's parameter", name)
    if reading.family == "p":
        notes.read.append(f"The p-values are column {labels['value']}.")
        return PValues(x)
    if reading.family in ("poisson", "binomial"):
        return _from_counts(reading, values, labels, options, notes, name)

    if reading.odds_ratios:
        x, labels["value"] = np.log(x), f"{labels['value']} (its natural logarithm)"
    errors = values.get("se")
    if "ratio" in values:
        errors = _errors_from_ratios(x, values["ratio"])
    if errors is None and reading.assumed and reading.family == "gaussian":
        _refuse_to_guess(x, labels["value"], role_of(name))
    df = _degrees_of_freedom(table, reading, options, notes)
    sigma = _sigma(x if errors is None else x / errors, df, options, notes)
    noise = Gaussian(sigma) if df is None else StudentT(df)
    if errors is None:
        if options.scale == "z" and df is None:
            x, noise = x / sigma, Gaussian()
        standard = df is not None or noise == Gaussian()
        kind = "t statistics" if df else "z-scores" if standard else "statistics"
        notes.read.append(f"Column {labels['value']} is read as {kind}.")
        unit = "the true mean of a row's statistic" + (", in standard errors" if standard else "")
        return Statistics(x if df is None else x / sigma, noise, unit, name)

    source = f"column {labels['se']}" if "se" in labels else f"those over column {labels['ratio']}"
    notes.read.append(
        f"The estimates are column {labels['value']}, and their standard errors are {source}."
    )
    is_fold_change = plain(name) in _FOLD_CHANGES
    unit = "the true log2 fold change" if is_fold_change else f"the true {labels['value']}"
    usual = (0, 0.5, 1, 2) if is_fold_change else ()
    estimates = Estimates(x, errors if df is None else errors * sigma, noise, unit, usual)
    return estimates.standardised() if options.scale == "z" else estimates


def _repeated(values: Values) -> Values:
    frequencies = values["frequency"]
    check_row_count(frequencies.sum())
    if not frequencies.any():
        raise ValueError("every frequency is 0; check --frequency")
    return {role: np.repeat(column, frequencies.astype(int)) for role, column in values.items()}


def _refuse_to_guess(x: Floats, label: str, role: str | None) -> None:
    if (x % 1 == 0).all():
        raise ValueError(
            f"column {label} holds only whole numbers. If they are counts, give --family poisson, "
            "or --family binomial with --trials; if not, give --family gaussian"
        )
    if role is None and x.min() >= 0 and x.max() <= 1:
        raise ValueError(
            f"column {label} lies between 0 and 1. If it holds p-values, give --family p; "
            "if not, give its noise with --sigma"
        )


def _errors_from_ratios(estimates: Floats, ratios: Floats) -> Floats:
    known = (estimates != 0) & (ratios != 0)
    if known.mean() < 0.9:
        raise ValueError(
            "too many estimates or statistics are exactly 0 for their ratio to give the standard "
            "errors; name those with --se, or give --column the statistic"
        )
    # A value that was rounded to 0 hides its row's error. The largest one makes it count for least.
    errors = estimates[known] / ratios[known]
    filled = np.full(estimates.size, errors.max())
    filled[known] = errors
    return filled


def _degrees_of_freedom(
    table: Table, reading: Reading, options: TableOptions, notes: Notes
) -> float | None:
    """None for Gaussian noise."""
    if options.df is not None:
        return min(options.df, MOST_DF)
    columns, is_t = reading.columns, reading.family == "t"
    if not is_t and (options.family or (options.sigma not in (None, "auto") and len(columns) == 1)):
        return None
    if stated := with_role(table, "df", beside=columns["value"]):
        return _stated_df(table, stated[0], notes)
    scores = table.sample_numbers(columns.get("ratio", columns["value"]))
    if "se" in columns:
        with np.errstate(all="ignore"):
            scores = np.log(scores) if reading.odds_ratios else scores
            scores = scores / table.sample_numbers(columns["se"])
    p_columns = with_role(table, "p", beside=columns["value"])
    fits = [(recover_df(scores, table.sample_numbers(column)), column) for column in p_columns]
    df, column = next(((df, column) for df, column in fits if df), (None, 0))
    if df and df < (math.inf if is_t else _MANY_DF):
        notes.read.append(
            f"The p-values in column {table.label(column)} are those of t statistics with "
            f"{df:g} degrees of freedom (df), so that df is used."
        )
        return df
    if is_t and not df:
        raise ValueError(
            "it holds t statistics, and no p-values that give them one number of degrees of "
            "freedom; give that with --df (if it differs by row, the least, and --noise at_most)"
        )
    if is_t:
        notes.read.append("The p-values show unlimited degrees of freedom, so each t is a z.")
    elif p_columns and not df and "se" in columns and np.isfinite(scores).sum() > 20:
        cause = "a different test" if producer_of(table) != "DESeq2" else "an LRT or lfcThreshold"
        notes.warnings.append(
            "The p-values do not follow from estimate / standard error. Either they come from "
            f"{cause}, or the estimates are shrunken. Shrinking breaks the noise model: use the "
            "unshrunken estimates, and --df if these are t statistics."
        )
    return None


def _stated_df(table: Table, column: int, notes: Notes) -> float:
    values = table.sample_numbers(column)
    values = values[values >= 1]
    if not values.size:
        raise ValueError(f"column {table.label(column)} holds no df of 1 or more; give --df")
    notes.relaxed = bool(values.max() > 1.01 * values.min())
    notes.read.append(
        f"The degrees of freedom in column {table.label(column)} "
        + ("differ by row, so the least is used: " if notes.relaxed else "are ")
        + f"{values.min():.4g}."
    )
    return min(float(values.min()), MOST_DF)


def _sigma(scores: Floats, df: float | None, options: TableOptions, notes: Notes) -> float:
    if options.sigma != "auto":
        return float(options.sigma or 1)
    sigma = bulk_of(scores, Gaussian() if df is None else StudentT(df)).width
    if sigma == 0:
        raise ValueError("over half of the values are equal, so sigma cannot be fitted; give it")
    notes.fitted_sigma = True
    notes.warnings.append(
        f"Sigma was fitted to the bulk of the data, as {sigma:.4g}. The guarantee rests on that "
        "fit, whose own error it does not cover."
    )
    return sigma


def _from_counts(
    reading: Reading,
    values: Values,
    labels: dict[str, str],
    options: TableOptions,
    notes: Notes,
    name: str,
) -> Evidence:
    binomial, counts, sizes = reading.family == "binomial", values["value"], values.get("size")
    if options.scale == "z":
        raise ValueError("counts have no z scale; leave out --scale")
    extra = f"the {'trials' if binomial else 'exposures'} are column {labels.get('size')}"
    notes.read.append(
        f"The counts are column {labels['value']}" + ("." if sizes is None else f", and {extra}.")
    )
    if sizes is not None and (sizes != (sizes[0] if binomial else 1)).any():
        return UnevenCounts(counts, sizes, binomial)
    if not binomial:
        return Statistics(counts, Poisson(), "a row's true rate", name)
    trials = int(options.trials or 0) if sizes is None else int(sizes[0])
    return Statistics(counts, Binomial(trials), "the probability of success", name)


def _from_replicates(
    reading: Reading, values: Values, labels: dict[str, str], options: TableOptions, notes: Notes
) -> Evidence:
    replicates = np.array(list(values.values()))
    count, n = replicates.shape
    means, variances = replicates.mean(axis=0), replicates.var(axis=0, ddof=1) / count
    notes.replicates = count
    notes.read.append(f"Each row is the mean of columns {', '.join(labels.values())}.")
    unit = "the true mean of a row's replicates"
    if reading.family == "t":
        if not variances.all():
            raise ValueError(
                f"{np.sum(variances == 0):,} row(s) have equal replicates, and so no t statistic; "
                "leave out --family t"
            )
        df = count - 1
        errors = np.sqrt(variances)
        errors *= _sigma(means / errors, df, options, notes)
        estimates = Estimates(means, errors, StudentT(df), unit)
        return estimates.standardised() if options.scale == "z" else estimates

    if options.sigma is None:
        df, pooled = n * (count - 1), math.sqrt(variances.mean())
        if pooled == 0:
            raise ValueError("the replicates are all equal, so they give no sigma; check them")
        sigma = pooled * math.sqrt(df / chdtri(df, 0.95))
        notes.assumptions.append(
            f"The differences between replicates put the noise of a mean at {pooled:.4g}. Sigma is "
            f"the upper 95% limit of that, {sigma:.4g}, and the guarantee rests on it."
        )
        typical = np.median(variances) * (count - 1) / chdtri(count - 1, 0.5)
        if pooled**2 > typical * (1.1 + 6 / math.sqrt(n)):
            notes.warnings.append(
                "Some rows' replicates differ far more than others', so one sigma understates the "
                "noise of those rows and may inflate the bound. --family t gives each row its own."
            )
    else:
        sigma = _sigma(means, None, options, notes)
    if options.scale == "z":
        return Statistics(means / sigma, Gaussian(), f"{unit}, in standard errors", "z-score")
    return Statistics(means, Gaussian(sigma), unit, "Mean of the replicates")
