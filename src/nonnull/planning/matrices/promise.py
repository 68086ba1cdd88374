"""Discoveries that a follow-up is sure to make, under any correlation in either experiment.

A row misleads if it is strong in the pilot and is then no true discovery. The two experiments are
independent, so the chance of that is a product, which is small whatever the row's effect. Markov's
inequality then limits how many rows mislead, and the other strong ones are discoveries.
"""

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.planning.matrices.follow_up import FollowUp

_EFFECTS = np.sinh(np.linspace(0, 5, 300))
_CUTOFFS = np.sinh(np.linspace(1, 5.5, 150))
# Each allowance for misleading rows is so many times the one before.
_ALLOWANCE_STEP = 6


def promises(follow_up: FollowUp, designs: Integers, alpha: float) -> Integers:
    """For rising numbers of replicates. They hold whichever design is then chosen."""
    t = np.sort(follow_up.pilot_t[follow_up.pilot.fit.is_complete])
    strong = np.append(t.size - np.searchsorted(t, _CUTOFFS), 0)
    # Between two effects, the larger is the likelier to look strong, and the smaller to be missed.
    reach = follow_up.tail(follow_up.pilot_family, _CUTOFFS, _EFFECTS[1:, None])
    reach = np.vstack([reach, np.ones(_CUTOFFS.size)])
    allowances = _ALLOWANCE_STEP ** np.arange(12)
    allowances = allowances[allowances <= max(t.size / 10, 1)]
    found = np.zeros(designs.size, np.int64)
    for allowance in allowances.tolist():
        # If so many rows pass the test at this rank, the correction lets all of them through.
        rank = 2 * allowance - 1
        misses = 1 - np.array([follow_up.power(_EFFECTS, r, rank) for r in designs.tolist()])
        misses[:, 0] = 1
        chance = alpha / allowances.size * allowance / max(t.size, 1)
        promised = strong[_cutoffs(reach, misses, chance)] - (allowance - 1)
        found = np.maximum(found, np.where(promised >= rank, promised, 0))
    return found


def _cutoffs(reach: Floats, misses: Floats, chance: float) -> Integers:
    """Each design's, as low as they can be if a row is to mislead with at most this chance."""
    alone = np.array([(reach * miss[:, None]).max(axis=0) for miss in misses])
    share = 1.0
    while True:
        cutoffs = (alone > share * chance).sum(axis=1)
        if _chance_to_mislead(reach, misses, cutoffs) <= chance:
            return cutoffs
        share *= 0.9


def _chance_to_mislead(reach: Floats, misses: Floats, cutoffs: Integers) -> float:
    """Even if the design is always the one that is worst for the row."""
    worst, chances = np.zeros(len(reach)), np.zeros(len(reach))
    for design in np.argsort(cutoffs, kind="stable"):
        if cutoffs[design] < _CUTOFFS.size:
            worse = np.maximum(worst, misses[design])
            chances += (worse - worst) * reach[:, cutoffs[design]]
            worst = worse
    return float(chances.max())
