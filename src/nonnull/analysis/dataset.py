"""A table as rows and their model, with all that was read, assumed and noticed."""

import hashlib
import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from nonnull.analysis.cautions import cautions
from nonnull.analysis.choose_model import choose_model
from nonnull.analysis.models import Model, PValues
from nonnull.analysis.notes import Notes
from nonnull.analysis.rows import Tally, read_rows
from nonnull.baselines.npmle import fit_npmle
from nonnull.errors import ConvergenceWarning, ModelMismatchError
from nonnull.families.mixtures import Cdf, mixture_cdf
from nonnull.formats.base import Format
from nonnull.formats.options import TableOptions
from nonnull.formats.recognise import recognise
from nonnull.io.cells import quoted
from nonnull.io.opening import name_of, open_table
from nonnull.io.table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

INDEPENDENCE = (
    "The rows are independent, and are a random draw from the hypotheses of interest. "
    "Correlation between rows can inflate the bound."
)
T = TypeVar("T")


@dataclass(frozen=True)
class Dataset:
    """`source` says for programs what `notes.read` says in sentences."""

    model: Model
    format: Format
    source: dict[str, Any]
    notes: Notes
    path: str | None

    @property
    def noise(self) -> str:
        return "at_most" if self.notes.relaxed else "exact"

    @property
    def model_in_words(self) -> str:
        fitted = " (fitted to the data)" if self.notes.fitted_sigma else ""
        return self.model.assumption(self.notes.relaxed) + fitted

    @property
    def assumptions(self) -> tuple[str, ...]:
        return (
            f"The model is {self.model_in_words}.",
            f"An effect is {self.model.unit}.",
            *self.notes.assumptions,
            INDEPENDENCE,
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "noise": self.noise,
            "warnings": list(self.notes.warnings),
            "assumptions": list(self.assumptions),
            "read": self.notes.read,
            "input": self.source,
        }

    def plot(self, ax: "Axes") -> None:
        """A histogram of the rows, with the best fit and with what no effects would give."""
        from nonnull.report.plots.rows import plot_rows

        model, family = self.model, self.model.family
        ordered = np.sort(model.values)
        cdfs: dict[str, Cdf] = {}
        if family is not None:
            fit = fit_npmle(ordered, family)
            label = "Best fit (rejected)" if self.notes.relaxed else "Best fit"
            cdf = mixture_cdf(family, fit.effects, fit.weights)
            cdfs[label] = (lambda x: cdf(np.floor(x))) if family.discrete else cdf
            if model.has_noise_scale:
                cdfs["No effects"] = mixture_cdf(family, np.zeros(1), np.ones(1))
        elif isinstance(model, PValues):
            cdfs["No effects"] = np.asarray
        plot_rows(ax, ordered, model.label, cdfs, trim=1e-3 if model.has_noise_scale else 1e-5)

    def solve(self, noise: str, attempt: Callable[[bool], T]) -> T:
        """Call `attempt(relaxed)` under the exact model or, if that is refuted, the relaxed one.

        A true model is refuted only when its region misses the truth, so this spends no more alpha.
        The notes say afterwards which model was used.
        """
        model, notes = self.model, self.notes
        if noise == "at_most" and not model.has_noise_scale:
            raise ValueError(
                "--noise at_most applies to Gaussian and t statistics only; leave it out"
            )
        if noise == "exact" and notes.relaxed:
            raise ValueError(
                "the table only limits the noise from above, so --noise exact needs --sigma or --df"
            )
        notes.relaxed = notes.relaxed or noise == "at_most"
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RuntimeWarning)
            try:
                result = attempt(notes.relaxed)
            except ModelMismatchError as error:
                if noise == "exact" or not model.has_noise_scale:
                    raise
                notes.warnings.insert(0, _rejection(error, model))
                notes.relaxed = True
                result = attempt(True)
        stopped = (str(w.message) for w in caught if issubclass(w.category, ConvergenceWarning))
        notes.warnings += dict.fromkeys(stopped)
        return result


def load(source: Any, options: TableOptions, alpha: float = 0.05) -> Dataset:
    opening = open_table(source, options.sheet, options.decimal, options.skip)
    with naming_the_table(source), opening as (table, file_hash):
        reading = recognise(table, options)
        values, tally = read_rows(table, reading, options)
        if tally.used == 0:
            raise ValueError(f"none of its {tally.rows:,} rows has the values that are needed")
        content = (column.tobytes() for column in values.values())
        sha256 = file_hash() or hashlib.sha256(b"".join(content)).hexdigest()
        notes = Notes(alpha, read=[_summary(name_of(source), table, reading.format, tally)])
        model = choose_model(table, reading, values, options, notes)
        cautions(table, reading, values, tally, model, notes)
    facts = {
        "name": name_of(source),
        "sha256": sha256,
        "format": reading.format.name,
        "sheet": table.sheet,
        "columns": [table.names[index] or str(index + 1) for index in reading.columns.values()],
        "rows": tally.rows,
        "used": tally.used,
        "missing": tally.missing,
        "excluded": tally.excluded,
        "invalid": tally.invalid,
    }
    path = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    return Dataset(model, reading.format, facts, notes, path)


@contextmanager
def naming_the_table(source: Any) -> Iterator[None]:
    """Say which table an error is about."""
    try:
        yield
    except ValueError as error:
        kind = ValueError if isinstance(error, UnicodeError) else type(error)
        raise kind(f"{name_of(source)}: {error}") from None


def _summary(name: str, table: Table, tool: Format, tally: Tally) -> str:
    kind = f", a {tool.name} table" if tool.name else ""
    sheet = f", sheet {quoted(table.sheet)}" if table.sheet else ""
    reasons = {
        "lack a needed value": tally.missing,
        "match --exclude": tally.excluded,
        "are invalid": tally.invalid,
    }
    left_out = ", ".join(f"{count:,} that {why}" for why, count in reasons.items() if count)
    titles = table.layout.titles
    return (
        f"{name}{sheet}{kind}: {tally.used:,} of {tally.rows:,} rows are used."
        + (f" Left out: {left_out}." if left_out else "")
        + (f" Skipped {titles} title line(s)." if titles else "")
    )


def _rejection(error: ModelMismatchError, model: Model) -> str:
    finding = str(error).partition("; ")[0].removesuffix(".")
    return (
        f"The exact model is rejected. {finding}. This answer assumes only "
        f"{model.assumption(relaxed=True)}."
    )
