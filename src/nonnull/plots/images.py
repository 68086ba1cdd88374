"""A drawing as the bytes of a file."""

import io
import warnings
from collections.abc import Callable

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nonnull.plots.style import RC


def image_of(drawing: Callable[[Axes], object], kind: str) -> bytes:
    content = io.BytesIO()
    with mpl.rc_context(RC | {"font.size": 10, "savefig.dpi": 160}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure(figsize=(6.4, 3.8))
        drawing(figure.subplots())
        figure.savefig(content, format=kind)
    return content.getvalue()
