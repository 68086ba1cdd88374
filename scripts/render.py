"""Draw one figure, in every format."""

from nonnull.plots.render import render
from nonnull.study.jobs import this_job

job = this_job()
render(job.task, job.inputs, job.outputs)
