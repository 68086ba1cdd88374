"""`compare` with design formulas: its errors on real noise, and its counts beside limma's.

python benchmarks/matrix_models.py errors [TRIALS [DESIGN ...]]
python benchmarks/matrix_models.py counts [STUDY ...]

A trial has 1,000 rows and at most 200 permutations. The counts use every row and the defaults of
`compare`, at the threshold 0, and need R with limma.
"""

import subprocess
import sys
import tempfile
from dataclasses import dataclass
from functools import cache
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pandas as pd
from formulaic import model_matrix
from plain_peers import simes
from real_matrices import ALREADY_LOGS, overstates, pool, read
from scipy import stats

import nonnull

ROWS = 1000
# The last is held out. Each trial takes its noise from the next one that has enough samples.
NOISE = ("yeast48_clean", "pickrell", "golub", "copd", "montpick")
EFFECTS = ("none", "at the threshold", "varied", "one way")
TUNED_ON = ("yeast48_clean", "pickrell", "golub", "copd", "mammary")


@dataclass(frozen=True)
class Model:
    """The samples are the `cells` of the factors `a` and `b`, with so many `replicates` in each.

    `tested` lists the model matrix's columns that hold the effect. The first cell's noise is
    multiplied by `noisier`, in a `share` of the rows. If it `is_first_typical`, the first sample
    is never the noisiest.
    """

    formula: str
    contrast: str | tuple[str, ...]
    tested: tuple[str, ...]
    cells: tuple[int, int]
    replicates: int | tuple[int, ...]
    noisier: float = 1
    share: float = 1
    missing: float = 0
    is_first_typical: bool = False


def others(levels, suffix=""):
    return tuple(f"a[T.a{level}]{suffix}" for level in range(1, levels))


PAIR, ALL_PAIRS = "a,a1,a0", ("a,a1,a0", "a,a2,a0", "a,a2,a1")
MODELS = {
    "slope": Model("~ a + x", "x", ("x",), (2, 1), 8),
    "slope, with a correlated number": Model("~ near_x + x", "x", ("x",), (1, 1), 12),
    "slope, skewed": Model("~ skewed", "skewed", ("skewed",), (1, 1), 12),
    "slope, one far sample": Model("~ one_far", "one_far", ("one_far",), (1, 1), 12),
    "slope, two far samples": Model("~ two_far", "two_far", ("two_far",), (1, 1), 12),
    "pair of 3 groups of 4": Model("~ a", PAIR, others(2), (3, 1), 4),
    "pair of 6 groups of 2": Model("~ a", PAIR, others(2), (6, 1), 2),
    "all pairs of 3 groups of 4": Model("~ a", ALL_PAIRS, others(3), (3, 1), 4),
    "F, 3 groups of 4": Model("~ a", "a", others(3), (3, 1), 4),
    "F, 4 groups of 2": Model("~ a", "a", others(4), (4, 1), 2),
    "F, values missing": Model("~ a", "a", others(3), (3, 1), 4, missing=0.15),
    "F, a small noisy group": Model("~ a", "a", others(3), (3, 1), (3, 6, 9), noisier=3),
    "F, some rows noisy in a group": Model("~ a", "a", others(3), (3, 1), 4, noisier=4, share=0.1),
    "main effect at a level": Model("~ a * b", PAIR, others(2), (2, 2), 3),
    "2 x 2 interaction": Model("~ a * b", "a:b", others(2, ":b[T.b1]"), (2, 2), 3),
    "interaction F": Model("~ a * b", "a:b", others(3, ":b[T.b1]"), (3, 2), 2),
    "two blocks": Model("~ b + sex + a", PAIR, others(2), (2, 3), 3),
    "1 against 3": Model("~ a", PAIR, others(2), (2, 1), (1, 3)),
    "1 against 5": Model("~ a", PAIR, others(2), (2, 1), (1, 5)),
    "1 against 5, not the noisiest": Model(
        "~ a", PAIR, others(2), (2, 1), (1, 5), is_first_typical=True
    ),
}


def sheet_of(model, rng):
    cells = np.array(list(product(*map(range, model.cells)))).repeat(model.replicates, axis=0)
    size, x = len(cells), rng.normal(size=len(cells))
    numbers = {
        "x": x,
        "near_x": x + rng.normal(size=size),
        "skewed": np.exp(1.5 * x),
        "one_far": x + 12 * (np.arange(size) < 1),
        "two_far": x + 12 * (np.arange(size) < 2),
    }
    # Each number has the spread of two equal groups that are 1 apart.
    sheet = pd.DataFrame({name: column / column.std() / 2 for name, column in numbers.items()})
    sheet["a"], sheet["b"] = [f"a{a}" for a in cells[:, 0]], [f"b{b}" for b in cells[:, 1]]
    sheet["sex"] = np.where(rng.permutation(size) % 2, "f", "m")
    return sheet.set_axis([f"s{j}" for j in range(size)])


def effects_of(kind, columns, rng):
    """An F test's threshold is 0. There 30 rows get huge effects, so that counting begins."""
    effects = np.zeros((ROWS, columns))
    if kind == "at the threshold" and columns == 1:
        effects[:] = rng.choice([-0.5, 0.5], effects.shape)
    elif kind == "at the threshold":
        effects[:30] = rng.choice([-20, 20], (30, columns))
    elif kind == "varied":
        effects[:300] = rng.normal(size=(300, columns))
    elif kind == "one way":
        effects[:300, 0] = effects[100:300, -1] = 0.7
    return effects


def trial(model, kind, seed):
    """Whether any count is too high."""
    rng = np.random.default_rng([seed, EFFECTS.index(kind)])
    sheet = sheet_of(model, rng)
    pools = [logs for name in NOISE if (logs := pool(name)[1]).shape[1] >= len(sheet)]
    logs = pools[seed % len(pools)]
    logs = logs[rng.permutation(len(logs))[:ROWS]]
    levels = logs.mean(axis=1, keepdims=True)
    noise = logs[:, rng.permutation(logs.shape[1])[: len(sheet)]] - levels
    while model.is_first_typical and noise.var(axis=0).argmax() == 0:
        noise = rng.permutation(noise, axis=1)
    noise[np.ix_(rng.random(ROWS) < model.share, sheet["a"] == "a0")] *= model.noisier
    terms = pd.DataFrame(model_matrix(model.formula, sheet))
    tested, nuisance = terms[list(model.tested)], terms.drop(columns=["Intercept", *model.tested])
    is_pairs = not isinstance(model.contrast, str)
    effects = effects_of(kind, tested.shape[1], rng)
    if is_pairs and kind == "at the threshold":
        effects = np.outer(rng.choice([-0.5, 0.5], ROWS), [1, 0])
    slopes = rng.normal(size=(ROWS, nuisance.shape[1])) * (rng.random((ROWS, 1)) < 0.3)
    values = levels + noise + effects @ tested.to_numpy().T + slopes @ nuisance.to_numpy().T
    values[(rng.random(values.shape) < model.missing) & (np.arange(len(sheet)) % 4 > 0)] = np.nan
    is_joint = tested.shape[1] > 1 and not is_pairs
    result = nonnull.compare(
        pd.DataFrame(values, columns=sheet.index),
        samples=sheet,
        design=model.formula,
        contrast=list(model.contrast) if is_pairs else model.contrast,
        thresholds=[0] if is_joint else [0, 0.5, 1],
        normalise="median" if kind == "one way" else "none",
        relabellings=200,
    )
    results = list(result.values()) if is_pairs else [result]
    truths = [np.abs(effects).max(axis=1) if is_joint else effects[:, 0]]
    if is_pairs:
        truths += [effects[:, 1], effects[:, 1] - effects[:, 0]]
    return any(map(overstates, results, truths))


def errors(trials=100, *names):
    print(f"Percentage of {trials} trials with any wrong count.")
    print("design", *EFFECTS, sep="\t")
    for name in names or MODELS:
        wrong = [[trial(MODELS[name], k, seed) for seed in range(int(trials))] for k in EFFECTS]
        print(name, *(100 * np.mean(wrong, axis=1)).round(1), sep="\t", flush=True)


# limma-trend, on counts normalised by median ratios or on the logs as they are.
LIMMA = """
    values <- as.matrix(read.csv("values.csv")); terms <- as.matrix(read.csv("terms.csv"))
    if (file.exists("counts")) {
        logs <- log(values[apply(values > 0, 1, all), ])
        values <- log2(t(t(values + 0.5) / exp(apply(logs - rowMeans(logs), 2, median))))
    }
    fit <- limma::eBayes(limma::lmFit(values, terms), trend = TRUE)
    table <- limma::topTable(fit, scan("tested", quiet = TRUE), Inf, sort.by = "none")
    write.csv(data.frame(p = table$P.Value), "p.csv")
"""


@dataclass(frozen=True)
class Question:
    """Of a real study. `tested` ends the name of each tested column, with `first` as baselines."""

    kind: str
    study: str
    formula: str
    contrast: str
    tested: str
    first: tuple[tuple[str, str], ...] = ()
    only: str | None = None


def pairs(study, formula, factor, levels, kind="pair", only=None):
    for reference, level in combinations(levels, 2):
        contrast, column = f"{factor},{level},{reference}", rf"^{factor}\[T.{level}\]$"
        yield Question(kind, study, formula, contrast, column, ((factor, reference),), only)


def questions():
    statuses, doses = ("virgin", "pregnant", "lactate"), ("fmol25", "fmol50", "fmol100")
    for trait in ("fev1pp_utah", "fev1_fvc_utah", "distwalked", "ats_packyears", "bmi"):
        yield Question("slope", "copd", f"~ gender + {trait}", trait, trait)
    yield Question("slope", "fission", "~ group + hours", "hours", "hours")
    yield Question("slope", "ups_spikein", "~ log_dose", "log_dose", "log_dose")
    for cells in ("basal", "luminal"):
        yield from pairs("mammary", "~ group", "group", [f"{cells}_{s}" for s in statuses])
        yield Question("F", "mammary", "~ status", "status", "status", only=f"cell_type=='{cells}'")
    yield from pairs("ups_spikein", "~ group", "group", doses)
    yield from pairs("fission", "~ group + time", "time", ("t0", "t15", "t180"))
    yield from pairs("bladder", "~ group", "group", ("Biopsy", "mTCC", "sTCC-CIS"))
    for study in ("ups_spikein", "bladder", "leukaemia"):
        yield Question("F", study, "~ group", "group", "group")
    yield Question("F", "copd", "~ gender + grade", "grade", "grade")
    yield Question("F", "fission", "~ group + time", "time", "time")
    yield Question("F", "bottomly", "~ group + batch", "batch", "batch")
    for left_out in statuses:
        term, only = "cell_type:status", f"status != '{left_out}'"
        yield Question("interaction", "mammary", "~ cell_type * status", term, ":", only=only)
    for time in ("t15", "t30", "t60"):
        only = f"time in ('t0', '{time}')"
        yield Question("interaction", "fission", "~ group * time", "group:time", ":", only=only)
    yield Question("interaction F", "mammary", "~ cell_type * status", "cell_type:status", ":")
    yield Question("interaction F", "fission", "~ group * time", "group:time", ":")
    yield Question("interaction F", "bottomly", "~ group * batch", "group:batch", ":")
    yield from pairs("fission", "~ time + replicate + group", "group", ("wt", "mut"), "two blocks")
    groups = "Control", "COPD"
    yield from pairs("copd", "~ gender + smoker + group", "group", groups, "two blocks")
    only, times = "time in ('t0', 't30')", ("t0", "t30")
    yield from pairs("fission", "~ group + replicate + time", "time", times, "two blocks", only)


@cache
def study(name):
    """With the columns that the questions name."""
    values, sheet = read(name)
    sheet = sheet.copy()
    if name == "copd":
        sheet["gender"], sheet["smoker"] = (
            sheet[c].map("c{}".format) for c in ("gender", "smokcignow")
        )
        sheet["grade"] = sheet["finalgold"].map("g{}".format, na_action="ignore")
    elif name == "fission":
        sheet["time"], sheet["hours"] = sheet["minute"].map("t{}".format), sheet["minute"] / 60
    elif name == "ups_spikein":
        sheet["log_dose"] = np.log2(sheet["group"].str.removeprefix("fmol").astype(float))
        values = values - values.sub(values.mean(axis=1), axis=0).median()
    elif name == "bottomly":
        sheet["batch"] = sheet["batch"].map("b{}".format)
    elif name == "leukaemia":
        sheet = sheet[sheet["group"].isin(["ALL1/AF4", "BCR/ABL", "E2A/PBX1", "NEG"])]
    return values, sheet


def limma_p_values(values, sheet, question, are_counts):
    for factor, first in question.first:
        levels = sorted(set(sheet[factor]), key=lambda level: (level != first, level))
        sheet = sheet.assign(**{factor: pd.Categorical(sheet[factor], levels)})
    terms = pd.DataFrame(model_matrix(question.formula, sheet))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        values.to_csv(folder / "values.csv", index=False)
        terms.to_csv(folder / "terms.csv", index=False)
        np.savetxt(
            folder / "tested", 1 + np.flatnonzero(terms.columns.str.contains(question.tested))
        )
        if are_counts:
            (folder / "counts").touch()
        subprocess.run(["Rscript", "-e", LIMMA], cwd=folder, check=True, capture_output=True)
        return pd.read_csv(folder / "p.csv")["p"].dropna().to_numpy()


def count(question):
    values, sheet = study(question.study)
    sheet = sheet.query(question.only) if question.only else sheet
    sheet = sheet[[name for name in sheet if name in question.formula.split()]].dropna()
    values = values[sheet.index]
    if are_counts := question.study not in (*ALREADY_LOGS, "ups_spikein"):
        values = values[values.mean(axis=1) >= 10]
    asked = {"design": question.formula, "contrast": question.contrast, "thresholds": [0]}
    ours = nonnull.compare(values, samples=sheet, **asked)
    p = limma_p_values(values, sheet, question, are_counts)
    theirs, their_list = simes(stats.norm.isf(p.clip(1e-300) / 2), 1, np.inf, 0)
    our_list = int(ours.features["in_top_list_0"].sum())
    return {"compare": ours.count[0], "Simes": theirs, "list": our_list, "Simes' list": their_list}


def counts(*studies):
    rows = []
    for question in questions():
        if not studies or question.study in studies:
            about = {
                name: getattr(question, name) for name in ("kind", "study", "contrast", "only")
            }
            rows.append(about | count(question))
            print(*rows[-1].values(), sep="\t", flush=True)
    table = pd.DataFrame(rows)
    table["held out"] = ~table["study"].isin(TUNED_ON)
    print("Geometric means of the ratios, where either figure is positive. A 0 is taken as a half.")
    for ours, theirs in (("compare", "Simes"), ("list", "Simes' list")):
        found = table[table[ours] + table[theirs] > 0]
        logs = np.log(found[ours].clip(lower=0.5) / found[theirs].clip(lower=0.5))
        for by in ("kind", "held out"):
            print(ours, np.exp(logs.groupby(found[by]).mean()).round(2).to_dict())
        print(ours, "in all", np.exp(logs.mean()).round(2))


if __name__ == "__main__":
    {"errors": errors, "counts": counts}[sys.argv[1]](*sys.argv[2:])
