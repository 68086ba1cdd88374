"""Plan follow-ups of one simulated pilot and, if it is there, of the Drosophila screen."""

import pandas as pd

from nonnull.families import Gaussian
from nonnull.study.jobs import read_csv, this_job, write_table
from nonnull.study.planning import design_options
from nonnull.study.simulation import draw, family_of

job = this_job()
task, recipe = job.task, job.task["recipe"]
pilots = [("simulated", draw(recipe, task["seed"], 0)[1], family_of(recipe), task["replicates"])]
for path in job.inputs:
    screen = read_csv(path)["statistic"].to_numpy()
    pilots.append(("drosophila", screen, Gaussian(task["sigma"]), 2))
write_table(pd.concat(design_options(*pilot, task["alpha"]) for pilot in pilots), *job.outputs)
