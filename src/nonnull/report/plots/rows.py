"""The statistics' histogram, and what the count owes to their stated noise."""

import textwrap
from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from nonnull.arrays import Floats
from nonnull.report.plots.style import BLACK, BLUE, GREY, ORANGE, RED, literal_xlabel


def histogram(
    ax: Axes, x: Floats, cutoff: float | None = None, label: str = "Statistic", trim: float = 1e-5
) -> Floats:
    """Counts on a log scale, so that the tail shows. Returns the edges of the bins.

    A share `trim` at each end is left off, so that an outlier does not flatten the rest.
    """
    low, high = np.quantile(x, [trim, 1 - trim], method="nearest")
    if (x == np.round(x)).all():
        step = max(1, round((high - low) / 70))
        edges = np.arange(low - 0.5, high + step, step)
        ax.locator_params(axis="x", integer=True)
    else:
        edges = np.histogram_bin_edges([low, high], bins=70)
    ax.stairs(np.histogram(x, edges)[0], edges, fill=True, color=GREY, alpha=0.6)
    ax.set(xlabel=label, ylabel="Hypotheses", yscale="log")
    ax.set_ylim(bottom=0.6)
    if cutoff is not None:
        ax.axvline(cutoff, color=ORANGE, linestyle="--")
        ax.annotate(
            f"Bonferroni\nrejects {np.mean(x > cutoff):.1%}",
            (cutoff, 1),
            xycoords=("data", "axes fraction"),
            xytext=(4, 0),
            textcoords="offset points",
            va="top",
            fontsize="small",
        )
        ax.set_ylim(top=4 * ax.get_ylim()[1])
    return edges


def plot_rows(
    ax: Axes, x: Floats, label: str, cdfs: Mapping[str, Callable[[Floats], Floats]], trim: float
) -> None:
    """The histogram, with a line for what each named CDF expects of it."""
    edges = histogram(ax, x, trim=trim)
    literal_xlabel(ax, label)
    bottom, top = ax.get_ylim()
    for name, cdf in cdfs.items():
        expected = x.size * np.diff(cdf(edges))
        colour, dashes = (BLACK, ":") if name == "No effects" else (BLUE, "-")
        ax.plot((edges[1:] + edges[:-1]) / 2, expected, color=colour, linestyle=dashes, label=name)
        top = max(top, 1.2 * expected.max())
    ax.set_ylim(bottom, top)
    if cdfs:
        ax.legend()


def plot_sensitivity(
    ax: Axes, moves: pd.DataFrame, stated: float, width: float, label: str
) -> None:
    ax.plot(moves["sigma"], moves["count"], clip_on=False, marker="D", color=RED)
    ax.axvline(stated, color=BLACK, linestyle=":", label="As stated")
    ax.axvline(width, color=GREY, linestyle="--", label="Width of most statistics")
    ax.set(xlabel="Noise, sigma", ylabel=textwrap.fill(label, 34))
    ax.set_ylim(0, max(ax.get_ylim()[1], 1))
    ax.legend()
