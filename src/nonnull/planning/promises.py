"""What every way of promising discoveries has in common."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from nonnull.arrays import Integers
from nonnull.families.mixtures import Mixture
from nonnull.planning.power import FollowUp, Power

CORRECTIONS = ("bonferroni", "bh")
# Of alpha. The rest is for the chance in the follow-up.
PILOT_SHARE = 2 / 3
MOST_REPLICATES = 10**6


def assured(total: int, rate: float, risk: float) -> int:
    """The largest count that a binomial falls short of with a chance of at most `risk`."""
    rate = min(max(rate, 0), 1)
    return bisect_left(range(total), True, key=lambda k: betainc(total - k, k + 1, 1 - rate) > risk)


@dataclass(frozen=True)
class MultipleTest:
    """The follow-up of `total` hypotheses, with its correction at this `level`."""

    follow_up: FollowUp
    total: int
    correction: str
    level: float

    def power(self, replicates: int, rank: int = 1) -> Power:
        """At the cutoff that `rank` discoveries earn."""
        earned = rank if self.correction == "bh" else 1
        return self.follow_up.power(replicates, earned * self.level / self.total)

    def self_sustaining(self, replicates: int, effects: Mixture, risk: float) -> int:
        """About the largest k that these effects yield at the cutoff that k discoveries earn."""
        rank = self.total
        for _ in range(30):
            power = self.power(replicates, rank)
            rate = float(power.value(effects.effects) @ effects.weights)
            reached = assured(self.total, rate, risk)
            if reached >= 0.99 * rank or reached == 0:
                break
            rank = reached
        return reached

    def replicates_to_find(self, k: int, size: float, risk: float) -> int | None:
        """About the fewest with which no one of k effects of this size is likely to be missed."""

        def enough(replicates: int) -> bool:
            return k * (1 - self.power(replicates, k).least_beyond(np.array([size]))[0]) <= risk

        designs = range(1, MOST_REPLICATES + 1)
        found = bisect_left(designs, True, key=enough)
        return designs[found] if found < len(designs) else None

    def never_falling(self, promises: list[int]) -> Integers:
        """For ascending designs."""
        # A discrete test can lose power as its cutoff jumps; a continuous one cannot.
        if self.follow_up.pilot.discrete:
            return np.minimum.accumulate(promises[::-1])[::-1]
        return np.maximum.accumulate(promises)


class Promiser(ABC):
    """Its promises fail with a chance of at most the alpha that it was given."""

    @abstractmethod
    def promises(self, replicates: list[int]) -> Integers:
        """The true discoveries of ascending designs, of which any may be chosen afterwards."""

    @abstractmethod
    def replicates_for_top(self, k: int) -> int | None:
        """Enough to find the k effects that are furthest from the null, on the pilot's scale."""
