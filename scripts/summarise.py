"""Gather an experiment's estimates, and summarise each cell."""

import pandas as pd

from nonnull.study.jobs import read_csv, this_job, write_csv, write_table
from nonnull.study.summary import gather, summarise, wanted_rows
from nonnull.study.sweep import cells_of

job = this_job()
experiment, seed = job.task["experiment"], job.task["seed"]
rows = wanted_rows(experiment, cells_of(experiment, seed))
gathered = gather(rows, pd.concat(map(read_csv, job.inputs)), experiment["trials"])
write_table(summarise(rows, gathered, job.task["bootstrap"], seed), *job.outputs[:2])
write_csv(gathered, job.outputs[2])
