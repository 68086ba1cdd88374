"""What a table's own p-values say about the tails of its statistics."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtr

from nonnull.arrays import Floats
from nonnull.families.student import MOST_DF
from nonnull.rounding import rounding_of
from nonnull.tables.row_checks import Values

# A p-value is compared as the z-score that has it. This much is allowed on top of rounding.
_TOLERANCE = 0.01
_FITTED_ROWS = 500
_SEARCH_STEPS = 28
_FEWEST_ROWS, _FEWEST_FOR_SIGMA = 3, 50


def rounding_error(values: Floats) -> Floats:
    """Half a unit of the last digit, however few the values are."""
    return np.broadcast_to(rounding_of(values, fewest=1).error(values), values.shape)


def scores_of(values: Values, odds_ratios: bool) -> Floats:
    """Each row's statistic, or its estimate over its standard error."""
    if "ratio" in values:
        return values["ratio"]
    with np.errstate(over="ignore"):
        return (np.log(values["value"]) if odds_ratios else values["value"]) / values.get("se", 1)


def score_sizes(values: Values, odds_ratios: bool) -> Floats:
    """In three rows: the least that rounding allows, the size as written, and the most."""
    scores, ends = values.get("ratio", values["value"]), np.array([[-1], [0], [1]])
    slack = rounding_error(scores)
    with np.errstate(all="ignore"):
        if odds_ratios and "ratio" not in values:
            scores, slack = np.log(scores), -np.log1p(-slack / scores)
        sizes = np.maximum(np.abs(scores) + ends * slack, 0)
        if "se" in values:
            sizes /= np.maximum(values["se"] - ends * rounding_error(values["se"]), 0)
    return sizes


@dataclass(frozen=True)
class Tails:
    """The size of each statistic, and of the z-score with its p-value.

    Each has three rows: the least that rounding allows, the value as written, and the most.
    The p-values have one or two `sides`. If they `are_sampled`, the rows allow for that noise too.
    """

    t: Floats
    z: Floats
    sides: int = 2
    are_sampled: bool = False

    @classmethod
    def of(cls, scores: Floats, sizes: Floats, p: Floats, may_be_sampled: bool) -> "Tails":
        """`sizes` are those of the `scores`, in three rows. `p` may be one- or two-sided."""
        p = np.where((p > 1e-250) & (p < 1), p, np.nan)
        # Programs print one floor for all the p-values that are below it.
        floor = np.nanmin(p, initial=1)
        kept = (sizes[1] > 0.3) & (sizes[1] < 1e100) & (p > floor * (np.sum(p == floor) > 1))
        sides, clear = 2, kept & (sizes[1] > 1)
        if _is_one_sided(scores[clear], p[clear]):
            sides, kept = 1, kept & (p < 0.5)
        p, sizes = p[kept], sizes[:, kept]

        def within(error: Floats, are_sampled: bool) -> "Tails":
            ends = p + np.outer([1, 0, -1], error)
            return cls(sizes, -ndtri(np.clip(ends / sides, 0, 0.5)), sides, are_sampled)

        exact = within(rounding_error(p), False)
        # No t has a smaller p-value than its z, but one from permutations often has.
        distinct = np.unique(p)
        has_ties = may_be_sampled and _FEWEST_FOR_SIGMA < len(exact) > 1.02 * distinct.size
        if not has_ties or exact.lighter_than(math.inf) <= len(exact) / 100:
            return exact
        step = np.diff(distinct[:200]).min(initial=1)
        sampled = within(rounding_error(p) + step + 4 * np.sqrt(2 * p * step), True)
        return sampled if 1e-7 < step < 0.02 and sampled.usual_df() else exact

    def __len__(self) -> int:
        return self.t.shape[1]

    def heavier_than(self, df: float) -> int:
        """How many p-values are too large for this df."""
        return int(np.sum(self.z[2] < _as_z(self.t[0], df) - _TOLERANCE))

    def lighter_than(self, df: float) -> int:
        return int(np.sum(self.z[0] > _as_z(self.t[2], df) + _TOLERANCE))

    def usual_df(self) -> float | None:
        """The df of nine rows in ten, if there is one. It is infinite for the normal."""
        if len(self) < _FEWEST_ROWS:
            return None
        # The largest statistics say the most about the tails.
        largest = np.argsort(-self.t[1], kind="stable")[:_FITTED_ROWS]
        t, z = self.t[1, largest], self.z[1, largest]

        def error(df: float) -> float:
            return float(np.abs(_as_z(t, df) - z).mean())

        df = math.inf
        if error(df) > 1e-4:
            fitted = _least(error, 0.99, MOST_DF)
            if error(df) >= 1.2 * error(fitted) + 1e-4:
                df = max(float(f"{fitted:.4g}"), 1.0)
        return df if self.share_against(df) <= 0.1 else None

    def gaussian_sigma(self) -> float | None:
        """The width of the Gaussian noise that nearly every p-value stands for, if there is one."""
        if len(self) < _FEWEST_FOR_SIGMA:
            return None
        sigma = float(np.median(self.t[1] / self.z[1]))
        return sigma if Tails(self.t / sigma, self.z).share_against(math.inf) <= 0.001 else None

    def are_unrelated(self) -> bool:
        """Whether the p-values rank the rows quite differently from the statistics."""
        if len(self) < _FEWEST_FOR_SIGMA or np.ptp(self.t[1]) == 0:
            return False
        ranks = np.argsort(np.argsort([self.t[1], self.z[1]], kind="stable"))
        return bool(np.min(np.corrcoef(ranks)) < 0.8) and not self.could_be_t()

    def could_be_t(self) -> bool:
        """Whether nearly every row has some df, which a different test's p-values do not."""
        strays = self.heavier_than(1) + self.lighter_than(math.inf)
        return len(self) >= _FEWEST_ROWS and strays <= len(self) / 100

    def least_df(self) -> float:
        """The largest df on a ladder that no row is too heavy for."""
        ladder = [*range(1, 10), *np.geomspace(10, 1000, 25).round().tolist()]
        return next((df for df in ladder[::-1] if not self.heavier_than(df)), 1)

    def share_against(self, df: float) -> float:
        return (self.heavier_than(df) + self.lighter_than(df)) / len(self)


def _least(error: Callable[[float], float], low: float, high: float) -> float:
    """A golden-section search on a log scale. scipy.optimize takes a fifth of a second to load."""
    share = (math.sqrt(5) - 1) / 2
    inner = low * (high / low) ** share
    at_inner = error(inner)
    for _ in range(_SEARCH_STEPS):
        other = low * high / inner
        if (at_other := error(other)) < at_inner:
            inner, other, at_inner = other, inner, at_other
        low, high = (other, high) if other < inner else (low, other)
    return inner


def _is_one_sided(scores: Floats, p: Floats) -> bool:
    """Beyond 1, a two-sided p-value is below a half; a one-sided one is, on one side only."""
    small = [float(np.mean(p[side] < 0.5)) for side in (scores > 0, scores < 0) if side.any()]
    return len(small) == 2 and abs(small[0] - small[1]) > 0.98


def _as_z(t: Floats, df: float) -> Floats:
    return t if math.isinf(df) else -ndtri(np.maximum(stdtr(df, -t), 1e-300))
