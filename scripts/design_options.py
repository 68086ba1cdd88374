"""Plan follow-ups of one simulated pilot and, if it is there, of the Drosophila screen."""

import pandas as pd

from nonnull.families import Gaussian
from nonnull.study.jobs import log_to
from nonnull.study.pages import write_table_page
from nonnull.study.planning import design_options
from nonnull.study.simulation import draw, family_of
from nonnull.study.tables import read_csv, write_csv

log_to(snakemake.log[0])
params = snakemake.params
_, pilot = draw(params.recipe, params.seed, trial=0)
family = family_of(params.recipe)
table = design_options("simulated", pilot, family, params.pilot_replicates, params.alpha)
if snakemake.input.screen:
    screen = read_csv(snakemake.input.screen)["statistic"].to_numpy()
    from_screen = design_options("drosophila", screen, Gaussian(params.sigma), 2, params.alpha)
    table = pd.concat([table, from_screen])
write_csv(table, snakemake.output.table)
write_table_page(table, snakemake.output.page)
