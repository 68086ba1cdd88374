"""Progress on standard error, the answer on standard output, and files written whole."""

import json
import logging
import signal
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, TextIO

import pandas as pd

from nonnull.io.files import check_output, destination, is_same_file, write_files
from nonnull.progress import progress
from nonnull.report.csv_text import csv_text
from nonnull.report.document import Document, Drawing
from nonnull.report.page import printable
from nonnull.report.record import Record

if TYPE_CHECKING:
    from nonnull.matrices.comparison import Comparison
    from nonnull.matrices.comparisons import ComparisonsByGroup
    from nonnull.tables.result import Estimate, EstimatesByGroup

    Counts = Estimate | EstimatesByGroup | Comparison | ComparisonsByGroup

_IMAGES = (".png", ".pdf", ".svg")
_QUIET_SECONDS = 2


class Shown(Protocol):
    """Any command's answer. Only the forms that are asked for are worked out."""

    def to_dict(self) -> Record: ...

    def to_frame(self) -> pd.DataFrame: ...

    @property
    def plot(self) -> Drawing: ...


@dataclass(frozen=True)
class Output:
    format: str
    plot: str | None
    report: str | None
    features: str | None
    verbose: bool
    quiet: bool

    def check(self, sources: list[str], others: Iterable[tuple[str, str]] = ()) -> None:
        """Before the work, so that none is lost. `others` are further outputs, by their flags."""
        if sys.stdout is None:
            raise ValueError("standard output is closed; send it to a file or a pipe")
        if sys.stdin is None and "-" in sources:
            raise ValueError("standard input is closed; give a file's name in place of -")
        if self.plot is not None and Path(self.plot).suffix.lower() not in _IMAGES:
            raise ValueError(f"--plot {self.plot}: the name must end in .png, .pdf or .svg")
        own = {"--plot": self.plot, "--report": self.report, "--features": self.features}
        outputs = [(flag, path) for flag, path in (*own.items(), *others) if path is not None]
        printed = [f"{flag} -" for flag, path in outputs if path == "-"]
        printed += [f"--format {self.format}"] * (self.format != "text")
        if len(printed) > 1:
            raise ValueError(
                f"{printed[0]} and {printed[1]} both write to standard output; give a file's name "
                "in place of -"
            )
        _check_files([(flag, path) for flag, path in outputs if path != "-"], sources)

    @property
    def is_full(self) -> bool:
        """Whether more is shown than the short text."""
        return self.verbose or self.report is not None

    def document_of(self, result: "Counts") -> Document:
        return result.document(full=self.is_full, top_lists=self.features is not None)

    def show_counts(
        self,
        result: "Counts",
        document: Document | None = None,
        other_files: dict[str, bytes] | None = None,
    ) -> None:
        files = dict(other_files or {})
        if self.features is not None:
            files[self.features] = csv_text(result.shown_features).encode()
        document = document or self.document_of(result)
        if self.format == "csv":
            # Beside a CSV go the sentence and the warnings that are about its own counts.
            self.show(result, document, [result.sentence], result.warnings, files)
        else:
            self.show(result, document, files=files)

    def show(
        self,
        answer: Shown,
        document: Document,
        findings: list[str] | None = None,
        warnings: Iterable[str] | None = None,
        files: dict[str, bytes] | None = None,
    ) -> None:
        """The `findings` and `warnings` go beside a CSV, in place of the document's."""
        # All is worked out before anything is written.
        record = answer.to_dict() if self.format == "json" else {}
        table = answer.to_frame() if self.format == "csv" else pd.DataFrame()
        files = (files or {}) | self._drawn(document, answer.plot)
        printed = files.pop("-", None)
        with _cleaning_up_if_stopped():
            write_files(files)
        if printed is not None:
            _print_text(document.text(self.verbose), sys.stderr)
            # Under python -u, a write may take only a part.
            while printed:
                printed = printed[sys.stdout.buffer.write(printed) :]
        elif self.format == "json":
            print(json.dumps(record, indent=2, allow_nan=False))
        elif self.format == "csv":
            print(csv_text(table), end="")
            warned = document.warnings if warnings is None else warnings
            notes = [*(f"Warning: {one}" for one in warned), *(findings or document.findings)]
            print(*map(printable, notes), sep="\n", file=sys.stderr)
        else:
            _print_text(document.text(self.verbose), sys.stdout)
        sys.stdout.flush()

    def _drawn(self, document: Document, drawing: Drawing) -> dict[str, bytes]:
        contents = {}
        if self.plot is not None:
            from nonnull.report.plots.style import image_of

            contents[self.plot] = image_of(drawing, Path(self.plot).suffix[1:].lower())
        if self.report is not None:
            progress.info("Drawing the report")
            contents[self.report] = document.html().encode()
        return contents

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


def _check_files(outputs: list[tuple[str, str]], sources: list[str]) -> None:
    for flag, path in outputs:
        check_output(path, sources)
        if is_same_file(destination(path), sys.stdout):
            raise ValueError(f"{flag} {path}: standard output goes there too; choose another name")
    targets = [(flag, destination(path)) for flag, path in outputs]
    for (flag, target), (other_flag, other) in combinations(targets, 2):
        # Nor can one be the other's folder.
        if target.is_relative_to(other) or other.is_relative_to(target):
            raise ValueError(f"{flag} and {other_flag} name the same file; give each its own")


def _print_text(text: str, stream: TextIO) -> None:
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), end="", file=stream)


@contextmanager
def _cleaning_up_if_stopped() -> Iterator[None]:
    """SIGTERM and SIGHUP unwind the block, and then end the process as they would have.

    It is only for writing: a handler would have to wait for a long calculation to return.
    """
    received: list[int] = []

    def stop(number: int, _: object) -> None:
        if not received:
            received.append(number)
            raise SystemExit(128 + number)

    # One that is ignored, as under nohup, or that the caller handles, is left so.
    usual = [
        number
        for number in signal.Signals
        if number.name in ("SIGTERM", "SIGHUP")
        and signal.getsignal(number) == signal.SIG_DFL
        and threading.current_thread() is threading.main_thread()
    ]
    try:
        for number in usual:
            signal.signal(number, stop)
        yield
    finally:
        for number in usual:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])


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
