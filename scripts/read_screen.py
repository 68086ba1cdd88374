"""Reduce the Drosophila screen to one statistic for each gene."""

import sys
from pathlib import Path

import pandas as pd

from nonnull.study.drosophila import read_statistics
from nonnull.study.jobs import log_to
from nonnull.study.tables import write_csv

log_to(snakemake.log[0])
try:
    statistics = read_statistics(Path(snakemake.input.wells), snakemake.params.sha256)
except ValueError as error:
    sys.exit(str(error))
write_csv(pd.DataFrame({"statistic": statistics}), snakemake.output.statistics)
