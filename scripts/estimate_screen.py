"""Run one method on the Drosophila screen."""

import pandas as pd

from nonnull.families import Gaussian
from nonnull.results import whole_count
from nonnull.study.jobs import read_csv, this_job, write_csv
from nonnull.study.methods import run_method

job = this_job()
task, x = job.task, read_csv(job.inputs[0])["statistic"].to_numpy()
status, fraction = run_method(x, Gaussian(task["sigma"]), task["thresholds"], task)
settings = {"n": x.size} | {key: task[key] for key in ("sigma", "method", "alpha")}
found = {"status": status, "fraction": fraction, "count": whole_count(fraction, x.size)}
write_csv(pd.DataFrame(settings | {"threshold": task["thresholds"]} | found), job.outputs[0])
