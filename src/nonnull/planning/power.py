"""The follow-up's test, and its power as a target for the solver."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import chdtri, ndtr, ndtri, stdtrit

from nonnull.arrays import Floats
from nonnull.bounds.sides import SIDES
from nonnull.families import Binomial, Family, Gaussian, Poisson, ShiftedT, StudentT
from nonnull.families.student import MOST_DF
from nonnull.planning.sizes import as_equal_groups, group_sizes, residual_df
from nonnull.solver.targets import Beyond

USUAL_NULLS: dict[type[Family], float] = {
    Gaussian: 0,
    StudentT: 0,
    ShiftedT: 0,
    Binomial: 0.5,
    Poisson: 1,
}
# The chances at which the error of a moderated standard error is cut into steps.
_SCALE_LEVELS = ndtr(np.linspace(-6.5, 3, 191))
_POWER_STEPS = 200


@dataclass(frozen=True)
class FollowUp:
    """Fresh tests of the pilot's hypotheses. Effects are on the scale of the pilot's family.

    If `relaxed`, the noise is only known to be at most as stated. `pilot_replicates` is a pair
    only if the pilot's two groups differ in size. The last three are as in `plan`.
    """

    pilot: Family
    pilot_replicates: int | tuple[int, int]
    null: float
    side: str
    groups: int = 1
    relaxed: bool = False
    ratio: float = 1.0
    paired: bool = False
    covariates: int = 0

    @property
    def signs(self) -> tuple[int, ...]:
        return SIDES[self.side].signs

    def sizes(self, replicates: int) -> tuple[int, ...]:
        return group_sizes(replicates, self.groups, self.ratio)

    def growth(self, replicates: int) -> float:
        """The variance of an estimate in the pilot, over that in this design."""
        return as_equal_groups(self.sizes(replicates)) / as_equal_groups(self.pilot_replicates)

    def statistic(self, replicates: int) -> tuple[Family | None, float]:
        """Its family, and the factor on each effect. None if these replicates allow no test."""
        growth = self.growth(replicates)
        match self.pilot:
            case Gaussian(sigma):
                return Gaussian(sigma / math.sqrt(growth)), 1
            case StudentT():
                df = residual_df(replicates if self.paired else self.sizes(replicates))
                df = min(df - self.covariates, MOST_DF)
                return StudentT(df) if df > 0 else None, math.sqrt(growth)
            case Binomial(trials):
                assert isinstance(self.pilot_replicates, int)
                more = int(trials) * replicates // self.pilot_replicates
                return Binomial(more) if more else None, 1
        return Poisson(), growth

    def power(self, replicates: int, level: float) -> "Power":
        """Of the test that rejects when its p-value is at most `level`."""
        return Power(self, *self.statistic(replicates), level / len(self.signs))

    def beyond(self, size: float) -> Beyond:
        """The effects that are further than this from the null, in the tested directions."""
        low = self.null - size if -1 in self.signs else -math.inf
        return Beyond(low, self.null + size if 1 in self.signs else math.inf)


@dataclass(frozen=True)
class Power:
    """The chance of a true discovery: a non-null effect, rejected in its own direction."""

    follow_up: FollowUp
    family: Family | None
    factor: float
    tail_level: float

    @property
    def breaks(self) -> Floats:
        return self.follow_up.beyond(0).breaks

    @cached_property
    def cutoffs(self) -> dict[int, float]:
        """For each direction, the mildest statistic that is rejected."""
        return {sign: self._cutoff(sign) for sign in self.follow_up.signs}

    def value(self, effects: Floats) -> Floats:
        power = np.zeros(effects.shape)
        if self.family is None:
            return power
        for sign, cutoff in self.cutoffs.items():
            counted = sign * (effects - self.follow_up.null) > 0
            power[counted] = self._reaching(sign, cutoff, effects[counted] * self.factor)
        return power

    def least_beyond(self, sizes: Floats) -> Floats:
        """For the effects that are at least so far from the null, in a tested direction."""
        follow_up = self.follow_up
        edges = follow_up.null + np.outer(follow_up.signs, sizes)
        inside = np.clip(edges, *follow_up.pilot.effect_range)
        return np.where(edges == inside, self.value(inside), 1).min(axis=0)

    def _reaching(self, sign: int, cutoff: float, effects: Floats) -> Floats:
        assert self.family is not None
        if isinstance(self.follow_up.pilot, ShiftedT):
            chance = self._over_true_errors(self.follow_up.pilot.df, sign * effects)
        else:
            tail = self.family.p_value if sign > 0 else self.family.checked_cdf
            chance = tail(np.array(cutoff), effects)
        if not self.follow_up.relaxed:
            return chance
        if isinstance(self.family, StudentT):
            # Where narrower noise misses more often, the stated noise misses half of the time.
            return np.maximum(2 * chance - 1, 0)
        # An effect short of the cutoff relies on noise to reach it, and there may be none.
        return chance * (sign * (effects - cutoff) > 0)

    def _over_true_errors(self, df: float, sizes: Floats) -> Floats:
        """A moderated standard error is the true one times sqrt(chi-square / df).

        Both that factor and the noncentrality are rounded down to a step, which lowers the power.
        """
        noncentralities, powers = self._t_power_steps
        places = noncentralities.searchsorted(sizes[:, None] * _scales(df), "right") - 1
        return powers[places] @ np.diff(_SCALE_LEVELS, append=1)

    @cached_property
    def _t_power_steps(self) -> tuple[Floats, Floats]:
        assert isinstance(self.family, StudentT)
        df, cutoff = self.family.df, abs(self._cutoff(1))
        certain = cutoff * math.sqrt(chdtri(df, 1e-12) / df) + 7
        noncentralities = np.linspace(0, certain, _POWER_STEPS)
        return noncentralities, self.family.p_value(np.array(cutoff), noncentralities)

    def chord_error(self, effects: Floats, values: Floats) -> Floats | float:
        if self.family is None:
            return 0.0
        changes = np.abs(values[..., 1:] - values[..., :-1])
        # The two families' scales differ by a constant factor, so their chords are the same.
        curvature = self.family.chord_error(effects * self.factor)
        return changes if curvature is None else np.fmin(changes, curvature)

    def _cutoff(self, sign: int) -> float:
        family, level, null = self.family, self.tail_level, self.follow_up.null * self.factor
        if isinstance(family, Gaussian):
            return null - sign * family.sigma * ndtri(level)
        if isinstance(family, StudentT):
            return -sign * stdtrit(family.df, level)
        assert family is not None
        top = family.trials if isinstance(family, Binomial) else 2 * null + 3000
        counts, at = range(int(top) + 2), np.array(null)
        if sign > 0:
            return bisect_left(
                counts, True, key=lambda k: float(family.p_value(np.array(k), at)) <= level
            )
        return (
            bisect_left(
                counts, True, key=lambda k: float(family.checked_cdf(np.array(k), at)) > level
            )
            - 1
        )


@lru_cache(maxsize=8)
def _scales(df: float) -> Floats:
    return np.sqrt(chdtri(df, 1 - _SCALE_LEVELS) / df)
