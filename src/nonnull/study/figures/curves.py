"""A dataset's histogram, with the curves that the methods make of it."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtri

from nonnull.arrays import Floats
from nonnull.report.plots.rows import histogram
from nonnull.report.plots.style import TRUTH, line_style
from nonnull.study.figures import panels as grid


def _cutoff(row: pd.Series) -> float:
    return -ndtri(row["alpha"] / row["n"]) * row["sigma"]


def plot_curves(
    table: pd.DataFrame,
    datasets: dict[str, Floats],
    interval: grid.Interval,
    follow_ups: dict[str, tuple[int, Floats]] | None = None,
) -> Figure:
    """A column for each cell or, with follow-ups, a row."""
    cells = [part for _, part in grid.groups(table, ["cell"])]
    swept = [c for c in grid.varying(table) if c not in ("method", "threshold")]
    if follow_ups is None:
        figure = Figure(figsize=(max(3.5 * len(cells), 5.6), 5.4))
        axes = figure.subplots(2, len(cells), squeeze=False).T
    else:
        figure = Figure(figsize=(9, 2.5 * len(cells) + 0.9))
        axes = figure.subplots(len(cells), 3, squeeze=False)
    for (top, middle, *rest), part in zip(axes, cells, strict=True):
        first = part.iloc[0]
        title = grid.title_of(swept, list(first[swept]))
        gaussian = first["family"] == "gaussian"
        histogram(top, datasets[first["cell"]], _cutoff(first) if gaussian else None)
        top.set_title(title[:1].upper() + title[1:] or ("Pilot" if rest else ""))
        for (method,), rows in grid.groups(part, ["method"]):
            style = line_style(method) | {"markevery": 1 + len(rows) // 10}
            grid.draw_band(middle, rows, "threshold", interval, style)
        middle.plot(rows["threshold"], rows["truth"], **TRUTH)
        middle.set(xlabel=grid.axis_label("threshold"), ylabel="Fraction above the threshold")
        middle.set_ylim(bottom=0)
        if follow_ups is not None:
            middle.set_title("What the pilot shows")
            _draw_follow_up(rest[0], first, follow_ups.get(first["cell"]))
    grid.shared_legend(figure)
    about = f"{grid.fixed_settings(table)}. Histograms: the first trial."
    grid.footnote(figure, about, interval.note(table))
    return figure


def _draw_follow_up(ax: Axes, row: pd.Series, follow_up: tuple[int, Floats] | None) -> None:
    if follow_up is None:
        ax.set_axis_off()
        ax.text(0.5, 0.5, "This pilot supports\nno follow-up", ha="center", va="center")
        return
    replicates, scores = follow_up
    histogram(ax, scores, _cutoff(row) / row["sigma"], "z-score")
    ax.set_title(f"Follow-up with {replicates} replicates")


def plot_screen(table: pd.DataFrame, statistics: Floats) -> Figure:
    figure = Figure(figsize=(9, 3.3))
    left, *others = figure.subplots(1, 3)
    first = table.iloc[0]
    histogram(left, statistics, _cutoff(first), "Mean z-score, negated")
    left.set(ylabel="Genes", title="Drosophila influenza screen")
    for ax, title in zip(others, ("Estimates", "The same, on a log scale"), strict=True):
        for (method,), rows in grid.groups(table, ["method"]):
            style = line_style(method) | {"markevery": 1 + len(rows) // 10}
            ax.plot(rows["threshold"], rows["count"], clip_on=False, **style)
        ax.set(xlabel=grid.axis_label("threshold"), ylabel="Genes above the threshold", title=title)
    others[1].set_yscale("symlog", linthresh=1, linscale=0.4)
    for ax in others:
        ax.set_ylim(bottom=0)
    grid.shared_legend(figure)
    refused = table.loc[table["status"] == "mismatch", "method"].unique()
    grid.footnote(
        figure,
        f"Data of Hao et al. (2008); {grid.fixed_settings(table.drop(columns='threshold'))}.",
        f"The model does not fit, so 0 is drawn for: {', '.join(refused)}." if len(refused) else "",
    )
    return figure
