"""The study's figures of plans."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, StrMethodFormatter

from nonnull.report.plots.plans import plot_plan
from nonnull.report.plots.style import BLACK, series_style
from nonnull.study.figures import panels as grid

_PILOTS = {"simulated": "Simulated pilot", "drosophila": "Drosophila screen"}
_CORRECTIONS = {"bonferroni": "Bonferroni", "bh": "Benjamini-Hochberg"}
_LINES = {
    "achieved": {"label": "Achieved", "color": BLACK, "linestyle": ":", "marker": "."},
    "promised": {"label": "Promised", **series_style(3)},
    "single_threshold": {"label": "Best threshold's count times its power", **series_style(0)},
}


def plot_design_options(table: pd.DataFrame) -> Figure:
    pilots = grid.groups(table, ["pilot"])
    figure = Figure(figsize=(max(4.2 * len(pilots), 6), 4))
    for ax, ((name,), part) in zip(
        figure.subplots(1, len(pilots) or 1, squeeze=False)[0], pilots, strict=False
    ):
        plot_plan(part, ax, legend=False)
        ax.set_title(f"{_PILOTS[name]}, n = {part['n'].iloc[0]:,}")
        ax.set_xlabel("Cost, in replicates over all hypotheses")
    if pilots:
        grid.shared_legend(figure)
    grid.footnote(
        figure,
        "One-sided tests at 0.05, with Bonferroni's correction unless marked; "
        + grid.fixed_settings(table.drop(columns="n")),
        "" if pilots else "The model fits no pilot.",
    )
    return figure


def plot_promises(table: pd.DataFrame) -> Figure:
    settings = table.columns[: list(table.columns).index("correction")].drop("cell")
    cases = [part for _, part in grid.groups(table, ["case"] if "case" in table else [])]
    swept = [c for c in settings if any(part[c].nunique() > 1 for part in cases)]
    table = table.assign(correction=table["correction"].map(_CORRECTIONS))
    figure = Figure()
    for ax, part in grid.panels(
        figure, table, ["correction", *swept, *["case"][: "case" in table]]
    ):
        part = part.sort_values("replicates")
        for column, style in _LINES.items():
            if part[column].notna().any():
                ax.plot(part["replicates"], part[column], clip_on=False, **style)
        ax.set(xscale="log", xlabel="Replicates", ylim=(0, None))
        ax.set_xticks(part["replicates"], part["replicates"])
        ax.xaxis.set_minor_locator(NullLocator())
        ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
        failed = part["any_failure_rate"].iloc[0]
        ax.set_title(f"{ax.get_title()}\nsome promise fails in {failed:.1%}")
        if ax.get_subplotspec().is_first_col():  # type: ignore[union-attr]
            ax.set_ylabel("True discoveries")
    grid.shared_legend(figure)
    trials = table["trials"].iloc[0]
    grid.footnote(figure, f"Medians of {trials:,} trials; {grid.fixed_settings(table)}.")
    return figure
