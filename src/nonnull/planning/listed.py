"""Promises about the pilot's own rows, which hold when they are correlated.

Simes' inequality says how many of the effects are beyond each size, and Markov's how many of those
a follow-up can miss.
"""

import math

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.bounds.tail_tests import FamilyTests
from nonnull.families import ShiftedT
from nonnull.families.stabilised import StabilisedFamily
from nonnull.planning.power import FollowUp
from nonnull.planning.promises import PILOT_SHARE, MultipleTest, Promiser

_SIZES = 64
_ALLOWANCES = 20


class ListedPromiser(Promiser):
    def __init__(self, ordered: Floats, test: MultipleTest, alpha: float) -> None:
        follow_up, n = test.follow_up, ordered.size
        tests = FamilyTests.of(ordered, follow_up.pilot, follow_up.relaxed)
        sizes = _falling_sizes(ordered, follow_up)
        # A few of the envelope's steps give nearly all of its bound, and far more quickly.
        steps = np.unique(np.geomspace(1, n, _ALLOWANCES).astype(np.int64))
        levels = steps * PILOT_SHARE * alpha / n / len(follow_up.signs)
        rejected = sum(
            tests.rejections(follow_up.null + sign * sizes, sign, levels)
            for sign in follow_up.signs
        )
        counts = np.maximum.accumulate(np.max(rejected - steps + 1, axis=1, initial=0))
        grows = np.diff(counts, prepend=0) > 0
        self._sizes, self._counts = sizes[grows], counts[grows]
        self._test, self._risk = test, (1 - PILOT_SHARE) * alpha

    def promises(self, replicates: list[int]) -> Integers:
        # A choice of design can follow the error in the pilot's moderated standard errors.
        is_moderated = isinstance(self._test.follow_up.pilot, ShiftedT)
        risk = self._risk / (len(replicates) if is_moderated else 1)
        return self._test.never_falling([self._promise(design, risk) for design in replicates])

    def replicates_for_top(self, k: int) -> int | None:
        sizes = self._sizes[self._counts >= k]
        return self._test.replicates_to_find(k, sizes[0], self._risk) if sizes.size else None

    def _promise(self, replicates: int, risk: float) -> int:
        """If k effects have p <= k * level / total, Benjamini-Hochberg rejects them all."""
        rank = int(self._counts.max(initial=0))
        while rank:
            missed = 1 - self._test.power(replicates, rank).least_beyond(self._sizes)
            expected_misses = np.cumsum(np.diff(self._counts, prepend=0) * missed)
            promise = int(np.max(self._counts - np.floor(expected_misses / risk), initial=0))
            if promise >= rank or self._test.correction != "bh":
                return promise
            rank = promise
        return 0


def _falling_sizes(ordered: Floats, follow_up: FollowUp) -> Floats:
    """Distances from the null, from the furthest statistic's down, and closer together near it."""
    family, sizes = follow_up.pilot, []
    assert isinstance(family, StabilisedFamily)
    start = family.stabilise(np.array(follow_up.null))
    for sign in follow_up.signs:
        furthest = family.stabilise(family.typical_effect(ordered[::sign][-1]))
        reach = min(max(float(sign * (furthest - start)), 0), 1e100)
        positions = start + sign * np.sinh(np.linspace(0, math.asinh(reach), _SIZES))
        sizes.append(np.abs(family.unstabilise(positions) - follow_up.null))
    return np.unique(sizes)[::-1]
