"""Plan a follow-up from a pilot."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from nonnull.arrays import (
    Floats,
    Integers,
    check_choice,
    check_flag,
    check_positive,
    check_probability,
    check_whole,
    frozen,
)
from nonnull.baselines.npmle import fit_npmle
from nonnull.bounds.arguments import STANDARD_NORMAL, checked_inputs, is_relaxed
from nonnull.bounds.estimator import check_options
from nonnull.bounds.simes import split_alpha
from nonnull.families import Family
from nonnull.families.mixtures import Mixture
from nonnull.planning.arguments import (
    check_ratio,
    checked_designs,
    checked_pilot,
    groups_of,
    null_of,
)
from nonnull.planning.listed import ListedPromiser
from nonnull.planning.paper_rule import paper_counts
from nonnull.planning.pilots import larger_pilots
from nonnull.planning.population import PopulationPromiser
from nonnull.planning.power import FollowUp
from nonnull.planning.promises import CORRECTIONS, MultipleTest, Promiser
from nonnull.planning.request import Designs
from nonnull.planning.sequential import Sequential, project
from nonnull.planning.sizes import Sizes, as_equal_groups
from nonnull.results.plans import Design

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

USUAL_DESIGNS = (*range(1, 17), 20, 24, 28, 32, 40, 48, 56, 64, 80, 96, 128, 192, 256, 512)
MOST_HYPOTHESES = 10**12


@dataclass(frozen=True, eq=False)
class Plan(Designs):
    """What each follow-up design is guaranteed to find.

    Each array has one entry for each design.

    Attributes
    ----------
    replicates : ndarray of int
        The replicates of each hypothesis. With two groups they are those of each group or, with a
        `ratio`, of the smaller one.
    cost : ndarray of float
        `total * cost_per_replicate`, times the replicates of all the groups.
    discoveries : ndarray of int
        The true discoveries that the design reaches with probability 1 - `alpha`.
    paper_rule : ndarray of int or None
        What the paper's rule of thumb expects, where that applies.
    projected : ndarray of int
        The true discoveries under the best-fitting effects. It is no guarantee, and the fit takes
        the rows to be independent.
    n : int
        The hypotheses in the pilot.
    total : int
        The hypotheses in the follow-up.
    groups : int
        The groups that the costs count.
    rows : {"independent", "correlated"}
        What the promises assume.
    advice : str or None
        If nothing is guaranteed, how large a pilot would be needed.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> x = np.random.default_rng(0).normal([0] * 1800 + [3] * 200)
    >>> planned = nonnull.plan(x, replicates=[2, 4, 8, 16], cost_per_replicate=0.5)
    >>> planned.best_within(5000)
    Design(replicates=4, cost=4000.0, discoveries=86)
    >>> planned.cheapest_for(1000) is None
    True
    """

    replicates: Integers
    discoveries: Integers
    alpha: float
    cost_per_replicate: float
    rows: str
    _ordered: Floats = field(repr=False)
    _test: MultipleTest = field(repr=False)
    _promisers: tuple[Promiser, ...] = field(repr=False)

    @property
    def n(self) -> int:
        return self._ordered.size

    @property
    def total(self) -> int:
        return self._test.total

    @property
    def follow_up(self) -> FollowUp:
        return self._test.follow_up

    @property
    def groups(self) -> int:
        return self.follow_up.groups

    @property
    def cost(self) -> Floats:
        return np.array([self._cost_of(replicates) for replicates in self.replicates.tolist()])

    @cached_property
    def paper_rule(self) -> Integers | None:
        if self.rows == "correlated":
            return None
        return paper_counts(self._ordered, self.follow_up, self.replicates, self.total, self.alpha)

    @cached_property
    def projected(self) -> Integers:
        follow_up = replace(self.follow_up, relaxed=False)
        powers = (follow_up.power(r, self._level(r)) for r in self.replicates.tolist())
        rates = [power.value(self._fitted.effects) @ self._fitted.weights for power in powers]
        return np.round(self.total * np.array(rates)).astype(np.int64)

    @cached_property
    def advice(self) -> str | None:
        if self.discoveries.any():
            return None
        if (design := self.for_top(1)) is not None and design.replicates > self.replicates.max():
            return (
                "The pilot shows effects, but these designs are too small to guarantee any. "
                f"{design.replicates:,} replicates would find the largest."
            )
        if self.rows == "correlated":
            return (
                "The pilot supports no guarantee. Among correlated rows, only effects that stand "
                "out from the noise can be promised, so a pilot with more replicates is needed."
            )
        return "The pilot supports no guarantee. " + larger_pilots(
            self.n, as_equal_groups(self.follow_up.pilot_replicates), self.alpha
        )

    def for_top(self, k: int) -> Design | None:
        """Find a design that discovers all of the k largest effects, with probability 1 - alpha.

        Parameters
        ----------
        k : int
            How many effects. They are ranked as the pilot's statistics are: for z and t, relative
            to their standard errors.

        Returns
        -------
        Design or None
            It need not be among the plan's. None if the pilot does not show that k effects exist.
        """
        check_whole(k, "top")
        designs = (promiser.replicates_for_top(int(k)) for promiser in self._promisers)
        replicates = min(filter(None, designs), default=None)
        return Design(replicates, self._cost_of(replicates), int(k)) if replicates else None

    def sequential(self, replicates: int) -> Sequential:
        """Project a sequential design that finds as much as this fixed one.

        Parameters
        ----------
        replicates : int
            Those of the fixed design.

        Returns
        -------
        Sequential
            The projected `mean_replicates`, `rounds` and `saving`, and whether that is
            `worthwhile`. None of them is guaranteed.
        """
        check_whole(replicates, "replicates")
        replicates = int(replicates)
        return project(self.follow_up, self._fitted, replicates, self._level(replicates))

    def to_frame(self, *, projections: bool = True) -> "pd.DataFrame":
        """Return the designs as a table.

        Parameters
        ----------
        projections : bool, default True
            Whether to add `paper_rule` and `projected`, which are not guaranteed.

        Returns
        -------
        pandas.DataFrame
            One row for each design, with its `replicates`, `cost` and `discoveries`.
        """
        import pandas as pd

        names = ("replicates", "cost", "discoveries", *(("paper_rule", "projected") * projections))
        columns = {name: getattr(self, name) for name in names}
        table = pd.DataFrame({name: c for name, c in columns.items() if c is not None})
        if self.follow_up.ratio != 1:
            larger = [self.follow_up.sizes(r)[1] for r in self.replicates.tolist()]
            table.insert(1, "larger_group", larger)
        return table

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Plot discoveries against cost.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. The default is a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from nonnull.report.plots.plans import plot_plan

        return plot_plan(self.to_frame(), ax)

    @cached_property
    def _fitted(self) -> Mixture:
        return fit_npmle(self._ordered, self.follow_up.pilot)

    def _level(self, replicates: int) -> float:
        """The p-value that a discovery is projected to need."""
        test, rank = self._test, 1
        if test.correction == "bh":
            rank = max(test.self_sustaining(replicates, self._fitted, 0.5), 1)
        return rank * test.level / self.total

    def _cost_of(self, replicates: int) -> float:
        in_all = sum(self.follow_up.sizes(replicates))
        return float(f"{self.total * in_all * self.cost_per_replicate:.14g}")


def plan(
    x: ArrayLike,
    family: Family = STANDARD_NORMAL,
    replicates: ArrayLike = USUAL_DESIGNS,
    pilot_replicates: Sizes = 1,
    correction: str = "bonferroni",
    level: float = 0.05,
    alpha: float = 0.05,
    *,
    side: str = "above",
    null: float | None = None,
    groups: int | None = None,
    total: int | None = None,
    cost_per_replicate: float = 1.0,
    method: str = "sharp",
    noise: str = "exact",
    rows: str = "independent",
    ratio: float = 1.0,
    paired: bool = False,
    covariates: int = 0,
) -> Plan:
    """Guarantee a number of true discoveries for each design of a fresh follow-up.

    Choose any design after seeing the plan: it reaches its `discoveries` with probability at least
    1 - alpha, over the chance in both the pilot and the follow-up.

    Parameters
    ----------
    x : array_like
        The pilot's statistics, one for each hypothesis.
    family : Family, default Gaussian(sigma=1)
        The distribution of a statistic, given its effect.
    replicates : array_like of int, optional
        The designs, as replicates in each group. Relative to the pilot's, they divide a Gaussian's
        variance, and multiply binomial trials or Poisson exposure. The default runs from 1 to 512.
    pilot_replicates : int or pair of int, default 1
        The replicates behind each statistic in `x`, in each group. A pair, such as `(3, 5)`, is
        for two groups that differ in size but not in noise.
    correction : {"bonferroni", "bh"}, default "bonferroni"
        The follow-up's multiple test.
    level : float, default 0.05
        The level of that test.
    alpha : float, default 0.05
        The largest allowed probability that a promise is broken.
    side : {"above", "below", "absolute"}, default "above"
        Whether the follow-up tests for effects above the null, below it, or on both sides.
    null : float, optional
        The effect under the null. The default is 0, or 0.5 for `Binomial` and 1 for `Poisson`.
    groups : {1, 2}, optional
        The default is 2 if there is a pair of sizes, a `ratio`, or a t whose df is
        `2 * (pilot_replicates - 1)`, and otherwise 1.
    total : int, optional
        The hypotheses in the follow-up, if the pilot is a random subset of them.
    cost_per_replicate : float, default 1
        The cost of one replicate of one hypothesis in one group.
    method, noise, rows : str
        As in `lower_bound`. Here a t too may have noise "at_most".
    ratio : float, default 1
        The follow-up's second group has this many times `replicates`, rounded up.
    paired : bool, default False
        For a t, whether the two groups' replicates come in pairs.
    covariates : int, default 0
        For a t, how many other terms are fitted. Each costs the follow-up a degree of freedom.

    Returns
    -------
    Plan
        The guaranteed `discoveries` and the `cost` of each design.

    Raises
    ------
    ModelMismatchError
        If no distribution of effects fits the statistics.
    ValueError
        If an argument is invalid.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> x = np.random.default_rng(0).normal([0] * 9000 + [3] * 1000)
    >>> nonnull.plan(x, nonnull.Gaussian(sigma=1), replicates=[1, 4, 16]).discoveries
    array([ 38, 744, 806])

    After a pilot of 3 against 5, with two controls for each case in the follow-up:

    >>> nonnull.plan(x, replicates=[4, 16], pilot_replicates=(3, 5), ratio=2).discoveries
    array([121, 805])
    """
    check_options(method, side, True, "highs", rows)
    check_choice(correction, "correction", CORRECTIONS)
    check_probability(level, "level")
    check_positive(cost_per_replicate, "cost_per_replicate")
    ordered = frozen(checked_inputs(x, family, 0, alpha)[0])
    designs = checked_designs(replicates)
    total = ordered.size if total is None else total
    check_whole(total, "total")
    if not ordered.size <= total <= MOST_HYPOTHESES:
        raise ValueError(
            f"total must lie between the pilot's {ordered.size:,} rows and 1e12, got {total:,}"
        )
    check_ratio(ratio)
    sizes = checked_pilot(pilot_replicates)
    _check_terms(sizes, ratio, paired, covariates)
    follow_up = FollowUp(
        family,
        sizes[0] if sizes[0] == sizes[-1] else (sizes[0], sizes[1]),
        null_of(family, null),
        side,
        groups_of(family, sizes, groups, ratio),
        is_relaxed(family, noise),
        float(ratio),
        bool(paired),
        int(covariates),
    )
    test = MultipleTest(follow_up, int(total), correction, level)
    rows = "correlated" if rows == "correlated" else "independent"
    promisers = _promisers_for(ordered, test, alpha, method, rows)
    distinct, positions = np.unique(designs, return_inverse=True)
    promised = np.max([promiser.promises(distinct.tolist()) for promiser in promisers], axis=0)
    discoveries = frozen(promised[positions])
    return Plan(
        frozen(designs), discoveries, alpha, cost_per_replicate, rows, ordered, test, promisers
    )


def _check_terms(sizes: tuple[int, ...], ratio: float, paired: bool, covariates: int) -> None:
    check_flag(paired, "paired")
    if covariates != 0:
        check_whole(covariates, "covariates, unless 0,")
    if paired and (sizes[0] != sizes[-1] or ratio != 1):
        raise ValueError("paired groups are equal; give the number of pairs, and no ratio")


def _promisers_for(
    ordered: Floats, test: MultipleTest, alpha: float, method: str, rows: str
) -> tuple[Promiser, ...]:
    if rows == "correlated":
        return (ListedPromiser(ordered, test, alpha),)
    # A few strong effects say little of the population, but will surely be found again.
    for_region, for_singles = split_alpha(alpha, ordered.size, method)
    return (
        PopulationPromiser(ordered, test, for_region, method),
        ListedPromiser(ordered, test, for_singles),
    )
