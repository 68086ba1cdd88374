"""Set what the plans promised beside what their follow-ups found."""

import pandas as pd

from nonnull.study.jobs import read_csv, this_job, write_table
from nonnull.study.planning import summarise_plans

job = this_job()
write_table(summarise_plans(pd.concat(map(read_csv, job.inputs), ignore_index=True)), *job.outputs)
