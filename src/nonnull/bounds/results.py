"""What the estimators return."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.families.mixtures import Mixture

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


def whole_count(fraction: Floats, n: int) -> Integers:
    """n * fraction, rounded down, but not below k when the fraction is k / n."""
    nearest = np.round(fraction * n)
    return (nearest - (nearest / n > fraction)).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Bound:
    """A lower confidence bound on how many effects lie beyond each threshold.

    Attributes
    ----------
    thresholds : ndarray of float
        The effect sizes that were asked about, in the caller's order.
    fraction : ndarray of float
        The bound on the fraction of effects beyond each threshold (the paper's zeta).
    count : ndarray of int
        `n * fraction`, rounded down.
    n : int
        The number of statistics.
    alpha : float
        The largest allowed probability that the bound is too high.
    method : str
        The name of the estimator.
    least_favourable : tuple
        For each threshold, the distribution of effects that fits the data with the least mass
        beyond it, as `effects` and their `weights`. It is empty for the baselines, for correlated
        rows, and for noise that is only at most as stated.
    side : {"above", "below", "absolute"}
        Which effects count as beyond a threshold.
    simultaneous : bool
        True if the guarantee covers all thresholds at once, and False if it covers each separately.
    noise : {"exact", "at_most"}
        Whether the noise was assumed to be exactly as stated, or only no wider.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> x = np.random.default_rng(0).normal([0] * 900 + [4] * 100)
    >>> bound = nonnull.lower_bound(x, thresholds=[0, 2])
    >>> bound.count, bound.n
    (array([67, 49]), 1000)
    """

    thresholds: Floats
    fraction: Floats
    n: int
    alpha: float
    method: str
    least_favourable: tuple[Mixture, ...] = field(default=(), repr=False)
    side: str = "above"
    simultaneous: bool = True
    noise: str = "exact"

    @property
    def count(self) -> Integers:
        return whole_count(self.fraction, self.n)

    def to_frame(self) -> "pd.DataFrame":
        """Return the bound as a table.

        Returns
        -------
        pandas.DataFrame
            One row for each threshold, with the columns `threshold`, `fraction` and `count`.
        """
        import pandas as pd

        return pd.DataFrame(
            {"threshold": self.thresholds, "fraction": self.fraction, "count": self.count}
        )

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Plot the count against the threshold.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. The default is a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from nonnull.report.plots.counts import plot_bound

        return plot_bound(self.thresholds, self.count, None, **_for_plot(self), ax=ax)


@dataclass(frozen=True, eq=False)
class Interval:
    """Lower and upper confidence bounds on how many effects lie beyond each threshold.

    Attributes
    ----------
    thresholds : ndarray of float
        The effect sizes that were asked about, in the caller's order.
    lower : ndarray of float
        The lower bound on the fraction of effects beyond each threshold.
    upper : ndarray of float
        The upper bound on that fraction.
    lower_count : ndarray of int
        `n * lower`, rounded down.
    upper_count : ndarray of int
        `n * upper`, rounded up.
    n : int
        The number of statistics.
    alpha : float
        The largest allowed probability that either end is wrong.
    method : str
        The name of the estimator.
    side : {"above", "below", "absolute"}
        Which effects count as beyond a threshold.
    simultaneous : bool
        True if the guarantee covers all thresholds at once, and False if it covers each separately.
    noise : {"exact", "at_most"}
        Whether the noise was assumed to be exactly as stated, or only no wider.

    Examples
    --------
    >>> import numpy as np, nonnull
    >>> x = np.random.default_rng(0).normal([0] * 900 + [4] * 100)
    >>> both = nonnull.interval(x, thresholds=[2])
    >>> both.lower_count, both.upper_count
    (array([47]), array([187]))
    """

    thresholds: Floats
    lower: Floats
    upper: Floats
    n: int
    alpha: float
    method: str
    side: str = "above"
    simultaneous: bool = True
    noise: str = "exact"

    @property
    def lower_count(self) -> Integers:
        return whole_count(self.lower, self.n)

    @property
    def upper_count(self) -> Integers:
        return -whole_count(-self.upper, self.n)

    def to_frame(self) -> "pd.DataFrame":
        """Return the interval as a table.

        Returns
        -------
        pandas.DataFrame
            One row for each threshold, with the columns `threshold`, `lower`, `upper`,
            `lower_count` and `upper_count`.
        """
        import pandas as pd

        columns = ("lower", "upper", "lower_count", "upper_count")
        return pd.DataFrame({"threshold": self.thresholds} | {c: getattr(self, c) for c in columns})

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Plot the lower and upper counts against the threshold.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. The default is a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        from nonnull.report.plots.counts import plot_bound

        ends = self.lower_count, self.upper_count
        return plot_bound(self.thresholds, *ends, **_for_plot(self), ax=ax)


def _for_plot(result: Bound | Interval) -> dict[str, Any]:
    return {name: getattr(result, name) for name in ("n", "side", "simultaneous", "method")}
