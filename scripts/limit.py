"""Compute the limit for each cell and threshold of an experiment."""

from nonnull.study.jobs import log_to
from nonnull.study.limit import limits
from nonnull.study.pages import write_table_page
from nonnull.study.sweep import cells_of
from nonnull.study.tables import write_csv

log_to(snakemake.log[0])
experiment = snakemake.params.experiment
table = limits(experiment, cells_of(experiment, snakemake.params.seed))
write_csv(table, snakemake.output.table)
write_table_page(table, snakemake.output.page)
