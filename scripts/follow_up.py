"""Simulate the follow-up that the paper's rule sizes from each pilot."""

import numpy as np

from nonnull.files import written_whole
from nonnull.study.follow_up import follow_ups
from nonnull.study.jobs import read_csv, this_job, write_table
from nonnull.study.sweep import cells_of

job = this_job()
experiment, seed = job.task["experiment"], job.task["seed"]
cells, estimates = cells_of(experiment, seed), read_csv(job.inputs[0])
table, scores = follow_ups(cells, estimates, experiment["follow_up_threshold"], seed)
write_table(table, *job.outputs[:2])
with written_whole(job.outputs[2]) as partial:
    np.savez(partial, allow_pickle=False, **scores)
