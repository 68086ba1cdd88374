"""Pooled features, control features, a lone reference and presence, on real noise and real truths.

python benchmarks/matrix_screens.py splits [SPLITS [DESIGN ...] [MATRIX ...]]
python benchmarks/matrix_screens.py presence [SPLITS]
python benchmarks/matrix_screens.py truths [HALVES]

A null split takes 1,000 rows at random, and at most 200 permutations. Counts get their effects by
thinning. The peer is closed Simes on the table of limma-trend, which needs Rscript and limma.
"""

import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from plain_peers import simes
from real_matrices import ALREADY_LOGS, overstates, pool, read, shared_folder, split

import nonnull

ROWS, PERMUTATIONS, THRESHOLDS = 1000, 200, [0, 0.5, 1]
# The choices were made on the first two.
MATRICES = ("yeast48_clean", "golub", "montpick", "copd")
POOLED = ("even pools", "uneven pools", "pools with gaps")
CONTROLLED = tuple(f"{n} {kind}controls" for kind in ("", "flawed ") for n in (5, 10, 20, 200))
DESIGNS = (*POOLED, *CONTROLLED, "lone reference", "lone screen", "plain")
SCENARIOS = ("none", "at threshold", "spread")
LIMMA = """
suppressMessages(library(limma))
for (path in list.files(commandArgs(TRUE)[1], full.names = TRUE)) {
    x <- as.matrix(read.table(path))
    fit <- suppressWarnings(lmFit(x[-1, ], cbind(1, x[1, ])))
    fit <- eBayes(fit[!is.na(fit$coefficients[, 2]), ], trend = TRUE)
    se <- sqrt(fit$s2.post) * fit$stdev.unscaled[, 2]
    table <- cbind(fit$coefficients[, 2], se, fit$df.total)
    write.table(table, path, row.names = FALSE, col.names = FALSE)
}
"""


@dataclass
class Study:
    values: np.ndarray
    is_treated: np.ndarray
    are_counts: bool
    genes: np.ndarray | None = None
    is_control: np.ndarray | None = None

    def compare(self, **options):
        return nonnull.compare(
            self.values,
            self.is_treated.astype(int),
            control=0,
            pool_features=self.genes,
            control_features=self.is_control,
            **{"normalise": "counts" if self.are_counts else "median"} | options,
        )

    def logs_for_limma(self):
        """Normalised by median ratios, of the controls if there are any, and averaged by gene."""
        rows = pd.DataFrame(self.values)
        if self.are_counts:
            rows = np.log2(rows[rows.mean(axis=1) >= 10] + 0.5)
        is_control = (
            np.zeros(len(self.values), bool) if self.is_control is None else self.is_control
        )
        steady = rows[is_control[rows.index]] if is_control.any() else rows
        rows = (rows - steady.sub(steady.mean(axis=1), axis=0).median())[~is_control[rows.index]]
        if self.genes is not None:
            levels, genes = rows.mean(axis=1), self.genes[rows.index]
            centred = rows.sub(levels, axis=0).groupby(genes).mean()
            rows = centred.add(levels.groupby(genes).mean(), axis=0)
        return rows[rows.count(axis=1) >= 3].to_numpy()


def limma_counts(studies):
    """Closed Simes' count for each study, at each threshold."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, str(i)) for i in range(len(studies))]
        for path, study in zip(paths, studies, strict=True):
            np.savetxt(path, np.vstack([study.is_treated, study.logs_for_limma()]))
        subprocess.run(["Rscript", "-", folder], input=LIMMA, text=True, check=True)
        tables = [np.loadtxt(path).T for path in paths]
    return np.array([[simes_count(table, size) for size in THRESHOLDS] for table in tables])


def simes_count(table, size):
    try:
        return simes(*table, size)[0]
    except StopIteration:
        return table.shape[1]


def draw(name, design, scenario, size, rng):
    """A study, and the true effect of each of its genes or rows."""
    raw, _, batches, _ = pool(name)
    samples, is_treated = split(batches, raw.shape[1], size, 1 if "lone" in design else size, rng)
    values = raw[rng.choice(len(raw), ROWS, replace=False)][:, samples].astype(float)
    study = Study(values, is_treated, name not in ALREADY_LOGS)
    owners = np.arange(ROWS)
    if design in (*POOLED, "lone screen"):
        # A few genes of one guide, among many of six, gain most from the others' variances.
        sizes = (
            np.full(ROWS, 4) if design == "even pools" else rng.choice([1, 6], ROWS, p=[0.1, 0.9])
        )
        study.genes = owners = np.repeat(owners, sizes)[:ROWS]
    n = owners.max() + 1
    has_controls = design in CONTROLLED or design == "lone screen"
    moves = (
        -1.0 * (rng.random(n) < 0.5)
        if has_controls
        else rng.choice([-1, 1, 0], n, p=[0.15, 0.15, 0.7])
    )
    effects = moves * {"none": 0, "at threshold": 1, "spread": rng.uniform(0.25, 3, n)}[scenario]
    added = effects.astype(float)
    if has_controls:
        # People choose controls that are well measured.
        usable = np.unique(owners[values.mean(axis=1) >= (20 if study.are_counts else -np.inf)])
        controls = rng.choice(usable, int(design.split()[0]) if design in CONTROLLED else 20, False)
        study.is_control, effects[controls], added[controls] = np.isin(owners, controls), 0, 0
        if "flawed" in design:
            # Small effects of their own, and a tenth that are wild, all in one direction.
            wild = rng.choice([-2, 2]) * (rng.random(controls.size) < 0.1)
            added[controls] = rng.normal(0, 0.1, controls.size) + wild
    shifts = np.where(is_treated, added[owners, None], 0)
    if study.are_counts:
        kept = 2 ** (shifts - shifts.max(axis=1, keepdims=True))
        study.values = rng.binomial(values.astype(int), kept).astype(float)
    else:
        study.values = values + shifts + rng.normal(0, 0.5, samples.size)
    if design == "pools with gaps":
        study.values[rng.random(values.shape) < 0.2] = np.nan
    return study, effects


def trials(design, size, scenario, count, names):
    """The studies, their true effects and the results. The matrices take turns."""
    found = []
    for trial in range(count):
        rng = np.random.default_rng([DESIGNS.index(design), size, SCENARIOS.index(scenario), trial])
        study, effects = draw(names[trial % len(names)], design, scenario, size, rng)
        result = study.compare(thresholds=THRESHOLDS, relabellings=PERMUTATIONS)
        found.append((study, effects, overstates(result, effects), result.count))
    return zip(*found, strict=True)


def splits(count, designs, names):
    """Counts are compared on a fifth as many splits. The peer is judged by its totals alone."""
    for design in designs:
        for size in (3,) if "lone" in design else (3, 6):
            with_none = sum(list(trials(design, size, "none", count, names))[2])
            studies, effects, wrong, _ = trials(design, size, "at threshold", count, names)
            truths = [[np.sum(np.abs(one) > t) for t in THRESHOLDS] for one in effects]
            peer_wrong = (limma_counts(studies) > truths).any(axis=1).sum()
            studies, _, also_wrong, counts = trials(design, size, "spread", count // 5, names)
            ratios = np.exp(np.log((np.array(counts) + 1) / (limma_counts(studies) + 1)).mean(0))
            print(
                f"{design:20} {size} | wrong of {count}: none {with_none:2}, at threshold "
                f"{sum(wrong):2}, peer {peer_wrong:2} | spread: {sum(also_wrong)} wrong, count "
                f"over the peer's at {THRESHOLDS} {ratios.round(2)}",
                flush=True,
            )


def presence(count):
    """How often a null split gets a list."""
    for name in ("yeast48_clean", "pickrell", "montpick", "proteomics_yeast"):
        matrix, sheet = read(name)
        raw = matrix.loc[:, sheet["group"] == sheet["group"].mode()[0]].to_numpy(float)
        for deeper in (False, True):
            listed = 0
            for trial in range(count):
                rng = np.random.default_rng([deeper, trial])
                size = 3 if trial % 2 or raw.shape[1] < 12 else 6
                samples, is_treated = split(None, raw.shape[1], size, size, rng)
                values = raw[rng.choice(len(raw), 2 * ROWS, replace=False)][:, samples]
                loss = np.where(is_treated, 1, 5 if deeper else 1)
                if name in ALREADY_LOGS:
                    # Scarce proteins fall under a limit of detection, which is itself noisy.
                    limit = np.quantile(values, 0.2) + rng.normal(0, 0.5, values.shape)
                    values = np.where(values - np.log2(loss) > limit, values, np.nan)
                else:
                    values = rng.binomial(values.astype(int), 1 / loss)
                study = Study(values, is_treated, name not in ALREADY_LOGS)
                listed += (
                    len(study.compare(thresholds=[0], relabellings=100).present_in_one_group) > 0
                )
            print(
                f"{name:17} one group deeper: {deeper!s:5} lists: {listed} of {count}", flush=True
            )


def labels_of(name):
    path = shared_folder() / "data" / "matrices" / f"{name}.features.tsv"
    return pd.read_csv(path, sep="\t", index_col=0)


def random_half(names, rng):
    names = pd.unique(names)
    return rng.choice(names, names.size // 2, replace=False)


def crispr(halves):
    matrix, sheet = read("crispr_evers")
    labels = labels_of("crispr_evers").loc[matrix.index]
    genes, is_essential = labels["gene"], labels["truth"] == "essential"
    for by, named_as, dropped in (
        ("gene", "guides", []),
        ("gene", "genes", []),
        ("guide", "guides", []),
        ("guide", "genes", []),
        *(("gene", "genes", {"B1", "B2", "B3"} - {kept}) for kept in ("B1", "B2", "B3")),
    ):
        values, found, studies = matrix.drop(columns=list(dropped)), [], []
        names = genes if named_as == "genes" else genes.index.to_series()
        units = genes if by == "gene" else genes.index.to_series()
        for half in range(halves):
            chosen = random_half(names[~is_essential], np.random.default_rng(half))
            is_control = names.isin(chosen).to_numpy()
            result = nonnull.compare(
                values,
                sheet["group"][values.columns],
                control="before",
                pool_features=genes if by == "gene" else None,
                control_features=chosen if by == "gene" else is_control,
            )
            essential, others = (
                result.within(units[kind]) for kind in (is_essential, ~is_essential)
            )
            found.append([essential[1], others[1], others[0], *result.count[:3]])
            is_after = (sheet["group"][values.columns] == "after").to_numpy()
            pooled = genes.to_numpy() if by == "gene" else None
            studies.append(Study(values.to_numpy(float), is_after, True, pooled, is_control))
        found = np.array(found)
        print(
            f"crispr_evers by {by}, controls as {named_as}, without {sorted(dropped)}: over 0.5, "
            f"{found[:, 0].min()} to {found[:, 0].max()} of {units[is_essential].nunique()} "
            f"essential and at most {found[:, 1].max()} others; "
            f"others at 0, median {np.median(found[:, 2]):g}; median counts "
            f"{np.median(found[:, 3:], axis=0)}, peer {np.median(limma_counts(studies), axis=0)}",
            flush=True,
        )


def beside_truth(title, result, effects, study):
    """`effects` are by name, for what was tested."""
    print(title)
    peer = limma_counts([study])[0]
    for i, size in enumerate(THRESHOLDS):
        print(
            f"  over {size}: truth {np.sum(effects > size)}, count {result.count[i]}, among the "
            f"changed {result.within(effects.index[effects > 0])[i]}, among the unchanged "
            f"{result.within(effects.index[effects == 0])[i]} of {np.sum(effects == 0)}, "
            f"peer {peer[i]}"
        )


def golden_spike():
    matrix, sheet = read("golden_spike")
    labels = labels_of("golden_spike").loc[matrix.index]
    effects = np.log2(labels["fold"].where(labels["truth"] == "changed", 1))
    is_spike = (sheet["group"] == "spike").to_numpy()
    chosen = random_half(effects.index[effects == 0], np.random.default_rng(0))
    for title, controls in (("half of the unchanged", chosen), ("no", None)):
        result = nonnull.compare(
            matrix,
            sheet["group"],
            normalise="median",
            control_features=controls,
            thresholds=THRESHOLDS,
        )
        is_control = matrix.index.isin([] if controls is None else controls)
        study = Study(matrix.to_numpy(), is_spike, False, None, is_control)
        beside_truth(f"golden_spike with {title} controls", result, effects[~is_control], study)
    unchanged = matrix[effects == 0]
    changes = unchanged.loc[:, is_spike].mean(axis=1) - unchanged.loc[:, ~is_spike].mean(axis=1)
    tenths = pd.qcut(unchanged.mean(axis=1), 10, labels=False)
    bias = (changes - changes.median()).groupby(tenths).median()
    print("  the unchanged rows' median effect, by tenth of intensity:", bias.round(2).tolist())


def ups_spikein():
    matrix, sheet = read("ups_spikein")
    proteins = pd.Series(matrix.index.str.partition("--").get_level_values(0), matrix.index)
    is_spiked = proteins.str.contains("UPS")
    chosen = random_half(proteins[~is_spiked], np.random.default_rng(0))
    for treated, effect in (("fmol50", 1), ("fmol100", 2)):
        groups = sheet["group"][sheet["group"].isin(["fmol25", treated])]
        values = matrix[groups.index]
        for title, controls in (("half of the others as", chosen), ("no", None)):
            result = nonnull.compare(
                values,
                groups,
                control="fmol25",
                normalise="median",
                pool_features=proteins.rename("protein"),
                control_features=controls,
                thresholds=THRESHOLDS,
            )
            is_control = proteins.isin([] if controls is None else controls).to_numpy()
            effects = (effect * is_spiked)[~is_control].groupby(proteins).first()
            is_treated = (groups == treated).to_numpy()
            study = Study(values.to_numpy(), is_treated, False, proteins.to_numpy(), is_control)
            beside_truth(f"ups_spikein, {treated}, with {title} controls", result, effects, study)


def main(part="splits", count=None, *chosen):
    if part == "splits":
        designs = [design for design in DESIGNS if design in chosen] or DESIGNS
        splits(
            int(count or 100), designs, [name for name in MATRICES if name in chosen] or MATRICES
        )
    elif part == "presence":
        presence(int(count or 50))
    else:
        crispr(int(count or 50))
        golden_spike()
        ups_spikein()


if __name__ == "__main__":
    main(*sys.argv[1:])
