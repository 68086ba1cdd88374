"""An answer as people read it, written once and shown as text or as a page."""

import textwrap
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from nonnull.report import page
from nonnull.results.messages import Account

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDTH = 100
Drawing = Callable[["Axes"], object]
Only = Literal["short", "long", "text", "verbose", "page"]
# The marks of the parts that each form shows, beside those with no mark.
_SHOWS = {"short": ["text"], "long": ["text", "verbose"], "page": ["verbose"]}


@dataclass(frozen=True)
class Table:
    """The columns named in `left` are aligned as text is, and the others as numbers are."""

    frame: pd.DataFrame
    left: Collection[str] = ()


Part = str | list[str] | pd.DataFrame | Table | None


@dataclass
class Document:
    """Every form starts with the `findings`.

    The short text leaves out the warnings that are only `remarks`, and ends with the `footer`.
    """

    title: str
    findings: list[str]
    warnings: Iterable[str] = ()
    remarks: Collection[str] = ()
    footer: list[str] = field(default_factory=list)
    # Each has its kind, its content, and the only form that shows it, if not both do.
    parts: list[tuple[str, Any, str | None]] = field(default_factory=list)

    @classmethod
    def about(cls, account: Account, title: str, findings: list[str]) -> "Document":
        return cls(title, findings, account.warnings, account.remarks, [account.summary])

    def add(self, heading: str | None, *parts: Part, only: Only | None = None) -> None:
        """Paragraphs, lists and tables. Without a heading, they go under the last one.

        They may be `only` for the "short" text, the "long" text, either "text", the "page", or the
        two that are "verbose": the long text and the page. An empty paragraph is left out.
        """
        if heading is not None:
            self.parts.append(("heading", heading, only))
        for part in parts:
            content = Table(part) if isinstance(part, pd.DataFrame) else part
            if content:
                self.parts.append((type(content).__name__, content, only))

    def add_figure(self, drawing: Drawing, caption: str) -> None:
        self.parts.append(("figure", (drawing, caption), "page"))

    def add_context(self, read: Iterable[str], assumed: Iterable[str]) -> None:
        self.add("Read", list(read), only="verbose")
        self.add("Assumed", list(assumed), only="verbose")

    def text(self, verbose: bool = False) -> str:
        shown: list[tuple[str, Any]] = [("heading", finding) for finding in self.findings]
        shown += self._shown_in("long" if verbose else "short")
        if warnings := [w for w in self.warnings if verbose or w not in self.remarks]:
            shown += [("heading", "Warnings"), ("list", warnings)]
        if not verbose:
            shown += [("heading", line) for line in self.footer]
        lines: list[str] = []
        for kind, part in shown:
            if kind == "heading":
                lines += ["", _wrapped(part, "", "")]
            elif kind == "str":
                lines.append(_wrapped(part, "  ", "  "))
            elif kind == "list":
                lines += [_wrapped(item, "  - ", "    ") for item in part]
            elif kind == "Table":
                lines += _aligned(part)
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
        return [
            (kind, part) for kind, part, only in self.parts if only in (None, form, *_SHOWS[form])
        ]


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
