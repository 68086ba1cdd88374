"""How many of a table's effects lie beyond each threshold."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from nonnull.analysis.counting import Counted, count, count_at, count_in_sets
from nonnull.analysis.dataset import Dataset
from nonnull.analysis.lists import Features, Lists, Sets, TopFeatures, members_of
from nonnull.analysis.loading import load, naming_the_table
from nonnull.analysis.lookup import UnknownNamesError
from nonnull.analysis.models import PValues, Question
from nonnull.analysis.row_names import RowNames
from nonnull.analysis.sentence import Sentence
from nonnull.arrays import Floats, Integers, frozen
from nonnull.bounds.results import whole_count
from nonnull.bounds.simes import ranked
from nonnull.errors import ModelMismatchError
from nonnull.families import FAMILIES, Family
from nonnull.formats.options import TableOptions
from nonnull.io.files import check_output, write_text
from nonnull.progress import progress
from nonnull.report.document import Document
from nonnull.report.estimate import estimate_document
from nonnull.report.record import record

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
    rows : "independent" or "correlated": which bound those are.
    count_among : for each count, "table" if it is of the table's own effects, or "population" if
        it is the number expected among n rows from the population that they were drawn from.
    count_if_independent, count_if_correlated : both bounds' counts. The first is None if its
        model is rejected.
    noise : "exact", or "at_most" if the noise was only assumed to be no wider than stated.
    sentence : the finding, for a paper.
    warnings, assumptions : sentences to read before quoting it.
    sensitivity : the bound at the first threshold, had the noise been stated wider.
    count_if_narrower : that bound if the noise is only at most as stated, where this is news.
    features : for correlated rows, a table of those that were used, in the input's order: each
        one's name, its rank and p-value at the mildest threshold, and the top lists that it is in.
    sets : a row for each of the `sets` and each threshold; None if none were given.
    """

    question: Question = field(repr=False)
    dataset: Dataset = field(repr=False)
    _if_independent: Counted | None = field(repr=False)
    _if_correlated: Counted = field(repr=False)
    _members: Sets | None = field(default=None, repr=False)
    _sources: tuple[str, ...] = field(default=(), repr=False)

    def __repr__(self) -> str:
        return f"Estimate(thresholds={self.thresholds!r}, count={self.count!r}, rows={self.rows!r})"

    @property
    def rows(self) -> str:
        return self.dataset.rows

    @property
    def thresholds(self) -> Floats:
        return frozen(self._counted.thresholds)

    @property
    def fraction(self) -> Floats:
        return frozen(self._counted.lower)

    @property
    def upper(self) -> Floats | None:
        return None if self._counted.upper is None else frozen(self._counted.upper)

    @property
    def count_among(self) -> tuple[str, ...]:
        return tuple("table" if listed else "population" for listed in self._counted.of_these_rows)

    @property
    def count_if_independent(self) -> Integers | None:
        found = self._if_independent
        return None if found is None else whole_count(found.lower, self.n)

    @property
    def count_if_correlated(self) -> Integers:
        return whole_count(self._if_correlated.lower, self.n)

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
        return self._sentence.text()

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        spread, rows = self.dataset.notes.spread, []
        if spread is not None:
            first, relaxed = self._sentence.headlines[0], self.dataset.notes.relaxed
            threshold, least = float(self.thresholds[first]), int(self.count[first])
            matching = [spread.ratio] if 1.02 < spread.ratio < 1e6 else []
            for factor in sorted({1, *_WIDER, *matching}):
                progress.info(f"Trying {factor:.3g} times the noise")
                if factor > 1 and least > 0:
                    wider = replace(self.dataset, model=self.dataset.model.widened(factor))
                    count_there = partial(count_at, wider, self.question, self.thresholds, first)
                    try:
                        least = min(least, count_there(relaxed))
                    except ModelMismatchError:
                        relaxed, least = True, min(least, count_there(True))
                noise = "at_most" if relaxed else "exact"
                rows.append((factor, factor * spread.stated, noise, threshold, least))
        return pd.DataFrame(rows, columns=["factor", "sigma", "noise", "threshold", "count"])

    @cached_property
    def count_if_narrower(self) -> int | None:
        dataset, first = self.dataset, self._sentence.headlines[0]
        if dataset.notes.relaxed or not dataset.model.has_noise_scale:
            return None
        found = count_at(dataset, self.question, self.thresholds, first, relaxed=True)
        return min(found, int(self.count[first]))

    def within(self, features: Features) -> Integers:
        """At least so many of the features are beyond each threshold. For correlated rows.

        The count's confidence covers every set at once, even one that is chosen from the results.

        Parameters
        ----------
        features : names; positions from 0, if the rows have no names; or a mask over all of the
            table's rows. Those that are not in the table, or were not used, count for nothing.
        """
        return self._lists.within(features)

    def top_list(self, threshold: float | None = None) -> TopFeatures:
        """The longest that is at least 90% true at a threshold, by default the mildest."""
        return self._lists.top_list(threshold)

    @cached_property
    def features(self) -> pd.DataFrame:
        lists, tests = self._lists, self.dataset.model.tests(self.dataset.notes.relaxed)
        rows, p = ranked(tests, float(self.thresholds[lists.mildest]), self.question.side, self.n)
        places = np.argsort(rows)
        return lists.features({"rank": places + 1, "p_value": p[places]})

    @cached_property
    def sets(self) -> pd.DataFrame | None:
        return None if self._members is None else self._lists.sets(self._members)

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
            | self._comparison()
            | self._lists_record()
            | self.dataset.to_dict(),
        )

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the count, beside the other bound's and Bonferroni's, on `ax` or on a new figure."""
        from nonnull.report.plots.counts import Counts, plot_estimate

        model, question, ends = self.dataset.model, self.question, (self.count, self.upper_count)
        relaxed, is_correlated = self.dataset.notes.relaxed, self.rows == "correlated"
        return plot_estimate(
            Counts(self.thresholds, *ends, self.n, question.side, question.simultaneous),
            bonferroni=model.bonferroni(self.thresholds, question.side, question.alpha, relaxed),
            rows=self.rows,
            other=self.count_if_independent if is_correlated else self.count_if_correlated,
            unit=None if isinstance(model, PValues) else model.unit,
            noise=self.noise,
            doubt=self.dataset.doubt,
            ax=ax,
        )

    def document(self) -> Document:
        """The finding as people read it."""
        has_sizes = not isinstance(self.dataset.model, PValues)
        return estimate_document(
            self.to_dict(),
            draw_rows=self.dataset.plot,
            has_fit=self.dataset.model.family is not None,
            draw_counts=self.plot,
            draw_lists=lambda ax: self._lists.plot(ax, has_sizes=has_sizes),
            has_sizes=has_sizes,
            withheld=self.dataset.doubt is not None,
            thresholds_given=self.question.thresholds is not None,
        )

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML page that needs no network."""
        check_output(path, list(self._sources))
        write_text(os.fspath(path), self.document().html())

    @property
    def _counted(self) -> Counted:
        if self.rows == "correlated" or self._if_independent is None:
            return self._if_correlated
        return self._if_independent

    @cached_property
    def _sentence(self) -> Sentence:
        return Sentence(self._counted, self.question, self.dataset)

    @cached_property
    def _lists(self) -> Lists:
        named = _names_of(self.dataset)
        bounds = count_in_sets(self.dataset, self.question, self.thresholds)
        return Lists(bounds, named.names, np.flatnonzero(named.is_used))

    def _lists_record(self) -> dict[str, Any]:
        if self.dataset.names is None:
            return dict.fromkeys(["top_lists", "sets", "lists_caveat"])
        return self._lists.to_dict(self.sets) | {"lists_caveat": self._sentence.caveat_on_lists()}

    def _comparison(self) -> dict[str, Any]:
        first, independent = self._sentence.headlines[0], self.count_if_independent
        advice = self.dataset.which_to_believe(
            "count",
            None if independent is None else int(independent[first]),
            int(self.count_if_correlated[first]),
        )
        return {
            "count_among": list(self.count_among),
            "count_if_independent": None if independent is None else independent.tolist(),
            "count_if_correlated": self.count_if_correlated.tolist(),
            "which_to_believe": None if self.dataset.doubt else advice,
        }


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
    rows: str = "auto",
    sets: Sets | None = None,
    names: str | None = None,
    column: str | None = None,
    se: str | None = None,
    replicate_columns: Sequence[str] = (),
    family: str | Family | None = None,
    sigma: float | str | None = None,
    df: float | None = None,
    numerator_df: float | None = None,
    trials: int | str | None = None,
    exposure: str | None = None,
    frequency: str | None = None,
    scale: str | None = None,
    exclude: Sequence[str] = (),
    only: Sequence[str] = (),
    by: str | None = None,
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
    noise : "exact", "at_most", or "auto": the second where standard errors are estimated or the
        data reject the first.
    rows : "independent", "correlated", or "auto": the second for a table from a tool whose rows
        share samples.
    interval : whether to add upper bounds.
    sets : for correlated rows, a GMT file or a mapping from each set's name to its members.
    names : the column that names the rows. By default it is found by its heading and its cells.
    column, se : the statistics, estimates or counts, and the estimates' standard errors.
        By default they are found by their names.
    replicate_columns : columns to average, in place of `column`.
    family : "gaussian", "t", "poisson", "binomial", "p", "log10p", "chi2", "f", or an instance
        of `Family`.
    sigma : the noise, or a factor on the standard errors; "auto" fits it.
    df, numerator_df : the degrees of freedom of t or chi-square statistics; for F, its second and
        its first.
    trials, exposure : of binomial counts (a number or a column) and Poisson counts (a column).
    frequency : the column that says how often each row occurs.
    scale : of the thresholds: "effect" for the column's units, or "z" for standard errors.
    exclude, only : rows to leave out, and the only rows to keep, each as "COLUMN=VALUE".
    by : a column, such as the cluster, for each of whose values to answer.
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
    array([452, 293])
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
        rows=rows,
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
        only=only,
        by=by,
        numerator_df=numerator_df,
        drop_invalid=drop_invalid,
        sheet=sheet,
        decimal=decimal,
        skip=skip,
        **distribution,
    )
    members = None if sets is None else members_of(sets)
    dataset = load(table, options, alpha, rows, keep_names=True, names=names)
    with naming_the_table(table):
        if members is not None:
            _names_of(dataset)
        both = dataset.solve_both(noise, partial(count, question=question))
        sources = tuple(os.fspath(s) for s in (table, sets) if isinstance(s, str | os.PathLike))
        result = Estimate(question, dataset, *both, members, sources)
        try:
            # Sets that match no row are an error now, not when they are first shown.
            _ = result.sets
        except UnknownNamesError as error:
            raise ValueError(f"{error}. {_names_of(dataset).advice}") from None
    return result


def _names_of(dataset: Dataset) -> RowNames:
    if dataset.rows != "correlated":
        raise ValueError(
            "sets and top lists come from the bound for correlated rows, which holds for "
            'independent ones too; give --rows correlated (rows="correlated")'
        )
    if dataset.names is None:
        raise ValueError(
            "with --frequency a row stands for many hypotheses, so there are none to name in sets "
            "or top lists; give a row for each"
        )
    return dataset.names


def _options_for(family: Family) -> dict[str, Any]:
    for name, built_in in FAMILIES.items():
        if type(family) is built_in:
            return {"family": name} | vars(family)
    # Its column is read as plain statistics with a known noise are.
    return {"family": "gaussian", "sigma": 1, "own_family": family}
