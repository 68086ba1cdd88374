"""The pieces of a page. Every function escapes the text that it is given."""

import base64
from collections.abc import Collection, Iterable
from html import escape

import pandas as pd

_MOST_ROWS = 2000
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;
       margin: 2rem auto; max-width: 66rem; padding: 0 1rem; overflow-wrap: break-word }
h1 { font-size: 1.6rem } h2 { font-size: 1.15rem; margin-top: 2rem }
.scroll { overflow-x: auto }
table { border-collapse: collapse; font-size: 14px }
th, td { padding: .3rem .6rem; border-bottom: 1px solid #ddd;
         text-align: left; vertical-align: top }
th { border-bottom: 2px solid #888 }
.number { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap }
.name { overflow-wrap: anywhere; min-width: 12rem }
.answer, .warning { border-left: 4px solid #0072B2; background: #eef6fb; padding: .6rem 1rem }
.warning { border-color: #D55E00; background: #fdf1e8 }
img.large { width: auto; max-width: 100%; max-height: 40rem }
figure { margin: 1.5rem 0 } img { width: 100%; max-width: 42rem } figcaption { color: #555 }
.links a { margin-right: 1rem; display: inline-block } summary { cursor: pointer }
details .scroll { max-height: 30rem; overflow-y: auto }
"""


def page(title: str, blocks: Iterable[str]) -> str:
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title><style>{_STYLE}</style></head>\n"
        f"<body><h1>{escape(title)}</h1>\n" + "\n".join(blocks) + "\n</body></html>\n"
    )


def heading(text: str, level: int = 2, anchor: str = "") -> str:
    name = f' id="{escape(anchor)}"' if anchor else ""
    return f"<h{level}{name}>{escape(text)}</h{level}>"


def paragraph(text: str, kind: str = "plain") -> str:
    return f'<p class="{kind}">{escape(text)}</p>'


def bullets(items: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(item)}</li>" for item in items) + "</ul>"


def figure(source: str, caption: str, size: str = "usual") -> str:
    return (
        f'<figure><img class="{size}" alt="{escape(caption)}" src="{escape(source)}">'
        f"<figcaption>{escape(caption)}</figcaption></figure>"
    )


def embedded(image: bytes, kind: str) -> str:
    """A source for `figure` that needs no other file. The kind is png or svg."""
    subtype = "svg+xml" if kind == "svg" else kind
    return f"data:image/{subtype};base64,{base64.b64encode(image).decode()}"


def table(frame: pd.DataFrame, left: Collection[str] | None = None) -> str:
    """If columns are named as `left`, they hold long names, and all others hold numbers."""
    if left is None:
        kinds = ["number" if pd.api.types.is_numeric_dtype(frame[c]) else "text" for c in frame]
    else:
        kinds = ["name" if column in left else "number" for column in frame]

    def row(tag: str, values: Iterable[object]) -> str:
        cells = zip(kinds, map(cell_text, values), strict=True)
        return (
            "<tr>" + "".join(f'<{tag} class="{k}">{escape(v)}</{tag}>' for k, v in cells) + "</tr>"
        )

    body = "\n".join(row("td", values) for values in frame[:_MOST_ROWS].itertuples(index=False))
    html = f'<div class="scroll"><table>{row("th", frame.columns)}\n{body}</table></div>'
    if len(frame) > _MOST_ROWS:
        html += paragraph(f"These are the first {_MOST_ROWS:,} of {len(frame):,} rows.")
    return html


def details(summary: str, blocks: Iterable[str]) -> str:
    """Folded away until it is clicked."""
    return f"<details><summary>{escape(summary)}</summary>{''.join(blocks)}</details>"


def links(targets: dict[str, str]) -> str:
    """A line of links, from their words to their addresses."""
    anchors = (f'<a href="{escape(url)}">{escape(words)}</a>' for words, url in targets.items())
    return f'<p class="links">{" ".join(anchors)}</p>'


def cell_text(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return printable(str(value))
    if value != value:
        return ""
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


def printable(text: str) -> str:
    """On one line, and with nothing that could steer a terminal or reverse the text around it."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)
