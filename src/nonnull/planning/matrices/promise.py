"""Discoveries that a follow-up is sure to make, under any correlation in either experiment.

A row misleads if it is strong in the pilot and is then no true discovery. The two experiments are
independent, so the chance of that is a product, which is small whatever the row's effect. Each row
pays a fine if it misleads, the higher the stronger it was. Markov's inequality limits the sum of
the fines, and the rows whose fines would exceed that limit are discoveries.
"""

import numpy as np

from nonnull.arrays import Floats, Integers
from nonnull.planning.matrices.follow_up import FollowUp
from nonnull.relabelling.closed_sums import most_within_budget

_EFFECTS = np.sinh(np.linspace(0, 5, 700))
_CUTOFFS = np.sinh(np.linspace(1, 5, 320))
# The fines suit from a fraction of one misleading row up to this share of the rows.
_FEWEST, _MOST_SHARE, _FINES = 0.01, 0.035, 24
# A fine that suits k misleading rows is for missing a test that so many times k would pass.
_RANK_PER_ROW = 2
# This share of the limit is spread evenly. The rest favours the fines that promise most.
_EVEN_SHARE = 0.2


def promises(follow_up: FollowUp, designs: Integers, alpha: float) -> Integers:
    """They hold whichever of the designs the pilot leads one to choose."""
    t = np.sort(follow_up.pilot_t[follow_up.pilot.fit.is_complete])[::-1]
    if not (t >= _CUTOFFS[0]).any():
        return np.zeros(designs.size, np.int64)
    misleading = np.geomspace(_FEWEST, max(_MOST_SHARE * t.size, 1), _FINES)
    ranks = np.ceil(_RANK_PER_ROW * misleading)
    amounts = _EVEN_SHARE / _FINES / misleading + (1 - _EVEN_SHARE) / misleading.sum()
    # Between two effects, the larger is the likelier to look strong, and the smaller to be missed.
    reach = follow_up.tail(follow_up.pilot_family, _CUTOFFS, _EFFECTS[1:, None])
    reach = np.vstack([reach, np.ones(_CUTOFFS.size)])
    fines, expected = [], np.zeros_like(reach)
    for replicates in designs.tolist():
        misses = 1 - follow_up.power(_EFFECTS, replicates, ranks[:, None])
        misses[:, 0] = 1
        chances = np.array([(reach * miss[:, None]).max(axis=0) for miss in misses])
        fines.append((chances <= alpha * misleading[:, None] / t.size) * amounts[:, None])
        expected = np.maximum(expected, misses.T @ fines[-1])
    in_cell = np.maximum(-np.diff(reach, axis=1, append=0), 0)
    limit = t.size / alpha * float((in_cell * expected).sum(axis=1).max())
    cells = np.searchsorted(_CUTOFFS, t[t >= _CUTOFFS[0]], "right") - 1
    return np.array([_promise(design[:, cells], ranks, limit) for design in fines])


def _promise(fines: Floats, ranks: Floats, limit: float) -> int:
    """`fines` has a column for each row, strongest first.

    If so many rows pass the test at a rank, the correction lets all of them through. A row that
    fails at one rank fails at every lower one, and so pays all of their fines.
    """
    promise = 0
    for rank, total in zip(ranks, fines.cumsum(axis=0), strict=True):
        found = total.size - most_within_budget(total, limit)[-1]
        if found >= rank:
            promise = max(promise, int(found))
    return promise
