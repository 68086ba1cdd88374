"""Download the Drosophila screen, and check it."""

import sys
from pathlib import Path

from nonnull.study.drosophila import download
from nonnull.study.jobs import log_to

log_to(snakemake.log[0])
try:
    download(snakemake.params.url, snakemake.params.sha256, Path(snakemake.output.wells))
except ValueError as error:
    sys.exit(str(error))
