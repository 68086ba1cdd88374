"""The sample size that is needed, against the effect."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from nonnull.report.plots.style import series_style
from nonnull.study.figures import panels as grid

_CURVES = {
    "simulated_n": "Needed in simulation",
    "theorem_n": "Theorem 2.1",
    "corollary_n": "Corollary",
    "lower_bound_n": "Lower bound for any test",
}
_TASKS = {"detection": "Detection: bound > 0", "estimation": r"Estimation: bound > $\zeta$ / 2"}


def plot_theory(table: pd.DataFrame, slopes: dict[str, float]) -> Figure:
    figure = Figure(figsize=(7, 3.8))
    for ax, (task, title) in zip(figure.subplots(1, 2, sharey=True), _TASKS.items(), strict=True):
        rows = table[table["task"] == task].sort_values("effect")
        for index, (column, label) in enumerate(_CURVES.items()):
            if rows[column].notna().any():
                ax.loglog(rows["effect"], rows[column], label=label, **series_style(index))
        ax.set(title=title, xlabel=grid.axis_label("effect"))
        shown = rows["effect"][:: 1 + len(rows) // 8]
        ax.set_xticks(shown, [f"{effect:.3g}" for effect in shown])
        ax.xaxis.set_minor_locator(NullLocator())
        if np.isfinite(slopes[task]):
            note = f"Simulated slope, effects up to 1: {slopes[task]:.2f}"
            ax.text(0.03, 0.03, note, transform=ax.transAxes, fontsize="small")
    figure.axes[0].set_ylabel(grid.axis_label("n"))
    figure.axes[0].set_ylim(bottom=figure.axes[0].get_ylim()[0] / 4)
    grid.shared_legend(figure)
    first = table.iloc[0]
    grid.footnote(
        figure,
        f"{grid.fixed_settings(table)}. Needed: the n at which {100 - 100 * first['alpha']:g}% "
        f"of {first['trials']:,} trials succeed.",
    )
    return figure
