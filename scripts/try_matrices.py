"""Run each bound on a run of simulated matrices."""

from functools import partial

import pandas as pd

from nonnull.study.correlated_matrices import try_matrix
from nonnull.study.jobs import log_to, parallel_map
from nonnull.study.tables import write_csv

log_to(snakemake.log[0])
params, batch = snakemake.params, snakemake.params.batch
run = partial(try_matrix, recipe=batch["recipe"], seed=params.seed, alpha=params.alpha)
trials = [(trial,) for trial in range(batch["start"], batch["stop"])]
rows = [
    batch["labels"] | row for part in parallel_map(run, trials, snakemake.threads) for row in part
]
write_csv(pd.DataFrame(rows), snakemake.output.trials)
