"""What `compare` returns."""

import os
from dataclasses import asdict, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from nonnull.arrays import (
    Floats,
    Integers,
    check_choice,
    check_positive,
    check_probability,
    frozen,
)
from nonnull.bounds.sides import SIDES
from nonnull.feature_sets import Features, Lists, TopFeatures
from nonnull.io.files import check_output, write_text
from nonnull.linear.bounds import MatrixBounds
from nonnull.linear.estimates import estimate_counts
from nonnull.matrices import diagnostics, wording
from nonnull.matrices.fitting import FittedExperiment
from nonnull.matrices.usual_tests import UsualTests
from nonnull.planning.arguments import checked_designs
from nonnull.planning.matrices.follow_up import FollowUp
from nonnull.planning.matrices.plans import USUAL_DESIGNS, MatrixPlan
from nonnull.planning.promises import CORRECTIONS
from nonnull.report.comparison import comparison_document
from nonnull.report.counts import Words, finding
from nonnull.report.document import Document
from nonnull.report.record import record
from nonnull.results.messages import Account

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Comparison:
    """The bounds from a matrix. One statement of confidence covers all thresholds and all sets.

    Attributes
    ----------
    thresholds, count, fraction, n : at least `count` of the `n` features that were tested have
        effects beyond each threshold.
    directions : for the side "absolute", a table of how many go `up`, `down` and `either` way by
        more than each size, under the same confidence; otherwise None.
    estimated, estimated_low, estimated_high : a best estimate of how many are beyond each
        threshold, and a 90% interval for it. They are no guarantee, and are NaN at 0.
    alpha, side : as they were asked for.
    finding, sentence : the finding in plain words, and in full for a paper.
    read, assumptions, warnings : sentences to read before quoting it.
    features : a row for each tested feature, with its effect and the top lists that it is in.
    sets : a row for each of the given sets and each threshold, or None.
    count_by_holm, count_if_independent : for comparison, from each row's own t test.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> values = np.random.default_rng(0).normal(size=(1000, 20))
    >>> values[:200, 10:] += 3
    >>> result = nonnull.compare(values, ["a"] * 10 + ["b"] * 10, control="a", thresholds=[0, 1])
    >>> result.within(range(100))
    array([99, 72])
    """

    def __init__(
        self,
        study: FittedExperiment,
        bounds: MatrixBounds,
        alpha: float,
        sets: dict[str, list[Any]] | None,
        is_chosen: bool = True,
    ) -> None:
        self._is_chosen = is_chosen
        self._study, self._bounds = study, bounds
        self._lists = Lists(bounds.sets, study.features, study.used)
        self.alpha, self.side, self.n = alpha, bounds.sets.side, study.matrix.n
        self.thresholds: Floats = frozen(bounds.sets.thresholds)
        self.count: Integers = frozen(bounds.sets.within(np.arange(self.n)))
        self.fraction: Floats = frozen(self.count / self.n)
        self.sets = None if sets is None else self._lists.sets(sets)
        self.read = study.account.read
        self.assumptions = wording.assumptions(study, bounds)
        self.sentence = wording.sentence(study, bounds, self.count, alpha)

    def __repr__(self) -> str:
        return f"Comparison(thresholds={self.thresholds!r}, count={self.count!r}, n={self.n})"

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._account.warnings

    @property
    def finding(self) -> str:
        return str(self._brief()["finding"])

    @property
    def directions(self) -> pd.DataFrame | None:
        if self._bounds.directions is None:
            return None
        up, down = self._bounds.directions
        return pd.DataFrame(
            {"threshold": self.thresholds, "up": up, "down": down, "either": self.count}
        )

    @property
    def estimated(self) -> Floats:
        return self._estimates[1]

    @property
    def estimated_low(self) -> Floats:
        return self._estimates[0]

    @property
    def estimated_high(self) -> Floats:
        return self._estimates[2]

    @cached_property
    def features(self) -> pd.DataFrame:
        ranks = np.argsort(self._bounds.sets.rankings[self._lists.mildest].rows) + 1
        return self._lists.features(self._usual_tests.columns() | {"rank": ranks})

    @cached_property
    def count_by_holm(self) -> Integers:
        return frozen(self._usual_tests.holm(self.thresholds, self.alpha))

    @cached_property
    def count_if_independent(self) -> Integers:
        return frozen(self._usual_tests.count_if_independent(self.thresholds, self.alpha))

    def within(self, features: Features) -> Integers:
        """At least so many of these are beyond each threshold, however they were chosen.

        They are names, or positions where the matrix has no names, or a mask over all its rows.
        """
        return self._lists.within(features)

    def top_list(self, threshold: float | None = None) -> TopFeatures:
        """The longest that is at least 90% true, at one of the thresholds or at the mildest."""
        return self._lists.top_list(threshold)

    def plan(
        self,
        replicates: ArrayLike = USUAL_DESIGNS,
        *,
        correction: str = "bonferroni",
        level: float = 0.05,
        cost_per_sample: float = 1.0,
    ) -> MatrixPlan:
        """What a follow-up with so many fresh samples in each group would find.

        It tests every feature against 0, with the `correction` ("bonferroni" or "bh") at `level`.
        """
        check_choice(correction, "correction", CORRECTIONS)
        check_probability(level, "level")
        check_positive(cost_per_sample, "cost_per_sample")
        designs, study = checked_designs(replicates), self._study
        if designs.min() < 2:
            raise ValueError("a follow-up needs at least 2 replicates in each group")
        design = study.groups, study.is_paired
        follow_up = FollowUp(study.matrix, self.side, correction, level, *design)
        return MatrixPlan(frozen(designs), self.alpha, cost_per_sample, self._bounds, follow_up)

    def to_frame(self) -> pd.DataFrame:
        """One row for each threshold."""
        return pd.DataFrame(
            {"threshold": self.thresholds, "fraction": self.fraction, "count": self.count}
        )

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as `--format json` prints them."""
        bounds = self._bounds
        is_exact = bounds.is_enough and 0 in self.thresholds
        return record(
            "compare",
            self._brief()
            | {"count_by_holm": self.count_by_holm.tolist()}
            | {"labellings": len(bounds.null.permutations)}
            | {"exact_count_at_zero": bounds.by_simes if is_exact else None}
            | self._lists.to_dict(self.sets),
        )

    def context(self) -> dict[str, Any]:
        """The part of `to_dict` that says what was read, assumed and noticed."""
        study = self._study
        return {
            "control": study.control,
            "treated": study.treated,
            "normalisation": study.normalisation,
            "warnings": list(self.warnings),
            "remarks": list(self._account.remarks),
            "assumptions": list(self.assumptions),
            "read": list(self.read),
            "input": study.account.source,
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the count against size, beside the best estimate and two other counts."""
        from nonnull.report.plots.counts import Counts, plot_comparison

        counts = Counts(self.thresholds, self.count, None, self.n, self.side, simultaneous=True)
        others = self.count_by_holm, self.count_if_independent
        return plot_comparison(counts, *others, self._estimates, self._words, ax)

    def document(self, *, full: bool = True, top_lists: bool = False) -> Document:
        """The finding as people read it, with arguments as in `Estimate.document`."""
        return comparison_document(
            self.to_dict() if full or top_lists or self.sets is not None else self._brief(),
            is_chosen=self._is_chosen,
            top_lists=top_lists,
            draw_counts=self.plot,
            draw_lists=self._lists.plot,
            draw_volcano=self._plot_volcano,
            draw_samples=self._plot_samples,
        )

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML page that needs no network."""
        check_output(path, list(self._study.paths))
        write_text(os.fspath(path), self.document().html())

    @property
    def _words(self) -> Words:
        study = self._study
        rows_are = "genes" if study.normalisation == "counts" else "features"
        return Words(rows_are, study.unit, 2 if study.is_log2 and study.control else None)

    def _brief(self) -> dict[str, Any]:
        words = self._words
        brief = (
            {"n": self.n, "alpha": self.alpha, "side": self.side, "sentence": self.sentence}
            | {name: getattr(self, name).tolist() for name in ("thresholds", "fraction", "count")}
            | asdict(words)
            | {"threshold_labels": [words.size(t) for t in self.thresholds.tolist()]}
            | self.context()
        )
        for name in ("estimated", "estimated_low", "estimated_high"):
            brief[name] = [None if np.isnan(count) else int(count) for count in getattr(self, name)]
        if self._bounds.directions is not None:
            brief["up"], brief["down"] = self._bounds.directions.tolist()
        assumed = wording.main_assumption(self._bounds, words.rows_are)
        return brief | {"finding": f"{finding(brief)} {assumed}"}

    @cached_property
    def _estimates(self) -> Floats:
        """A row for each of the low end, the estimate and the high end."""
        side = SIDES[self.side]
        distances = side.sign * self.thresholds
        if not distances.any():
            return frozen(np.full((3, distances.size), np.nan))
        found = estimate_counts(self._study.matrix, distances, side)
        # If the matrix cannot be told from one with no effects, neither can its estimates.
        low = found.low * ((self._bounds.any_effect > 0) | (distances < 0))
        counts = np.maximum(np.round([low, found.likely, found.high]), self.count)
        return frozen(np.where(distances == 0, np.nan, counts))

    @cached_property
    def _account(self) -> Account:
        study, rival = self._study, self._bounds.rival
        found = diagnostics.sample_messages(study, self._is_outlier, bool(self.count.any()), rival)
        return replace(study.account, messages=(*study.account.messages, *found))

    @cached_property
    def _usual_tests(self) -> UsualTests:
        return UsualTests(self._study.matrix, self.side)

    @cached_property
    def _is_outlier(self) -> np.ndarray:
        return diagnostics.outliers(self._study)

    def _plot_volcano(self, ax: "Axes") -> None:
        from nonnull.report.plots.matrices import plot_volcano

        top = self._bounds.sets.top_list(self._lists.mildest)
        columns, in_list = self._usual_tests.columns(), np.isin(np.arange(self.n), top.rows)
        signs = SIDES[self.side].signs if self.side == "absolute" else (1,)
        lines = np.outer(signs, self.thresholds[self.thresholds != 0]).ravel()
        plot_volcano(ax, columns["effect"], columns["p_value"], in_list, lines, self._study.unit)

    def _plot_samples(self, ax: "Axes") -> None:
        from nonnull.report.plots.matrices import plot_samples

        study, components = self._study, diagnostics.principal_components(self._study)
        groups = np.where(study.is_treated, study.treated, study.control or "")
        table = pd.DataFrame({"sample": study.samples, "group": groups, "block": study.blocks})
        plot_samples(ax, components.scores, components.shares, table, self._is_outlier)
