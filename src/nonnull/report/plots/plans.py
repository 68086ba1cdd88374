"""The figures of a plan and of a pilot's size."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator, StrMethodFormatter

from nonnull.report.plots.style import BLACK, GREY, mark_doubt, new_axes, series_style

# Each column, its label, and its place in the series.
_CURVES = {
    "discoveries": ("Guaranteed", 3),
    "discoveries_bh": ("Guaranteed, with Benjamini-Hochberg", 2),
    "if_correlated": ("Guaranteed if the rows are correlated", 9),
    "if_independent": ("If the rows were independent (no guarantee)", 5),
    "paper_rule": ("The paper's rule (no guarantee)", 0),
    "projected": ("Projected (no guarantee)", 6),
}
_MOST_GROUPS = 10


def plot_plan(table: pd.DataFrame, ax: Axes | None = None, legend: bool = True) -> Axes:
    ax, table = ax or new_axes(), table.sort_values("replicates")
    for column, (label, index) in _CURVES.items():
        if column in table and table[column].notna().any():
            style = series_style(index)
            # Between two designs, only the smaller one's promise is known to hold.
            steps = "default" if column == "projected" else "steps-post"
            ax.plot(
                table["cost"], table[column], drawstyle=steps, label=label, clip_on=False, **style
            )
    ax.set(xscale="log", xlabel="Cost", ylabel="True discoveries")
    ax.set_ylim(0, max(ax.get_ylim()[1], 1))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    top, marks = ax.secondary_xaxis("top"), table["replicates"]
    marked = table[np.log2(marks / marks.min()) % 1 == 0] if len(marks) > 8 else table
    top.set_xticks(marked["cost"], [f"{mark:,}" for mark in marked["replicates"]])
    top.xaxis.set_minor_locator(NullLocator())
    top.set_xlabel("Replicates in the smaller group" if "larger_group" in table else "Replicates")
    if legend:
        ax.legend(frameon=False)
    return ax


def plot_plan_with_budget(
    table: pd.DataFrame, budget: float | None, doubt: str | None, ax: Axes
) -> None:
    plot_plan(table, ax, legend=False)
    if "if_independent" in table:
        # The other curves can be hundreds of times the guaranteed one.
        ax.set_yscale("symlog", linthresh=1, linscale=0.4)
        ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        ax.set_ylim(0, 20 * max(ax.dataLim.y1, 1))
    if budget:
        ax.axvline(budget, color=BLACK, linestyle=":", label="Budget")
    ax.legend()
    mark_doubt(ax, doubt)


def plot_plans_by_group(table: pd.DataFrame, by: str, ax: Axes) -> None:
    """Of the groups with the largest promises."""
    most = table.groupby("group", sort=False)["discoveries"].max()
    shown = most.nlargest(_MOST_GROUPS).index
    for index, name in enumerate(shown):
        rows = table[table["group"] == name].sort_values("replicates")
        line = rows["replicates"], rows["discoveries"]
        ax.plot(*line, label=name, drawstyle="steps-post", clip_on=False, **series_style(index))
    label = "Replicates in the smaller group" if "larger_group" in table else "Replicates"
    ax.set(xscale="log", xlabel=label, ylabel="Guaranteed true discoveries")
    ax.set_ylim(0, max(ax.get_ylim()[1], 1))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    title = by if len(shown) == len(most) else f"{by} (the top {len(shown)} of {len(most):,})"
    labels = [name.replace("$", r"\$") for name in shown]
    ax.legend(ax.lines, labels, title=title, loc="center left", bbox_to_anchor=(1.02, 0.5))


def plot_matrix_plan(table: pd.DataFrame, budget: float | None, ax: Axes | None = None) -> Axes:
    ax, table = plot_plan(table, ax, legend=False), table.sort_values("replicates")
    ends = table["projected_low"], table["projected_high"]
    ax.fill_between(table["cost"], *ends, color=GREY, alpha=0.2, lw=0, label="90% interval")
    ax.set(ylabel="Discoveries", ylim=(0, 1.05 * max(ends[1].max(), 1)))
    if budget:
        ax.axvline(budget, color=BLACK, linestyle=":", label="Budget")
    ax.legend(frameon=False, loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2)
    return ax


def plot_pilot_sizes(
    table: pd.DataFrame, fraction: float, best: int, ax: Axes | None = None
) -> Axes:
    ax = ax or new_axes()
    places = range(len(table))
    detected = table["detection_rate"]
    ax.plot(places, detected, label="Pilots that detect the effects", **series_style(3))
    counted = table["median_fraction"] / fraction
    ax.plot(places, counted, label="Effects that the median pilot counts", **series_style(0))
    ax.axvline(best, color=BLACK, linestyle=":", label="Recommended")
    pairs = zip(table["hypotheses"], table["replicates"], strict=True)
    ax.set_xticks(places, [f"{m:,}\n\N{MULTIPLICATION SIGN} {t:,}" for m, t in pairs], size="small")
    ax.set(xlabel="Hypotheses, and replicates of each", ylabel="Share")
    ax.set_ylim(-0.02, 1.05)
    ax.legend(frameon=False)
    return ax
