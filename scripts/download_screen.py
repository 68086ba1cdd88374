"""Download the Drosophila screen, and check it."""

import sys

from nonnull.study.drosophila import download
from nonnull.study.jobs import this_job

job = this_job()
try:
    download(job.task["url"], job.task["sha256"], job.outputs[0])
except ValueError as error:
    sys.exit(str(error))
