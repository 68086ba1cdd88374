"""Run one method on every dataset of a batch."""

import json

from nonnull.files import write_text
from nonnull.study.jobs import this_job
from nonnull.study.trials import ESTIMATE_COLUMNS, estimate

job = this_job()
rows = estimate(json.loads(job.inputs[0].read_bytes()), job.task, job.threads)
lines = (",".join(map(str, row)) + "\n" for row in [ESTIMATE_COLUMNS, *rows])
write_text(job.outputs[0], "".join(lines))
