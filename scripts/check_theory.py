"""Simulate the sample sizes for one effect or, without one, the pilots of Proposition 3.1."""

from nonnull.study.jobs import log_to
from nonnull.study.tables import write_csv
from nonnull.study.theory_check import pilot_detection, sample_sizes

log_to(snakemake.log[0])
params = snakemake.params
if params.effect is None:
    table = pilot_detection(params.zeta, params.trials, params.alpha, params.seed)
else:
    table = sample_sizes(params.zeta, params.effect, params.trials, params.alpha, params.seed)
write_csv(table, snakemake.output.part)
