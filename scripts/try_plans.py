"""Simulate pilot, plan and follow-up for a run of trials."""

from nonnull.study.jobs import this_job, write_csv
from nonnull.study.planning import try_plans

job = this_job()
write_csv(try_plans(job.task, job.threads), job.outputs[0])
