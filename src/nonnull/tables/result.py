"""What `estimate` returns."""

import os
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, partial
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from nonnull.arrays import Floats, Integers, frozen
from nonnull.bounds.directions import DIRECTIONS
from nonnull.bounds.results import whole_count
from nonnull.bounds.simes import ranked
from nonnull.errors import ModelMismatchError, naming_errors
from nonnull.feature_sets import Features, Lists, Sets, TopFeatures, UnknownNamesError
from nonnull.io.cells import quoted
from nonnull.io.files import check_output, write_text
from nonnull.progress import progress
from nonnull.report.counts import Words
from nonnull.report.document import Document
from nonnull.report.estimate import add_details, add_rows, estimate_document, estimate_finding
from nonnull.report.lists import add_lists
from nonnull.report.record import record
from nonnull.tables import counting, directions
from nonnull.tables.counting import Counted
from nonnull.tables.dataset import Dataset
from nonnull.tables.models import PValues, Question
from nonnull.tables.row_names import RowNames
from nonnull.tables.sentence import Sentence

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
    directions : if no side was asked for and effects have signs, a table of how many go `up`,
        `down` and `either` way by more than each `threshold`; otherwise None. One statement of
        confidence covers its three columns, and another covers `count`.
    finding : what the command says first, in plain words. It speaks of `directions`, if any.
    sentence : the finding about `count` in full, for a paper.
    warnings, assumptions : sentences to read before quoting it.
    sensitivity : the bound at the first threshold, had the noise been stated wider.
    count_if_narrower : that bound if the noise is only at most as stated, where this is news.
    features : for correlated rows, a table of those that were used, in the input's order: each
        one's name, its rank and p-value at the mildest threshold, and the top lists that it is in.
    sets : a row for each of the `sets` and each threshold; None if none were given.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> z = np.random.default_rng(0).normal([5] * 300 + [-5] * 100 + [0] * 1600)
    >>> result = nonnull.estimate({"z": z}, thresholds=[0, 2], rows="correlated")
    >>> result.directions
       threshold   up  down  either
    0        0.0  270    88     367
    1        2.0   77    18     116
    """

    question: Question = field(repr=False)
    dataset: Dataset = field(repr=False)
    _members: Sets | None = field(default=None, repr=False)
    _sources: tuple[str, ...] = field(default=(), repr=False)
    _group: str | None = field(default=None, repr=False)
    # The answer for up, down and either, and whether this is such an answer.
    _both_ways: "Estimate | None" = field(default=None, repr=False)
    _directed: bool = field(default=False, repr=False)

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
        found = self._counted if self.rows == "independent" else self._if_other
        return None if found is None else whole_count(found.lower, self.n)

    @property
    def count_if_correlated(self) -> Integers:
        found = self._counted if self.rows == "correlated" else self._if_other
        assert found is not None
        return whole_count(found.lower, self.n)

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
        return self._settled.noise

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self._settled.notes.warnings)

    @property
    def assumptions(self) -> tuple[str, ...]:
        return self._settled.assumptions

    @property
    def sentence(self) -> str:
        return self._sentence.text()

    @property
    def finding(self) -> str:
        return str(self.as_shown.brief()["finding"])

    @property
    def directions(self) -> pd.DataFrame | None:
        brief = self.as_shown.brief()
        if "up" not in brief:
            return None
        counts = {"up": brief["up"], "down": brief["down"], "either": brief["count"]}
        most = {"either_at_most": brief["upper_count"]} if self.question.interval else {}
        return pd.DataFrame({"threshold": brief["thresholds"]} | counts | most)

    @cached_property
    def as_shown(self) -> "Estimate":
        """The answer that people are shown: that for either direction, if there is one."""
        if self._both_ways is None:
            return self
        try:
            _ = self._both_ways.count
        except ModelMismatchError:
            # Its region is another, and may reject a model that this answer's does not.
            return self
        return self._both_ways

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
                    count_there = partial(
                        self._counting.count_at, wider, self.question, self.thresholds, first
                    )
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
        found = self._counting.count_at(
            dataset, self.question, self.thresholds, first, relaxed=True
        )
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
        ways = {"direction": directions.direction_of_rows(self.dataset)} if self._directed else {}
        return lists.features(ways | {"rank": places + 1, "p_value": p[places]})

    @cached_property
    def sets(self) -> pd.DataFrame | None:
        if self._members is None:
            return None
        with self._naming_errors():
            try:
                return self._lists.sets(self._members)
            except UnknownNamesError as error:
                raise ValueError(f"{error}. {_names_of(self.dataset).advice}") from None

    def to_frame(self) -> pd.DataFrame:
        """One row for each threshold."""
        columns = {"threshold": self.thresholds, "fraction": self.fraction, "count": self.count}
        upper = {} if self.upper is None else {"upper": self.upper, "upper_count": self.upper_count}
        return pd.DataFrame({**columns, **upper})

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as `--format json` prints them."""
        spread, shown = self.dataset.notes.spread, self.as_shown
        return record(
            "estimate",
            self.brief()
            | {"finding": self.finding, "sentence": self.sentence}
            | {"directions": None if shown is self else _of_directions(shown)}
            | {"bulk": spread and asdict(spread)}
            | {"sensitivity": self.sensitivity.to_dict("records")}
            | {"count_if_narrower": self.count_if_narrower}
            | self._comparison()
            | self.lists_record(),
        )

    def brief(self) -> dict[str, Any]:
        """The part of `to_dict` that needs no further bound."""
        dataset, counted, words = self._settled, self._counted, self._words
        columns, asked = (
            self.to_frame().to_dict("list"),
            ("alpha", "method", "side", "simultaneous"),
        )
        brief = (
            {"n": self.n, "thresholds": columns.pop("threshold")}
            | {str(name): values for name, values in columns.items()}
            | {key: getattr(self.question, key) for key in asked}
            | {"count_among": list(self.count_among)}
            | asdict(words)
            | {"threshold_labels": [words.size(t) for t in self.thresholds.tolist()]}
            | {"caveats": self._sentence.caveats(), "no_sizes": dataset.notes.no_sizes}
            | dataset.to_dict()
        )
        if isinstance(counted, directions.Directed):
            for row, name in enumerate(DIRECTIONS[:2]):
                brief[name] = counted.counts[row].tolist()
                listed = counted.each_of_these_rows[row]
                brief[f"{name}_among"] = np.where(listed, "table", "population").tolist()
        return brief | {"finding": estimate_finding(brief, dataset.doubt, dataset.model_in_words)}

    def lists_record(self) -> dict[str, Any]:
        """The part of `to_dict` that is about sets and top lists."""
        if self.dataset.names is None:
            return dict.fromkeys(["top_lists", "sets", "lists_caveat"])
        return self._lists.to_dict(self.sets) | {"lists_caveat": self._sentence.caveat_on_lists()}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the count, beside the other bound's and Bonferroni's, on `ax` or on a new figure.

        If there are `directions`, it draws those.
        """
        from nonnull.report.plots.counts import Counts, plot_estimate

        if self.as_shown is not self:
            return self.as_shown.plot(ax)
        model, question, ends = self.dataset.model, self.question, (self.count, self.upper_count)
        relaxed, is_correlated = self.dataset.notes.relaxed, self.rows == "correlated"
        brief = self.brief()
        return plot_estimate(
            Counts(self.thresholds, *ends, self.n, question.side, question.simultaneous),
            ways={name: np.array(brief[name]) for name in DIRECTIONS if name in brief},
            bonferroni=model.bonferroni(self.thresholds, question.side, question.alpha, relaxed),
            rows=self.rows,
            other=self.count_if_independent if is_correlated else self.count_if_correlated,
            words=self._words,
            noise=self.noise,
            doubt=self.dataset.doubt,
            ax=ax,
        )

    def document(self, *, full: bool = True, top_lists: bool = False) -> Document:
        """The finding as people read it. Unless it is `full`, it holds only the short text.

        That text has the `top_lists` only if they are asked for.
        """
        if self.as_shown is not self:
            return self.as_shown.document(full=full, top_lists=top_lists)
        facts = self.to_dict() if full else self.brief()
        withheld, is_chosen = bool(self.dataset.doubt), self.question.thresholds is not None
        document = estimate_document(facts, withheld=withheld, is_chosen=is_chosen)
        if full and not withheld:
            add_details(document, facts, self.plot)
        wants_lists = full or top_lists or self._members is not None
        if wants_lists and not withheld and self.dataset.names is not None:
            lists, words = facts if full else facts | self.lists_record(), self._words
            draw = partial(self._lists.plot, has_sizes=words.unit is not None)
            caveat = lists["lists_caveat"]
            add_lists(document, lists, draw, words=words, in_short=top_lists, caveat=caveat)
        document.add_context(facts)
        add_rows(document, self.dataset.plot, has_fit=self.dataset.model.family is not None)
        return document

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML page that needs no network."""
        check_output(path, list(self._sources))
        write_text(os.fspath(path), self.document().html())

    def _naming_errors(self) -> AbstractContextManager[None]:
        group = "" if self._group is None else f", in group {quoted(self._group)}"
        return naming_errors(self.dataset.source["name"] + group)

    @property
    def _counting(self) -> ModuleType:
        return directions if self._directed else counting

    @cached_property
    def _solved(self) -> dict[str, Counted | None]:
        """By the choice of rows. The other choice is left out if it can wait."""
        dataset, noise = self.dataset, self.question.noise
        attempt = partial(self._counting.count, question=self.question)
        with self._naming_errors():
            if self._members is not None:
                _names_of(dataset)
            if dataset.other_can_wait(noise):
                return {self.rows: dataset.solve(noise, partial(attempt, dataset))}
            independent, correlated = dataset.solve_both(noise, attempt)
        return {"independent": independent, "correlated": correlated}

    @property
    def _counted(self) -> Counted:
        found = self._solved[self.rows]
        assert found is not None
        return found

    @cached_property
    def _if_other(self) -> Counted | None:
        rows = "independent" if self.rows == "correlated" else "correlated"
        if rows in self._solved:
            return self._solved[rows]
        other = self.dataset.with_rows(rows)
        with self._naming_errors():
            found: Counted = self._counting.count(
                other, other.notes.relaxed, question=self.question
            )
        return found

    @property
    def _settled(self) -> Dataset:
        """The dataset, once solving has chosen between its exact model and its weaker one."""
        _ = self._solved
        return self.dataset

    @cached_property
    def _words(self) -> Words:
        model, notes = self.dataset.model, self.dataset.notes
        unit = None if isinstance(model, PValues) else notes.scale or model.unit
        return Words(notes.rows_are, unit, notes.log_base if unit else None, self.dataset.signed)

    @cached_property
    def _sentence(self) -> Sentence:
        return Sentence(self._counted, self.question, self.dataset)

    @cached_property
    def _lists(self) -> Lists:
        named = _names_of(self.dataset)
        bounds = self._counting.count_in_sets(self._settled, self.question, self.thresholds)
        return Lists(bounds, named.names, np.flatnonzero(named.is_used))

    def _comparison(self) -> dict[str, Any]:
        first, independent = self._sentence.headlines[0], self.count_if_independent
        advice = self.dataset.which_to_believe(
            "count",
            None if independent is None else int(independent[first]),
            int(self.count_if_correlated[first]),
        )
        return {
            "count_if_independent": None if independent is None else independent.tolist(),
            "count_if_correlated": self.count_if_correlated.tolist(),
            "which_to_believe": None if self.dataset.doubt else advice,
        }


def _of_directions(shown: Estimate) -> dict[str, Any]:
    brief = shown.brief()
    names = {"count": "either", "count_among": "either_among", "upper_count": "either_at_most"}
    keys = "thresholds threshold_labels up down count upper_count up_among down_among count_among"
    kept = [*keys.split(), "noise", "caveats", "warnings"]
    return {names.get(key, key): brief[key] for key in kept if key in brief} | shown.lists_record()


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
