"""Judge the paper's claims by the tables."""

from pathlib import Path

from nonnull.io.files import write_text
from nonnull.study.claims.base import Tables
from nonnull.study.claims.judge import judge
from nonnull.study.jobs import log_to
from nonnull.study.pages import claims_page
from nonnull.study.tables import read_csv, write_csv

log_to(snakemake.log[0])
paths = list(snakemake.input.tables)
if snakemake.input.screen:
    paths.append(snakemake.input.screen)
claims = judge(Tables({Path(path).stem: read_csv(path) for path in paths}, snakemake.params.seed))
write_csv(claims, snakemake.output.table)
write_text(snakemake.output.page, claims_page(claims))
