"""What a table's own p-values say about the tails of its statistics."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtr

from nonnull.arrays import Floats
from nonnull.families.student import MOST_DF
from nonnull.rounding import rounding_of

# A p-value is compared as the z-score that has it. This much is allowed on top of rounding.
_TOLERANCE = 0.01
_FITTED_ROWS = 500
_FEWEST_ROWS, _FEWEST_FOR_SIGMA = 3, 50


def rounding_error(values: Floats) -> Floats:
    """Half a unit of the last digit, however few the values are."""
    return np.broadcast_to(rounding_of(values, fewest=1).error(values), values.shape)


@dataclass(frozen=True)
class Tails:
    """The size of each statistic, and of the z-score with its p-value.

    Each has three rows: the least that rounding allows, the value as written, and the most.
    """

    t: Floats
    z: Floats

    @classmethod
    def of(cls, scores: Floats, sizes: Floats, p: Floats) -> "Tails":
        """`sizes` are those of the `scores`, in three rows. `p` may be one- or two-sided."""
        p = np.where((p > 1e-250) & (p < 1), p, np.nan)
        # Programs print one floor for all the p-values that are below it.
        floor = np.nanmin(p, initial=1)
        kept = (sizes[1] > 0.3) & (sizes[1] < 1e100) & (p > floor * (np.sum(p == floor) > 1))
        tails, clear = 2, kept & (sizes[1] > 1)
        if _is_one_sided(scores[clear], p[clear]):
            tails, kept = 1, kept & (p < 0.5)
        ends = p[kept] + np.outer([1, 0, -1], rounding_error(p[kept]))
        return cls(sizes[:, kept], -ndtri(np.clip(ends / tails, 0, 0.5)))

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
            # Loaded late: most tables never need it, and it takes a fifth of a second.
            from scipy.optimize import minimize_scalar

            fit = minimize_scalar(
                lambda log_df: error(math.exp(log_df)),
                bounds=(-0.01, math.log(MOST_DF)),
                method="bounded",
                options={"xatol": 1e-6},
            )
            if error(df) >= 1.2 * fit.fun + 1e-4:
                df = max(float(f"{math.exp(fit.x):.4g}"), 1.0)
        return df if self.share_against(df) <= 0.1 else None

    def gaussian_sigma(self) -> float | None:
        """The width of the Gaussian noise that nearly every p-value stands for, if there is one."""
        if len(self) < _FEWEST_FOR_SIGMA:
            return None
        sigma = float(np.median(self.t[1] / self.z[1]))
        return sigma if Tails(self.t / sigma, self.z).share_against(math.inf) <= 0.001 else None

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


def _is_one_sided(scores: Floats, p: Floats) -> bool:
    """Beyond 1, a two-sided p-value is below a half; a one-sided one is, on one side only."""
    small = [float(np.mean(p[side] < 0.5)) for side in (scores > 0, scores < 0) if side.any()]
    return len(small) == 2 and abs(small[0] - small[1]) > 0.98


def _as_z(t: Floats, df: float) -> Floats:
    return t if math.isinf(df) else -ndtri(np.maximum(stdtr(df, -t), 1e-300))
