"""Write the list in tools.md again, from the formats: python docs/list_tools.py"""

from pathlib import Path

from nonnull.formats.base import Format
from nonnull.formats.tools import FIELDS

PAGE = Path(__file__).with_name("tools.md")
MARK = "<!-- docs/list_tools.py writes the rest. -->\n"


def row(form: Format) -> str:
    reasons = dict.fromkeys(skip.reason for skip in form.skips if skip.reason != "are intercepts")
    cells = [
        form.title,
        ", ".join(f"`{name}`" for name in form.known_by[0].split(", ")) if form.known_by else "",
        form.summary,
        "; ".join(reasons),
        ", ".join(f"`{name}`" for name in form.groups),
    ]
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def page() -> str:
    lines = []
    for field, tools in FIELDS.items():
        lines += ["", f"## {field}", ""]
        lines += ["| Table | Has, for example | What is read | Leaves out rows that | Groups |"]
        lines += ["|---|---|---|---|---|", *(row(form) for tool in tools for form in tool.FORMS)]
    return PAGE.read_text().partition(MARK)[0] + MARK + "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page())
