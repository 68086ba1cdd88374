"""Gather an experiment's estimates, and summarise each cell."""

from nonnull.study.jobs import log_to
from nonnull.study.pages import write_table_page
from nonnull.study.summary import gather, summarise, wanted_rows
from nonnull.study.sweep import cells_of
from nonnull.study.tables import read_parts, write_csv

log_to(snakemake.log[0])
experiment, seed = snakemake.params.experiment, snakemake.params.seed
rows = wanted_rows(experiment, cells_of(experiment, seed))
trials = gather(rows, read_parts(snakemake.input.estimates), experiment["trials"])
table = summarise(rows, trials, snakemake.params.bootstrap, seed)
write_csv(trials, snakemake.output.trials)
write_csv(table, snakemake.output.table)
write_table_page(table, snakemake.output.page)
