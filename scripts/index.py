"""Gather the figures, their tables and the claims on one page."""

from pathlib import Path

from nonnull.io.files import write_text
from nonnull.study.jobs import log_to
from nonnull.study.pages import index_page
from nonnull.study.tables import read_csv

log_to(snakemake.log[0])
files = snakemake.input
figures = [
    about | {"name": name, "files": [path for path in files.figures if Path(path).stem == name]}
    for name, about in snakemake.params.figures.items()
]
tables = {Path(path).stem: path for path in files.tables}
page = index_page(figures, tables, snakemake.params.datasets, read_csv(files.claims))
write_text(snakemake.output.page, page)
