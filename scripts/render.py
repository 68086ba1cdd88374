"""Draw one figure, in every format."""

from nonnull.study.figures.panels import Interval
from nonnull.study.figures.render import draw_figure, save_figure, use_style
from nonnull.study.jobs import log_to
from nonnull.study.tables import read_csv

log_to(snakemake.log[0])
files, params = snakemake.input, snakemake.params
use_style(params.style)
figure = draw_figure(
    params.figure,
    read_csv(files.table),
    Interval(params.style["interval"], params.bootstrap_level),
    ashr_components=params.ashr_components,
    limit=files.limit,
    screen=files.screen,
    datasets=files.datasets,
    follow_ups=files.follow_ups,
    follow_up_scores=files.follow_up_scores,
)
save_figure(figure, snakemake.output.figures)
