"""Every table has 60 strong effects among 600, and every remedy must find most of them."""

import numpy as np
import pytest
from scipy import stats
from tool_tables import CASES, SIZE, Study

N, REAL = 600, 60
RNG = np.random.default_rng(0)
IS_REAL = np.arange(N) < REAL
Z = RNG.normal(9 * IS_REAL)
NULL = RNG.normal(size=N)
SE = RNG.uniform(0.1, 0.3, N)
P = 2 * stats.norm.sf(abs(Z))
T = RNG.normal(15 * IS_REAL) / np.sqrt(RNG.chisquare(10, N) / 10)
T_P = 2 * stats.t.sf(abs(T), 10)
K = RNG.binomial(40, 0.1 + 0.7 * IS_REAL)
EVENTS = RNG.poisson(4 + 30 * IS_REAL)
GENES = [f"g{i}" for i in range(N)]
WELLS = dict(zip("abcdef", RNG.normal(20 * IS_REAL, 1, (6, N)), strict=True))
REPLICATES = "--replicate-columns a,b,c,d,e,f"
TWO_TISSUES = {"gene": GENES * 2, "tissue": ["a"] * N + ["b"] * N, "z": [*Z, *NULL]}
EDGER = {"logFC": Z * SE, "logCPM": 5.0, "PValue": P}
SAMPLES = dict(
    zip([f"s{i}" for i in "abcdefghijkl"], RNG.normal(size=(12, N)) / 3 + 3 * NULL, strict=True)
)
MATRIX = {"gene": GENES} | {s: x + 5 * IS_REAL * (s > "sf") for s, x in SAMPLES.items()}
SHEET = {"sample": list(SAMPLES), "group": ["control"] * 6 + ["treated"] * 6}
COMPARE = "nonnull compare matrix.csv --samples sheet.csv --group group --thresholds 0"


def naming(argument):
    return argument if isinstance(argument, str) else ""


def spoilt(values, cell):
    return [*values[:-1], cell]


# The table, the options, words of the message, and what it advises.
ESTIMATE = [
    # Which column.
    ({"first": Z, "second": NULL}, "", "which column holds z-scores", ["as shown"]),
    ({"level": 50 + Z, "chance": P}, "", "which column holds p-values", ["as shown"]),
    ({"a|z": Z, "b|z": NULL}, "", "which column holds the statistics", ["as shown"]),
    ({"beta": Z * SE, "se": SE, "stderr": SE}, "", "the standard errors. The", ["as shown"]),
    ({"k": K, "n": 40}, "--column k --family binomial --thresholds 0.3", "trials (", ["as shown"]),
    ({"level": Z, "k": EVENTS}, "--family poisson --thresholds 9", "which column", ["as shown"]),
    ({"p": P, "padj": P}, "--column padj", "adjusted p-values", ["as shown"]),
    (
        {"change": 99 * Z, "mean": 999 + NULL},
        "",
        "is known to hold statistics",
        ["--column change --sigma 99"],
    ),
    (MATRIX, "", "looks like a raw matrix", [COMPARE]),
    (
        {"logFC": NULL * SE, "se": SE, "logFC.1": Z * SE, "se.1": SE, "p.1": P},
        "",
        "another contrast too",
        ["--column logFC.1"],
    ),
    # Which noise.
    ({"beta": Z / 5, "u": 9 + SE}, "", "noise is not known", ["--sigma 0.2"]),
    (
        {"sgRNA": 4, "a|beta": Z * SE, "a|z": Z},
        "",
        "in its own units",
        ["--column a|beta"],
    ),
    ({"sumZ": Z, "n": 4}, "--column sumZ", "noise must be stated", ["--sigma 1", "--df 10"]),
    ({"shift": Z * SE, "spread": SE}, "--column shift", "noise must be stated", ["--se spread"]),
    ({"x": EVENTS}, "--thresholds 9", "only whole numbers", ["--family poisson"]),
    ({"x": K}, "--thresholds 0.3", "only whole numbers", ["--family binomial --trials 40"]),
    ({"x": (9 * Z).round()}, "", "only whole numbers", ["--sigma 9"]),
    ({"chance": P}, "", "between 0 and 1", ["--family p"]),
    ({"w": -np.log10(P), "n": 4}, "--column w", "no negative value", ["--family log10p"]),
    ({"w": Z**2, "n": 4}, "--column w", "no negative value", ["--family chi2 --df 1"]),
    ({"w": T**2}, "", "no negative value", ["--family f --numerator-df 1 --df 10"]),
    ({"CHISQ": Z**2}, "", "chi-square statistics", ["--df 1"]),
    ({"F": T**2}, "", "F statistics", ["--numerator-df 1 --df 10"]),
    ({"t": T}, "", "give their degrees", ["--df 10", "--df 10 --noise at_most"]),
    ({"stat": T}, "", "Nothing in the table shows", ["--df 10"]),
    ({"stat": Z}, "", "Nothing in the table shows", ["--family gaussian"]),
    ({"t": T, "p": T_P}, "--df 99", "Lighter tails were stated", ["--df 10"]),
    ({"z": 1.5 * Z}, "", "times as wide", ["--sigma auto"]),
    ({"beta": Z / 5, "u": 0.2}, "--column beta", "noise is not known", ["--se u", "--sigma 0.2"]),
    (
        {"logFC": T * SE, "p": T_P},
        "--column logFC",
        "noise is not known",
        ["without --column", COMPARE],
    ),
    (CASES["Seurat"](Study(SIZE)).table, "--column pct.1", "no z-scores", ["without --column"]),
    ({"beta": Z * SE / 2, "se": SE, "p": P}, "", "p-values are smaller", ["--family p"]),
    (
        {"beta": (Z / 9).round(), "z": Z, "u": 1 / 9},
        "--column beta",
        "exactly 0",
        ["--column z"],
    ),
    (
        {"z": Z, "p": np.minimum(3 * P**0.5, 1)},
        "",
        "is weaker than the statistic",
        ["--family gaussian"],
    ),
    ({"beta": np.nan, "z": np.nan, "se": SE, "p": P}, "--column z", "none of its", ["--column p"]),
    (
        {"z": np.append(Z[:200], NULL[200:] / 50)},
        "--noise exact",
        "No distribution of effects fits",
        ["--noise at_most"],
    ),
    # Which rows.
    ({"z": spoilt(Z, "oops")}, "", "Correct that", ["--drop-invalid"]),
    (TWO_TISSUES, "", "several analyses", ["--only tissue=a"]),
    (
        {"gene": GENES * 2, "run": ["a"] * N + ["b"] * N, "z": [*Z, *NULL]},
        "",
        "Repeated identifiers",
        ["--by run"],
    ),
    (TWO_TISSUES, "", "several analyses", ["--by tissue"]),
    (
        TWO_TISSUES,
        "--only tissue=c",
        "matches no row; that column has 'a'",
        ["without --only --only tissue=a"],
    ),
    (
        {"set": np.where(np.arange(2 * N) < N, 0, np.arange(2 * N)), "z": [*Z, *NULL]},
        "--by set",
        "over the limit",
        ["--only set=0"],
    ),
    (TWO_TISSUES, "--only a", "takes COLUMN=VALUE", ["without --only --only tissue=a"]),
    ({"z": Z}, "", "share samples, batches", ["--rows correlated"]),
    (EDGER, "--rows independent", "usually share samples", ["without --rows"]),
    (
        dict(zip(["k", "freq"], np.unique(K, return_counts=True), strict=True)),
        "--column k --family poisson --thresholds 9 --rows correlated",
        "Each row counts once",
        ["--frequency freq"],
    ),
    # Which question.
    ({"p": P}, "--thresholds 0,1", "only a lower bound", ["without --thresholds"]),
    ({"p": P}, "--interval", "only a lower bound", ["without --interval"]),
    ({"p": P}, "--side below", "only a lower bound", ["without --side"]),
    ({"p": P, "z": Z}, "--column p", "give no sizes", ["--column z", COMPARE]),
    ({"p": P}, "--noise at_most", "applies to Gaussian", ["without --noise"]),
    (EDGER, "--interval", "not that they are small", ["without --interval"]),
    (EDGER, "--thresholds -1", "not that they are small", ["without --thresholds"]),
    ({"z": Z}, "--no-simultaneous", "default ones follow", ["--thresholds 0"]),
    ({"z": Z}, "--features out.csv", "sets and top lists", ["--rows correlated"]),
    ({"k": K}, "--trials 40 --thresholds 0.3 --scale z", "no z scale", ["without --scale"]),
    ({"k": K}, "--trials 40 --thresholds 0.3 --sigma 2", "does not apply", ["without --sigma"]),
    (
        {"k": K, "n": 40 + np.arange(N) % 2},
        "--column k --trials n --thresholds 0.3 --method ks",
        "one method of their own",
        ["without --method"],
    ),
    (WELLS, f"{REPLICATES} --noise exact", "limits the noise from above", ["--sigma 0.41"]),
    (
        {name: spoilt(x, 0) for name, x in WELLS.items()},
        f"{REPLICATES} --family t",
        "equal replicates",
        ["without --family"],
    ),
    (
        {name: x * np.where(np.arange(N) % 20, 1, 9) for name, x in WELLS.items()},
        REPLICATES,
        "differ far more",
        ["--family t"],
    ),
    (
        WELLS,
        "--replicate-columns a",
        "two columns or more",
        ["without --replicate-columns --column a --sigma 1"],
    ),
]


def count_in(record):
    groups = record.get("groups", {"": record}).values()
    return sum(group["count"][0] for group in groups)


@pytest.mark.slow
@pytest.mark.parametrize(("table", "options", "message", "remedies"), ESTIMATE, ids=naming)
def test_a_count(follow, table, options, message, remedies):
    files = {"table.csv": table, "matrix.csv": MATRIX, "sheet.csv": SHEET}
    records = follow(files, f"estimate table.csv {options}", message, remedies)
    assert [REAL / 2 < count_in(record) <= REAL for record in records] == [True] * len(remedies)


PLAN = [
    ({"z": Z}, "", "how large the pilot was", ["--pilot-replicates 4", "--pilot-replicates 3,5"]),
    ({"t": T, "p": T_P}, "", "give --pilot-replicates 6;", ["--pilot-replicates 6"]),
    ({"t": T, "p": T_P}, "--pilot-replicates 1", "at least 2", ["--pilot-replicates 11"]),
    (
        {"p": P},
        "--pilot-replicates 6",
        "cannot support a plan",
        ["nonnull plan matrix.csv --samples sheet.csv --group group"],
    ),
    (WELLS, f"{REPLICATES} --pilot-replicates 2", "drop", ["without --pilot-replicates"]),
    (WELLS, REPLICATES, "only limit sigma", ["--sigma 0.41"]),
    (EDGER, "--pilot-replicates 6 --null 1", "tested against 0", ["without --null"]),
    (TWO_TISSUES, "--pilot-replicates 6", "several analyses", ["--only tissue=a", "--by tissue"]),
    (
        TWO_TISSUES,
        "--pilot-replicates 6 --by tissue --total 600",
        "--total is for one set",
        ["without --by --only tissue=a"],
    ),
    (
        {"z": Z},
        "--pilot-replicates 6 --cost-per-sample 2",
        "is for a matrix",
        ["without --cost-per-sample --cost-per-replicate 2"],
    ),
]


@pytest.mark.slow
@pytest.mark.parametrize(("table", "options", "message", "remedies"), PLAN, ids=naming)
def test_a_plan(follow, table, options, message, remedies):
    files = {"table.csv": table, "matrix.csv": MATRIX, "sheet.csv": SHEET}
    for record in follow(files, f"plan table.csv {options}", message, remedies):
        groups = record["groups"].values() if record["kind"].endswith("group") else [record]
        assert 0 < sum(max(group["discoveries"]) for group in groups) <= REAL
