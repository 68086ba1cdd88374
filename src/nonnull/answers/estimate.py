"""How many of a table's effects lie beyond each threshold."""

import os
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from nonnull import __version__
from nonnull.answers.common import (
    Context,
    confidence,
    load_with,
    percent,
    split_options,
    with_fallback,
)
from nonnull.arrays import Floats, Integers, frozen
from nonnull.errors import ModelMismatchError
from nonnull.evidence import PValues, Question
from nonnull.evidence.bulk import Bulk
from nonnull.progress import progress
from nonnull.results import whole_count
from nonnull.sides import SIDES
from nonnull.tables.loading import Dataset, about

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
    _question: Question = field(repr=False)
    _context: Context = field(repr=False)

    @property
    def n(self) -> int:
        return self._context.dataset.evidence.n

    @property
    def count(self) -> Integers:
        return whole_count(self.fraction, self.n)

    @property
    def upper_count(self) -> Integers | None:
        return None if self.upper is None else -whole_count(-self.upper, self.n)

    @property
    def noise(self) -> str:
        return self._context.noise

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._context.warnings

    @property
    def assumptions(self) -> tuple[str, ...]:
        return self._context.assumptions

    @property
    def sentence(self) -> str:
        context, question = self._context, self._question
        if context.dataset.notes.doubt:
            return f"No finding can be quoted, because {context.dataset.notes.doubt}."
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
        evidence = context.dataset.evidence
        if not isinstance(evidence, PValues):
            opening += f", where an effect is {evidence.unit}"
        return (
            f"{opening} (nonnull {__version__}, {question.method} bound{scope}, assuming "
            f"independent rows and {context.model})."
        )

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        evidence, bulk, rows = self._context.dataset.evidence, self._bulk, []
        if bulk is not None:
            first = self._headlines[0]
            threshold, least = float(self.thresholds[first]), int(self.count[first])
            relaxed = self._context.relaxed
            matching = [bulk.ratio] if 1.02 < bulk.ratio < 1e6 else []
            for factor in sorted({1, *_WIDER, *matching}):
                progress.info(f"Trying {factor:.3g} times the noise")
                if factor > 1 and least > 0:
                    wider = evidence.widened(factor)
                    try:
                        fraction = wider.limit_at(self._question, threshold, relaxed)
                    except ModelMismatchError:
                        relaxed, fraction = True, wider.limit_at(self._question, threshold, True)
                    least = min(least, int(whole_count(np.array(fraction), self.n)))
                noise = "at_most" if relaxed else "exact"
                rows.append((factor, factor * bulk.stated, noise, threshold, least))
        return pd.DataFrame(rows, columns=["factor", "sigma", "noise", "threshold", "count"])

    @cached_property
    def count_if_narrower(self) -> int | None:
        evidence, first = self._context.dataset.evidence, self._headlines[0]
        if self._context.relaxed or not evidence.has_noise_scale:
            return None
        fraction = evidence.limit_at(self._question, float(self.thresholds[first]), relaxed=True)
        return int(min(whole_count(np.array(fraction), self.n), self.count[first]))

    def to_frame(self) -> pd.DataFrame:
        """One row for each threshold."""
        columns = {"threshold": self.thresholds, "fraction": self.fraction, "count": self.count}
        upper = {} if self.upper is None else {"upper": self.upper, "upper_count": self.upper_count}
        return pd.DataFrame({**columns, **upper})

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as `--format json` prints them."""
        question, columns = self._question, self.to_frame().to_dict("list")
        return self._context.record(
            "estimate",
            {"n": self.n, "thresholds": columns.pop("threshold")}
            | {str(name): values for name, values in columns.items()}
            | {key: getattr(question, key) for key in ("alpha", "method", "side", "simultaneous")}
            | {"sentence": self.sentence, "bulk": self._bulk and asdict(self._bulk)}
            | {"sensitivity": self.sensitivity.to_dict("records")}
            | {"count_if_narrower": self.count_if_narrower},
        )

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the count, beside Bonferroni's, on `ax` or on a new figure."""
        from nonnull.plots.estimate import plot_estimate

        return plot_estimate(self, ax)

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML page that needs no network."""
        from nonnull.report.estimate import estimate_document

        estimate_document(self).save(path, self._context.dataset.path)

    @property
    def _bulk(self) -> Bulk | None:
        return self._context.dataset.notes.bulk

    @property
    def _headlines(self) -> list[int]:
        """The mildest threshold from 0 outwards and, if the guarantee covers two, a further one."""
        outwards = SIDES[self._question.side].sign * self.thresholds
        order = np.unique(outwards, return_index=True)[1].tolist()
        first, *later = [i for i in order if outwards[i] >= 0] or order
        later = [i for i in later if self.count[i] > 0 and self._question.simultaneous]
        if self.upper is not None and self._question.simultaneous:
            later = later or [i for i in order if self.upper[i] < 0.5 and i != first][:1]
        return [first, *later[len(later) // 2 :][:1]]

    def _beyond(self, index: int) -> str:
        if isinstance(self._context.dataset.evidence, PValues):
            return "non-null"
        return f"{SIDES[self._question.side].words} {self.thresholds[index]:g}"

    def _claim(self, index: int, whole: str = "") -> str:
        count, share = f"at least {self.count[index]:,}", percent(self.fraction[index])
        if self.upper is not None and self.upper_count is not None:
            count = f"between {self.count[index]:,} and {self.upper_count[index]:,}"
            share += f" to {percent(self.upper[index], up=True)}"
        return f"{count}{whole} ({share}) are {self._beyond(index)}"


def estimate(table: Any, **options: Any) -> Estimate:
    """Bound the effects in a table, as `nonnull estimate` does.

    Parameters
    ----------
    table : a DataFrame, an array, or the path of a file.
    **options : the command's options, with underscores: `column`, `se`, `family`, `sigma`,
        `thresholds`, `alpha`, `side` and so on. `family` may be an instance.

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
    about_table, asked = split_options(options, Question)
    question = Question(**asked)
    dataset = load_with(table, about_table, question.alpha)
    with about(table):
        return answer(dataset, question)


def answer(dataset: Dataset, question: Question) -> Estimate:
    solve = partial(dataset.evidence.limits, replace(question, alpha=dataset.notes.alpha))
    limits, context = with_fallback(dataset, question.noise, solve)
    upper = None if limits.upper is None else frozen(limits.upper)
    return Estimate(frozen(limits.thresholds), frozen(limits.lower), upper, question, context)
