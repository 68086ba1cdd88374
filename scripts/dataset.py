"""Write one trial's effects and statistics."""

import pandas as pd

from nonnull.files import written_whole
from nonnull.study.jobs import this_job
from nonnull.study.simulation import draw

job = this_job()
effects, statistics = draw(**job.task)
with written_whole(job.outputs[0]) as partial:
    pd.DataFrame({"effect": effects, "statistic": statistics}).to_csv(partial, index=False)
