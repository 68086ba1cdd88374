"""A table as rows and their model, with all that was read, assumed and noticed."""

import warnings
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from nonnull.baselines.npmle import fit_npmle
from nonnull.errors import ConvergenceWarning, ModelMismatchError
from nonnull.families import Gaussian
from nonnull.families.mixtures import Cdf, mixture_cdf
from nonnull.formats.base import Format
from nonnull.tables.models import Model, PValues
from nonnull.tables.notes import Notes
from nonnull.tables.row_names import RowNames

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROWS_ASSUMED = {
    "independent": "The rows are independent, and are a random draw from a population of "
    "hypotheses. Correlation between rows can inflate the bound.",
    "correlated": "The rows may be positively correlated, as rows that share samples are. Each "
    "row's own test must be right far into its tail.",
}
T = TypeVar("T")


@dataclass(frozen=True)
class Dataset:
    """`source` says for programs what `notes.read` says in sentences.

    `rows` is "independent" or "correlated". `if_other` is the model for the other choice.
    `names` are kept only where sets of rows can be bounded.
    """

    model: Model
    format: Format
    source: dict[str, Any]
    notes: Notes
    path: str | None
    rows: str
    if_other: tuple[Model, Notes]
    names: RowNames | None = None

    def with_rows(self, rows: str) -> "Dataset":
        if rows == self.rows:
            return self
        model, notes = self.if_other
        return replace(self, model=model, notes=notes, rows=rows, if_other=(self.model, self.notes))

    def with_own_notes(self) -> "Dataset":
        """For another question: solving writes in the notes."""
        notes, other_notes = deepcopy((self.notes, self.if_other[1]))
        return replace(self, notes=notes, if_other=(self.if_other[0], other_notes))

    @property
    def doubt(self) -> str | None:
        """Why no answer should be given, under either choice of rows."""
        return self.notes.doubt or self.if_other[1].doubt

    @property
    def signed(self) -> bool:
        """Whether effects can go up and down."""
        family = self.model.family
        return bool(family.effect_range[0] < 0 if family else self.model.tests(False).signed)

    @property
    def has_light_tails(self) -> bool:
        """Whether the rows are read as z-scores, though the format's are nearer to a t."""
        is_gaussian = isinstance(self.model.family, Gaussian) or isinstance(self.model, PValues)
        return self.format.extra_df is not None and is_gaussian

    @property
    def rows_in_words(self) -> str:
        return (
            "independent rows"
            if self.rows == "independent"
            else "independent or positively correlated rows"
        )

    def which_to_believe(self, what: str, if_independent: int | None, if_correlated: int) -> str:
        """`what` names the two numbers."""
        independent = "none" if if_independent is None else f"{if_independent:,}"
        if self.rows == "correlated":
            cause = "the rows were said to be correlated"
            if self.format.shares_samples:
                cause = f"the rows of {self.format.name} tables share samples"
            return (
                f"Of the two, believe the {what} for correlated rows ({if_correlated:,}), not "
                f"that for independent rows ({independent}): {cause}, and shared noise passes for "
                "effects."
            )
        return (
            f"Of the two, believe the {what} for independent rows ({independent}) only if the rows "
            "share no samples, batches or controls; if they do, believe that for correlated rows "
            f"({if_correlated:,}), and give --rows correlated."
        )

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
            _ROWS_ASSUMED[self.rows],
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "rows": self.rows,
            "noise": self.noise,
            "warnings": list(self.notes.warnings),
            "remarks": list(self.notes.remarks),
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
            label = "Best fit, with exact noise" if self.notes.relaxed else "Best fit"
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
        notes.relaxed = self._starts_relaxed(noise)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RuntimeWarning)
            try:
                result = attempt(notes.relaxed)
            except ModelMismatchError as error:
                if noise == "exact" or not model.has_noise_scale:
                    raise
                notes.warnings.insert(0, _rejection(error, model))
                notes.remarks.append(notes.warnings[0])
                notes.relaxed = True
                result = attempt(True)
        stopped = (str(w.message) for w in caught if issubclass(w.category, ConvergenceWarning))
        for warning in dict.fromkeys(stopped):
            notes.remark(warning)
        return result

    def other_can_wait(self, noise: str) -> bool:
        """Whether solving for the other choice of rows can change no result, warning or error."""
        if self.if_other[1] is not self.notes:
            return False
        cannot_be_rejected = isinstance(self.model, PValues) or self._starts_relaxed(noise)
        return self.rows == "independent" or cannot_be_rejected

    def _starts_relaxed(self, noise: str) -> bool:
        is_estimated = self.notes.estimated_errors and self.model.has_noise_scale
        return self.notes.relaxed or noise == "at_most" or (noise == "auto" and is_estimated)

    def solve_both(self, noise: str, attempt: Callable[["Dataset", bool], T]) -> tuple[T | None, T]:
        """For independent rows, and for correlated ones.

        The first is None if it is only shown for comparison, and no model gives it.
        """
        independent, correlated = self.with_rows("independent"), self.with_rows("correlated")
        first = None
        try:
            first = independent.solve(noise, partial(attempt, independent))
        except ModelMismatchError:
            if self.rows == "independent" or noise == "exact":
                raise
        return first, correlated.solve(noise, partial(attempt, correlated))


def _rejection(error: ModelMismatchError, model: Model) -> str:
    finding = str(error).partition("; ")[0].removesuffix(".")
    return (
        f"The exact model is rejected. {finding}. This answer assumes only "
        f"{model.assumption(relaxed=True)}."
    )
