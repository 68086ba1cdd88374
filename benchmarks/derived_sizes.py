"""How often sizes from derived standard errors are false, on real noise with known effects.

python benchmarks/derived_sizes.py $NONNULL_SHARED/data/matrices FOLDER

It needs R with edgeR, statmod and DESeq2. The plain tables of limma and DESeq2, whose errors
are their own, are the yardsticks.
"""

import subprocess
import sys
from pathlib import Path

import pandas as pd

import nonnull

SETTINGS = [("yeast48_clean", 3), ("pickrell", 3), ("bottomly", 3), ("pickrell", 10)]
SIZES, SPLITS = (0, 1, 2), 30

matrices, folder = map(Path, sys.argv[1:3])
rows = []
for matrix, per_group in SETTINGS:
    for size in SIZES:
        place = folder / f"{matrix}-{per_group}-{size}"
        arguments = [Path(__file__).with_suffix(".R"), matrices / matrix, per_group, size, SPLITS]
        subprocess.run(["Rscript", *map(str, [*arguments, place])], check=True)
        for path in sorted(place.glob("*.csv")):
            found = nonnull.estimate(path, thresholds=[size / 2, size])
            at_half, false = found.directions[["up", "down", "either"]].max(axis=1)
            adjusted = pd.read_csv(path).filter(["FDR", "adj.P.Val", "padj"]).to_numpy()
            rows.append(
                {"test": path.stem.rpartition("-")[0], "size": size, "matrix": matrix}
                | {"any false": false > 0, "over 1%": false > found.n / 100}
                | {"count at half the size": at_half, "any FDR list": (adjusted < 0.05).any()}
            )
results = pd.DataFrame(rows).drop(columns="matrix").groupby(["test", "size"]).mean()
print(f"Means of {len(SETTINGS) * SPLITS} splits", results.round(3).to_string(), sep="\n")

# The same splits with no effects, with each setting as a group.
joint = listed = 0
for split in range(1, SPLITS + 1):
    paths = sorted(folder.glob(f"*-0/limma-{split:03d}.csv"))
    stacked = pd.concat(pd.read_csv(path).assign(contrast=path.parent.name) for path in paths)
    groups = nonnull.estimate(stacked, by="contrast").to_dict()["groups"].values()
    joint += any(any(group["directions"]["either"]) for group in groups)
    listed += (stacked["adj.P.Val"] < 0.05 / len(paths)).any()
print(f"Of {SPLITS} stacked limma tables, {joint} get a claim by group, and {listed} an FDR list")
