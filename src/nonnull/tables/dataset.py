"""A table's rows and their model, and the choice between that model and a weaker one."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np
import pandas as pd

from nonnull.arrays import Floats
from nonnull.baselines.npmle import fit_npmle
from nonnull.errors import ConvergenceWarning, ModelMismatchError, naming_errors
from nonnull.families import Gaussian
from nonnull.families.mixtures import Cdf, mixture_cdf
from nonnull.features.names import PackedNames
from nonnull.formats.base import Format, Unit
from nonnull.formats.options import TableOptions
from nonnull.report import table_messages as say
from nonnull.results.counts import Basis, Spread, Terms
from nonnull.results.messages import Account, Message
from nonnull.spelling import option
from nonnull.tables.models.base import Model
from nonnull.tables.models.p_values import PValues

if TYPE_CHECKING:
    from matplotlib.axes import Axes

STANDARD_ERRORS = Unit("standard errors")
T = TypeVar("T")


@dataclass(frozen=True)
class RowModel:
    """The model that was chosen for a table's rows, and what came up in choosing it.

    Attributes
    ----------
    unit : of the thresholds, if it has a name.
    relaxed : whether the noise is taken to be only at most as stated.
    is_estimated : whether the noise is an estimate, and so is not exact unless the user says so.
    alpha_spent : on an upper limit for the noise.
    approximate : why sizes are only approximate, if they are.
    levels : each estimate's mean log count, if the table has that.
    """

    model: Model
    messages: Sequence[Message]
    unit: Unit | None = None
    relaxed: bool = False
    is_estimated: bool = False
    alpha_spent: float = 0.0
    approximate: str | None = None
    levels: Floats | None = None

    def after(self, messages: Sequence[Message]) -> "RowModel":
        """With the messages of an earlier step."""
        return replace(self, messages=[*messages, *self.messages])


@dataclass(frozen=True)
class RowNames:
    """For each of a table's rows, used or not. Without a `column` of names they have numbers."""

    names: PackedNames | pd.Index
    is_used: np.ndarray
    column: str | None


@dataclass(frozen=True, kw_only=True)
class Dataset:
    """A table, or one group of its rows, ready for any question.

    Attributes
    ----------
    subject : what to call it in an error.
    rows : "independent" or "correlated".
    chosen : the model for that choice of rows. Replicates have another, `if_other`, for the other.
    share : of alpha, for this dataset.
    doubt : why no answer should be quoted, if none should.
    names : kept only where sets of rows can be bounded.
    """

    subject: str
    options: TableOptions
    format: Format
    account: Account
    rows: str
    chosen: RowModel
    if_other: RowModel | None
    share: float
    doubt: str | None
    spread: Spread | None
    names: RowNames | None

    @property
    def model(self) -> Model:
        return self.chosen.model

    @property
    def relaxed(self) -> bool:
        return self.chosen.relaxed

    @property
    def alpha(self) -> float:
        """What is left for the bound."""
        return self.share - self.chosen.alpha_spent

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

    def with_rows(self, rows: str) -> "Dataset":
        if rows == self.rows or self.if_other is None:
            return replace(self, rows=rows)
        return replace(self, rows=rows, chosen=self.if_other, if_other=self.chosen)

    def with_model(self, **changes: Any) -> "Dataset":
        return replace(self, chosen=replace(self.chosen, **changes))

    def with_messages(
        self, first: Sequence[Message] = (), last: Sequence[Message] = ()
    ) -> "Dataset":
        messages = (*first, *self.account.messages, *last)
        return replace(self, account=replace(self.account, messages=messages))

    def basis(self) -> Basis:
        """What an answer from it rests on, in plain values."""
        model, tool, unit = self.model, self.format, self.chosen.unit or Unit(self.model.unit)
        in_words = model.assumption(self.relaxed)
        if self.options.sigma == "auto" and model.has_noise_scale:
            in_words += " (fitted to the data)"
        no_sizes = model.no_sizes if isinstance(model, PValues) else None
        on_tails = None
        if tool.extra_df is not None and self.has_light_tails:
            on_tails = say.doubt_on_tails(tool.name, tool.extra_df - 2, bool(no_sizes))
        assumed = [say.model_is(in_words), say.effect_is(model.unit)]
        return Basis(
            account=self.with_messages(assumed, [say.rows_are(self.rows)]).account,
            terms=Terms(tool.rows_are, None if no_sizes else unit.name, unit.log_base, self.signed),
            rows=self.rows,
            noise="at_most" if self.relaxed else "exact",
            model=in_words,
            effect=model.unit,
            sharing_tool=tool.name if tool.shares_samples else None,
            doubt=self.doubt,
            no_sizes=no_sizes,
            approximate=self.chosen.approximate,
            doubt_on_tails=on_tails,
        )

    def plot(self, ax: "Axes") -> None:
        """A histogram of the rows, with the best fit and with what no effects would give."""
        from nonnull.report.plots.rows import plot_rows

        model, family = self.model, self.model.family
        ordered = np.sort(model.values)
        cdfs: dict[str, Cdf] = {}
        if family is not None:
            fit = fit_npmle(ordered, family)
            label = "Best fit, with exact noise" if self.relaxed else "Best fit"
            cdf = mixture_cdf(family, fit.effects, fit.weights)
            cdfs[label] = (lambda x: cdf(np.floor(x))) if family.discrete else cdf
            if model.has_noise_scale:
                cdfs["No effects"] = mixture_cdf(family, np.zeros(1), np.ones(1))
        elif isinstance(model, PValues):
            cdfs["No effects"] = np.asarray
        plot_rows(ax, ordered, model.label, cdfs, trim=1e-3 if model.has_noise_scale else 1e-5)


@dataclass(frozen=True)
class Solved(Generic[T]):
    """What was `found`, and the `dataset` with the model that gave it.

    `if_other` gives the same for the other choice of rows, or None if its model is rejected.
    """

    dataset: Dataset
    found: T
    if_other: Callable[[], T | None]

    def by_rows(self) -> dict[str, T | None]:
        """For independent rows, and then for correlated ones."""
        own = self.dataset.rows
        return {
            rows: self.found if rows == own else self.if_other()
            for rows in ("independent", "correlated")
        }


def solve(dataset: Dataset, noise: str, attempt: Callable[[Dataset], T]) -> Solved[T]:
    """Make the `attempt` under the exact model or, if the data reject that, the relaxed one.

    A true model is rejected only when its region misses the truth, so this spends no more alpha.
    """

    def if_other() -> T:
        rows = "independent" if dataset.rows == "correlated" else "correlated"
        with naming_errors(dataset.subject):
            return _settled(dataset.with_rows(rows), noise, attempt)[1]

    with naming_errors(dataset.subject):
        dataset = _as_assumed(dataset, noise)
        can_be_rejected = not (dataset.relaxed or isinstance(dataset.model, PValues))
        if dataset.rows == "independent" or not (can_be_rejected or dataset.if_other):
            dataset, found = _settled(dataset, noise, attempt)
            return Solved(dataset, found, cache(if_other))
        # Only the bound for independent rows can reject a model, so it has to go first.
        try:
            tested, other = _settled(dataset.with_rows("independent"), noise, attempt)
            if dataset.if_other is None:
                dataset = tested.with_rows("correlated")
        except ModelMismatchError:
            if noise == "exact":
                raise
            other = None
        return Solved(*_settled(dataset, noise, attempt), lambda: other)


def _as_assumed(dataset: Dataset, noise: str) -> Dataset:
    has_scale = dataset.model.has_noise_scale
    if noise == "at_most" and not has_scale:
        raise ValueError(
            f"{option('noise', 'at_most')} applies to Gaussian and t statistics only; leave it out"
        )
    if noise == "exact" and dataset.relaxed:
        raise ValueError(
            f"the table only limits the noise from above, so {option('noise', 'exact')} needs "
            f"{option('sigma')} or {option('df')}"
        )
    is_estimated = has_scale and (dataset.chosen.is_estimated or dataset.format.shares_samples)
    if noise == "at_most" or (noise == "auto" and is_estimated):
        return dataset.with_model(relaxed=True)
    return dataset


def _settled(dataset: Dataset, noise: str, attempt: Callable[[Dataset], T]) -> tuple[Dataset, T]:
    dataset = _as_assumed(dataset, noise)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)
        try:
            found = attempt(dataset)
        except ModelMismatchError as error:
            if noise == "exact" or not dataset.model.has_noise_scale or error.misfit is None:
                raise
            weaker = dataset.model.assumption(relaxed=True)
            rejection = say.exact_model_rejected(error.misfit.finding, weaker)
            dataset = dataset.with_model(relaxed=True).with_messages(first=[rejection])
            found = attempt(dataset)
    stopped = [w.message for w in caught if issubclass(w.category, ConvergenceWarning)]
    return dataset.with_messages(last=[say.search_stopped(one) for one in stopped]), found
