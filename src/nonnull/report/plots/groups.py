"""Each group's counts, as bars."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from nonnull.report.counts import columns_of
from nonnull.report.groups import Groups
from nonnull.report.lists import shortened
from nonnull.report.page import printable
from nonnull.report.plots.style import GREEN, GREY, PINK, RED, literal_xlabel, new_axes

_MOST_GROUPS = 20
_LOOKS: dict[str, dict[str, Any]] = {
    "up": {"color": GREEN},
    "down": {"color": PINK, "hatch": "////", "edgecolor": "white"},
}


def plot_groups(groups: Groups, ax: Axes | None = None) -> Axes:
    """Up and down lie end to end inside the bar for either. Of many groups, the highest show."""
    ax = ax or new_axes()
    counts = {
        name: {way: found[index] for way, found in columns_of(groups.records[name]).items()}
        for name, index in groups.mildest.items()
    }
    totals = {name: max(counts.get(name, {}).values(), default=0) for name in groups.records}
    names = list(totals)
    if len(names) > _MOST_GROUPS:
        ax.set_title(f"The {_MOST_GROUPS} highest of {len(names):,} groups")
        names = sorted(names, key=lambda name: -totals[name])[:_MOST_GROUPS]
    places, has_ways = np.arange(len(names)), "up" in groups.first
    bars = ax.barh(places, [totals[n] for n in names], color=GREY if has_ways else RED)
    labels = [f"{totals[name]:,}" if name in counts else "withheld" for name in names]
    ax.bar_label(bars, labels, padding=3, fontsize="small")
    if has_ways and counts:
        bars.set_label("Either way")
        left = np.zeros(len(names))
        for way, look in _LOOKS.items():
            widths = [counts.get(name, {}).get(way, 0) for name in names]
            ax.barh(places, widths, 0.55, left, label=way.capitalize(), linewidth=0, **look)
            left = left + widths
        ax.legend(frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1.04), ncols=3)
    ax.set_yticks(places, [printable(shortened(name)) for name in names], parse_math=False)
    ax.set_ylabel(printable(shortened(groups.by)), parse_math=False)
    ax.set(ylim=(len(names) - 0.4, -0.6), xlim=(0, 1.15 * max(*totals.values(), 1)))
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    claim = groups.claim if counts else "can be counted"
    literal_xlabel(ax, f"At least so many {groups.words.rows_are} {claim}")
    return ax
