"""What `compare` returns."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from nonnull.answers import Listed, Reported
from nonnull.arrays import (
    Floats,
    Integers,
    check_choice,
    check_positive,
    check_probability,
    frozen,
)
from nonnull.bounds.sides import SIDES
from nonnull.features.sets import Lists, Sets
from nonnull.io.cells import listed
from nonnull.linear.bounds import MatrixBounds
from nonnull.linear.estimates import estimate_counts
from nonnull.matrices import diagnostics
from nonnull.matrices.fitting import FittedExperiment
from nonnull.matrices.models.support import samples_for_exact_test
from nonnull.matrices.usual_tests import UsualTests
from nonnull.planning.arguments import checked_designs
from nonnull.planning.matrices.follow_up import FollowUp
from nonnull.planning.matrices.plans import USUAL_DESIGNS, USUAL_FOR_A_SLOPE, MatrixPlan
from nonnull.planning.promises import CORRECTIONS
from nonnull.report import matrices as report
from nonnull.report import matrix_messages as say
from nonnull.report import record
from nonnull.report.document import Document
from nonnull.report.lists import add_lists
from nonnull.results.counts import Counts, ListCounts, LowerBounds, MatrixResult, Terms
from nonnull.results.messages import Account, Message
from nonnull.spelling import option, quoted

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Comparison(Reported, Listed):
    """The bounds from a matrix. One statement of confidence covers all thresholds and all sets.

    Attributes
    ----------
    side : {"absolute", "above", "below"}
        Which effects `count` is of.
    thresholds : ndarray of float
        The effect sizes that were asked about.
    count : ndarray of int
        At least so many features have effects on that side of each threshold.
    fraction : ndarray of float
        The same, as a share of the features.
    n : int
        The features that were tested.
    alpha : float
        The largest probability that any count is too high.
    directions : pandas.DataFrame or None
        For the side "absolute", how many go `up`, `down` and `either` way by more than each
        `threshold`. The last is `count`.
    estimated : ndarray of float
        A best estimate of how many are beyond each threshold. It is no guarantee, and is NaN at 0.
    estimated_low : ndarray of float
        The lower end of a 90% interval for that.
    estimated_high : ndarray of float
        The upper end.
    finding : str
        What the command says first, in plain words.
    sentence : str
        The finding in full, for a paper, with what it may not be quoted without.
    read : tuple of str
        What was read, and how it was prepared.
    assumptions : tuple of str
        What the answer rests on.
    warnings : tuple of str
        What to read before quoting the answer.
    features : pandas.DataFrame
        A row for each tested feature, with its effect and the top lists that it is in. An F test
        has `spread` and `f_value` in place of `effect` and `se`.
    sets : pandas.DataFrame or None
        A row for each of the given sets and each threshold.
    present_in_one_group : pandas.DataFrame
        The features that one of two groups has and the other lacks. The list is no guarantee.
    count_by_holm : ndarray of int
        For comparison, how many features Holm's method names, from each one's own test.
    count_if_independent : ndarray of int
        For comparison, the bound that takes those tests to be independent. It is not valid.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> values = np.random.default_rng(0).normal(size=(1000, 20))
    >>> values[:200, 10:] += 3
    >>> result = nonnull.compare(values, ["a"] * 10 + ["b"] * 10, control="a", thresholds=[0, 1])
    >>> result.within(range(100))
    array([99, 72])
    """

    alpha: float
    _fitted: FittedExperiment
    _bounds: MatrixBounds
    _members: Sets | None
    _is_chosen: bool
    _inputs: tuple[str, ...]

    def __repr__(self) -> str:
        return (
            f"Comparison(side={self.side!r}, thresholds={self.thresholds!r}, count={self.count!r}, "
            f"n={self.n})"
        )

    @property
    def side(self) -> str:
        return self._counts.side

    @property
    def thresholds(self) -> Floats:
        return self._counts.thresholds

    @property
    def count(self) -> Integers:
        return self._counts.count

    @property
    def fraction(self) -> Floats:
        return self._counts.fraction

    @property
    def n(self) -> int:
        return self._counts.n

    @property
    def directions(self) -> pd.DataFrame | None:
        return self._counts.directions_frame()

    @property
    def estimated_low(self) -> Floats:
        return self._estimates[0]

    @property
    def estimated(self) -> Floats:
        return self._estimates[1]

    @property
    def estimated_high(self) -> Floats:
        return self._estimates[2]

    @property
    def finding(self) -> str:
        return report.finding(self.result)

    @property
    def sentence(self) -> str:
        fitted, is_enough = self._fitted, self._bounds.is_enough
        claim = report.sentence(self._counts, fitted.effect, fitted.unit, not is_enough)
        return " ".join([claim, *fitted.account.caveats])

    @property
    def read(self) -> tuple[str, ...]:
        return self._fitted.account.read

    @property
    def assumptions(self) -> tuple[str, ...]:
        return self.account.assumptions

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.account.warnings

    @cached_property
    def features(self) -> pd.DataFrame:
        ranks = np.argsort(self._bounds.sets.rankings[self._counts.mildest].rows) + 1
        tested = self._lists.features(self._usual_tests.columns() | {"rank": ranks})
        return self._fitted.presence.marked_in(tested)

    @property
    def present_in_one_group(self) -> pd.DataFrame:
        return self._fitted.presence.table.copy()

    @cached_property
    def count_by_holm(self) -> Integers:
        return frozen(self._usual_tests.holm(self.thresholds, self.alpha))

    @cached_property
    def count_if_independent(self) -> Integers:
        return frozen(self._usual_tests.count_if_independent(self.thresholds, self.alpha))

    @property
    def shown_features(self) -> pd.DataFrame:
        return self._fitted.presence.whole_in(self.features)

    @cached_property
    def sets(self) -> pd.DataFrame | None:
        return None if self._members is None else self._lists.sets(self._members)

    @cached_property
    def account(self) -> Account:
        """All that was read, assumed and noticed."""
        fitted, has_effects = self._fitted, bool(self.count.any())
        noticed = diagnostics.sample_messages(
            fitted, self._is_outlier, has_effects, self._bounds.rival
        )
        if not self._bounds.is_enough and not self._bounds.any_effect:
            design, permutations = fitted.matrix.design, len(self._bounds.null.permutations)
            enough = samples_for_exact_test(design, SIDES[self.side].mirrored, self.alpha)
            noticed.append(say.design_is_too_small(design.samples, permutations, enough))
        messages = (*fitted.account.messages, *_assumptions(fitted, self._bounds), *noticed)
        return replace(fitted.account, messages=messages)

    @property
    def context(self) -> dict[str, Any]:
        """The keys of the JSON that say what was compared, which a plan has too."""
        fitted, effect = self._fitted, self._fitted.effect
        compared = {
            "control": effect.control,
            "treated": fitted.one_group or effect.treated,
            "contrast": effect.name or None,
            "normalisation": fitted.normalisation,
        }
        return compared | self.account.to_dict()

    def plan(
        self,
        replicates: ArrayLike | None = None,
        *,
        correction: str = "bonferroni",
        level: float = 0.05,
        cost_per_sample: float = 1.0,
    ) -> MatrixPlan:
        """Plan a follow-up with fresh samples and the same model, which tests every feature.

        Parameters
        ----------
        replicates : array_like of int, optional
            The designs, as samples in each group. The default runs from 3 to 96 or, for a slope
            with no groups, from 8 to 512.
        correction : {"bonferroni", "bh"}, default "bonferroni"
            The follow-up's multiple test.
        level : float, default 0.05
            The level of that test.
        cost_per_sample : float, default 1
            The cost of one sample.

        Returns
        -------
        MatrixPlan
            What each design is guaranteed to find, and what it is likely to.
        """
        check_choice(correction, "correction", CORRECTIONS)
        check_probability(level, "level")
        check_positive(cost_per_sample, "cost_per_sample")
        fitted, effect = self._fitted, self._fitted.effect
        if effect.is_joint:
            raise ValueError(
                f"a plan needs an effect with a size, and {quoted(effect.name)} has {effect.df} "
                "degrees of freedom; name the comparisons that matter, each with "
                f"{option('contrast', 'FACTOR,LEVEL,REFERENCE')} or, for an interaction, as "
                f"{option('contrast', 'A=LEVEL:B=LEVEL')}"
            )
        group_of = np.unique_inverse(fitted.groups)[1]
        if replicates is None:
            is_slope = effect.has_slope and not group_of.any()
            replicates = USUAL_FOR_A_SLOPE if is_slope else USUAL_DESIGNS
        designs = checked_designs(replicates)
        if designs.min() < 2:
            raise ValueError("a follow-up needs at least 2 replicates in each group")
        follow_up = FollowUp(fitted.matrix, self.side, correction, level, group_of)
        return MatrixPlan(frozen(designs), self.alpha, cost_per_sample, self._bounds, follow_up)

    def to_frame(self) -> pd.DataFrame:
        return self._counts.to_frame()

    def to_dict(self) -> dict[str, Any]:
        bounds = self._bounds
        is_exact = bounds.is_enough and 0 in self.thresholds
        keys = {
            **record.matrix_keys(self.result, self.lists),
            "sentence": self.sentence,
            "present_in_one_group": self.present_in_one_group.to_dict("records"),
            "count_by_holm": self.count_by_holm.tolist(),
            "labellings": len(bounds.null.permutations),
            "exact_count_at_zero": bounds.by_simes if is_exact else None,
        }
        return record.record("compare", keys | self.context)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        from nonnull.report.plots.counts import plot_matrix_counts

        return plot_matrix_counts(self.result, self.count_by_holm, self.count_if_independent, ax)

    def document(self, *, full: bool = True, top_lists: bool = False) -> Document:
        result = self.result
        document = report.counts_document(
            result,
            self.count_by_holm if full else None,
            draw_counts=self.plot,
            draw_volcano=self._plot_volcano,
            draw_samples=self._plot_samples,
        )
        if full or top_lists or self.sets is not None:
            draw = partial(self._lists.plot, has_sizes=not result.effect.is_joint)
            add_lists(document, self.lists, result.counts, result.terms, draw, in_short=top_lists)
        self._fitted.presence.add_to(document)
        document.add("In full, for a paper", self.sentence, only="verbose")
        document.add_context(self.read, self.assumptions)
        return document

    @cached_property
    def _counts(self) -> Counts:
        sets, directions = self._bounds.sets, self._bounds.directions
        count = frozen(sets.within(np.arange(sets.n)))
        counts = Counts(
            thresholds=frozen(sets.thresholds),
            n=sets.n,
            side=sets.side,
            alpha=self.alpha,
            simultaneous=True,
            lower=LowerBounds.of_these_rows(count),
            fraction=frozen(count / sets.n),
        )
        if directions is None:
            return counts
        up, down = map(LowerBounds.of_these_rows, directions)
        return replace(counts, up=up, down=down)

    @cached_property
    def result(self) -> MatrixResult:
        """What is worded for the user. This attribute is not public."""
        fitted = self._fitted
        effect = fitted.effect
        is_ratio = fitted.is_log2 and effect.control is not None
        terms = Terms(fitted.rows_are, fitted.unit, 2 if is_ratio else None)
        return MatrixResult(
            counts=self._counts,
            estimates=self._estimates,
            terms=Terms(fitted.rows_are, None, signed=False) if effect.is_joint else terms,
            samples=len(fitted.samples),
            effect=effect,
            unit=fitted.unit,
            account=self.account,
            assume_gaussian=not self._bounds.is_enough,
            is_chosen=self._is_chosen,
        )

    @cached_property
    def lists(self) -> ListCounts:
        """The top lists and sets, as they are worded. This attribute is not public."""
        return self._lists.counts(self.sets)

    @cached_property
    def _lists(self) -> Lists:
        return Lists(self._bounds.sets, self._counts, self._fitted.features, self._fitted.used)

    @cached_property
    def _estimates(self) -> Floats:
        """A row for each of the low end, the estimate and the high end."""
        side = SIDES[self.side]
        distances = side.sign * self.thresholds
        if not distances.any():
            return frozen(np.full((3, distances.size), np.nan))
        found = estimate_counts(self._fitted.matrix, distances, side)
        # If the matrix cannot be told from one with no effects, neither can its estimates.
        low = found.low * ((self._bounds.any_effect > 0) | (distances < 0))
        counts = np.maximum(np.round([low, found.likely, found.high]), self.count)
        return frozen(np.where(distances == 0, np.nan, counts))

    @cached_property
    def _usual_tests(self) -> UsualTests:
        return UsualTests(self._fitted.matrix, self.side)

    @cached_property
    def _is_outlier(self) -> np.ndarray:
        return diagnostics.outliers(self._fitted)

    def _plot_volcano(self, ax: "Axes") -> None:
        from nonnull.report.plots.matrices import plot_spreads, plot_volcano

        top = self._bounds.sets.top_list(self._counts.mildest)
        columns, in_list = self._usual_tests.columns(), np.isin(np.arange(self.n), top.rows)
        if self._fitted.effect.is_joint:
            plot_spreads(ax, columns["spread"], columns["p_value"], in_list)
            return
        signs = SIDES[self.side].signs if self.side == "absolute" else (1,)
        lines = np.outer(signs, self.thresholds[self.thresholds != 0]).ravel()
        plot_volcano(ax, columns["effect"], columns["p_value"], in_list, lines, self._fitted.unit)

    def _plot_samples(self, ax: "Axes") -> None:
        from nonnull.report.plots.matrices import plot_samples

        fitted, components = self._fitted, diagnostics.principal_components(self._fitted)
        groups = np.where(fitted.groups == "", "all samples", fitted.groups)
        table = pd.DataFrame({"sample": fitted.samples, "group": groups, "block": fitted.blocks})
        plot_samples(ax, components.scores, components.shares, table, self._is_outlier)


def _assumptions(fitted: FittedExperiment, bounds: MatrixBounds) -> list[Message]:
    matrix, permutations = fitted.matrix, bounds.null.permutations
    blocks = None if fitted.blocks is None else "pairs" if matrix.design.is_paired else "batches"
    has_gaps = not matrix.fit.is_complete.all()
    messages = [say.effect_is(fitted.unit, blocks, listed(fitted.others, 12), has_gaps)]
    if matrix.controls is not None:
        messages.append(say.controls_are_unchanged())
    elif matrix.is_normalised and fitted.effect.is_joint:
        messages.append(say.most_are_unchanged(None))
    elif matrix.is_normalised:
        messages.append(say.most_are_unchanged((matrix.centre.low, matrix.centre.high)))
    test = say.too_few_permutations(len(permutations))
    if bounds.is_enough:
        condition = report.exchangeability(fitted.effect)
        test = say.permutation_test(len(permutations), permutations.are_exact, condition)
    return [
        *messages,
        say.independent_samples(),
        test,
        say.totals_are_scores(),
        say.sets_by_simes(),
    ]
