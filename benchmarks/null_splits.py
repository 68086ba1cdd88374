"""How often a table with no effects gets a finding: null splits through real limma-voom and DESeq2.

python benchmarks/null_splits.py $NONNULL_SHARED/data/matrices FOLDER

It needs R with limma, edgeR and DESeq2. The tables take 2 GB in FOLDER, and are made only once.
"""

import subprocess
import sys
from pathlib import Path

import pandas as pd
from joblib import Parallel, delayed

import nonnull
from nonnull.formats.options import TableOptions
from nonnull.planning.request import Request
from nonnull.tables.plan import plan_table

SIZES = {"yeast48_clean": (3, 10), "pickrell": (3, 10), "bottomly": (3, 5)}
SPLITS = {"limma": 200, "DESeq2": 40}
ADJUSTED = {"limma": "adj.P.Val", "DESeq2": "padj"}


def make_tables(matrices, folder, tool, matrix, per_group):
    script, place = Path(__file__).with_suffix(".R"), folder / f"{matrix}-{per_group}-{tool}"
    arguments = [matrices / matrix, tool, per_group, SPLITS[tool], place]
    subprocess.run(["Rscript", script, *map(str, arguments)], check=True, capture_output=True)
    return sorted(place.glob("*.csv"))


def claims(path, tool, per_group):
    table = pd.read_csv(path, index_col=0)
    # One threshold gives the largest count that can be asked for.
    found = nonnull.estimate(table, side="absolute", thresholds=[0])
    request = Request(pilot_replicates=per_group, groups=2, side="absolute", replicates=[12, 512])
    planned = plan_table(table, TableOptions(), request)
    confirmed = found
    if tool == "DESeq2":
        confirmed = nonnull.estimate(table, side="absolute", thresholds=[0], df=2 * per_group + 2)
    correlated, independent = found.count[0], found.count_if_independent[0]
    return {
        "FDR list": (table[ADJUSTED[tool]] < 0.05).any(),
        "any": correlated > 0,
        "over 1%": correlated > 0.01 * found.n,
        "any, with --df": confirmed.count[0] > 0,
        "any promise": planned.plan.discoveries.any(),
        "independent: any": independent > 0,
        "independent: over 1%": independent > 0.01 * found.n,
    }


matrices, folder = map(Path, sys.argv[1:3])
settings = [(tool, name, size) for tool in SPLITS for name in SIZES for size in SIZES[name]]
tables = Parallel(-1)(delayed(make_tables)(matrices, folder, *setting) for setting in settings)
rows = []
for (tool, matrix, per_group), paths in zip(settings, tables, strict=True):
    splits = pd.DataFrame(Parallel(-1)(delayed(claims)(path, tool, per_group) for path in paths))
    about = {"tool": tool, "matrix": matrix, "per group": per_group, "splits": len(splits)}
    rows.append(about | dict(splits.mean()))
    print(rows[-1], file=sys.stderr)
print(pd.DataFrame(rows).round(3).to_string(index=False))
