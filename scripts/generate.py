"""Draw a batch's datasets, and record their recipes and checksums."""

import json

from nonnull.files import write_text
from nonnull.study.jobs import this_job
from nonnull.study.trials import generate

job = this_job()
write_text(job.outputs[0], json.dumps(generate(job.task["units"], job.task["seed"], job.threads)))
