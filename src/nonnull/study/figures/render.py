"""Draw a figure of any kind from its files, and save it."""

from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from nonnull.arrays import Floats
from nonnull.io.files import written_whole
from nonnull.report.plots.style import RC
from nonnull.study.figures.correlated_matrices import plot_correlated_matrices
from nonnull.study.figures.coverage import plot_coverage
from nonnull.study.figures.curves import plot_curves, plot_screen
from nonnull.study.figures.panels import Interval
from nonnull.study.figures.planning import plot_design_options, plot_promises
from nonnull.study.figures.sweeps import plot_heat_map, plot_sweep
from nonnull.study.figures.theory import plot_theory
from nonnull.study.summary import slopes
from nonnull.study.tables import read_csv


def use_style(style: dict[str, Any]) -> None:
    mpl.rcParams.update(RC | {"font.size": style["font_size"], "savefig.dpi": style["dpi"]})


def draw_figure(
    spec: dict[str, Any],
    table: pd.DataFrame,
    interval: Interval,
    *,
    ashr_components: str,
    limit: str | None = None,
    screen: str | None = None,
    datasets: list[str] | None = None,
    follow_ups: str | None = None,
    follow_up_scores: str | None = None,
) -> Figure:
    """The optional arguments are the paths that only some kinds of figure need."""
    if "without" in spec:
        table = table[~table["method"].isin(spec["without"])]
    match spec["kind"]:
        case "sweep":
            if limit:
                keys = ["cell", "alpha", "threshold"]
                table = table.merge(
                    read_csv(limit)[[*keys, "limit"]].drop_duplicates(keys), on=keys
                )
            return plot_sweep(table, spec, interval, ashr_components)
        case "curves":
            by_cell = {Path(path).parent.name: _statistics(path) for path in datasets or []}
            if follow_ups and follow_up_scores:
                return plot_curves(table, by_cell, interval, _firsts(follow_ups, follow_up_scores))
            return plot_curves(table, by_cell, interval)
        case "heat_map":
            return plot_heat_map(table, spec)
        case "coverage":
            return plot_coverage(table)
        case "screen" if screen:
            return plot_screen(table, _statistics(screen))
        case "theory":
            return plot_theory(table, slopes(table))
        case "planning":
            return plot_promises(table)
        case "correlated_matrices":
            return plot_correlated_matrices(table, interval)
        case "design_options":
            return plot_design_options(table)
    raise ValueError(f"no figure is of the kind {spec['kind']!r}")


def save_figure(figure: Figure, paths: list[str]) -> None:
    for path in paths:
        with written_whole(path) as partial:
            figure.savefig(partial)
        # Laying the panels out is most of the work, and once is enough.
        with mpl.rc_context({"figure.constrained_layout.use": False}):
            figure.set_layout_engine(None)


def _statistics(path: str) -> Floats:
    return read_csv(path)["statistic"].to_numpy()


def _firsts(table: str, scores: str) -> dict[str, tuple[int, Floats]]:
    """The replicates and the z-scores of each cell's first follow-up."""
    replicates = read_csv(table).query("trial == 0").set_index("cell")["replicates"]
    with np.load(scores) as by_cell:
        return {cell: (int(replicates[cell]), by_cell[cell]) for cell in by_cell}
