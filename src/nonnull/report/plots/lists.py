"""True effects against the length of the top list."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from nonnull.arrays import Integers
from nonnull.report.plots.style import BLACK, GREY, new_axes, series_style
from nonnull.report.wording import SIDE_WORDS

_MOST_POINTS = 2000
_SHORTEST_AXIS = 10


@dataclass(frozen=True)
class Curve:
    """At least `true[j]` of the top j + 1 are beyond the threshold. The top list has `length`."""

    threshold: float
    true: Integers
    length: int


def plot_top_lists(
    curves: Sequence[Curve], side: str | None, percent_true: int, ax: Axes | None = None
) -> Axes:
    """Without a `side` the effects have no size."""
    ax = ax or new_axes()
    most = max(int(curve.true.max(initial=0)) for curve in curves)
    # Far enough to show the curves level off, where the rows go so far.
    end = max(min(2 * most, max(curve.true.size for curve in curves)), _SHORTEST_AXIS)
    lengths = np.unique(np.linspace(0, end, _MOST_POINTS).astype(int))
    for index, curve in enumerate(curves):
        true, style = np.append(0, curve.true), series_style(index, markers=False)
        label = f"{SIDE_WORDS[side]} {curve.threshold:g}" if side else "non-null"
        label = label.removeprefix("of ").capitalize()
        # Rows that were left off the ranking add nothing.
        ax.plot(lengths, true[np.minimum(lengths, true.size - 1)], label=label, **style)
        if curve.length:
            ax.plot(curve.length, true[curve.length], "o", color=style["color"], markersize=7)
    share = percent_true / 100
    ax.axline((0, 0), slope=share, color=GREY, linewidth=0.8, label=f"{percent_true}% true")
    if any(curve.length for curve in curves):
        ax.plot([], [], "o", color=BLACK, markersize=7, label="The longest such list")
    ax.set(xlabel="Length of the top list", ylabel="True effects in it, at least")
    ax.set(xlim=(0, end), ylim=(0, 1.1 * max(most, 1)))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    ax.legend(
        frameon=False, loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=3, fontsize="small"
    )
    return ax
