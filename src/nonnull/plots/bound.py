"""The curve of a bound."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from nonnull.arrays import Integers
from nonnull.plots.style import BLUE, line_style, new_axes
from nonnull.results import Bound, Interval
from nonnull.sides import SIDES


def plot_bound(bound: Bound, ax: Axes | None = None) -> Axes:
    style = line_style(bound.method, markers=bound.thresholds.size < 15)
    return _draw(ax or new_axes(), bound, bound.count, style)


def plot_interval(interval: Interval, ax: Axes | None = None) -> Axes:
    ax = ax or new_axes()
    style = line_style(interval.method, markers=interval.thresholds.size < 15)
    upper = style | {"label": "At most", "color": BLUE, "linestyle": "--"}
    _draw(ax, interval, interval.upper_count, upper, from_above=True)
    return _draw(ax, interval, interval.lower_count, style | {"label": "At least"})


def _draw(
    ax: Axes,
    result: Bound | Interval,
    counts: Integers,
    style: dict[str, Any],
    from_above: bool = False,
) -> Axes:
    order, side = np.argsort(result.thresholds), SIDES[result.side]
    # Between two thresholds only the weaker of their two bounds is known to hold.
    steps = "steps-pre" if (side.sign > 0) != from_above else "steps-post"
    ax.plot(result.thresholds[order], counts[order], drawstyle=steps, **style)
    ax.set(xlabel="Effect size threshold", ylabel=f"Effects {side.words} it, of {result.n:,}")
    ax.set_ylim(0, max(ax.get_ylim()[1], 1.05 * counts.max(), 1))
    ax.legend(frameon=False, title=None if result.simultaneous else "Each threshold separately")
    return ax
