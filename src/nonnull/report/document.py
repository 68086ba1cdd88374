"""An answer as people read it, written once and shown as text or as a page."""

import textwrap
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from nonnull.report import page
from nonnull.report.record import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDTH = 100
Drawing = Callable[["Axes"], object]
Only = Literal["short", "text", "verbose", "page"]
# The marks of the parts that each form shows, beside those with no mark.
_SHOWS = {"short": ("short", "text"), "long": ("text", "verbose"), "page": ("verbose", "page")}


@dataclass(frozen=True)
class Table:
    """The columns named in `left` are aligned as text is, and the others as numbers are."""

    frame: pd.DataFrame
    left: Collection[str] = ()


Part = str | list[str] | pd.DataFrame | Table


@dataclass
class Document:
    """Text ends with the `findings`, where the eye lands. A page starts with them."""

    title: str
    findings: list[str]
    warnings: Iterable[str] = ()
    # Each has its kind, its content, and the only form that shows it, if not both do.
    parts: list[tuple[str, Any, str | None]] = field(default_factory=list)

    def add(self, heading: str | None, *parts: Part, only: Only | None = None) -> None:
        """Paragraphs, lists and tables. Without a heading, they go under the last one.

        They may be `only` for the "short" text, for either "text", for the "verbose" text and the
        page, or for the "page".
        """
        if heading is not None:
            self.parts.append(("heading", heading, only))
        for part in parts:
            content = Table(part) if isinstance(part, pd.DataFrame) else part
            self.parts.append((type(content).__name__, content, only))

    def add_figure(self, drawing: Drawing, caption: str) -> None:
        self.parts.append(("figure", (drawing, caption), "page"))

    def add_context(self, record: Record, *assumptions: str) -> None:
        self.add("Read", record["read"])
        self.add("Assumed", [*record["assumptions"], *assumptions])

    def text(self, verbose: bool = False) -> str:
        lines: list[str] = []
        warnings: list[tuple[str, Any]] = [("heading", "Warnings"), ("list", self.warnings)]
        shown = self._shown_in("long" if verbose else "short")
        for kind, part in shown + (warnings if self.warnings else []):
            if kind == "heading":
                lines += ["", _wrapped(part, "", "")]
            elif kind == "str":
                lines.append(_wrapped(part, "  ", "  "))
            elif kind == "list":
                lines += [_wrapped(item, "  - ", "    ") for item in part]
            elif kind == "Table":
                lines += _aligned(part)
        # Not wrapped, so that they can be copied.
        lines += [line for finding in self.findings for line in ("", page.printable(finding))]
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
            "Table": lambda table: page.table(table.frame, table.left),
            "figure": _figure,
        }
        blocks += [makers[kind](part) for kind, part in self._shown_in("page")]
        return page.page(self.title, blocks)

    def _shown_in(self, form: str) -> list[tuple[str, Any]]:
        return [(kind, part) for kind, part, only in self.parts if only in (None, *_SHOWS[form])]


def _wrapped(text: str, first: str, later: str) -> str:
    return textwrap.fill(
        page.printable(text),
        _WIDTH,
        initial_indent=first,
        subsequent_indent=later,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _aligned(table: Table) -> list[str]:
    padded = []
    for name, values in table.frame.items():
        cells = [page.cell_text(value) for value in (str(name), *values.tolist())]
        pad, width = str.ljust if name in table.left else str.rjust, max(map(len, cells))
        padded.append([pad(cell, width) for cell in cells])
    return ["    " + "   ".join(row).rstrip() for row in zip(*padded, strict=True)]


def _figure(part: tuple[Drawing, str]) -> str:
    # Text needs no matplotlib, which takes half a second to load.
    from nonnull.report.plots.style import image_of

    drawing, caption = part
    return page.figure(page.embedded(image_of(drawing, "png"), "png"), caption)
