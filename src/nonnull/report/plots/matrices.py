"""A matrix's features and its samples."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from nonnull.arrays import Floats
from nonnull.report.page import printable
from nonnull.report.plots.style import BLUE, GREY, ORANGE, RED, literal_xlabel

_MARKERS = "os^DvP"
_MOST_NAMED = 8


def plot_volcano(
    ax: Axes, effects: Floats, p: Floats, in_top_list: np.ndarray, thresholds: Floats, unit: str
) -> None:
    heights = -np.log10(np.maximum(p, 1e-300))
    kinds = (~in_top_list, GREY, "Other features"), (in_top_list, RED, "In the top list")
    for chosen, colour, label in kinds:
        style = {"color": colour, "label": f"{label} ({chosen.sum():,})", "rasterized": True}
        ax.plot(effects[chosen], heights[chosen], ".", markersize=2.5, alpha=0.6, **style)  # type: ignore[arg-type]
    for threshold in thresholds[:: 1 + thresholds.size // 9]:
        ax.axvline(threshold, color=GREY, linestyle=":", linewidth=0.7)
    literal_xlabel(ax, unit[0].upper() + unit[1:])
    ax.set_ylabel("-log10 p, from a moderated t test")
    ax.legend(markerscale=3, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)


def plot_samples(
    ax: Axes, scores: Floats, shares: Floats, samples: pd.DataFrame, is_outlier: np.ndarray
) -> None:
    """`samples` has each one's `sample`, `group` and `block`. A few blocks get a marker each."""
    groups, blocks = sorted(set(samples["group"])), sorted(set(samples["block"].dropna()))
    if len(blocks) > len(_MARKERS):
        blocks = []
    handles, labels = [], []
    for group, colour in zip(groups, (BLUE, ORANGE), strict=False):
        for block, marker in zip(blocks or [None], _MARKERS, strict=False):
            chosen = (samples["group"] == group) & ((samples["block"] == block) if blocks else True)
            if chosen.any():
                handles.append(ax.scatter(*scores[chosen].T, color=colour, marker=marker))
                labels.append(_short(group) + (f", {_short(block)}" if block else ""))
    for j in np.flatnonzero(is_outlier | (len(samples) <= _MOST_NAMED)):
        name = _short(samples["sample"][j]) + (" (outlier)" if is_outlier[j] else "")
        place = {"xytext": (0, 5), "textcoords": "offset points", "ha": "center", "size": "x-small"}
        ax.annotate(name, scores[j], parse_math=False, **place)  # type: ignore[arg-type]
    ax.margins(0.12)
    ax.set_xlabel(f"First component ({shares[0]:.0%} of the variance)")
    ax.set_ylabel(f"Second ({shares[1]:.0%})")
    for text in ax.legend(handles, labels, loc="center left", bbox_to_anchor=(1, 0.5)).get_texts():
        text.set_parse_math(False)


def _short(name: str) -> str:
    return printable(name if len(name) <= 20 else f"{name[:8]}...{name[-9:]}")
