"""What the estimators return."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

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
    """How many effects lie beyond each threshold.

    Attributes
    ----------
    thresholds : the effect sizes asked about (the paper's gamma), in the caller's order.
    fraction : the bound on the fraction of effects beyond each (the paper's zeta).
    count : `n * fraction`, rounded down.
    n : the number of statistics.
    alpha : the chance that the bound is too high.
    method : the estimator's name.
    least_favourable : for each threshold, the distribution of effects (`effects`, `weights`)
        that fits the data with the least mass beyond it. Empty for the baselines.
    side : "above", "below" or "absolute": which effects are beyond a threshold.
    simultaneous : True if the guarantee covers all thresholds at once, False if each separately.
    noise : "exact", or "at_most" if the noise was only assumed to be no wider than stated.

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
        """One row for each threshold."""
        import pandas as pd

        return pd.DataFrame(
            {"threshold": self.thresholds, "fraction": self.fraction, "count": self.count}
        )

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the count against the threshold, on `ax` or on a new figure."""
        from nonnull.report.plots.counts import Counts, plot_bound

        counts = Counts(self.thresholds, self.count, None, self.n, self.side, self.simultaneous)
        return plot_bound(counts, self.method, ax)


@dataclass(frozen=True, eq=False)
class Interval:
    """Between which fractions of the effects lie beyond each threshold.

    Attributes
    ----------
    lower, upper : the two bounds on the fraction, under one guarantee.
    lower_count, upper_count : the same times `n`, rounded outwards.

    The others are those of `Bound`.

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
        """One row for each threshold."""
        import pandas as pd

        columns = ("lower", "upper", "lower_count", "upper_count")
        return pd.DataFrame({"threshold": self.thresholds} | {c: getattr(self, c) for c in columns})

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw both counts against the threshold, on `ax` or on a new figure."""
        from nonnull.report.plots.counts import Counts, plot_bound

        ends = self.lower_count, self.upper_count
        counts = Counts(self.thresholds, *ends, self.n, self.side, self.simultaneous)
        return plot_bound(counts, self.method, ax)
