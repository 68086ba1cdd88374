"""Counts of effects: against the threshold, and by group."""

import textwrap
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from nonnull.arrays import Floats, Integers
from nonnull.report.page import printable
from nonnull.report.plots.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PINK,
    RED,
    line_style,
    literal_xlabel,
    mark_doubt,
    new_axes,
)
from nonnull.report.wording import SIDE_WORDS, claim, ratio_label, shortened
from nonnull.results.counts import Counts, MatrixResult, TableResult, Terms

_OTHER_BOUND: dict[str, Any] = {"color": GREY, "linestyle": ":", "marker": "."}

_WAYS: dict[str, dict[str, Any]] = {
    "up": {"color": GREEN, "linestyle": "-.", "marker": "^", "label": "Up"},
    "down": {"color": PINK, "linestyle": "-.", "marker": "v", "label": "Down"},
}
_MOST_TICKS, _MOST_GROUPS = 6, 20
_BARS: dict[str, dict[str, Any]] = {
    "up": {"color": GREEN},
    "down": {"color": PINK, "hatch": "////", "edgecolor": "white"},
}


def _steps(
    ax: Axes,
    thresholds: Floats,
    side: str,
    counts: Integers,
    style: dict[str, Any],
    upper: bool = False,
) -> None:
    order = np.argsort(thresholds)
    # Between two thresholds only the weaker of their two bounds is known to hold.
    steps = "steps-post" if (side == "below") != upper else "steps-pre"
    ax.plot(thresholds[order], counts[order], drawstyle=steps, clip_on=False, **style)


def plot_bound(
    thresholds: Floats,
    lower: Integers,
    upper: Integers | None,
    *,
    n: int,
    side: str,
    simultaneous: bool,
    method: str,
    ax: Axes | None,
) -> Axes:
    ax, style = ax or new_axes(), line_style(method, markers=thresholds.size < 15)
    if upper is not None:
        dashed = style | {"label": "At most", "color": BLUE, "linestyle": "--"}
        _steps(ax, thresholds, side, upper, dashed, upper=True)
        style["label"] = "At least"
    _steps(ax, thresholds, side, lower, style)
    ax.set_ylabel(textwrap.fill(f"Effects {SIDE_WORDS[side]} it, of {n:,}", 34))
    ax.set_xlabel("Effect size threshold")
    ax.set_ylim(0, max(ax.get_ylim()[1], 1.05 * ax.dataLim.y1, 1))
    ax.legend(frameon=False, title=None if simultaneous else "Each threshold separately")
    return ax


def plot_table_counts(
    result: TableResult, bonferroni: Integers, other: Integers | None, ax: Axes | None = None
) -> Axes:
    """Beside Bonferroni's count, and the `other` that the opposite choice of rows gives.

    Where effects have no size, bars are drawn.
    """
    ax, counts, basis = ax or new_axes(), result.counts, result.basis
    ways = {name: counts.directions[name].count for name in _WAYS if counts.directions}
    relaxed = ",\nnoise at most as stated" if basis.noise == "at_most" else ""
    label = f"{'Either way' if ways else 'At least'} ({basis.rows} rows{relaxed})"
    other_label = "If they were correlated"
    if basis.rows == "correlated":
        other_label = "If they were independent\n(not to be trusted)"
    if basis.doubt:
        bonferroni = np.zeros_like(bonferroni)
    if basis.terms.unit is None:
        named = [
            ("Bonferroni", bonferroni, ORANGE),
            (other_label, other, GREY),
            *((way.capitalize(), ways[way], _WAYS[way]["color"]) for way in reversed(ways)),
            (label, counts.count, RED),
        ]
        for name, values, colour in named:
            if values is not None:
                bars = ax.barh(textwrap.fill(name, 24), values[0], color=colour)
                ax.bar_label(bars, fmt="{:,.0f}", padding=3)
        ax.set_xlabel(_counted(counts, basis.terms, claim(basis.terms, counts.side, 0)))
        ax.set_xlim(0, 1.15 * ax.get_xlim()[1] + 1)
    else:
        draw = partial(_steps, ax, counts.thresholds, counts.side)
        draw(counts.count, line_style("sharp") | {"label": label})
        for way, values in ways.items():
            draw(values, _WAYS[way])
        draw(bonferroni, line_style("fwer"))
        if other is not None:
            draw(other, _OTHER_BOUND | {"label": other_label})
        if counts.upper_count is not None:
            style = line_style("sharp") | {"label": "At most", "color": BLUE, "marker": "o"}
            draw(counts.upper_count, style, upper=True)
        _finish_curves(ax, counts, basis.terms)
    mark_doubt(ax, basis.doubt)
    return ax


def plot_matrix_counts(
    result: MatrixResult, holm: Integers, if_independent: Integers, ax: Axes | None = None
) -> Axes:
    ax, counts = ax or new_axes(), result.counts
    low, likely, high = result.estimates
    if np.isfinite(likely).any():
        label, bars = "Best estimate, 90% interval\n(no guarantee)", (likely - low, high - likely)
        ax.errorbar(counts.thresholds, likely, bars, fmt="o", color=BLUE, label=label)
    draw = partial(_steps, ax, counts.thresholds, counts.side)
    draw(counts.count, line_style("sharp") | {"label": "At least (any correlation)"})
    draw(holm, line_style("fwer") | {"label": "Holm's count"})
    draw(
        if_independent,
        _OTHER_BOUND | {"label": "If features were independent\n(not to be trusted)"},
    )
    _finish_curves(ax, counts, result.terms)
    return ax


def _counted(counts: Counts, terms: Terms, beyond: str) -> str:
    return f"Of {counts.n:,} {terms.rows_are}, at least so many {beyond}"


def _finish_curves(ax: Axes, counts: Counts, terms: Terms) -> None:
    is_absolute = counts.side == "absolute"
    unit = terms.unit or "effect"
    article = "" if unit.startswith(("the ", "a ", "an ")) else "the "
    literal_xlabel(ax, f"{'Size of' if is_absolute else 'Threshold on'} {article}{unit}")
    beyond = "exceed the size" if is_absolute else f"are {counts.side} it"
    ax.set_ylabel(textwrap.fill(_counted(counts, terms, beyond), 30))
    ticks = np.unique(counts.thresholds)
    # Thresholds that crowd one another would print their labels on top of one another.
    if ticks.size > _MOST_TICKS or np.diff(ticks).min(initial=np.inf) < np.ptp(ticks) / 9:
        ticks = np.array([t for t in ax.get_xticks() if ticks[0] <= t <= ticks[-1]])
    ratios = [
        (ratio_label(terms, tick) or "").replace("ratio ", "ratio\n") for tick in ticks.tolist()
    ]
    ax.set_xticks(ticks, [f"{t:g}\n{r}".strip() for t, r in zip(ticks, ratios, strict=True)])
    title = None if counts.simultaneous else "Each separately"
    ax.set_yscale("symlog", linthresh=1, linscale=0.4)
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    ax.set_ylim(0, 2 * max(ax.dataLim.y1, 1))
    beside: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.02, 1)}
    ax.legend(frameon=False, title=title, fontsize="small", **beside)


def plot_group_counts(
    by: str, groups: Mapping[str, Counts | None], counted: str, ax: Axes | None = None
) -> Axes:
    """Up and down lie end to end inside the bar for either. Of many groups, the highest show.

    A group whose counts are withheld has None. `counted` is as "genes change".
    """
    ax, answered = ax or new_axes(), {name: one for name, one in groups.items() if one}
    totals = dict.fromkeys(groups, 0)
    totals |= {name: counts.count[counts.mildest] for name, counts in answered.items()}
    names = list(totals)
    if len(names) > _MOST_GROUPS:
        ax.set_title(f"The {_MOST_GROUPS} highest of {len(names):,} groups")
        names = sorted(names, key=lambda name: -totals[name])[:_MOST_GROUPS]
    places, with_ways = np.arange(len(names)), {n: c for n, c in answered.items() if c.directions}
    bars = ax.barh(places, [totals[n] for n in names], color=GREY if with_ways else RED)
    labels = [f"{totals[name]:,}" if name in answered else "withheld" for name in names]
    ax.bar_label(bars, labels, padding=3, fontsize="small")
    if with_ways:
        bars.set_label("Either way")
        left = np.zeros(len(names))
        for way, look in _BARS.items():
            each = {name: c.directions[way].count[c.mildest] for name, c in with_ways.items()}
            widths = [each.get(name, 0) for name in names]
            ax.barh(places, widths, 0.55, left, label=way.capitalize(), linewidth=0, **look)
            left = left + widths
        ax.legend(frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1.04), ncols=3)
    ax.set_yticks(places, [printable(shortened(name)) for name in names], parse_math=False)
    ax.set_ylabel(printable(shortened(by)), parse_math=False)
    ax.set(ylim=(len(names) - 0.4, -0.6), xlim=(0, 1.15 * max(*totals.values(), 1)))
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    literal_xlabel(ax, f"At least so many {counted}")
    return ax
