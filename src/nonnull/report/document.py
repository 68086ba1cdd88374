"""An answer as people read it, written once and shown as text or as a page."""

import textwrap
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from nonnull.report import page
from nonnull.report.record import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDTH = 100
Drawing = Callable[["Axes"], object]


@dataclass
class Document:
    """Text ends with the `findings`, where the eye lands. A page starts with them."""

    title: str
    findings: list[str]
    warnings: Iterable[str] = ()
    parts: list[tuple[str, Any]] = field(default_factory=list)

    def add(self, heading: str, *parts: str | list[str] | pd.DataFrame) -> None:
        """Paragraphs, lists and tables."""
        self.parts += [("heading", heading), *((type(part).__name__, part) for part in parts)]

    def add_figure(self, drawing: Drawing, caption: str) -> None:
        self.parts.append(("figure", (drawing, caption)))

    def add_context(self, record: Record, *assumptions: str) -> None:
        self.add("Read", record["read"])
        self.add("Assumed", [*record["assumptions"], *assumptions])

    def text(self) -> str:
        lines: list[str] = []
        warnings: list[tuple[str, Any]] = [("heading", "Warnings"), ("list", self.warnings)]
        for kind, part in self.parts + (warnings if self.warnings else []):
            if kind == "heading":
                lines += ["", _wrapped(part, "", "")]
            elif kind == "str":
                lines.append(_wrapped(part, "  ", "  "))
            elif kind == "list":
                lines += [_wrapped(item, "  - ", "    ") for item in part]
            elif kind == "DataFrame":
                lines += _aligned(part)
        # Not wrapped, so that they can be copied.
        lines += [line for finding in self.findings for line in ("", finding)]
        return "\n".join(lines[1:]) + "\n"

    def html(self) -> str:
        blocks = [page.paragraph(finding, "answer") for finding in self.findings]
        if self.warnings:
            blocks += [page.heading("Warnings")]
            blocks += [page.paragraph(warning, "warning") for warning in self.warnings]
        makers: dict[str, Callable[[Any], str]] = {
            "heading": page.heading,
            "str": page.paragraph,
            "list": page.bullets,
            "DataFrame": lambda frame: page.table(frame, numeric=True),
            "figure": _figure,
        }
        return page.page(self.title, blocks + [makers[kind](part) for kind, part in self.parts])


def _wrapped(text: str, first: str, later: str) -> str:
    return textwrap.fill(
        text,
        _WIDTH,
        initial_indent=first,
        subsequent_indent=later,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _aligned(frame: pd.DataFrame) -> list[str]:
    columns = [[str(name), *map(page.cell_text, frame[name].tolist())] for name in frame]
    padded = [[cell.rjust(max(map(len, column))) for cell in column] for column in columns]
    return ["    " + "   ".join(row).rstrip() for row in zip(*padded, strict=True)]


def _figure(part: tuple[Drawing, str]) -> str:
    # Text needs no matplotlib, which takes half a second to load.
    from nonnull.report.plots.style import image_of

    drawing, caption = part
    return page.figure(page.embedded(image_of(drawing, "png"), "png"), caption)
