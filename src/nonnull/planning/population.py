"""Promises for independent rows: turn the least mean power into a number of true discoveries.

Over the chance in the effects and in the follow-up, a design's true discoveries are binomial, with
its mean power as their rate. So a promise is a low quantile of that binomial, at the least mean
power that the pilot allows.
"""

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.families import ShiftedT
from nonnull.families.mixtures import Mixture
from nonnull.planning.pilot_region import ExactRegion, LayeredRegion, PilotRegion
from nonnull.planning.promises import PILOT_SHARE, MultipleTest, Promiser, assured
from nonnull.progress import progress

_MOST_GUESSES = 8


class PopulationPromiser(Promiser):
    def __init__(self, ordered: Floats, test: MultipleTest, alpha: float, method: str) -> None:
        follow_up = test.follow_up
        layered = follow_up.relaxed or isinstance(follow_up.pilot, ShiftedT)
        self._region: PilotRegion = (LayeredRegion if layered else ExactRegion)(
            ordered, follow_up, PILOT_SHARE * alpha, method
        )
        self._test, self._risk = test, (1 - PILOT_SHARE) * alpha
        self._extremes = ordered[[0, -1]]

    def promises(self, replicates: list[int]) -> Integers:
        # The effects are random, and the same in every design, so the designs share the risk.
        risk, worst = self._risk / len(replicates), None
        found: list[int] = []
        for design in replicates:
            progress.info(f"Design {len(found) + 1} of {len(replicates)}")
            if self._test.correction == "bh":
                promise, worst = self._under_bh(design, risk, worst)
            else:
                promise, worst = self._at_rank(design, 1, risk)
            found.append(promise)
        return self._test.never_falling(found)

    def replicates_for_top(self, k: int) -> int | None:
        follow_up = self._test.follow_up
        ends = follow_up.pilot.typical_effect(self._extremes)
        low, high = 0.0, float(np.abs(ends - follow_up.null).max())
        for _ in range(14):
            middle = (low + high) / 2
            fraction, _ = self._region.least(follow_up.beyond(middle))
            enough = assured(self._test.total, fraction, self._risk / 2) >= k
            low, high = (middle, high) if enough else (low, middle)
        return self._test.replicates_to_find(k, low, self._risk / 2) if low else None

    def _at_rank(self, replicates: int, rank: int, risk: float) -> tuple[int, Mixture]:
        least, worst = self._region.least(self._test.power(replicates, rank))
        return assured(self._test.total, least, risk), worst

    def _under_bh(self, replicates: int, risk: float, worst: Mixture | None) -> tuple[int, Mixture]:
        """If k effects have p <= k * level / total, Benjamini-Hochberg rejects them all.

        The last least favourable distribution suggests a k, and a solve confirms it.
        """
        rank = self._test.total
        for guess in range(_MOST_GUESSES):
            if worst is not None:
                suggested = self._test.self_sustaining(replicates, worst, risk)
                rank = max(int(min(suggested, rank) * (1 - 0.03 * 1.5**guess)), 1)
            promise, worst = self._at_rank(replicates, rank, risk)
            if promise >= rank or rank == 1:
                return promise, worst
        return self._at_rank(replicates, 1, risk)
