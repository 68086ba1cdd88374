"""A matrix's features and its samples."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex

from nonnull.arrays import Floats
from nonnull.report.page import printable
from nonnull.report.plots.style import BLUE, GREY, ORANGE, RED, literal_xlabel

_MARKERS = "os^DvP"
_MOST_NAMED = 8
# A longer legend would be taller than the figure.
_MOST_KINDS = 14


def plot_volcano(
    ax: Axes, effects: Floats, p: Floats, in_top_list: np.ndarray, thresholds: Floats, unit: str
) -> None:
    _plot_features(ax, effects, p, in_top_list, "t")
    for threshold in thresholds[:: 1 + thresholds.size // 9]:
        ax.axvline(threshold, color=GREY, linestyle=":", linewidth=0.7)
    literal_xlabel(ax, unit[0].upper() + unit[1:])


def plot_spreads(ax: Axes, spreads: Floats, p: Floats, in_top_list: np.ndarray) -> None:
    """For an F test, whose effects have no sign: one half of a volcano."""
    _plot_features(ax, spreads, p, in_top_list, "F")
    ax.set_xlim(left=0)
    ax.set_xlabel("Standard deviation of the fitted term, over the samples")


def _plot_features(ax: Axes, x: Floats, p: Floats, in_top_list: np.ndarray, test: str) -> None:
    heights = -np.log10(np.maximum(p, 1e-300))
    kinds = (~in_top_list, GREY, "Other features"), (in_top_list, RED, "In the top list")
    for chosen, colour, label in kinds:
        style = {"color": colour, "label": f"{label} ({chosen.sum():,})", "rasterized": True}
        ax.plot(x[chosen], heights[chosen], ".", markersize=2.5, alpha=0.6, **style)  # type: ignore[arg-type]
    ax.set_ylabel(f"-log10 p, from a moderated {test} test")
    ax.legend(markerscale=3, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)


def plot_samples(
    ax: Axes, scores: Floats, shares: Floats, samples: pd.DataFrame, is_outlier: np.ndarray
) -> None:
    """`samples` has each one's `sample`, `group` and `block`. A few blocks get a marker each."""
    if samples["group"].nunique() > _MOST_KINDS:
        samples = samples.assign(group="all samples")
    groups, blocks = sorted(set(samples["group"])), sorted(set(samples["block"].dropna()))
    if len(blocks) > len(_MARKERS) or len(groups) * len(blocks) > _MOST_KINDS:
        blocks = []
    handles, labels = [], []
    for group, colour in zip(groups, _colours(len(groups)), strict=True):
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


def _colours(count: int) -> list[str]:
    if count <= 2:
        return [BLUE, ORANGE][:count]
    # This palette alternates dark and light, and the dark ones are told apart more easily.
    palette = colormaps["tab20"]
    return [to_hex(palette(i)) for i in [*range(0, 20, 2), *range(1, 20, 2)][:count]]


def _short(name: str) -> str:
    return printable(name if len(name) <= 20 else f"{name[:8]}...{name[-9:]}")
