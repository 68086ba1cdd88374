"""Run one method on the Drosophila screen."""

import numpy as np
import pandas as pd

from nonnull.bounds.results import whole_count
from nonnull.families import Gaussian
from nonnull.study.jobs import log_to
from nonnull.study.methods import run_method
from nonnull.study.tables import read_csv, write_csv

log_to(snakemake.log[0])
params, x = snakemake.params, read_csv(snakemake.input.statistics)["statistic"].to_numpy()
status, fraction = run_method(
    params.method,
    x,
    Gaussian(params.sigma),
    params.thresholds,
    params.alpha,
    params.ashr_components,
)
settings = {"n": x.size, "sigma": params.sigma, "method": params.method, "alpha": params.alpha}
table = pd.DataFrame(settings | {"threshold": params.thresholds, "status": status})
table = table.assign(fraction=fraction, count=whole_count(np.array(fraction), x.size))
write_csv(table, snakemake.output.part)
