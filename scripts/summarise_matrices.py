"""Summarise each bound's errors and counts on the simulated matrices."""

from nonnull.study.jobs import log_to
from nonnull.study.pages import write_table_page
from nonnull.study.summary import summarise_labelled
from nonnull.study.tables import read_parts, write_csv

log_to(snakemake.log[0])
params = snakemake.params
table, trials = summarise_labelled(read_parts(snakemake.input.parts), params.bootstrap, params.seed)
write_csv(trials, snakemake.output.trials)
write_csv(table, snakemake.output.table)
write_table_page(table, snakemake.output.page)
