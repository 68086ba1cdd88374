"""Estimates against whatever an experiment sweeps."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import Locator, LogLocator, MaxNLocator

from nonnull.report.plots.style import LIMIT, TRUTH, line_style, method_label, series_style
from nonnull.study.figures import panels as grid

# Up to this many cells of a heat map each get their own value as a label.
_MOST_LABELLED = 5


def plot_sweep(
    table: pd.DataFrame, spec: dict[str, Any], interval: grid.Interval, ashr_components: str
) -> Figure:
    table, swept = _with_relative_thresholds(table)
    lines = spec["lines"]
    numeric = [c for c in swept if c not in ("method", "case", "threshold_share", lines)]
    x = spec["x"] or max(numeric, key=lambda c: table[c].nunique(), default=None)
    # What a case fixes belongs in its title.
    fixed = [c for c in ("n", "zeta") if c in table and c not in swept and table[c].nunique() > 1]
    x = x or ("case" if "case" in swept else "threshold")
    by = sorted((c for c in swept if c not in (x, lines)), key=lambda c: "threshold" not in c)
    figure, order = Figure(), list(table[lines].unique())
    for ax, part in grid.panels(figure, table, by, sharey=False if "case" in by else "row"):
        if fixed and "case" in by:
            ax.set_title(f"{ax.get_title()}\n{grid.title_of(fixed, list(part[fixed].iloc[0]))}")
        for (value,), rows in grid.groups(part, [lines]):
            style = line_style(value) if lines == "method" else series_style(order.index(value))
            style.setdefault("label", grid.setting_label(lines, value))
            style["markevery"] = 1 + len(rows) // 16
            grid.draw_band(ax, rows, x, interval, style)
            marker = "_" if len(rows) == 1 else None
            ax.plot(
                *rows.sort_values(x)[[x, "truth"]].T.values, marker=marker, markersize=20, **TRUTH
            )
            if "limit" in rows:
                ax.plot(*rows.sort_values(x)[[x, "limit"]].T.values, marker=marker, **LIMIT)
        ax.set_xlabel(grid.axis_label(x))
        if grid.is_geometric(table[x]):
            ax.set_xscale("log")
        if ax.get_subplotspec().is_first_col():  # type: ignore[union-attr]
            ax.set_ylabel("Fraction above the threshold")
    for ax in figure.axes:
        ax.set_ylim(bottom=0)
    grid.shared_legend(figure)
    methods = list(table["method"].unique())
    about = [grid.fixed_settings(table)]
    if len(methods) == 1 and lines != "method":
        about.insert(0, method_label(methods[0]))
    if any(method.startswith("ashr") for method in methods):
        about.append(f"ashr with {ashr_components} components")
    grid.footnote(figure, "; ".join(about), interval.note(table))
    return figure


def _with_relative_thresholds(table: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Thresholds that move with the effect are one setting, not many."""
    swept = grid.varying(table)
    if "threshold" in swept and "effect" in swept and (table["effect"].abs() > 0).all():
        shares = (table["threshold"] / table["effect"]).round(9)
        if shares.nunique() < table["threshold"].nunique():
            swept[swept.index("threshold")] = "threshold_share"
            return table.assign(threshold_share=shares), swept
    return table, swept


def _mark_round_values(axis: Axis, values: pd.Index) -> None:
    """The cells are equally wide whatever their values, so each tick is placed among them."""
    places, ticks = np.arange(len(values)) + 0.5, values
    if pd.api.types.is_numeric_dtype(values) and len(values) > _MOST_LABELLED:
        low, high = values[0], values[-1]
        geometric = grid.is_geometric(values.to_series())
        locator: Locator = MaxNLocator(8, steps=[1, 2, 5, 10])
        if geometric:
            locator = LogLocator(subs=(1,) if high > 500 * low else (1, 2, 5))
        ticks = pd.Index(locator.tick_values(low, high))
        ticks = ticks[(ticks >= low - 1e-9 * abs(low)) & (ticks <= high + 1e-9 * abs(high))]
        if geometric:
            places = np.interp(np.log(ticks), np.log(values), places)
        else:
            places = np.interp(ticks, values, places)
    axis.set_ticks(places, [_tick_label(tick) for tick in ticks])


def _tick_label(value: float | str) -> str:
    if isinstance(value, str):
        return value
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"


def plot_heat_map(table: pd.DataFrame, spec: dict[str, Any]) -> Figure:
    table, swept = _with_relative_thresholds(table)
    widest = sorted(
        (c for c in grid.settings_of(table) if c not in (spec["x"], spec["y"])),
        key=lambda c: (c not in swept, -table[c].nunique()),
    )
    x, y = spec["x"] or widest.pop(0), spec["y"] or widest.pop(0)
    figure = Figure()
    for ax, part in grid.panels(figure, table, [c for c in swept if c not in (x, y)]):
        shares = part.pivot_table(index=y, columns=x, values="above_half_rate")
        mesh = ax.pcolormesh(shares.to_numpy(), cmap="viridis", vmin=0, vmax=1)
        _mark_round_values(ax.xaxis, shares.columns)
        _mark_round_values(ax.yaxis, shares.index)
        ax.set(xlabel=grid.axis_label(x), ylabel=grid.axis_label(y))
    figure.colorbar(mesh, ax=figure.axes, label="Share of trials above half the truth")
    methods = ", ".join(map(method_label, table["method"].unique()))
    trials = table["trials"].iloc[0]
    grid.footnote(figure, f"{methods}; {grid.fixed_settings(table)}; {trials:,} trials a cell.")
    return figure
