"""The simulated files that the pinned answers and the stored results were made from."""

import numpy as np
import pandas as pd
from scipy import stats

_rng = np.random.default_rng(0)
GENES = np.array([f"g{i}" for i in range(400)])
EFFECTS = np.array([5] * 60 + [-5] * 20 + [0] * 320)
Z = _rng.normal(EFFECTS).round(4)
SETS = {"changed": list(GENES[40:90]), "still": [*GENES[300:330], "absent"]}
TABLE = pd.DataFrame({"gene": GENES, "z": Z})
CLUSTERS = TABLE.assign(cluster=["T", "B"] * 200)
# No heading here says what its column holds.
COLUMNS = pd.DataFrame(
    {
        "label": GENES,
        "a": Z / 2,
        "b": _rng.normal(EFFECTS).round(4) / 2,
        "error": 0.5,
        "squared": (Z**2).round(4),
        "chance": [float(f"{p:.5g}") for p in 2 * stats.norm.sf(abs(Z))],
        "surprise": -np.log10(2 * stats.norm.sf(abs(Z))).round(4),
        "k": _rng.binomial(20, 0.2 + 0.5 * (EFFECTS > 0)),
        "size": 20 + np.arange(400) % 3,
        "kind": ["x", "y"] * 195 + ["control"] * 10,
        "side": ["left", "left", "right", "right"] * 100,
    }
)
DESEQ2 = pd.DataFrame(
    {"gene": GENES, "baseMean": 500.0, "log2FoldChange": Z / 4, "lfcSE": 0.25, "stat": Z}
).assign(pvalue=COLUMNS["chance"], padj=stats.false_discovery_control(COLUMNS["chance"]).round(6))

SAMPLES = pd.DataFrame(
    {
        "sample": [f"s{j}" for j in range(12)],
        "condition": ["before"] * 6 + ["after"] * 6,
        "batch": ["p", "q"] * 6,
        "age": [31, 45, 52, 38, 60, 27, 44, 33, 58, 49, 29, 41],
    }
)
# Of 200 features, 30 rise by 3 and the next 10 fall by 3, on the log2 scale.
CHANGES = np.array([3] * 30 + [-3] * 10 + [0] * 160)
_noise = _rng.normal(0, 0.3, (200, 12)) + _rng.normal(9, 1, (200, 1))
LOGS = pd.DataFrame(
    (_noise + np.outer(CHANGES, np.arange(12) >= 6)).round(3),
    pd.Index(GENES[:200], name="gene"),
    list(SAMPLES["sample"]),
)
COUNTS = (2**LOGS).round().astype(int)
RATIOS = (LOGS.iloc[:, 6:] - LOGS.iloc[:, :6].to_numpy()).round(3)
MATRIX_SETS = {"changed": list(GENES[20:50]), "still": [*GENES[100:130], "absent"]}


def write_inputs(folder):
    tables = {"table": TABLE, "clusters": CLUSTERS, "columns": COLUMNS, "deseq2": DESEQ2}
    for name, table in (tables | {"samples": SAMPLES}).items():
        table.to_csv(folder / f"{name}.csv", index=False)
    for name, matrix in {"logs": LOGS, "counts": COUNTS, "ratios": RATIOS}.items():
        matrix.to_csv(folder / f"{name}.csv")
    for name, sets in {"table": SETS, "matrix": MATRIX_SETS}.items():
        lines = ("\t".join([title, "", *members]) + "\n" for title, members in sets.items())
        (folder / f"{name}.gmt").write_text("".join(lines))
    (folder / "odd.csv").write_text("Plate 1\n" + RATIOS.to_csv(sep=";", decimal=","))
    odd = TABLE.to_csv(sep=";", decimal=",", index=False)
    (folder / "odd_table.csv").write_text(f"Plate 1\n{odd}g400;oops\n")
    with pd.ExcelWriter(folder / "book.xlsx") as book:
        TABLE.to_excel(book, sheet_name="Scores", index=False)
        RATIOS.to_excel(book, sheet_name="Ratios")
