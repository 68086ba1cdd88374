"""Each bound's error rate and size, as the rows of a matrix share more of their noise."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from nonnull.report.plots.style import BLACK, TRUTH, line_style
from nonnull.study.figures import panels as grid

_X = "shared_variance"
# Of the axis: how far the methods' error bars are set apart, since most of them are near 0.
_APART = 0.024


def plot_correlated_matrices(table: pd.DataFrame, interval: grid.Interval) -> Figure:
    first, shares = table.iloc[0], table[_X].unique()
    fractions = ["truth", "median", *interval.columns]
    table = table.sort_values(_X, kind="stable")
    table[fractions] *= first["n"]
    figure = Figure(figsize=(7.5, 4.1))
    errors, sizes = figure.subplots(1, 2, sharex=True)
    methods = grid.groups(table, ["method"])
    for place, ((method,), rows) in enumerate(methods):
        style = line_style(method)
        x = rows[_X] + (place - (len(methods) - 1) / 2) * _APART * np.ptp(shares)
        errors.plot(x, rows["any_overestimate_rate"], clip_on=False, **style)
        ends = rows["any_overestimate_low"], rows["any_overestimate_high"]
        errors.vlines(x, *ends, color=style["color"], linewidth=1)
        grid.draw_band(sizes, rows, _X, interval, style)
    errors.axhline(first["alpha"], color=BLACK, linewidth=0.8, label=r"$\alpha$", zorder=1)
    errors.set(title="Error rate", ylabel="Share of trials above the truth")
    sizes.axhline(table["truth"].iloc[0], **TRUTH)
    sizes.set(title="Size of the bound", ylabel="Effects counted")
    for ax in (errors, sizes):
        ax.set(xlabel="Share of each row's noise from the factors", ylim=(0, None))
        if shares.size <= 6:
            ax.set_xticks(shares, [f"{share:.3g}" for share in shares])
    sizes.set_ylim(top=1.05 * sizes.get_ylim()[1])
    grid.shared_legend(figure)
    grid.footnote(
        figure,
        f"{first['replicates']} samples a group, factors = {first['factors']}, "
        f"{grid.fixed_settings(table)}.",
        "Error rates have 95% Clopper-Pearson bars, set a little apart.",
        interval.note(table),
    )
    return figure
