"""Set what the plans promised beside what their follow-ups found."""

from nonnull.study.jobs import log_to
from nonnull.study.pages import write_table_page
from nonnull.study.planning import summarise_plans
from nonnull.study.tables import read_parts, write_csv

log_to(snakemake.log[0])
table = summarise_plans(read_parts(snakemake.input.trials))
write_csv(table, snakemake.output.table)
write_table_page(table, snakemake.output.page)
