"""Stack the parts of a table."""

from nonnull.study.jobs import log_to
from nonnull.study.pages import write_table_page
from nonnull.study.tables import read_parts, write_csv

log_to(snakemake.log[0])
table = read_parts(snakemake.input.parts)
write_csv(table, snakemake.output.table)
write_table_page(table, snakemake.output.page)
