"""Write the simulated tables that the docs use: python examples/make_tables.py FOLDER"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

folder = Path(sys.argv[1])
folder.mkdir(parents=True, exist_ok=True)
rng, n = np.random.default_rng(0), 8000
genes = pd.Index([f"gene{i + 1}" for i in range(n)])
# A fifth of the genes change: 1,200 go up and 400 go down.
changes = rng.gamma(4, 0.3, n) * rng.permutation([1] * 1200 + [-1] * 400 + [0] * 6400)


def save(name, columns, index=None, **options):
    table = pd.DataFrame(columns, index=index)
    table.to_csv(folder / name, index=index is not None, float_format="%.6g", **options)


level = rng.lognormal(4, 1.5, n)
se = np.sqrt(0.04 + 4 / level)
fold = rng.normal(changes, se)
p = 2 * stats.norm.sf(abs(fold / se))
deseq2 = {"baseMean": level, "log2FoldChange": fold, "lfcSE": se, "stat": fold / se, "pvalue": p}
save("deseq2.csv", deseq2 | {"padj": stats.false_discovery_control(p)}, genes)
save("p_values.csv", {"gene": genes, "pvalue": p})

fold = rng.normal(changes, 0.4)
t = fold / (0.4 * np.sqrt(rng.chisquare(6, n) / 6))
save("limma.tsv", {"logFC": fold, "t": t, "P.Value": 2 * stats.t.sf(abs(t), 6)}, genes, sep="\t")

save("wells.csv", {"gene": genes} | {f"rep{i}": rng.normal(changes, 1) for i in (1, 2, 3)})
save("quiet.csv", {"z": rng.normal(2 * changes, rng.choice([0.2, 1], n))})

reads = rng.integers(5, 80, n)
bias = np.where(changes > 0, 0.75, 0.5)
save("alleles.csv", {"site": genes, "reads": reads, "alt": rng.binomial(reads, bias)})
years, rates = rng.uniform(1, 8, n).round(1), np.where(changes > 0, 3, 0.5)
save("claims.csv", {"years": years, "claims": rng.poisson(rates * years)})

edger = {"logFC": deseq2["log2FoldChange"], "logCPM": np.log2(level + 2), "PValue": p}
save("edger.csv", edger, genes)

doses = []
for dose, strength in {"none": 0, "low": 0.5, "high": 1}.items():
    fold = rng.normal(strength * changes, se)
    columns = {"gene": genes, "contrast": dose, "log2FoldChange": fold, "lfcSE": se}
    doses.append(pd.DataFrame(columns | {"pvalue": 2 * stats.norm.sf(abs(fold / se))}))
save("doses.csv", pd.concat(doses))
