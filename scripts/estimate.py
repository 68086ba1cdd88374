"""Run some methods on every dataset of a batch."""

import json
from pathlib import Path

from nonnull.io.files import write_text
from nonnull.study.jobs import log_to
from nonnull.study.trials import ESTIMATE_COLUMNS, estimate

log_to(snakemake.log[0])
rows = estimate(
    json.loads(Path(snakemake.input.manifest).read_bytes()),
    snakemake.params.methods,
    snakemake.params.question,
    snakemake.params.ashr_components,
    snakemake.threads,
)
lines = (",".join(map(str, row)) + "\n" for row in [ESTIMATE_COLUMNS, *rows])
write_text(snakemake.output.estimates, "".join(lines))
