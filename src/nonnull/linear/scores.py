"""Count effects by a sum of scores, less a margin that is taken from the samples.

A score's mean is at most the target at every effect, so the sum's mean is at most the truth under
any correlation. That is proved. Correlation only widens the sum's spread, which the samples show.
The margin for it is an approximation, whose level is measured.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import fdtr, ndtr, ndtri, stdtrit

from nonnull.arrays import Floats
from nonnull.families import StudentT
from nonnull.linear import tuning
from nonnull.linear.design import unit_length
from nonnull.linear.matrix import Matrix
from nonnull.regions import Cuts
from nonnull.solver.certificate import certify
from nonnull.solver.targets import Target

# In widths from its step, where a score changes its value. It is flat between them.
_EDGES = np.linspace(-5, 5, 101)
_MIDDLES = (_EDGES[1:] + _EDGES[:-1]) / 2
_STEP, _DIP = np.r_[0, ndtr(_MIDDLES), 1], np.r_[0, np.exp(-(_MIDDLES**2) / 2), 0]
_TOLERANCE = 1e-7
# A statistic this far out adds nothing to a kernel, which does not yet underflow.
_FAR = 8


@dataclass(frozen=True)
class Score:
    """It rises from 0 to 1 about the `step`. A `dip` there pays for the rows that pass by chance.

    Its mean is above its target by at most `excess`, which every row is charged.
    """

    step: float
    width: float
    dip: float
    excess: float = 0.0

    @classmethod
    def shallowest(cls, family: StudentT, target: Target, step: float) -> "Score":
        """With the least dip that serves on a grid of effects. It is not yet `certified`."""
        # Large statistics are spread more widely.
        width = tuning.SCORE_WIDTH * math.sqrt(1 + step**2 / (2 * family.df))
        mean_step, mean_dip = _means(family, step, width)
        over = mean_step - _values_on_grid(family, target) - _TOLERANCE
        return cls(step, width, max((over / np.maximum(mean_dip, 1e-12)).max(), 0.0))

    def certified(self, family: StudentT, target: Target) -> "Score":
        """At every effect, between the grid's points too, by the solver's branch and bound."""
        # The score ends at 1, so its mean is 1 less the sum of its jumps times the CDF.
        jumps = Cuts(self._edges, np.diff(self._values)[None], np.ones(1))
        least_slack = certify(family, target, jumps, np.ones(1), _grid(family), _TOLERANCE).bound
        return Score(self.step, self.width, self.dip, max(-least_slack, 0.0))

    def __call__(self, t: Floats) -> Floats:
        return self._values[np.searchsorted(self._edges, t)] - self.excess

    def slope(self, t: Floats) -> Floats:
        x = np.clip((t - self.step) / self.width, -30, 30)
        return np.exp(-(x**2) / 2) * (1 / math.sqrt(2 * math.pi) + self.dip * x) / self.width

    def in_doubt(self, t: Floats) -> float:
        """The sum over the rows that score above 0, and have not passed the step by far."""
        return float(self(t[t < self._edges[-1]]).clip(0).sum())

    @property
    def _edges(self) -> Floats:
        return self.step + self.width * _EDGES

    @property
    def _values(self) -> Floats:
        return _STEP - self.dip * _DIP


def _grid(family: StudentT) -> Floats:
    """Of effects, with 0 among them."""
    return family.unstabilise(np.arange(-30, 141) / 10)


@lru_cache(maxsize=32)
def _means(family: StudentT, step: float, width: float) -> tuple[Floats, Floats]:
    cdf = family.cdf(step + width * _EDGES, _grid(family)[:, None])
    cells = np.diff(cdf, prepend=0, append=1)
    return cells @ _STEP, cells @ _DIP


@lru_cache(maxsize=32)
def _values_on_grid(family: StudentT, target: Target) -> Floats:
    return target.value(_grid(family))


@dataclass(frozen=True, eq=False)
class ScoreSum:
    """Over the rows, in each direction that has statistics `by_sign`."""

    matrix: Matrix
    score: Score
    by_sign: dict[int, Floats]

    def total(self, shift: float = 0.0) -> float:
        return sum(float(self.score(t - shift).sum()) for t in self.by_sign.values())

    @cached_property
    def influence(self) -> Floats:
        by_shift, by_scale = np.zeros((2, self.matrix.n))
        for sign, t in self.by_sign.items():
            slope = self.score.slope(t)
            by_shift += sign * slope
            by_scale += slope * np.nan_to_num(t, neginf=0)
        return self.matrix.influence(by_shift, by_scale)

    @cached_property
    def shared_shift(self) -> float:
        """The shift of every statistic at once that would move the sum by its standard error."""
        slope = sum(float(self.score.slope(t).sum()) for t in self.by_sign.values())
        return float(np.linalg.norm(self.influence)) / slope if slope > 1e-9 else math.inf

    def lower_bound(self, level: float, widening: float = 1.0) -> float:
        """Move every statistic back by a quantile of that shift, and allow for a count's chance."""
        total = self.total()
        if total < 1 or level <= 0 or math.isinf(self.shared_shift):
            return 0.0
        shift = -stdtrit(self.matrix.residual_df, level) * widening * self.shared_shift
        in_doubt = sum(self.score.in_doubt(t) for t in self.by_sign.values())
        chance = -ndtri(level) * math.sqrt(in_doubt)
        return max(total - math.hypot(total - self.total(shift), chance), 0.0)


def level_for_each(influences: Floats, level: float, df: float) -> float:
    """So that the chance that any sum fails is `level`. Neighbours that move together cost little.

    This is Hunter and Worsley's bound on a union, with Hotelling's formula for each pair.
    """
    if len(influences) < 2 or level <= 0:
        return level
    directions = unit_length(influences, least=0)
    angles = np.arccos((directions[1:] * directions[:-1]).sum(axis=1).clip(-1, 1))
    levels = level * np.geomspace(1 / len(influences), 1, 50)
    crossing = (1 + stdtrit(df, levels) ** 2 / df) ** (-df / 2) / (2 * math.pi)
    chances = levels + np.minimum(np.outer(angles, crossing), levels).sum(axis=0)
    return float(levels[chances <= level].max(initial=levels[0]))


@dataclass(frozen=True)
class KernelCount:
    """How many of the `tested` rows have any effect, from how few statistics lie near 0.

    The score is 1 - k(t) / (the mean of k with no effect), where k is a narrow Gaussian kernel. It
    is never above 1, and its mean is 0 with no effect, so it needs no grid. Its sum is `tested`
    less `unchanged`.
    """

    tested: int
    unchanged: float
    relative_error: float
    df: float

    @classmethod
    def of(cls, matrix: Matrix, widening: float) -> "KernelCount":
        t = matrix.t_from_peak().clip(-_FAR, _FAR)
        near = kernel(np.linalg.norm(t, axis=0).clip(max=_FAR))
        slope = near * t / tuning.SCORE_WIDTH**2
        error = float(np.linalg.norm(matrix.influence(slope, (slope * t).sum(axis=0))) / near.sum())
        unchanged = widening * near.sum() / null_mean_of_kernel(matrix.family, len(t))
        # The jackknife doubles the variance of a sum that is even in the noise.
        tested = int(matrix.is_tested.sum())
        return cls(tested, unchanged, error / math.sqrt(2), matrix.residual_df)

    def lower_bound(self, level: float) -> float:
        """Shared noise thins the unchanged rows near 0 by a factor, which the margin undoes."""
        least_share = 1 + stdtrit(self.df, level) * self.relative_error
        return self.tested - self.unchanged / least_share if least_share > 0 else 0.0


def kernel(t: Floats) -> Floats:
    return np.exp(-0.5 * (t / tuning.SCORE_WIDTH) ** 2)


@lru_cache(maxsize=32)
def null_mean_of_kernel(family: StudentT, columns: int = 1) -> float:
    """Of the root of an F for so many columns, which for one is the size of a t.

    Each cell of the integral has its lower end's value, so the mean is never overstated. Nor is it
    if the noise differs between the columns, which only brings more statistics near 0.
    """
    edges = tuning.SCORE_WIDTH * np.linspace(0, 8, 4001)
    return float(np.diff(fdtr(columns, family.df, edges**2)) @ kernel(edges[1:]))
