"""Draw the figure that a task asks for, and save it."""

from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from nonnull.files import written_whole
from nonnull.plots.coverage import plot_coverage
from nonnull.plots.curves import plot_curves, plot_screen
from nonnull.plots.panels import Interval
from nonnull.plots.planning import plot_design_options, plot_promises
from nonnull.plots.style import RC
from nonnull.plots.sweeps import plot_heat_map, plot_sweep
from nonnull.plots.theory import plot_theory
from nonnull.study.jobs import read_csv
from nonnull.study.theory_check import slopes

_FROM_ONE_TABLE = {"sweep": plot_sweep, "heat_map": plot_heat_map, "coverage": plot_coverage}


def render(task: dict[str, Any], inputs: list[Path], outputs: list[Path]) -> None:
    style = task["style"]
    with mpl.rc_context(RC | {"font.size": style["font_size"], "savefig.dpi": style["dpi"]}):
        figure = _figure(task, read_csv(inputs[0]), inputs[1:])
        for path in outputs:
            with written_whole(path) as partial:
                figure.savefig(partial)


def _figure(task: dict[str, Any], table: pd.DataFrame, others: list[Path]) -> Figure:
    kind, interval = task["kind"], Interval(task["style"]["interval"], task["level"])
    if kind == "theory":
        return plot_theory(table, slopes(table))
    if kind in ("planning", "design_options"):
        return plot_promises(table) if kind == "planning" else plot_design_options(table)
    if kind == "screen":
        return plot_screen(table, read_csv(others[0])["statistic"].to_numpy())
    table = table[~table["method"].isin(task["without"])]
    if kind == "sweep" and others:
        keys = ["cell", "alpha", "threshold"]
        table = table.merge(read_csv(others[0])[[*keys, "limit"]].drop_duplicates(keys), on=keys)
    if kind in _FROM_ONE_TABLE:
        return _FROM_ONE_TABLE[kind](table, task, interval)
    trials = [path for path in others if path.name == "trial-0.csv"]
    datasets = {path.parent.name: read_csv(path)["statistic"].to_numpy() for path in trials}
    if len(others) == len(trials):
        return plot_curves(table, datasets, interval)
    firsts = read_csv(others[-2]).query("trial == 0").set_index("cell")["replicates"]
    with np.load(others[-1]) as scores:
        follow_ups = {cell: (int(firsts[cell]), scores[cell]) for cell in scores}
    return plot_curves(table, datasets, interval, follow_ups)
