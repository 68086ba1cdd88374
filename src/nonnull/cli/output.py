"""Progress on standard error, the answer on standard output, and files written whole."""

import json
import logging
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from nonnull.io.files import check_output, written_whole
from nonnull.progress import progress
from nonnull.report.csv_text import csv_text
from nonnull.report.document import Document, Drawing
from nonnull.report.page import printable
from nonnull.report.record import Record

if TYPE_CHECKING:
    from nonnull.matrices.comparison import Comparison
    from nonnull.tables.by_group import EstimatesByGroup
    from nonnull.tables.result import Estimate

    Counts = Estimate | EstimatesByGroup | Comparison

_IMAGES = (".png", ".pdf", ".svg")
_QUIET_SECONDS = 2


@dataclass(frozen=True)
class Output:
    format: str
    plot: str | None
    report: str | None
    features: str | None
    verbose: bool
    quiet: bool

    def check(self, sources: list[str]) -> None:
        """Before the work, so that none is lost."""
        if self.plot is not None and Path(self.plot).suffix.lower() not in _IMAGES:
            raise ValueError(f"--plot {self.plot}: the name must end in .png, .pdf or .svg")
        flags: dict[Path, str] = {}
        paths = {"--plot": self.plot, "--report": self.report, "--features": self.features}
        for flag, path in paths.items():
            if path is not None:
                check_output(path, sources)
                if (other := flags.setdefault(Path(path).resolve(), flag)) != flag:
                    raise ValueError(f"{other} and {flag} name the same file; give each its own")

    def document_of(self, result: "Counts") -> Document:
        """With no more in it than will be shown."""
        full = self.verbose or self.report is not None
        return result.document(full=full, top_lists=self.features is not None)

    def show_counts(self, result: "Counts", document: Document | None = None) -> None:
        files = {}
        if self.features is not None:
            files[self.features] = csv_text(getattr(result, "as_shown", result).features).encode()
        # What the format does not print is not worked out.
        record = result.to_dict() if self.format == "json" else {}
        table = result.to_frame() if self.format == "csv" else pd.DataFrame()
        document = document or self.document_of(result)
        # Beside a CSV go the sentence and the warnings that are about its own counts.
        notes = (result.warnings, [result.sentence]) if self.format == "csv" else None
        self.show(document, record, table, result.plot, files, notes)

    def show(
        self,
        document: Document,
        record: Record,
        table: pd.DataFrame,
        drawing: Drawing,
        other_files: dict[str, bytes] | None = None,
        beside_csv: tuple[Iterable[str], list[str]] | None = None,
    ) -> None:
        self._write_files(document, drawing, dict(other_files or {}))
        if self.format == "json":
            print(json.dumps(record, indent=2, allow_nan=False))
        elif self.format == "csv":
            print(csv_text(table), end="")
            warnings, findings = beside_csv or (document.warnings, document.findings)
            notes = [*(f"Warning: {warning}" for warning in warnings), *findings]
            print(*map(printable, notes), sep="\n", file=sys.stderr)
        else:
            encoding = sys.stdout.encoding or "utf-8"
            print(document.text(self.verbose).encode(encoding, "replace").decode(encoding), end="")
        sys.stdout.flush()

    def _write_files(
        self, document: Document, drawing: Drawing, contents: dict[str, bytes]
    ) -> None:
        if self.plot is not None:
            from nonnull.report.plots.style import image_of

            contents[self.plot] = image_of(drawing, Path(self.plot).suffix[1:].lower())
        if self.report is not None:
            progress.info("Drawing the report")
            contents[self.report] = document.html().encode()
        with ExitStack() as files:
            for path, content in contents.items():
                try:
                    files.enter_context(written_whole(path)).write_bytes(content)
                except OSError as error:
                    raise ValueError(f"cannot write {path}: {error.strerror}") from None

    @contextmanager
    def showing_progress(self) -> Iterator[None]:
        handler, level = _Progress(), progress.level
        if not self.quiet:
            progress.addHandler(handler)
            progress.setLevel(logging.INFO)
        try:
            yield
        finally:
            progress.removeHandler(handler)
            progress.setLevel(level)


class _Progress(logging.Handler):
    """Silent for quick work, and then a line every few seconds."""

    def __init__(self) -> None:
        super().__init__()
        self._start = self._last = time.monotonic()

    def emit(self, record: logging.LogRecord) -> None:
        now = time.monotonic()
        if now - self._last > _QUIET_SECONDS:
            self._last = now
            print(f"[{now - self._start:.0f} s] {record.getMessage()}", file=sys.stderr)
