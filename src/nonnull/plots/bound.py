"""The curve of a bound."""

import numpy as np
from matplotlib.axes import Axes

from nonnull.plots.style import line_style, new_axes
from nonnull.results import Bound


def plot_bound(bound: Bound, ax: Axes | None = None) -> Axes:
    ax = ax or new_axes()
    order = np.argsort(bound.thresholds)
    # Between two thresholds only the higher one's count is known to hold.
    ax.plot(
        bound.thresholds[order],
        bound.count[order],
        drawstyle="steps-pre",
        **line_style(bound.method, markers=order.size < 15),
    )
    ax.set(xlabel="Effect size threshold", ylabel=f"Effects above it, of {bound.n:,}")
    ax.set_ylim(0, max(ax.get_ylim()[1], 1.05 * bound.count.max(), 1))
    ax.legend(frameon=False)
    return ax
