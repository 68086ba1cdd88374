"""Simulate the sample sizes for one effect or, without one, the pilots of Proposition 3.1."""

from nonnull.study.jobs import this_job, write_csv
from nonnull.study.theory_check import pilot_detection, sample_sizes

job = this_job()
settings = {key: job.task[key] for key in ("zeta", "trials", "alpha", "seed")}
effect = job.task["effect"]
table = sample_sizes(effect=effect, **settings) if effect else pilot_detection(**settings)
write_csv(table, job.outputs[0])
