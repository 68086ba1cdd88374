"""Matrices of logs from Debian's R packages: four studies beyond the reference's.

apt-get install r-bioc-all r-bioc-bladderbatch r-bioc-qusage r-bioc-hsmmsinglecell
"""

import subprocess
import tempfile
from pathlib import Path

import pandas as pd

# Each sets `values`, and a `group` for each of its columns.
RECIPES = {
    "leukaemia": """
        data(ALL, package = "ALL"); values <- Biobase::exprs(ALL); about <- Biobase::pData(ALL)
        group <- ifelse(startsWith(as.character(about$BT), "T"), "T", as.character(about$mol.biol))
    """,
    "bladder": """
        data(bladderdata, package = "bladderbatch"); values <- Biobase::exprs(bladderEset)
        group <- Biobase::pData(bladderEset)$outcome
    """,
    "influenza": """
        data(fluExample, package = "qusage"); values <- eset.full
        group <- ifelse(flu.meta$Hours == 0, "before", paste(flu.meta$Condition, flu.meta$Hours))
    """,
    "myoblasts": """
        data(HSMM_expr_matrix, HSMM_sample_sheet, package = "HSMMSingleCell")
        values <- log2(HSMM_expr_matrix[rowMeans(HSMM_expr_matrix > 0) > 0.1, ] + 1)
        group <- paste(HSMM_sample_sheet$Hours, "hours")
    """,
}
WRITE = """
    write.csv(round(values, 4), "values.csv")
    write.csv(data.frame(group, row.names = colnames(values)), "samples.csv")
"""


def export(name):
    """The matrix and its sample sheet."""
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            ["Rscript", "-e", RECIPES[name] + WRITE], cwd=folder, capture_output=True, text=True
        )
        if done.returncode:
            raise SystemExit(f"{done.stderr}\nR could not load {name}. {__doc__}")
        files = Path(folder, "values.csv"), Path(folder, "samples.csv")
        return tuple(pd.read_csv(file, index_col=0) for file in files)
