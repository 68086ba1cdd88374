"""Count the effects in one of the user's matrices."""

import json
import sys

from nonnull.io.files import write_text
from nonnull.matrices.compare import compare
from nonnull.report.csv_text import csv_text
from nonnull.spelling import as_flags
from nonnull.study.jobs import log_to

log_to(snakemake.log[0])
files, options = snakemake.input, dict(snakemake.params.options)
for key in ("samples", "sets", "pool_features", "control_features"):
    if path := getattr(files, key):
        options[key] = path
# The config's keys are named after the command's flags.
with as_flags():
    try:
        result = compare(files.matrix, options.pop("group", None), **options)
    except ValueError as error:
        sys.exit(f"{error} (In the config, an option is a key of the dataset, with _ for -.)")
    result.save_report(snakemake.output.page)
    write_text(snakemake.output.record, json.dumps(result.to_dict(), indent=2) + "\n")
    write_text(snakemake.output.counts, csv_text(result.to_frame()))
    write_text(snakemake.output.features, csv_text(result.shown_features))
    print(*result.warnings, result.finding, sep="\n")
