"""Reduce the Drosophila screen to one statistic for each gene."""

import sys

import pandas as pd

from nonnull.study.drosophila import read_statistics
from nonnull.study.jobs import this_job, write_csv

job = this_job()
try:
    statistics = read_statistics(job.inputs[0], job.task["sha256"])
except ValueError as error:
    sys.exit(str(error))
write_csv(pd.DataFrame({"statistic": statistics}), job.outputs[0])
