"""Count the effects in one of the user's tables."""

import json
import sys

from nonnull.analysis.estimate import estimate
from nonnull.io.files import write_text
from nonnull.study.jobs import log_to
from nonnull.study.tables import write_csv

log_to(snakemake.log[0])
files = snakemake.input
try:
    result = estimate(files.table, sets=files.sets or None, **snakemake.params.options)
except ValueError as error:
    sys.exit(f"{error} (In the config, an option is a key of the dataset, with _ for -.)")
result.save_report(snakemake.output.page)
write_text(snakemake.output.record, json.dumps(result.to_dict(), indent=2) + "\n")
write_csv(result.to_frame(), snakemake.output.counts)
print(*result.warnings, result.sentence, sep="\n")
