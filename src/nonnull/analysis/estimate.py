"""How many of a table's effects lie beyond each threshold."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from nonnull import __version__
from nonnull.analysis.dataset import Dataset, load, naming_the_table
from nonnull.analysis.models import PValues, Question
from nonnull.arrays import Floats, Integers, frozen
from nonnull.bounds.results import whole_count
from nonnull.bounds.sides import SIDES
from nonnull.errors import ModelMismatchError
from nonnull.families import FAMILIES, Family
from nonnull.formats.options import TableOptions
from nonnull.io.files import check_output, write_text
from nonnull.progress import progress
from nonnull.report.document import Document
from nonnull.report.estimate import estimate_document
from nonnull.report.record import record
from nonnull.report.wording import SIDE_WORDS, confidence, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDER = (1.1, 1.25, 1.5)


@dataclass(frozen=True, eq=False)
class Estimate:
    """The bounds from a table, with what they rest on.

    Attributes
    ----------
    thresholds, fraction, count, n : as in `Bound`.
    upper, upper_count : the upper bounds, if an interval was asked for; otherwise None.
    noise : "exact", or "at_most" if the noise was only assumed to be no wider than stated.
    sentence : the finding, for a paper.
    warnings, assumptions : sentences to read before quoting it.
    sensitivity : the bound at the first threshold, had the noise been stated wider.
    count_if_narrower : that bound if the noise is only at most as stated, where this is news.
    """

    thresholds: Floats
    fraction: Floats
    upper: Floats | None
    question: Question = field(repr=False)
    dataset: Dataset = field(repr=False)

    @property
    def n(self) -> int:
        return self.dataset.model.n

    @property
    def count(self) -> Integers:
        return whole_count(self.fraction, self.n)

    @property
    def upper_count(self) -> Integers | None:
        return None if self.upper is None else -whole_count(-self.upper, self.n)

    @property
    def noise(self) -> str:
        return self.dataset.noise

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self.dataset.notes.warnings)

    @property
    def assumptions(self) -> tuple[str, ...]:
        return self.dataset.assumptions

    @property
    def sentence(self) -> str:
        dataset, question = self.dataset, self.question
        if dataset.notes.doubt:
            return f"No finding can be quoted, because {dataset.notes.doubt}."
        first, *later = self._headlines
        finding = f"{self._claim(first, f' of the {self.n:,} effects')}" + "".join(
            f", and {self._claim(index)}" for index in later
        )
        opening = f"With {confidence(question.alpha)} confidence, {finding}"
        if self.count[first] == 0 and self.upper is None:
            opening = (
                f"At {confidence(question.alpha)} confidence, the data do not show that any of the "
                f"{self.n:,} effects is {self._beyond(first)}, which is no proof that none is"
            )
        scope = "" if question.simultaneous else " for a threshold chosen in advance"
        model = dataset.model
        if not isinstance(model, PValues):
            opening += f", where an effect is {model.unit}"
        return (
            f"{opening} (nonnull {__version__}, {question.method} bound{scope}, assuming "
            f"independent rows and {dataset.model_in_words})."
        )

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        model, spread, rows = self.dataset.model, self.dataset.notes.spread, []
        if spread is not None:
            first = self._headlines[0]
            threshold, least = float(self.thresholds[first]), int(self.count[first])
            relaxed = self.dataset.notes.relaxed
            matching = [spread.ratio] if 1.02 < spread.ratio < 1e6 else []
            for factor in sorted({1, *_WIDER, *matching}):
                progress.info(f"Trying {factor:.3g} times the noise")
                if factor > 1 and least > 0:
                    wider = model.widened(factor)
                    try:
                        fraction = wider.lower_at(self.question, threshold, relaxed)
                    except ModelMismatchError:
                        relaxed, fraction = True, wider.lower_at(self.question, threshold, True)
                    least = min(least, int(whole_count(np.array(fraction), self.n)))
                noise = "at_most" if relaxed else "exact"
                rows.append((factor, factor * spread.stated, noise, threshold, least))
        return pd.DataFrame(rows, columns=["factor", "sigma", "noise", "threshold", "count"])

    @cached_property
    def count_if_narrower(self) -> int | None:
        model, first = self.dataset.model, self._headlines[0]
        if self.dataset.notes.relaxed or not model.has_noise_scale:
            return None
        fraction = model.lower_at(self.question, float(self.thresholds[first]), relaxed=True)
        return int(min(whole_count(np.array(fraction), self.n), self.count[first]))

    def to_frame(self) -> pd.DataFrame:
        """One row for each threshold."""
        columns = {"threshold": self.thresholds, "fraction": self.fraction, "count": self.count}
        upper = {} if self.upper is None else {"upper": self.upper, "upper_count": self.upper_count}
        return pd.DataFrame({**columns, **upper})

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as `--format json` prints them."""
        question, columns = self.question, self.to_frame().to_dict("list")
        spread = self.dataset.notes.spread
        return record(
            "estimate",
            {"n": self.n, "thresholds": columns.pop("threshold")}
            | {str(name): values for name, values in columns.items()}
            | {key: getattr(question, key) for key in ("alpha", "method", "side", "simultaneous")}
            | {"sentence": self.sentence, "bulk": spread and asdict(spread)}
            | {"sensitivity": self.sensitivity.to_dict("records")}
            | {"count_if_narrower": self.count_if_narrower}
            | self.dataset.to_dict(),
        )

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the count, beside Bonferroni's, on `ax` or on a new figure."""
        from nonnull.report.plots.counts import Counts, plot_estimate

        model, question, ends = self.dataset.model, self.question, (self.count, self.upper_count)
        return plot_estimate(
            Counts(self.thresholds, *ends, self.n, question.side, question.simultaneous),
            bonferroni=model.bonferroni(self.thresholds, question.side, question.alpha),
            unit=None if isinstance(model, PValues) else model.unit,
            noise=self.noise,
            doubt=self.dataset.notes.doubt,
            ax=ax,
        )

    def document(self) -> Document:
        """The finding as people read it."""
        return estimate_document(
            self.to_dict(),
            draw_rows=self.dataset.plot,
            has_fit=self.dataset.model.family is not None,
            draw_counts=self.plot,
            has_sizes=not isinstance(self.dataset.model, PValues),
            thresholds_given=self.question.thresholds is not None,
        )

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML page that needs no network."""
        check_output(path, [self.dataset.path] if self.dataset.path else [])
        write_text(os.fspath(path), self.document().html())

    @property
    def _headlines(self) -> list[int]:
        """The mildest threshold from 0 outwards and, if the guarantee covers two, a further one."""
        outwards = SIDES[self.question.side].sign * self.thresholds
        order = np.unique(outwards, return_index=True)[1].tolist()
        first, *later = [i for i in order if outwards[i] >= 0] or order
        later = [i for i in later if self.count[i] > 0 and self.question.simultaneous]
        if self.upper is not None and self.question.simultaneous:
            later = later or [i for i in order if self.upper[i] < 0.5 and i != first][:1]
        return [first, *later[len(later) // 2 :][:1]]

    def _beyond(self, index: int) -> str:
        if isinstance(self.dataset.model, PValues):
            return "non-null"
        return f"{SIDE_WORDS[self.question.side]} {self.thresholds[index]:g}"

    def _claim(self, index: int, whole: str = "") -> str:
        count, share = f"at least {self.count[index]:,}", percent(self.fraction[index])
        if self.upper is not None and self.upper_count is not None:
            count = f"between {self.count[index]:,} and {self.upper_count[index]:,}"
            share += f" to {percent(self.upper[index], up=True)}"
        return f"{count}{whole} ({share}) are {self._beyond(index)}"


def estimate(
    table: str | os.PathLike[str] | pd.DataFrame | Mapping[str, ArrayLike] | ArrayLike,
    *,
    thresholds: ArrayLike | None = None,
    alpha: float = 0.05,
    method: str = "sharp",
    side: str = "above",
    simultaneous: bool = True,
    noise: str = "auto",
    solver: str = "highs",
    interval: bool = False,
    column: str | None = None,
    se: str | None = None,
    replicate_columns: Sequence[str] = (),
    family: str | Family | None = None,
    sigma: float | str | None = None,
    df: float | None = None,
    trials: int | str | None = None,
    exposure: str | None = None,
    frequency: str | None = None,
    scale: str | None = None,
    exclude: Sequence[str] = (),
    drop_invalid: bool = False,
    sheet: str | None = None,
    decimal: str | None = None,
    skip: int = 0,
) -> Estimate:
    """Bound the effects in a table, as `nonnull estimate` does.

    Parameters
    ----------
    table : a DataFrame, an array, or the path of a file.
    thresholds, alpha, method, side, simultaneous, solver : as in `lower_bound`.
    noise : "exact", "at_most", or "auto" for the first unless the data reject it.
    interval : whether to add upper bounds.
    column, se : the statistics, estimates or counts, and the estimates' standard errors.
        By default they are found by their names.
    replicate_columns : columns to average, in place of `column`.
    family : "gaussian", "t", "poisson", "binomial", "p", or an instance of `Family`.
    sigma : the noise, or a factor on the standard errors; "auto" fits it.
    df : the degrees of freedom of t statistics.
    trials, exposure : of binomial counts (a number or a column) and Poisson counts (a column).
    frequency : the column that says how often each row occurs.
    scale : of the thresholds: "effect" for the column's units, or "z" for standard errors.
    exclude : rows to leave out, each as "COLUMN=VALUE".
    drop_invalid : whether to leave out invalid rows, and report them.
    sheet, decimal, skip : the workbook's sheet, the decimal mark, and lines to skip.

    Raises
    ------
    ValueError : if the table cannot be read, or it is not clear what it holds.
    ModelMismatchError : if the model is rejected, and no weaker one is allowed.

    Examples
    --------
    >>> import numpy as np, pandas as pd, nonnull
    >>> rng = np.random.default_rng(0)
    >>> se = rng.uniform(0.2, 0.6, 5000)
    >>> table = pd.DataFrame({"beta": rng.normal([2] * 500 + [0] * 4500, se), "se": se})
    >>> nonnull.estimate(table, thresholds=[0, 1]).count
    array([459, 311])
    """
    question = Question(
        thresholds=thresholds,
        alpha=alpha,
        method=method,
        side=side,
        simultaneous=simultaneous,
        noise=noise,
        solver=solver,
        interval=interval,
    )
    distribution: dict[str, Any] = {"family": family, "sigma": sigma, "df": df, "trials": trials}
    if isinstance(family, Family):
        distribution |= _options_for(family)
    options = TableOptions(
        column=column,
        se=se,
        replicate_columns=replicate_columns,
        exposure=exposure,
        frequency=frequency,
        scale=scale,
        exclude=exclude,
        drop_invalid=drop_invalid,
        sheet=sheet,
        decimal=decimal,
        skip=skip,
        **distribution,
    )
    dataset = load(table, options, alpha)
    bounds = partial(dataset.model.bounds, replace(question, alpha=dataset.notes.alpha))
    with naming_the_table(table):
        found = dataset.solve(noise, bounds)
    upper = None if found.upper is None else frozen(found.upper)
    return Estimate(frozen(found.thresholds), frozen(found.lower), upper, question, dataset)


def _options_for(family: Family) -> dict[str, Any]:
    for name, built_in in FAMILIES.items():
        if type(family) is built_in:
            return {"family": name} | vars(family)
    # Its column is read as plain statistics with a known noise are.
    return {"family": "gaussian", "sigma": 1, "own_family": family}
