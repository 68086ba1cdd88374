"""Draw a batch's datasets, and record their recipes and their checksum."""

import json

from nonnull.io.files import write_text
from nonnull.study.jobs import log_to
from nonnull.study.simulation import manifest_of

log_to(snakemake.log[0])
manifest = manifest_of(snakemake.params.units, snakemake.params.seed, snakemake.threads)
write_text(snakemake.output.manifest, json.dumps(manifest))
