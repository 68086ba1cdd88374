"""How often each method exceeds the truth."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from nonnull.report.plots.style import BLACK, line_style
from nonnull.study.figures import panels as grid


def plot_coverage(table: pd.DataFrame) -> Figure:
    swept = [c for c in grid.varying(table) if c not in ("method", "threshold")]
    settings = grid.groups(table, swept)[: 2 * grid.MOST_PANELS]
    methods = list(table["method"].unique())
    figure = Figure(figsize=(7.5, 1.7 + len(settings) * (0.14 + 0.085 * len(methods))))
    ax, labels = figure.subplots(), []
    for place, (values, part) in enumerate(settings):
        rows = part.drop_duplicates("method").to_dict("records")
        for row in rows:
            height = place + 0.8 * ((methods.index(row["method"]) + 0.5) / len(methods) - 0.5)
            style = line_style(row["method"])
            style["linestyle"] = "none"
            ends = row["any_overestimate_low"], row["any_overestimate_high"]
            ax.hlines(height, *ends, color=style["color"])
            ax.plot(row["any_overestimate_rate"], height, clip_on=False, **style)
        ax.axhspan(place - 0.5, place + 0.5, color="#f2f2f2" if place % 2 else "none", zorder=0)
        ax.vlines(rows[0]["alpha"], place - 0.5, place + 0.5, BLACK, "dotted", label=r"$\alpha$")
        refused = max(row["mismatches"] / row["trials"] for row in rows)
        note = f"\n(refused in up to {refused:.0%})" if refused >= 0.05 else ""
        labels.append(grid.title_of(swept, values) + note)
    ax.set_xscale("function", functions=(lambda v: np.sqrt(np.abs(v)), np.square))
    ticks = [0, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 1]
    ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.set_yticks(range(len(labels)), labels)
    ax.set(xlim=(0, 1), ylim=(len(labels) - 0.5, -0.5))
    ax.set_xlabel("Share of trials that overestimate at any threshold (square-root scale)")
    grid.shared_legend(figure)
    trials = table["trials"].iloc[0]
    grid.footnote(figure, f"{trials:,} trials a setting. Bars: 95% Clopper-Pearson intervals.")
    return figure
