"""What a follow-up of each size is guaranteed to find, and what it is likely to."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from nonnull.arrays import Floats, Integers, frozen
from nonnull.linear.bounds import MatrixBounds
from nonnull.planning.matrices.follow_up import FollowUp
from nonnull.planning.matrices.projection import Projection, project
from nonnull.planning.matrices.promise import promises
from nonnull.planning.request import Designs

if TYPE_CHECKING:
    from matplotlib.axes import Axes

USUAL_DESIGNS = (3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96)
# A slope has no groups, so these are all of its samples.
USUAL_FOR_A_SLOPE = (8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512)
_SIDES = {"absolute": "two-sided", "above": "upper one-sided", "below": "lower one-sided"}
# No one number stands for an interval whose ends differ by this factor and this many discoveries.
_TOO_WIDE, _FEW = 5, 20


@dataclass(frozen=True, eq=False)
class MatrixPlan(Designs):
    """Follow-ups of a pilot matrix, with its model, and fresh samples in equal groups.

    `Comparison.plan` makes it. Each array has one entry for each design.

    Attributes
    ----------
    replicates : ndarray of int
        The samples in each group.
    groups : int
        The combinations of the tested factors' levels, and of those that interact with them. A
        mean or a slope has 1.
    cost : ndarray of float
        `groups * replicates * cost_per_sample`.
    discoveries : ndarray of int
        The true discoveries that the design reaches with probability 1 - `alpha`.
    projected : ndarray of int
        The discoveries that it is likely to report. It is no guarantee.
    projected_low : ndarray of int
        The lower end of a 90% interval for those, which allows for correlation.
    projected_high : ndarray of int
        The upper end.
    can_project : ndarray of bool
        False where the pilot is too weak for `projected` to mean anything.
    shown : int
        How many effects the pilot itself shows. No promise exceeds it.
    test : str
        The test that the follow-up is assumed to use.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> values = np.random.default_rng(0).normal(size=(500, 10))
    >>> values[:100, 4:] += 5
    >>> pilot = nonnull.compare(values, ["a"] * 4 + ["b"] * 6, control="a", thresholds=[0])
    >>> planned = pilot.plan([4, 8], cost_per_sample=100)
    >>> planned.cost, planned.discoveries
    (array([ 800., 1600.]), array([78, 82]))
    """

    replicates: Integers
    alpha: float
    cost_per_sample: float
    _pilot: MatrixBounds = field(repr=False)
    _follow_up: FollowUp = field(repr=False)

    @property
    def shown(self) -> int:
        return self._pilot.any_effect

    @property
    def n(self) -> int:
        return self._follow_up.pilot.n

    @property
    def groups(self) -> int:
        return self._follow_up.groups

    @property
    def cost(self) -> Floats:
        return frozen(self.groups * self.replicates * float(self.cost_per_sample))

    @cached_property
    def discoveries(self) -> Integers:
        designs, positions = np.unique(self.replicates, return_inverse=True)
        can_test = self._can_test(designs)
        found = np.zeros(designs.size, np.int64)
        if can_test.any():
            found[can_test] = promises(self._follow_up, designs[can_test], self._pilot, self.alpha)
        return frozen(found[positions])

    @property
    def projected(self) -> Integers:
        return frozen(np.maximum(self._projection.likely, self.discoveries))

    @property
    def projected_low(self) -> Integers:
        """0 if the pilot cannot be told from one with no effects."""
        return frozen(np.maximum(self._projection.low * (self.shown > 0), self.discoveries))

    @property
    def projected_high(self) -> Integers:
        return frozen(np.maximum(self._projection.high, self.discoveries))

    @property
    def can_project(self) -> np.ndarray:
        is_narrow = self.projected_high <= _TOO_WIDE * self.projected_low + _FEW
        return frozen(is_narrow & (self.shown > 0))

    @property
    def test(self) -> str:
        follow_up = self._follow_up
        sides = _SIDES[follow_up.side]
        paired = "paired " if follow_up.pilot.design.is_paired else ""
        correction = "Benjamini-Hochberg" if follow_up.correction == "bh" else "Bonferroni"
        return (
            f"a {paired}{sides} moderated t test, as in limma-trend, with {correction} at "
            f"{follow_up.level:g}"
        )

    def to_frame(self) -> pd.DataFrame:
        """Return the designs as a table.

        Returns
        -------
        pandas.DataFrame
            One row for each design, with its cost, its promise and its projection.
        """
        names = "replicates", "cost", "discoveries", "projected", "projected_low", "projected_high"
        return pd.DataFrame({name: getattr(self, name) for name in names})

    def plot(self, ax: "Axes | None" = None, *, budget: float | None = None) -> "Axes":
        """Plot discoveries against cost.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. The default is a new figure.
        budget : float, optional
            A cost to mark.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from nonnull.report.plots.plans import plot_matrix_plan

        table = self.to_frame()
        table["projected"] = table["projected"].where(self.can_project)
        return plot_matrix_plan(table, budget, ax)

    @cached_property
    def _projection(self) -> Projection:
        found, can_test = project(self._follow_up, self.replicates), self._can_test(self.replicates)
        return Projection(found.low * can_test, found.likely * can_test, found.high * can_test)

    def _can_test(self, designs: Integers) -> np.ndarray:
        """A follow-up with as many terms as samples finds nothing."""
        return np.array([self._follow_up.residual_df(one) > 0 for one in designs.tolist()])
