"""Count the effects in one of the user's tables."""

import json
import sys

from nonnull.io.files import write_text
from nonnull.report.csv_text import csv_text
from nonnull.spelling import as_flags
from nonnull.study.jobs import log_to
from nonnull.tables.estimate import estimate

log_to(snakemake.log[0])
files = snakemake.input
# The config's keys are named after the command's flags.
with as_flags():
    try:
        result = estimate(files.table, sets=files.sets or None, **snakemake.params.options)
        result.save_report(snakemake.output.page)
    except ValueError as error:
        sys.exit(f"{error} (In the config, an option is a key of the dataset, with _ for -.)")
    write_text(snakemake.output.record, json.dumps(result.to_dict(), indent=2) + "\n")
    write_text(snakemake.output.counts, csv_text(result.to_frame()))
    print(*result.warnings, result.finding, sep="\n")
