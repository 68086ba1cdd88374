"""How `compare` does where the columns are cells, lanes or repeats, on real noise.

python benchmarks/matrix_units.py [TRIALS [DESIGN ...]]
python benchmarks/matrix_units.py TRIALS alarms

Each design is tried with no effects, and with a fifth of the rows changed by exactly the
threshold, which is 1. A trial is wrong if any count is too high. Counts at 0 are set beside closed
Simes on limma's table for samples that are pooled by their true subjects, which needs Rscript.
`alarms` is how often honest samples are taken for replicates.
"""

import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
from real_matrices import overstates, pool, read, shared_folder

import nonnull
from nonnull.matrices.experiment import read_experiment
from nonnull.matrices.pooling.replicates import find_replicates

ALPHA, ROWS, PERMUTATIONS, CHANGED = 0.05, 1000, 200, 0.2
# Unpooled columns are slow, and are wrong so often that few trials show it.
UNPOOLED_TRIALS = 10
LIMMA = """
for (path in list.files(commandArgs(TRUE), full.names = TRUE)) {
  table <- as.matrix(read.csv(path, header = FALSE))
  treated <- table[1, ]; block <- factor(table[2, ]); values <- table[-(1:2), ]
  design <- if (nlevels(block) > 1) model.matrix(~ treated + block) else model.matrix(~ treated)
  if (are_counts <- all(values == round(values))) {
    values <- values[rowMeans(values) >= 10, ]
    logs <- log(values[rowSums(values == 0) == 0, ])
    factors <- exp(apply(logs - rowMeans(logs), 2, median))
    values <- limma::voom(values, design, lib.size = factors * mean(colSums(values)))
  }
  fit <- limma::eBayes(limma::lmFit(values, design), trend = !are_counts)
  writeLines(format(fit$p.value[, 2]), path)
}
"""


@dataclass
class Trial:
    """`sheet` has each column's `group` and true `unit`, which `compare` sees only as `shown`."""

    values: np.ndarray
    effects: np.ndarray
    sheet: pd.DataFrame
    shown: list[str]
    options: dict = field(default_factory=dict)

    def parts(self, **options):
        """Each comparison, with the true effects, or 0 in the rows that it does not test."""
        sheet = self.sheet.assign(donor=self.sheet["unit"])[["group", *self.shown]]
        found = nonnull.compare(
            self.values,
            samples=sheet,
            control="a",
            thresholds=[0, 1],
            relabellings=PERMUTATIONS,
            **self.options | options,
        )
        results = found.values() if "by" in self.options else [found]
        rows = np.arange(self.effects.size)
        return [(one, self.effects * np.isin(rows, one.features["feature"])) for one in results]

    def pooled(self):
        """For limma: a row of groups and one of blocks, over the sums or means, for each part."""
        by = self.sheet[self.options["by"]] if "by" in self.options else np.zeros(len(self.sheet))
        for _, sheet in self.sheet.reset_index(drop=True).groupby(np.asarray(by)):
            pools = sheet.groupby(["unit", "group"]).groups
            pools = {key: j for key, j in pools.items() if len(j) >= 10 or "by" not in self.options}
            combine = np.sum if self.values.dtype.kind == "i" else np.mean
            columns = [combine(self.values[:, j], axis=1) for j in pools.values()]
            units, groups = np.array(list(pools)).T
            blocks = pd.factorize(units)[0] * ("block" in self.options)
            yield np.vstack([groups == "b", blocks, np.column_stack(columns)])


def changed(values, is_treated, size, rng):
    """The values with effects of this size, which counts get by thinning, and the effects."""
    effects = size * rng.choice([-1, 0, 1], len(values), p=[CHANGED / 2, 1 - CHANGED, CHANGED / 2])
    if values.dtype.kind != "i":
        return values + np.outer(effects, is_treated), effects
    rows, values = np.flatnonzero(effects), values.copy()
    is_thinned = (effects[rows, None] < 0) == is_treated
    values[rows] = rng.binomial(values[rows], np.where(is_thinned, 2.0**-size, 1))
    return values, effects


def halves(units, rng):
    """Whether each column's unit is in a random half of them."""
    distinct = np.unique(units)
    return np.isin(units, rng.permutation(distinct)[: distinct.size // 2])


def trial_of(values, sheet, is_treated, size, rng, shown, **options):
    sheet = sheet.reset_index(drop=True).assign(group=np.where(is_treated, "b", "a"))
    return Trial(*changed(values, is_treated, size, rng), sheet, shown, options)


def cells(size, rng, *, paired=False, fewest=None):
    """With `fewest`, each pool of the treated group keeps only that many cells."""
    matrix, sheet = read("cf_pig_cells")
    sheet = sheet.rename(columns={"donor": "unit"})
    is_treated = rng.random(len(sheet)) < 0.5 if paired else halves(sheet["unit"], rng)
    order = rng.permutation(len(sheet))
    places = sheet.assign(group=is_treated).iloc[order].groupby(["unit", "cell_type", "group"])
    kept = np.sort(order[~is_treated[order] | (places.cumcount() < (fewest or np.inf))])
    options = {"by": "cell_type"} | ({"block": "donor"} if paired else {})
    chosen = matrix.to_numpy(np.int64)[:, kept], sheet.iloc[kept], is_treated[kept]
    return trial_of(*chosen, size, rng, ["donor", "cell_type"], **options)


@cache
def hmp2():
    """Log2 abundances, with a floor for the zeros, and each sample's subject."""
    folder = shared_folder() / "data" / "inputs"
    table = pd.read_csv(folder / "hmp2_taxonomy.tsv.gz", sep="\t", index_col=0)
    sheet = pd.read_csv(folder / "hmp2_metadata.tsv.gz", sep="\t", index_col=0)
    return np.log2(table.to_numpy().T + 1e-4), sheet.loc[table.index, "subject"]


def visits(size, rng):
    logs, subjects = hmp2()
    sheet = pd.DataFrame({"unit": subjects})
    return trial_of(logs, sheet, halves(subjects, rng), size, rng, ["donor"])


def bulk(name, size, rng, *, noise=0.0, shown=()):
    """Five real samples a group, each dealt into three lanes, with further `noise` in log2."""
    counts = pool(name)[0]
    counts = counts[rng.permutation(len(counts))[:ROWS]][:, rng.permutation(counts.shape[1])[:10]]
    lanes = rng.multinomial(counts.astype(np.int64), [1 / 3] * 3).reshape(len(counts), -1)
    lanes = np.rint(lanes * 2 ** rng.normal(0, noise, lanes.shape)).astype(np.int64)
    sheet = pd.DataFrame({"unit": [f"d{j // 3}" for j in range(30)]})
    return trial_of(lanes, sheet, np.arange(30) >= 15, size, rng, list(shown))


DESIGNS = {
    "cells": cells,
    "unequal-cells": partial(cells, fewest=20),
    "paired-cells": partial(cells, paired=True),
    "unequal-paired-cells": partial(cells, paired=True, fewest=10),
    "visits": visits,
    "named-repeats": partial(bulk, "pickrell", noise=0.2, shown=["donor"]),
    "unnamed-repeats": partial(bulk, "pickrell", noise=0.2),
    "unnamed-faint-repeats": partial(bulk, "yeast48_clean", noise=0.2),
    "unnamed-lanes": partial(bulk, "pickrell"),
    "unnamed-quiet-lanes": partial(bulk, "yeast48_clean"),
}


def closed_simes(p, alpha):
    p = np.sort(p[~np.isnan(p)])
    passing = (h for h in range(p.size, 0, -1) if (p[-h:] * h > alpha * np.arange(1, h + 1)).all())
    return p.size - next(passing, 0)


def by_limma(tables):
    """`tables` has those of each trial, which share alpha."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [[Path(folder, f"{i}-{j}") for j in range(len(t))] for i, t in enumerate(tables)]
        for own, parts in zip(paths, tables, strict=True):
            for path, table in zip(own, parts, strict=True):
                np.savetxt(path, table, "%.8g", ",")
        subprocess.run(["Rscript", "-", folder], input=LIMMA, text=True, check=True)
        return [sum(closed_simes(np.genfromtxt(p), ALPHA / len(own)) for p in own) for own in paths]


def geometric_mean(counts):
    return np.expm1(np.log1p(counts).mean())


def measure(design, trials):
    row = {}
    for size, name in enumerate(("no effects", "at the threshold")):
        wrong, unpooled, counts, tables = [], [], [], []
        for seed in range(trials):
            trial = design(size, np.random.default_rng([size, seed]))
            parts = trial.parts()
            wrong.append(any(overstates(*part) for part in parts))
            counts.append(sum(result.count[0] for result, _ in parts))
            tables.append(list(trial.pooled()))
            if not size and seed < UNPOOLED_TRIALS:
                unpooled.append(any(overstates(*part) for part in trial.parts(pool="none")))
        row[f"wrong, {name}"], peer = 100 * np.mean(wrong), by_limma(tables)
        if size:
            row |= {"count": geometric_mean(counts), "limma's count": geometric_mean(peer)}
        else:
            row["unpooled wrong"] = 100 * np.mean(unpooled)
            row["limma wrong"] = 100 * np.mean(np.array(peer) > 0)
    return row


def alarm(values, groups):
    experiment = read_experiment(values, [f"g{g}" for g in groups], control=f"g{groups[0]}")
    found = find_replicates(experiment, "auto")
    return "quiet" if found is None else "pooled" if found.is_certain else "warned"


def alarms(trials):
    """Subsets of 4 to 24 samples, in random groups or by one label, with the others hidden."""
    rng, rows = np.random.default_rng(0), {}
    for path in sorted((shared_folder() / "data" / "matrices").glob("*.samples.tsv")):
        matrix, sheet = read(name := path.name.split(".")[0])
        if "donor" in sheet:
            continue
        whole = matrix.to_numpy(float)
        labels = [pd.factorize(sheet[c])[0] for c in sheet if sheet[c].nunique() <= 6]
        labels = [groups for groups in labels if np.unique_counts(groups).counts.min() > 1]
        seen = Counter(f"whole, {alarm(whole, groups)}" for groups in labels)
        are_counts = (whole % 1 == 0).all()
        whole = whole[whole.mean(axis=1) >= 5] if are_counts else whole
        for trial in range(trials):
            chosen = rng.permutation(len(sheet))[: rng.integers(4, min(len(sheet), 24) + 1)]
            groups = labels[rng.integers(len(labels))][chosen]
            sizes = np.unique_counts(groups).counts
            if trial % 2 or sizes.size < 2 or sizes.min() < 2:
                groups = np.arange(chosen.size) % 2
            values = whole[rng.permutation(len(whole))[: 2 * ROWS]][:, chosen]
            seen[f"subset, {alarm(values, groups)}"] += 1
            if are_counts:
                values = rng.binomial(values.astype(np.int64), 10 ** rng.uniform(-2, 0))
                seen[f"thinned, {alarm(values, groups)}"] += 1
        rows[name] = seen
    table = pd.DataFrame(rows).fillna(0).astype(int).sort_index().T
    print(pd.concat([table, table.sum().to_frame("all").T]).to_string())


def main(trials=100, *chosen):
    if chosen == ("alarms",):
        alarms(int(trials))
        return
    print(f"Percentages of {trials} trials, at alpha = {ALPHA}, and geometric means of counts")
    for name in chosen or DESIGNS:
        row = measure(DESIGNS[name], int(trials))
        print(f"{name}: " + "; ".join(f"{k} {value:.1f}" for k, value in row.items()), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
