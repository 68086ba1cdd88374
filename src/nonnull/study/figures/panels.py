"""What the study's figures share: labels, grids of panels, and lines with their intervals."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

MOST_PANELS = 24
_LABELS = {
    "n": ("n", "Number of hypotheses, n"),
    "zeta": (r"$\zeta$", r"Fraction of non-null effects, $\zeta$"),
    "effect": ("effect", "Effect size"),
    "sigma": (r"$\sigma$", r"Noise, $\sigma$"),
    "alpha": (r"$\alpha$", r"Level, $\alpha$"),
    "threshold": ("threshold", "Effect size threshold"),
}


@dataclass(frozen=True)
class Interval:
    """Which interval the bands show."""

    kind: str
    level: float

    @property
    def columns(self) -> tuple[str, str]:
        return ("median_low", "median_high") if self.kind == "bootstrap" else ("p05", "p95")

    def note(self, table: pd.DataFrame) -> str:
        band = (
            f"its {self.level * 100:g}% bootstrap interval"
            if self.kind == "bootstrap"
            else "the 5th to 95th percentile of the trials"
        )
        return f"Lines: the median of {table['trials'].iloc[0]:,} trials. Bands: {band}."


def axis_label(column: str) -> str:
    return _LABELS.get(column, ("", column.replace("_", " ").capitalize()))[1]


def setting_label(column: str, value: Any) -> str:
    if isinstance(value, str):
        return value.replace("_", " ")
    name = _LABELS.get(column, (column.replace("_", " "), ""))[0]
    if column == "threshold_share":
        return "threshold = " + ("0" if value == 0 else rf"{value:g} $\times$ effect")
    return f"{name} = {value:,.0f}" if value >= 1000 else f"{name} = {value:.4g}"


def title_of(columns: Sequence[str], values: Sequence[Any]) -> str:
    labels = [setting_label(c, v) for c, v in zip(columns, values, strict=True) if pd.notna(v)]
    across = 2 if all(len(re.sub(r"\$.*?\$", "x", a + b)) < 28 for a, b in pairwise(labels)) else 1
    return "\n".join(", ".join(labels[i : i + across]) for i in range(0, len(labels), across))


def settings_of(table: pd.DataFrame) -> list[str]:
    """The columns that say what was simulated and asked."""
    return [c for c in table.columns[: list(table.columns).index("truth")] if c != "cell"]


def varying(table: pd.DataFrame) -> list[str]:
    """The settings that are swept. What differs only between cases is covered by `case`."""
    cases = [part for _, part in table.groupby("case")] if "case" in table else [table]
    swept = [c for c in settings_of(table) if any(part[c].nunique() > 1 for part in cases)]
    return (["case"] if len(cases) > 1 else []) + swept


def fixed_settings(table: pd.DataFrame) -> str:
    shown = [c for c in ("n", "zeta", "effect", "sigma", "threshold", "alpha") if c in table]
    fixed = [c for c in shown if table[c].nunique(dropna=False) == 1]
    return ", ".join(setting_label(c, table[c].iloc[0]) for c in fixed)


def groups(table: pd.DataFrame, by: list[str]) -> list[tuple[Any, pd.DataFrame]]:
    """In order of first appearance, with the last column changing fastest."""
    if not by:
        return [((), table)]
    codes = [pd.factorize(table[column])[0] for column in reversed(by)]
    return list(table.iloc[np.lexsort(codes)].groupby(by, sort=False, dropna=False))


def panels(
    figure: Figure, table: pd.DataFrame, by: list[str], **sharing: Any
) -> Iterator[tuple[Axes, pd.DataFrame]]:
    """A titled panel for each combination of the `by` columns; the last runs across."""
    parts = groups(table, by)
    if len(parts) > MOST_PANELS:
        figure.suptitle(f"The first {MOST_PANELS} of {len(parts)} panels; the table has them all")
        parts = parts[:MOST_PANELS]
    across = table[by[-1]].nunique() if len(by) > 1 else 0
    across = across if 1 < across <= 5 else min(len(parts), 4 if len(parts) > 9 else 3)
    down = math.ceil(len(parts) / across)
    figure.set_size_inches(max(2.5 * across + 0.4, 5.6), 2.4 * down + 1.3)
    axes = figure.subplots(down, across, squeeze=False, **sharing).ravel()
    for spare in axes[len(parts) :]:
        spare.remove()
    for ax, (values, part) in zip(axes, parts, strict=False):
        ax.set_title(title_of(by, values))
        yield ax, part


def draw_band(ax: Axes, rows: pd.DataFrame, x: str, interval: Interval, style: dict) -> None:
    rows = rows.sort_values(x)
    low, high = (rows[column] for column in interval.columns)
    ax.plot(rows[x], rows["median"], clip_on=False, **style)
    if len(rows) == 1:
        ax.vlines(rows[x], low, high, color=style["color"], alpha=0.4, linewidth=3)
    else:
        ax.fill_between(rows[x], low, high, color=style["color"], alpha=0.2, linewidth=0)


def is_geometric(values: pd.Series) -> bool:
    if not pd.api.types.is_numeric_dtype(values):
        return False
    distinct = np.unique(values.dropna())
    return bool(distinct[0] > 0 and distinct[-1] > 15 * distinct[0] > 0) and bool(
        np.median(distinct) < (distinct[0] + distinct[-1]) / 3
    )


def shared_legend(figure: Figure) -> None:
    entries = {
        label: handle
        for ax in figure.axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    entries = dict(
        sorted(entries.items(), key=lambda entry: entry[0].startswith(("Truth", "Limit")))
    )
    width = sum(len(label) + 9 for label in entries) / max(len(entries), 1)
    across = max(1, int(figure.get_figwidth() * 15 / width))
    across = math.ceil(len(entries) / math.ceil(len(entries) / across))
    place: Any = "outside upper center" if not figure.get_suptitle() else "outside right center"
    figure.legend(entries.values(), entries, loc=place, ncols=1 if "right" in place else across)


def footnote(figure: Figure, *sentences: str) -> None:
    figure.supxlabel("\n".join(filter(None, sentences)), fontsize="small", color="#444444")
