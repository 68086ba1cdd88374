"""The count of effects against the threshold, and against the noise."""

import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import StrMethodFormatter

from nonnull.arrays import Floats, Integers
from nonnull.report.counts import Words
from nonnull.report.plots.style import (
    BLACK,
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
from nonnull.report.wording import SIDE_WORDS

_OTHER_BOUND: dict[str, Any] = {"color": GREY, "linestyle": ":", "marker": "."}

_WAYS: dict[str, dict[str, Any]] = {
    "up": {"color": GREEN, "linestyle": "-.", "marker": "^", "label": "Up"},
    "down": {"color": PINK, "linestyle": "-.", "marker": "v", "label": "Down"},
}
_MOST_TICKS = 6


@dataclass(frozen=True)
class Counts:
    """At least `lower` of `n` effects are beyond each threshold, and perhaps at most `upper`."""

    thresholds: Floats
    lower: Integers
    upper: Integers | None
    n: int
    side: str
    simultaneous: bool

    def draw(self, ax: Axes, counts: Integers, style: dict[str, Any], upper: bool = False) -> None:
        order = np.argsort(self.thresholds)
        # Between two thresholds only the weaker of their two bounds is known to hold.
        steps = "steps-post" if (self.side == "below") != upper else "steps-pre"
        ax.plot(self.thresholds[order], counts[order], drawstyle=steps, **style)
        ax.set_ylabel(textwrap.fill(f"Effects {SIDE_WORDS[self.side]} it, of {self.n:,}", 34))


def plot_bound(counts: Counts, method: str, ax: Axes | None = None) -> Axes:
    ax, style = ax or new_axes(), line_style(method, markers=counts.thresholds.size < 15)
    if counts.upper is not None:
        dashed = style | {"label": "At most", "color": BLUE, "linestyle": "--"}
        counts.draw(ax, counts.upper, dashed, upper=True)
        style["label"] = "At least"
    counts.draw(ax, counts.lower, style)
    ax.set_xlabel("Effect size threshold")
    ax.set_ylim(0, max(ax.get_ylim()[1], 1.05 * ax.dataLim.y1, 1))
    ax.legend(frameon=False, title=None if counts.simultaneous else "Each threshold separately")
    return ax


def plot_estimate(
    counts: Counts,
    *,
    ways: dict[str, Integers],
    bonferroni: Integers,
    rows: str,
    other: Integers | None,
    words: Words,
    noise: str,
    doubt: str | None,
    ax: Axes | None = None,
) -> Axes:
    """Beside Bonferroni's count, and the `other` that the opposite choice of `rows` gives.

    The `ways` are the counts up and down, if any. Where effects have no size, bars are drawn.
    """
    ax = ax or new_axes()
    label = f"{'Either way' if ways else 'At least'} ({rows} rows" + (
        ",\nnoise at most as stated)" if noise == "at_most" else ")"
    )
    other_label = "If they were correlated"
    if rows == "correlated":
        other_label = "If they were independent\n(not to be trusted)"
    if doubt:
        bonferroni = np.zeros_like(bonferroni)
    if words.unit is None:
        named = [
            ("Bonferroni", bonferroni, ORANGE),
            (other_label, other, GREY),
            *((way.capitalize(), ways[way], _WAYS[way]["color"]) for way in reversed(ways)),
            (label, counts.lower, RED),
        ]
        for name, values, colour in named:
            if values is not None:
                bars = ax.barh(textwrap.fill(name, 24), values[0], color=colour)
                ax.bar_label(bars, fmt="{:,.0f}", padding=3)
        ax.set(
            xlabel=_counted(counts, words, words.do(counts.side, 0)),
            xlim=(0, 1.15 * ax.get_xlim()[1] + 1),
        )
    else:
        style = line_style("sharp") | {"label": label, "clip_on": False}
        counts.draw(ax, counts.lower, style)
        for way, values in ways.items():
            counts.draw(ax, values, _WAYS[way] | {"clip_on": False})
        counts.draw(ax, bonferroni, line_style("fwer") | {"clip_on": False})
        if other is not None:
            counts.draw(ax, other, _OTHER_BOUND | {"label": other_label, "clip_on": False})
        if counts.upper is not None:
            style |= {"label": "At most", "color": BLUE, "marker": "o"}
            counts.draw(ax, counts.upper, style, upper=True)
        _finish_curves(ax, counts, words)
    mark_doubt(ax, doubt)
    return ax


def plot_comparison(
    counts: Counts,
    holm: Integers,
    if_independent: Integers,
    estimates: Floats,
    words: Words,
    ax: Axes | None = None,
) -> Axes:
    """`estimates` has rows for the low end, the estimate and the high end, with NaN at 0."""
    ax = ax or new_axes()
    low, likely, high = estimates
    if np.isfinite(likely).any():
        label, bars = "Best estimate, 90% interval\n(no guarantee)", (likely - low, high - likely)
        ax.errorbar(counts.thresholds, likely, bars, fmt="o", color=BLUE, label=label)
    styles = (
        line_style("sharp") | {"label": "At least (any correlation)"},
        line_style("fwer") | {"label": "Holm's count"},
        _OTHER_BOUND | {"label": "If features were independent\n(not to be trusted)"},
    )
    for values, style in zip((counts.lower, holm, if_independent), styles, strict=True):
        counts.draw(ax, values, style | {"clip_on": False})
    _finish_curves(ax, counts, words)
    return ax


def _counted(counts: Counts, words: Words, claim: str) -> str:
    return f"Of {counts.n:,} {words.rows_are}, at least so many {claim}"


def _finish_curves(ax: Axes, counts: Counts, words: Words) -> None:
    is_absolute = counts.side == "absolute"
    literal_xlabel(ax, f"{'Size of' if is_absolute else 'Threshold on'} {words.the_unit}")
    beyond = "exceed the size" if is_absolute else f"are {counts.side} it"
    ax.set_ylabel(textwrap.fill(_counted(counts, words, beyond), 30))
    ticks = np.unique(counts.thresholds)
    # Thresholds that crowd one another would print their labels on top of one another.
    if ticks.size > _MOST_TICKS or np.diff(ticks).min(initial=np.inf) < np.ptp(ticks) / 9:
        ticks = np.array([t for t in ax.get_xticks() if ticks[0] <= t <= ticks[-1]])
    ratios = [(words.ratio(tick) or "").replace("ratio ", "ratio\n") for tick in ticks.tolist()]
    ax.set_xticks(ticks, [f"{t:g}\n{r}".strip() for t, r in zip(ticks, ratios, strict=True)])
    title = None if counts.simultaneous else "Each separately"
    ax.set_yscale("symlog", linthresh=1, linscale=0.4)
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    ax.set_ylim(0, 2 * max(ax.dataLim.y1, 1))
    beside: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.02, 1)}
    ax.legend(frameon=False, title=title, fontsize="small", **beside)


def plot_sensitivity(
    ax: Axes, moves: pd.DataFrame, stated: float, width: float, label: str
) -> None:
    ax.plot(moves["sigma"], moves["count"], clip_on=False, marker="D", color=RED)
    ax.axvline(stated, color=BLACK, linestyle=":", label="As stated")
    ax.axvline(width, color=GREY, linestyle="--", label="Width of most statistics")
    ax.set(xlabel="Noise, sigma", ylabel=textwrap.fill(label, 34))
    ax.set_ylim(0, max(ax.get_ylim()[1], 1))
    ax.legend()
