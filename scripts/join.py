"""Stack the parts of a table."""

import pandas as pd

from nonnull.study.jobs import read_csv, this_job, write_table

job = this_job()
write_table(pd.concat(map(read_csv, job.inputs)), *job.outputs)
