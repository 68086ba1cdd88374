"""Simulate the follow-up that the paper's rule sizes from each pilot."""

import numpy as np

from nonnull.io.files import written_whole
from nonnull.study.follow_up import follow_ups
from nonnull.study.jobs import log_to
from nonnull.study.pages import write_table_page
from nonnull.study.sweep import cells_of
from nonnull.study.tables import read_csv, write_csv

log_to(snakemake.log[0])
experiment, seed = snakemake.params.experiment, snakemake.params.seed
cells, trials = cells_of(experiment, seed), read_csv(snakemake.input.trials)
table, scores = follow_ups(cells, trials, experiment["follow_up_threshold"], seed)
write_csv(table, snakemake.output.table)
write_table_page(table, snakemake.output.page)
with written_whole(snakemake.output.scores) as partial:
    np.savez(partial, **scores)  # type: ignore[arg-type]
