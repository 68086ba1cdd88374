"""What a reader must know of the kind of table that it opens."""

from nonnull.io.layout import Layout, Row, find_layout
from nonnull.io.separators import find_separator, rows_for_layout


class Kind:
    """A table of results: long, narrow, and perhaps without a header."""

    row = "hypothesis"

    def head_lines(self, start: bytes) -> int:
        """How many lines to find the layout from."""
        return 20_000

    def separator(self, text: str, decimal: str | None) -> str:
        return find_separator(text, decimal)

    def rows(self, text: str, separator: str, first_line: int) -> list[Row]:
        """Those to find the layout from."""
        return rows_for_layout(text, separator, first_line)

    def layout(self, rows: list[Row]) -> Layout | None:
        return find_layout(rows)

    def is_sought(self, layout: Layout) -> bool:
        """Whether to prefer this sheet of a workbook to the others."""
        return True


RESULTS = Kind()
