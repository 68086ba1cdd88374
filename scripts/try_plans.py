"""Simulate pilot, plan and follow-up for a run of trials."""

from functools import partial

import pandas as pd

from nonnull.study.jobs import log_to, parallel_map
from nonnull.study.planning import try_plan
from nonnull.study.tables import write_csv

log_to(snakemake.log[0])
params, batch = snakemake.params, snakemake.params.batch
run = partial(
    try_plan,
    recipe=batch["recipe"],
    seed=params.seed,
    designs=params.replicates,
    corrections=params.corrections,
    pilot_replicates=params.pilot_replicates,
    alpha=params.alpha,
)
trials = [(trial,) for trial in range(batch["start"], batch["stop"])]
rows = [
    batch["labels"] | row for part in parallel_map(run, trials, snakemake.threads) for row in part
]
write_csv(pd.DataFrame(rows), snakemake.output.trials)
