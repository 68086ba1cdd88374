"""Write one trial's effects and statistics."""

import pandas as pd

from nonnull.io.files import written_whole
from nonnull.study.jobs import log_to
from nonnull.study.simulation import draw

log_to(snakemake.log[0])
params = snakemake.params
effects, statistics = draw(params.recipe, params.seed, params.trial)
with written_whole(snakemake.output.dataset) as partial:
    pd.DataFrame({"effect": effects, "statistic": statistics}).to_csv(partial, index=False)
