"""One look for every figure. Colours are Okabe and Ito's; dashes and markers repeat them."""

import io
import textwrap
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PINK, SKY, BLACK, GREY = "#CC79A7", "#56B4E9", "#000000", "#8C8C8C"

RC: dict[Any, Any] = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": "medium",
    "figure.constrained_layout.use": True,
    "font.size": 9,
    "legend.frameon": False,
    "lines.markersize": 4,
    "pdf.fonttype": 42,
    "savefig.dpi": 200,
}

_SERIES = [
    (BLUE, "o", "-"),
    (ORANGE, "s", "--"),
    (GREEN, "^", "-."),
    (RED, "D", "-"),
    (PINK, "v", ":"),
    (SKY, "P", "--"),
    (GREY, "X", "-."),
    ("#5D3A9B", "*", ":"),
    ("#7F3B08", "d", "--"),
    (BLACK, "h", "-."),
]
# Each method's label and its place in the series.
_METHODS = {
    "ks": ("KS (the paper)", 0),
    "fwer": ("Bonferroni (FWER)", 1),
    "fdp": ("FDP (Katsevich-Ramdas)", 2),
    "sharp": ("Sharp", 3),
    "sharp_pointwise": ("Sharp, one threshold", 8),
    "simes": ("Simes (correlated rows)", 9),
    "meinshausen_rice": ("Meinshausen-Rice", 4),
    "ashr_lower_bound": ("ashr lower bound", 5),
    "mle": ("MLE plug-in", 6),
    "ashr_plugin": ("ashr plug-in", 7),
    "compare": ("From the matrix (compare)", 3),
    "independent": ("Sharp (independent rows)", 6),
    "holm": ("Holm (FWER)", 1),
}
TRUTH: dict[str, Any] = {"color": BLACK, "linestyle": ":", "linewidth": 1.2, "label": "Truth"}
LIMIT: dict[str, Any] = {"color": BLACK, "linewidth": 1, "label": "Limit for any method"}


def series_style(index: int, markers: bool = True) -> dict[str, Any]:
    colour, marker, dashes = _SERIES[index % len(_SERIES)]
    return {"color": colour, "marker": marker if markers else None, "linestyle": dashes}


def method_label(method: str) -> str:
    return _METHODS.get(method, (method, 0))[0]


def line_style(method: str, markers: bool = True) -> dict[str, Any]:
    label, index = _METHODS.get(method, (method, 0))
    return {**series_style(index, markers), "label": label}


def new_axes() -> Axes:
    from matplotlib import pyplot

    ax = pyplot.subplots(layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def mark_doubt(ax: Axes, doubt: str | None) -> None:
    if doubt:
        ax.set_title(f"Not to be trusted: {doubt}", color=RED)


def literal_xlabel(ax: Axes, text: str) -> None:
    """Text from a file must not be read as mathematics."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    ax.set_xlabel(textwrap.fill(printable[:140], 75), parse_math=False, usetex=False)


def image_of(drawing: Callable[[Axes], object], kind: str) -> bytes:
    content = io.BytesIO()
    with mpl.rc_context(RC | {"font.size": 10, "savefig.dpi": 160}), warnings.catch_warnings():
        # A name from a file may have letters that the font lacks.
        warnings.simplefilter("ignore", UserWarning)
        figure = Figure(figsize=(6.4, 3.8))
        drawing(figure.subplots())
        figure.savefig(content, format=kind)
    return content.getvalue()
