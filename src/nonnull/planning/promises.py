"""Turn the least mean power into a number of true discoveries.

Over the chance in the effects and in the follow-up, a design's true discoveries are binomial, with
its mean power as their rate. So a promise is a low quantile of that binomial, at the least mean
power that the pilot allows.
"""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from nonnull.arrays import Integers
from nonnull.families.mixtures import Mixture
from nonnull.planning.pilot_region import PilotRegion
from nonnull.planning.power import FollowUp
from nonnull.progress import progress

CORRECTIONS = ("bonferroni", "bh")
# Of alpha. The rest is for the chance in the follow-up.
PILOT_SHARE = 2 / 3
MOST_REPLICATES = 10**6
_MOST_GUESSES = 8


def assured(total: int, rate: float, risk: float) -> int:
    """The largest count that a binomial falls short of with a chance of at most `risk`."""
    rate = min(max(rate, 0), 1)
    return bisect_left(range(total), True, key=lambda k: betainc(total - k, k + 1, 1 - rate) > risk)


@dataclass(frozen=True)
class Promiser:
    """`risk` is the chance that may be spent on the follow-up of `total` hypotheses."""

    region: PilotRegion
    follow_up: FollowUp
    total: int
    correction: str
    level: float
    risk: float

    def promises(self, replicates: list[int]) -> Integers:
        """For ascending designs. They share the risk, so that any may be chosen afterwards."""
        risk, worst = self.risk / len(replicates), None
        found: list[int] = []
        for design in replicates:
            progress.info(f"Design {len(found) + 1} of {len(replicates)}")
            if self.correction == "bh":
                promise, worst = self._under_bh(design, risk, worst)
            else:
                promise, worst = self._at_rank(design, 1, risk)
            found.append(promise)
        # A discrete test can lose power as its cutoff jumps; a continuous one cannot.
        if self.follow_up.pilot.discrete:
            return np.minimum.accumulate(found[::-1])[::-1]
        return np.maximum.accumulate(found)

    def _at_rank(self, replicates: int, rank: int, risk: float) -> tuple[int, Mixture]:
        power = self.follow_up.power(replicates, rank * self.level / self.total)
        least, worst = self.region.least(power)
        return assured(self.total, least, risk), worst

    def _under_bh(self, replicates: int, risk: float, worst: Mixture | None) -> tuple[int, Mixture]:
        """If k effects have p <= k * level / total, Benjamini-Hochberg rejects them all.

        The last least favourable distribution suggests a k, and a solve confirms it.
        """
        rank = self.total
        for guess in range(_MOST_GUESSES):
            if worst is not None:
                suggested = self.self_sustaining(replicates, worst, risk)
                rank = max(int(min(suggested, rank) * (1 - 0.03 * 1.5**guess)), 1)
            promise, worst = self._at_rank(replicates, rank, risk)
            if promise >= rank or rank == 1:
                return promise, worst
        return self._at_rank(replicates, 1, risk)

    def self_sustaining(self, replicates: int, effects: Mixture, risk: float) -> int:
        """About the largest k that these effects yield at the cutoff that k discoveries earn."""
        rank = self.total
        for _ in range(30):
            power = self.follow_up.power(replicates, rank * self.level / self.total)
            rate = float(power.value(effects.effects) @ effects.weights)
            reached = assured(self.total, rate, risk)
            if reached >= 0.99 * rank or reached == 0:
                break
            rank = reached
        return reached

    def size_of_top(self, k: int, reach: float) -> float:
        """A distance from the null that the k largest effects exceed, or 0."""
        low, high = 0.0, reach
        for _ in range(14):
            middle = (low + high) / 2
            fraction, _ = self.region.least(self.follow_up.beyond(middle))
            enough = assured(self.total, fraction, self.risk / 2) >= k
            low, high = (middle, high) if enough else (low, middle)
        return low

    def replicates_for_top(self, k: int, size: float) -> int | None:
        """About the fewest with which no one of k effects of this size is likely to be missed."""
        follow_up = self.follow_up
        level = self.level / self.total * (k if self.correction == "bh" else 1)
        low, high = follow_up.pilot.effect_range
        edges = np.array([follow_up.null + sign * size for sign in follow_up.signs])
        edges = edges[(edges >= low) & (edges <= high)]

        def enough(replicates: int) -> bool:
            missed = 1 - follow_up.power(replicates, level).value(edges).min(initial=1)
            return k * missed <= self.risk / 2

        designs = range(1, MOST_REPLICATES + 1)
        found = bisect_left(designs, True, key=enough)
        return designs[found] if edges.size and found < len(designs) else None
